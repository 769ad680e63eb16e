"""Melan's factor, then Orkisz's least-energy residual stress, each checked before it is given."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from railshake.case import SolverSettings
from railshake.core.arrays import Floats, ReadOnlyArrays
from railshake.core.errors import InputError, SolverError
from railshake.core.stopwatch import Stopwatch
from railshake.core.verdicts import Mechanism, Verdict
from railshake.fd import BlockProblem, Solution, largest_factor, minimize_blocks
from railshake.shakedown.local_bounds import SAME_FACTOR, alternating_bound

EQUILIBRIUM_TOLERANCE = 1e-8
YIELD_TOLERANCE = 1e-6
# At the limit itself the admissible fields have no interior, so an overload is shown just under it.
UNDER_LIMIT = 0.999

_THINNEST = 4e-7  # the least room left below the limit; half the yield tolerance covers it
_ON_YIELD = 0.999


@dataclass(frozen=True, eq=False)
class Shakedown(ReadOnlyArrays):
    """The checked answer to a block problem.

    Attributes:
        mechanism: what ends shakedown at the limit, whether or not the load reaches it.
        load_factor: the multiple of the load for which `least` holds: 1, unless overloaded.
        critical_site: the site at which the limit is decided.
        usage: (m, p) the largest von Mises stress over yield, residual stress included.
        limit, least: the two solves. `least.x` are the stress parameters, `least.fun` the energy.
    """

    verdict: Verdict
    mechanism: Mechanism
    first_yield_factor: float
    shakedown_factor: float
    alternating_factor: float
    load_factor: float
    critical_site: int
    usage: Floats
    limit: Solution
    least: Solution

    @property
    def yielded(self) -> np.ndarray:
        """(m, p) the check points that the loads still bring to yield: where the steel flowed."""
        return (self.usage >= _ON_YIELD) & self.least.x.any()


def solve_shakedown(
    problem: BlockProblem,
    settings: SolverSettings,
    watch: Stopwatch,
    load_factor: float | None = None,
    on_limit: Callable[[float], object] | None = None,
) -> Shakedown:
    """Solve at the given load, or just under the limit if it is overloaded.

    `load_factor` asks for the field at another multiple of the load, up to the limit. `on_limit`
    is told the shakedown factor as soon as it is known.
    """
    with watch.stage("limit"):
        first_yield = problem.first_factor()
        bound, site = alternating_bound(problem)
        limit = largest_factor(problem, enough=bound, max_steps=settings.max_steps)
        if limit.status == "infeasible":
            raise InputError(f"the steady load alone causes collapse: {limit.message}. Reduce it.")
        _check("shakedown limit", limit, limit.residuals.violation)
    if on_limit:
        on_limit(max(limit.fun, first_yield))

    mechanism: Mechanism = "alternating_plasticity"
    if limit.fun < bound * (1 - SAME_FACTOR):
        mechanism, site = "ratcheting", _flowing_site(problem, limit)
    verdict: Verdict = (
        "elastic" if first_yield >= 1 else "shakedown" if limit.fun >= 1 else mechanism
    )
    if load_factor is None:
        load_factor = 1.0 if verdict != mechanism else UNDER_LIMIT * limit.fun
    load_factor = min(load_factor, max(limit.fun, first_yield))

    with watch.stage("residual"):
        solvable = max(min(load_factor, limit.fun * (1 - _THINNEST)), min(load_factor, first_yield))
        least = minimize_blocks(
            problem.at_factor(solvable),
            method=settings.method,
            limit=limit,
            max_steps=settings.max_steps,
            directions=settings.directions,
            alpha=settings.alpha,
            epsilon=settings.epsilon,
        )
        usage = problem.at_factor(load_factor).usage(least.x)
        _check("residual stress", least, float(usage.max()) - 1)
    factors = first_yield, max(limit.fun, first_yield), bound, load_factor
    return Shakedown(verdict, mechanism, *factors, site, usage, limit, least)


def _flowing_site(problem: BlockProblem, limit: Solution) -> int:
    """Where the multipliers, which are plastic strain times volume, are densest."""
    flow = np.bincount(problem.sites.ravel(), limit.multipliers.ravel())
    volumes = np.einsum("mnn->m", problem.hessian_blocks) / (problem.basis**2).sum(axis=(1, 2, 3))
    shares = np.bincount(problem.sites.ravel(), np.repeat(volumes, problem.sites.shape[1]))
    return int(np.argmax(flow / shares.clip(min=1e-300)))


def _check(what: str, solution: Solution, overstress: float) -> None:
    if solution.status != "optimal":
        cure = "Raise solver.max_steps" if solution.status == "out_of_steps" else "Try another mesh"
        raise SolverError(f"the {what} did not converge ({solution.message}). {cure}.")
    imbalance = solution.residuals.equality
    if not (imbalance <= EQUILIBRIUM_TOLERANCE and overstress <= YIELD_TOLERANCE):
        raise SolverError(
            f"the {what} failed its check: equilibrium is out by {imbalance:.1e} and yield by "
            f"{max(overstress, 0):.1e}. Try another mesh."
        )
