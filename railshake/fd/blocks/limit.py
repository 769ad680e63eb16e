"""The largest factor at which a block problem is feasible, and feasible points below it."""

from dataclasses import dataclass, replace

import numpy as np

from railshake.fd.arrays import Vector
from railshake.fd.blocks.endings import MAX_NEWTON_STEPS, has_stalled, without_solving
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.blocks.programs import BlockIterate, LargestFactor
from railshake.fd.blocks.threads import one_thread
from railshake.fd.newton.iteration import newton_iterates
from railshake.fd.run import is_stopped_by
from railshake.fd.solution import Callback, Residuals, Solution, Status, Step

INSIDE = 0.9  # of the first factor: where a solve from x = 0 starts

_ROUNDING_FLOOR = 1e-4  # the largest relative gap that still counts once rounding ends progress
_ROOM = 1.02  # how far past the wanted factor a start is sought, so that it is well inside
_UNBOUNDED = 1e6  # times the first factor
_PATIENCE = 4  # steps without a smaller gap, once it is below the rounding floor


@dataclass(frozen=True, eq=False)
class _Reached:
    """An iterate, how many there were up to it, and how near it is to the limit."""

    point: BlockIterate
    count: int
    gap: float
    stationarity: float
    multipliers: Vector


@one_thread()
def largest_factor(
    problem: BlockProblem,
    *,
    enough: float = np.inf,
    tolerance: float = 1e-6,
    max_steps: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Maximise the factor, ignoring `problem.factor`, or stop on reaching `enough`.

    `fun` is a factor at which `x` is feasible, so it never exceeds the true limit. That `x` is one
    of many and has no other meaning. The status is "infeasible" if the steady part alone is.
    `callback` is as in `minimize`.
    """
    origin = _unloaded_point(problem, max_steps)
    if isinstance(origin, Solution):
        return origin
    first = _about(problem, origin).first_factor()
    if np.isinf(first):
        return without_solving("unbounded", "every offset is zero", origin, np.inf, problem)

    program = LargestFactor(problem)
    program.begin([np.append(origin, _ROOM * np.clip(enough, first, 2 * first))])
    history: list[Step] = []
    status: Status = "stalled"
    best: _Reached | None = None
    for point in newton_iterates(program, np.append(origin, INSIDE * first), first):
        factor, keys = float(point.x[-1]), program.working.keys
        stationarity = _stationarity(program, point)
        gap = min(point.gap + stationarity * abs(factor), max(enough - factor, 0))
        history.append(Step(point.x[:-1], factor, "newton", "limit", point.step, keys, gap=gap))
        stopped = is_stopped_by(callback, history[-1])
        # In the last steps rounding may spoil the multipliers, so the closest iterate is kept.
        if best is None or gap < best.gap or best.gap > _ROUNDING_FLOOR * factor:
            best = _Reached(point, len(history), gap, stationarity, program.multipliers(point))
        if gap <= tolerance * factor:
            status = "optimal"
        elif factor > _UNBOUNDED * first:
            status = "unbounded"
        elif stopped or len(history) > (max_steps or MAX_NEWTON_STEPS):
            status = "out_of_steps"
        elif len(history) < best.count + _PATIENCE and not has_stalled(
            history, _ROUNDING_FLOOR * factor
        ):
            continue
        break
    assert best is not None
    point, gap, factor = best.point, best.gap, float(best.point.x[-1])
    del history[best.count :]
    if status == "stalled" and gap <= _ROUNDING_FLOOR * factor:
        status = "optimal"

    x, reached = _polished(program, origin, point.x[:-1], factor)
    violation = problem.at_factor(reached).violation(x)
    relative_gap = (gap + factor - reached) / abs(factor)
    return Solution(
        status=status,
        message=f"{status} after {len(history) - 1} steps, relative gap {relative_gap:.1e}",
        x=x,
        fun=reached,
        multipliers=best.multipliers,
        equality_multipliers=point.y,
        residuals=Residuals(violation, problem.equality_error(x), best.stationarity, relative_gap),
        history=tuple(history),
    )


def reach_factor(problem: BlockProblem, max_steps: int | None = None) -> Solution:
    """Raise the factor just far enough to show whether `problem` is strictly feasible."""
    return largest_factor(problem, enough=_ROOM * problem.factor, max_steps=max_steps)


def interior_point(problem: BlockProblem, limit: Solution) -> Vector:
    """A strictly feasible point of `problem`, from a limit solve that went past its factor."""
    path = [(step.fun, step.x) for step in limit.history if step.fun < limit.fun]
    wanted = min(_ROOM * problem.factor, (problem.factor + limit.fun) / 2)
    # The earliest iterate that will do is the tamest.
    factor, x = next(entry for entry in [*path, (limit.fun, limit.x)] if entry[0] >= wanted)
    # The first iterate is feasible with no load too, so the line between the two is feasible.
    origin = limit.history[0].x
    return origin + (x - origin) * problem.factor / factor


def _unloaded_point(problem: BlockProblem, max_steps: int | None) -> Vector | Solution:
    """A strictly feasible point at factor zero, or the ending if there is none."""
    origin = np.zeros(problem.size)
    steady = problem.steady
    if steady is None or np.all(np.linalg.norm(steady, axis=-1) < problem.radii):
        return origin
    alone = replace(
        problem,
        sites=np.arange(problem.sites.size).reshape(problem.sites.shape),
        offsets=steady.reshape(problem.sites.size, 1, -1),
        factor=1.0,
        steady=None,
    )
    limit = reach_factor(alone, max_steps)
    if limit.fun > 1:
        return interior_point(alone, limit)
    if limit.status != "optimal":
        return replace(limit, fun=0.0)
    message = f"only {limit.fun:.4g} times the steady part can be carried"
    return replace(limit, status="infeasible", message=message, fun=0.0)


def _about(problem: BlockProblem, x: Vector) -> BlockProblem:
    """The same problem with its origin moved to `x`."""
    if not x.any():
        return problem
    return replace(problem, steady=problem.point_values(x).reshape(*problem.sites.shape, -1))


def _stationarity(program: LargestFactor, point: BlockIterate) -> float:
    """The share of the factor by which the dual residual can mislead the gap."""
    residual = point.gradient - program.pull_back(point.dual)
    return float(abs(residual[-1]) + np.abs(residual[:-1] * point.x[:-1]).sum() / abs(point.x[-1]))


def _polished(
    program: LargestFactor, origin: Vector, x: Vector, factor: float
) -> tuple[Vector, float]:
    """Remove the drift from the equalities, and give up as much factor as that costs."""
    problem = program.problem
    if problem.equality_error(x) < 1e-11:
        return x, factor
    x = program.system.project(x)
    excess = problem.at_factor(factor).usage(x) - 1
    room = 1 - problem.at_factor(0.0).usage(origin)
    share = 1 / (1 + max(float(np.max(excess / room)), 0.0))
    return origin + share * (x - origin), share * factor
