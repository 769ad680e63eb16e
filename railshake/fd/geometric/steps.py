"""The step sizes of the three procedures, from the crossings k1 and k2 of (2.6)."""

import numpy as np

from railshake.fd.arrays import Vector
from railshake.fd.run import Run
from railshake.fd.space import Lagrangian

_OPEN_END = 2.0  # times k+: stands for k- where the line never leaves any domain
_RETREATS = (0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-6, 1e-3, 0.1, 0.5)


def farthest_entry(entering: Vector, within: float = np.inf) -> float | None:
    """k+ of (2.3), or of (2.11) if `within` is k-. None where it does not exist."""
    ahead = entering[(entering > 0) & (entering <= within) & np.isfinite(entering)]
    return float(ahead.max()) if len(ahead) else None


def nearest_exit(leaving: Vector) -> float:
    """k- of (2.4)."""
    return float(leaving[leaving >= 0].min(initial=np.inf))


def mid_step(entry: float, leave: float) -> float:
    """Equation (2.2)."""
    return (entry + (leave if np.isfinite(leave) else _OPEN_END * entry)) / 2


def auxiliary_step(entering: Vector, leaving: Vector) -> tuple[float, bool]:
    """Equation (2.10), and whether k+ exists."""
    leave = nearest_exit(leaving)
    entry = farthest_entry(entering, within=leave)
    return (leave, False) if entry is None else (mid_step(entry, leave), True)


def optimum_step(run: Run, direction: Vector) -> float:
    """Section 3: the lesser of k_F and k-."""
    leave = nearest_exit(run.space.crossings(run.x, direction)[1])
    least = run.space.line_minimum(run.x, direction, Lagrangian(1.0))
    return kept_inside(run, direction, min(least, leave))


def kept_inside(run: Run, direction: Vector, length: float) -> float:
    """Shorten a step until rounding leaves every satisfied constraint satisfied."""
    satisfied = run.values <= 0
    for retreat in _RETREATS:
        shorter = (1 - retreat) * length
        if np.all(run.space.values(run.space.moved(run.x, direction, shorter))[satisfied] <= 0):
            return shorter
    return 0.0
