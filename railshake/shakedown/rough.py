"""The factor and the least-energy field to a few figures, which is all that an error bar needs."""

from dataclasses import dataclass

from railshake.core.arrays import Floats
from railshake.core.errors import SolverError
from railshake.fd import BlockProblem, Solution, largest_factor, minimize_blocks
from railshake.fd.solution import Callback
from railshake.shakedown.local_bounds import SAME_FACTOR
from railshake.shakedown.solve import UNDER_LIMIT

CLEAR = 1.02  # a factor at which a like problem too will carry the given load

_FACTOR_TOLERANCE = 3e-5  # the energy just under the limit is steep in the factor
_ENERGY_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class RoughAnswer:
    """`parameters` are those of the field at the given load, or just under the limit."""

    shakedown_factor: float
    parameters: Floats


def solve_roughly(
    problem: BlockProblem, ceiling: float, callback: Callback | None = None
) -> RoughAnswer:
    """The factor is sought no higher than `ceiling`. `callback` is called after each step."""
    # Unless the field is wanted at the limit, it is enough to see that the ceiling is met.
    met = (1 - SAME_FACTOR) * ceiling
    enough = met if met > CLEAR else ceiling
    limit = largest_factor(problem, enough=enough, tolerance=_FACTOR_TOLERANCE, callback=callback)
    _require_optimal(limit)
    factor = ceiling if limit.fun >= enough else limit.fun
    loaded = problem.at_factor(min(1.0, UNDER_LIMIT * factor))
    least = minimize_blocks(loaded, limit=limit, tolerance=_ENERGY_TOLERANCE, callback=callback)
    _require_optimal(least)
    return RoughAnswer(factor, least.x)


def least_roughly(problem: BlockProblem, callback: Callback | None = None) -> Floats | None:
    """The parameters of the field at the given load, or None if that does not shake down."""
    least = minimize_blocks(problem, tolerance=_ENERGY_TOLERANCE, callback=callback)
    return least.x if least.status == "optimal" else None


def _require_optimal(solution: Solution) -> None:
    if solution.status != "optimal":
        raise SolverError(
            f"a solve for the error bar did not converge ({solution.message}). Try another mesh."
        )
