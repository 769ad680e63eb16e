"""`minimize`, the way in to both methods."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railshake.fd.arrays import Vector
from railshake.fd.blocks.least import minimize_blocks
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.functions import Function
from railshake.fd.general.checks import (
    OBJECTIVE,
    check_smooth,
    checked_equalities,
    checked_start,
    gathered,
)
from railshake.fd.general.family import Family
from railshake.fd.general.quadrics import Quadrics
from railshake.fd.general.space import GeneralSpace
from railshake.fd.general.subspace import Subspace, variable_sizes
from railshake.fd.geometric.optimum import geometric_method
from railshake.fd.newton.general import newton_method
from railshake.fd.run import Ending, Run
from railshake.fd.settings import Settings, check_method
from railshake.fd.solution import Callback, Method, Residuals, Solution
from railshake.fd.space import Lagrangian

_RELAXATIONS = (50.0, 1e3, 1e5)  # times the rounding error of each constraint
_LOOSE = 30
_RESTARTS = 10
_NO_GAIN = 1e-6  # of the objective: too little to be worth leaving the region for


def minimize(
    objective: Function | BlockProblem,
    constraints: Iterable[Function] = (),
    x0: ArrayLike | None = None,
    method: Method = "geometric",
    *,
    equalities: tuple[Any, ArrayLike] | None = None,
    callback: Callback | None = None,
    **settings: Any,
) -> Solution:
    """Minimise a convex `objective` subject to every convex constraint being at most zero.

    Args:
        objective: a `Quadric` or a `Smooth`; or a whole `BlockProblem`, for `minimize_blocks`.
        constraints: any mixture of `Quadric` and `Smooth`.
        x0: any point, feasible or not; by default the origin.
        method: "geometric" is Orkisz's algorithm; "newton" is an interior method for quadrics.
        equalities: (E, e), for E x = e.
        callback: is given each entry of the history, and may raise StopIteration to end the solve.
        settings: any field of `Settings`.

    Raises:
        ValueError: naming the function that is not convex, has a wrong shape or holds a NaN.
    """
    check_method(method)
    functions = list(constraints)
    if isinstance(objective, BlockProblem):
        if functions or x0 is not None or equalities is not None:
            raise ValueError("a BlockProblem takes no further constraints, equalities or x0")
        return minimize_blocks(objective, method=method, callback=callback, **settings)
    chosen = Settings(**settings)
    space, start = _prepared([objective, *functions], x0, equalities)
    if method == "newton" and not space.is_quadratic:
        raise ValueError('"newton" takes quadrics only; use "geometric" for a Smooth function')
    run = Run(space, start, chosen, callback)
    if (contradiction := space.subspace.contradiction()) is not None:
        solution = _solution(run, space, Ending("infeasible", Lagrangian(0.0)))
        message = "infeasible: the equalities contradict each other"
        return replace(solution, message=message, equality_multipliers=contradiction)
    return _solved(run, space, geometric_method if method == "geometric" else newton_method)


def _prepared(
    functions: list[Function], x0: ArrayLike | None, equalities: tuple[Any, ArrayLike] | None
) -> tuple[GeneralSpace, Vector]:
    """The checked problem whose objective is the first function, and a start on its equalities."""
    names = [OBJECTIVE, *(f"constraint {number}" for number in range(len(functions) - 1))]
    start = checked_start(functions, x0)
    goal = Family(*gathered(functions[:1], names[:1], len(start)))
    constraints = Family(*gathered(functions[1:], names[1:], len(start)))
    matrix, targets = checked_equalities(equalities, len(start))
    sizes: Vector = np.ones(len(start))
    if not (goal.probes or constraints.probes):
        planes = Quadrics(matrix[:0], np.empty(0, dtype=np.int64), matrix, targets)
        varying = goal.quadrics.lowered(goal.quadrics.constants)
        sizes = variable_sizes([varying, constraints.quadrics, planes], len(start))
    subspace = Subspace(matrix, targets, sizes)
    check_smooth(functions[:1], names[:1], start)
    start = subspace.nearest(start)
    check_smooth(functions[1:], names[1:], start)
    return GeneralSpace(goal, constraints, subspace), start


def _solved(run: Run, space: GeneralSpace, method: Callable[[Run], Ending]) -> Solution:
    """A region with no interior stalls both methods, so it is then given a very thin one.

    That is the paper's g < epsilon in answer I.
    """
    ending, relaxations = method(run), list(_RELAXATIONS)
    relaxation, strict = 0.0, _solution(run, space, ending)
    for _ in range(_RESTARTS):
        rounding = space.rounding(run.x)
        # Rounding is larger at a far point, so room that was given there is taken back.
        loose = np.any(run.allowance > _LOOSE * relaxation * rounding)
        if ending.status == "stalled" and relaxations:
            relaxation = relaxations.pop(0)
        elif not (loose and ending.status == "optimal"):
            break
        run.relax(space.relaxed(relaxation * rounding), relaxation * rounding)
        ending = method(run)
    else:
        ending = replace(ending, status="stalled")
    if not relaxation:
        return strict
    if ending.status == "stalled" and strict.fun <= run.fun + _NO_GAIN * max(abs(run.fun), 1):
        return strict
    return _solution(run, space, ending)


def _solution(run: Run, space: GeneralSpace, ending: Ending) -> Solution:
    x, multipliers = run.x, ending.multipliers
    values = space.values(x)
    if not multipliers.objective and multipliers.weights.any():
        multipliers = multipliers.times(1 / multipliers.weights.sum())
    slope, terms = space.balance(x, multipliers)
    magnitudes = space.scales(x) + space.constraints.quadrics.magnitudes(x)
    if multipliers.objective:
        terms += space.objective_scale(x) / space.extent(x)
    residuals = Residuals(
        violation=float(np.max(values / magnitudes, initial=0.0)),
        equality=space.subspace.error(x),
        stationarity=float(np.linalg.norm(space.subspace.reduce(slope)) / (terms or 1.0)),
        gap=run.relative_gap,
    )
    reactions = space.subspace.reactions(slope)
    return run.solution(ending.status, space.spread(multipliers), reactions, residuals)
