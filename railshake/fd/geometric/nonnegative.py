"""Non-negative least squares on a Gram matrix, restarted from any earlier answer."""

import numpy as np
from scipy.linalg import lapack

from railshake.fd.arrays import Indices, Mask, Vector

_RIDGE = 1e-14  # on a unit diagonal: lets dependent normals be factorised
_ROUNDING = 1e-14
_LEAST_BATCH = 10


class NonnegativeSolver:
    """Lawson and Hanson's active set method, moving many weights in and out at a time.

    It solves for a change of the weights, so calling it again refines an answer.
    """

    def __init__(self, gram: Vector) -> None:
        diagonal = np.diag(gram)
        self._scales = 1 / np.sqrt(np.where(diagonal > 0, diagonal, np.inf))
        self._gram = gram * self._scales * self._scales[:, None]
        self._ridge = _RIDGE
        self._factored: Indices = np.empty(0, dtype=np.int64)
        self._factor = np.empty((0, 0))

    def change(self, excess: Vector, weights: Vector) -> Vector:
        """The u >= -weights that minimises u' gram u / 2 - excess' u."""
        excess = excess * self._scales
        floor = -weights / np.where(self._scales > 0, self._scales, np.inf)
        change, free = np.zeros_like(excess), floor < 0
        for _ in range(20 + 2 * len(excess)):
            before = change
            change = self._descend(excess, floor, change, free)
            free = change > floor
            left = excess - self._times(change)
            noise = _ROUNDING * (np.abs(excess) + np.abs(change).sum())
            joining = np.flatnonzero(~free & (left > noise))
            if not len(joining) or (change.any() and np.array_equal(before, change)):
                break
            batch = max(_LEAST_BATCH, int(free.sum()) // 4)
            free[joining[np.argsort(-left[joining])[:batch]]] = True
        return np.where(change > floor, change * self._scales, -weights)

    def _descend(self, excess: Vector, floor: Vector, change: Vector, free: Mask) -> Vector:
        """Minimise over the `free` entries, fixing those that reach their floor."""
        while free.any():
            move = self._solve(np.flatnonzero(free), excess - self._times(change))
            blocked = free & (change + move <= floor)
            if not blocked.any():
                return change + move
            room = (change - floor)[blocked] / np.maximum(-move[blocked], 1e-300)
            stopped = np.flatnonzero(blocked)[room <= room.min()]
            trial = np.maximum(change + room.min() * move, floor)
            trial[stopped] = floor[stopped]
            if room.min() > 0:
                clipped = [np.maximum(change + share * move, floor) for share in (1.0, 0.3)]
                trial = min([trial, *clipped], key=lambda u: u @ (self._times(u) / 2 - excess))
            change, free = trial, free & ~(blocked & (trial <= floor))
        return change

    def _times(self, change: Vector) -> Vector:
        return self._gram @ change + self._ridge * change

    def _solve(self, free: Indices, excess: Vector) -> Vector:
        while not np.array_equal(free, self._factored):
            matrix = self._gram[free][:, free]
            matrix[np.diag_indices(len(free))] += self._ridge
            factor, failure = lapack.dpotrf(matrix.T, overwrite_a=True, clean=False)
            if not failure:
                self._factor, self._factored = factor, free
            elif self._ridge < 1:
                self._ridge *= 10
            else:
                raise np.linalg.LinAlgError("the Gram matrix is not positive")
        move = np.zeros_like(excess)
        move[free] = lapack.dpotrs(self._factor, excess[free])[0]
        return move
