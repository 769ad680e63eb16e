"""Endings that the solves of a block problem share."""

import numpy as np

from railshake.fd.arrays import Vector
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.solution import Residuals, Solution, Status, Step

MAX_NEWTON_STEPS = 200


def has_stalled(history: list[Step], floor: float) -> bool:
    """Whether a gap that is already below `floor` has stopped falling."""
    gaps = [step.gap or 0.0 for step in history[-6:]]
    return len(gaps) == 6 and gaps[-1] <= floor and gaps[-1] > 0.7 * gaps[0]


def without_solving(
    status: Status, message: str, x: Vector, fun: float, problem: BlockProblem
) -> Solution:
    """An ending that is plain from the start."""
    multipliers = np.zeros(problem.sites.shape), np.zeros(problem.equality_rows.max() + 1)
    start = Step(x, fun, "start", "", 0.0, np.empty(0, dtype=np.int64), gap=0.0)
    return Solution(status, message, x, fun, *multipliers, Residuals(0, 0, 0, 0), (start,))
