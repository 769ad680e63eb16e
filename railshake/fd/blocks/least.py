"""The least objective of a block problem."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from railshake.fd.blocks.endings import MAX_NEWTON_STEPS, has_stalled, without_solving
from railshake.fd.blocks.limit import INSIDE, interior_point, reach_factor
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.blocks.programs import BlockIterate, LeastObjective
from railshake.fd.blocks.space import BlockSpace
from railshake.fd.blocks.threads import one_thread
from railshake.fd.geometric.optimum import geometric_method
from railshake.fd.newton.iteration import newton_iterates
from railshake.fd.run import Run, is_stopped_by
from railshake.fd.settings import Directions, Settings, check_method
from railshake.fd.solution import Callback, Method, Residuals, Solution, Status, Step

_ROUNDING_FLOOR = 1e-5  # the largest relative gap that still counts once rounding ends progress
_FIRST_GAP = 0.1  # of the starting objective
_GAP_PER_OVERSTRESS = 100.0  # the first gap from the origin: about ten times the least objective
_LOADING_STEPS = 10
_NEGLIGIBLE = 1e-9  # of the starting objective: below it, the gap is measured against this


@one_thread()
def minimize_blocks(
    problem: BlockProblem,
    *,
    method: Method = "newton",
    limit: Solution | None = None,
    tolerance: float = 1e-6,
    max_steps: int | None = None,
    directions: Directions = "auto",
    alpha: float | None = None,
    epsilon: float | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Solve `problem`. Pass its `largest_factor`, if known, to save the proof of infeasibility.

    "newton" also takes its start from that limit, while "geometric" searches for its own.
    `directions`, `alpha` and `epsilon` are those of `Settings`, and `callback` is as in `minimize`.
    """
    check_method(method)
    origin = np.zeros(problem.size)
    if problem.factor <= problem.first_factor():
        return without_solving("optimal", "x = 0 is feasible", origin, 0.0, problem)
    if method == "geometric" and (limit is None or limit.fun > problem.factor):
        settings = Settings.on_a_mesh(
            tolerance=tolerance,
            max_steps=max_steps,
            directions=directions,
            alpha=alpha,
            epsilon=epsilon,
        )
        return _geometric(BlockSpace(problem), settings, callback)
    if limit is None and (found := _from_origin(problem, tolerance, max_steps, callback)):
        return found
    limit = limit or reach_factor(problem, max_steps)
    if limit.fun <= problem.factor:
        status = "infeasible" if limit.status == "optimal" else limit.status
        message = f"{status}: no point was feasible beyond a factor of {limit.fun:.6g}"
        return replace(limit, status=status, message=message, fun=np.nan)
    program = LeastObjective(problem)
    x = interior_point(problem, limit)
    program.begin([np.append(0 * x, problem.factor), np.append(x, problem.factor)])
    start = np.append(x, problem.factor), _FIRST_GAP * problem.objective(x)
    return _newton(program, newton_iterates(program, *start), tolerance, max_steps, callback)


def _from_origin(
    problem: BlockProblem, tolerance: float, max_steps: int | None, callback: Callback | None
) -> Solution | None:
    """Raise the factor from where x = 0 is feasible. None if a few steps do not get there."""
    first, origin = problem.first_factor(), np.zeros(problem.size)
    if not first:
        return None
    program = LeastObjective(problem)
    program.begin([np.append(origin, problem.factor)])
    gap = _GAP_PER_OVERSTRESS * program.overstress_energy()
    iterates = newton_iterates(program, np.append(origin, INSIDE * first), gap)
    for point in islice(iterates, 1 + min(_LOADING_STEPS, max_steps or _LOADING_STEPS)):
        if program.is_loaded(point.x):
            return _newton(program, chain([point], iterates), tolerance, max_steps, callback)
    return None


def _geometric(space: BlockSpace, settings: Settings, callback: Callback | None) -> Solution:
    problem = space.problem
    run = Run(space, np.zeros(problem.size), settings, callback)
    ending = geometric_method(run)
    multipliers, reactions, unbalanced = space.balance(run.x, ending.multipliers)
    residuals = Residuals(
        violation=problem.violation(run.x),
        equality=problem.equality_error(run.x),
        stationarity=unbalanced / space.extent(run.x),
        gap=run.relative_gap,
    )
    return run.solution(ending.status, multipliers, reactions, residuals)


def _newton(
    program: LeastObjective,
    iterates: Iterator[BlockIterate],
    tolerance: float,
    max_steps: int | None,
    callback: Callback | None,
) -> Solution:
    problem = program.problem
    history: list[Step] = []
    status: Status = "stalled"
    for point in iterates:
        x, keys = point.x[:-1], program.working.keys
        fun = float(point.x @ point.gradient + point.y @ point.defect) / 2  # saves a product with H
        scale = max(fun, _NEGLIGIBLE * (history[0].fun if history else fun))
        # Minimising the Lagrangian exactly makes fun - gap a proven lower bound.
        residual = point.gradient - program.pull_back(point.dual)
        unbalanced = program.system.base_norm(residual[:-1]) / 2
        gap = point.gap + unbalanced + abs(float(point.y @ point.defect))
        history.append(Step(x, fun, "newton", "optimum", point.step, keys, gap=gap))
        multipliers, stopped = program.multipliers(point), is_stopped_by(callback, history[-1])
        if gap <= tolerance * scale:
            status = "optimal"
        elif stopped or len(history) > (max_steps or MAX_NEWTON_STEPS):
            status = "out_of_steps"
        elif not has_stalled(history, _ROUNDING_FLOOR * scale):
            continue
        break
    if status == "stalled" and gap <= _ROUNDING_FLOOR * scale:
        status = "optimal"

    x = x if problem.equality_error(x) < 1e-11 else program.system.project(x)
    violation = problem.violation(x)
    stationarity = float(np.sqrt(unbalanced / scale))
    return Solution(
        status=status,
        message=f"{status} after {len(history) - 1} steps, relative gap {gap / scale:.1e}",
        x=x,
        fun=problem.objective(x),
        multipliers=multipliers,
        equality_multipliers=point.y,
        residuals=Residuals(violation, problem.equality_error(x), stationarity, gap / scale),
        history=tuple(history),
    )
