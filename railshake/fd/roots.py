"""Equation (2.9): where a line enters and leaves each convex quadric. Both methods step by it."""

import numpy as np

from railshake.fd.arrays import Vector


def crossings(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector]:
    """The steps k1 <= k2 between which a k^2 + b k + c <= 0, for a >= 0.

    An open end is infinite, and a line that misses gives (inf, -inf). The printed formula cancels
    and divides by a, which is zero along the axis of a cylinder; this one does neither.
    """
    discriminant = b * b - 4 * a * c
    half = -(b + np.copysign(np.sqrt(np.abs(discriminant)), b)) / 2
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        far = np.where(a > 0, half / a, np.copysign(np.inf, half))
        near = np.where(half == 0, np.where(a > 0, 0.0, -far), c / half)
    misses = (discriminant < 0) | ((half == 0) & (c > 0))
    entering = np.where(misses, np.inf, np.minimum(near, far))
    return entering, np.where(misses, -np.inf, np.maximum(near, far))


def first_exit(a: Vector, b: Vector, c: Vector) -> float:
    """The least positive root of any a k^2 + b k + c with c < 0, whatever the sign of a."""
    rate = (b + np.sqrt(np.maximum(b * b - 4 * a * c, 0))) / (-2 * c)
    fastest = rate.max(initial=0.0)
    return float(1 / fastest) if fastest > 0 else np.inf
