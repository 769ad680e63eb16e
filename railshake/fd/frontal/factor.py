"""The multifrontal Cholesky method of Duff and Reid, on a tree of nested dissection.

Each front sums what its parts left on their borders, eliminates its own equations, and leaves the
Schur complement on its border. Fronts whose blocks did not change are not factorised again.
"""

import math

import numpy as np

from railshake.fd.arrays import Indices, Mask, Vector
from railshake.fd.compiled import compiled, inner, read_only, unsigned
from railshake.fd.frontal import blas
from railshake.fd.frontal.blas import LOWER, OWN_DIAGONAL, PLAIN, RIGHT, TRANSPOSED
from railshake.fd.frontal.fronts import Elimination
from railshake.fd.frontal.tiles import TILE, subtract_products
from railshake.fd.lanes import LANES, aligned, in_lanes

_CACHED = 80_000  # entries of a front's panel, beyond which LAPACK is quicker
# Near a limit, rounding may call for a diagonal that is raised by one of these fractions.
_SHIFTS = (0.0, 1e-13, 1e-11, 1e-9)


class FrontalFactor:
    """Solves with the sum of symmetric positive semidefinite blocks."""

    def __init__(self, plan: Elimination) -> None:
        self._plan = plan
        # A last tile may read past the rows of its panel.
        self._entries = aligned(plan.panels.offsets[-1] + TILE * plan.panels.strides.max())
        self._areas = plan.panels.strides**2
        self._by_level = [np.flatnonzero(plan.levels == k) for k in range(plan.levels.max() + 1)]
        self._forget()

    def factorise(self, blocks: Vector, changed: Indices | None = None) -> None:
        """Factorise `blocks` (m, q, q), of which only those `changed` differ from the last time.

        So the part of a body that stays elastic is condensed once. Only the upper triangles are
        read. Raises `LinAlgError` if the sum is not positive definite.
        """
        plan = self._plan
        stale = np.full(len(plan.parents), changed is None)
        if changed is not None:
            stale[plan.leaves[changed]] = True
            for fronts in reversed(self._by_level):
                stale[plan.parents[fronts[stale[fronts]]]] = True
        due = stale | ~self._kept
        for fronts in self._by_level:
            due[fronts] &= due[plan.parents[fronts]]
        self._keep(due & ~stale & stale[plan.parents])
        succeeded = _factorise(
            np.flatnonzero(due),
            (plan.panels.layout, self._entries),
            (plan.parts, plan.parent_places, self._slots, self._room),
            (plan.block_starts, plan.blocks, plan.block_places, read_only(blocks)),
            np.zeros(1, dtype=np.intc),
        )
        if not succeeded or not self._kept.any():
            self._forget()
        if not succeeded:
            raise np.linalg.LinAlgError("the equalities are not independent")

    def solve(self, forces: Vector) -> Vector:
        """For one right-hand side (k,), or several (k, l)."""
        return self._plan.panels.solve(self._entries, forces)

    def _forget(self) -> None:
        """Let all fronts of one level take turns in two slots, one for each part of a parent."""
        plan = self._plan
        shared = 2 * plan.levels + (plan.parts[plan.parents, 1] == np.arange(len(plan.parents)))
        areas = np.zeros(shared.max() + 1, dtype=np.int64)
        np.maximum.at(areas, shared, self._areas)
        self._slots, self._used = (np.cumsum(areas) - areas)[shared], int(areas.sum())
        self._room: Vector = np.empty(0)
        self._kept = np.zeros(len(shared), dtype=bool)

    def _keep(self, fronts: Mask) -> None:
        """Give these fronts slots of their own, so that their borders outlast this call."""
        areas = self._areas[fronts]
        self._slots[fronts] = self._used + np.cumsum(areas) - areas
        self._kept |= fronts
        self._used += int(areas.sum())
        if self._used > len(self._room):
            old, self._room = self._room, aligned(self._used + len(self._room))
            self._room[: len(old)] = old


@compiled
def _factorise(
    due: Indices,
    factor: tuple[tuple[Indices, ...], Vector],
    tree: tuple[Indices, Indices, Indices, Vector],
    leaves: tuple[Indices, Indices, Indices, Vector],
    failed: Indices,
) -> bool:
    """Each front lies row by row in its slot of `room`, and only its upper triangle counts."""
    (pivots, starts, _, strides, offsets), entries = factor
    parts, parent_places, slots, room = tree
    block_starts, members, block_places, blocks = leaves
    for front in due:
        own, size, stride = pivots[front], starts[front + 1] - starts[front], strides[front]
        matrix, panel, width = room[slots[front] :], entries[offsets[front] :], stride // LANES
        matrix_runs, panel_runs = in_lanes(matrix), in_lanes(panel)
        for shift in _SHIFTS:
            for i in range(stride):
                for run in range(unsigned(i * width + i // LANES), unsigned((i + 1) * width)):
                    matrix_runs[run] = 0.0
            for index in range(block_starts[front], block_starts[front + 1]):
                _add_block(matrix, stride, blocks[members[index]], block_places[members[index]])
            for side in range(2 if parts[front, 0] >= 0 else 0):
                part = parts[front, side]
                places = parent_places[starts[part] : starts[part + 1]]
                for i in range(pivots[part], len(places)):
                    source, row = slots[part] + i * strides[part], places[i] * stride
                    for j in range(unsigned(i), unsigned(len(places))):
                        matrix[unsigned(row) + places[j]] += room[unsigned(source) + j]
            for i in range(own):
                matrix[i * stride + i] *= 1 + shift
            if own * stride < _CACHED:
                failed[0] = not _eliminate_in_tiles(matrix, stride, size, own)
            else:
                _eliminate_by_lapack(matrix, stride, size, own, failed)
            if not failed[0]:
                break
        if failed[0]:
            return False
        for i in range(own):
            for run in range(unsigned(i * width + i // LANES), unsigned((i + 1) * width)):
                panel_runs[run] = matrix_runs[run]
            for j in range(unsigned(i * stride + i - i % LANES), unsigned(i * stride + i)):
                panel[j] = 0.0
    return True


@inner
def _add_block(matrix: Vector, stride: int, block: Vector, places: Indices) -> None:
    for i in range(unsigned(len(places))):
        for j in range(i, unsigned(len(places))):
            first, second = places[i], places[j]
            if first >= 0 and second >= 0:
                place = first * stride + second if first < second else second * stride + first
                twice = first == second and i != j
                matrix[unsigned(place)] += (2 if twice else 1) * block[i, j]


@inner
def _eliminate_in_tiles(matrix: Vector, stride: int, size: int, own: int) -> bool:
    """Turn the first `own` rows into the factor's, and the rest into their Schur complement."""
    runs, width = in_lanes(matrix), stride // LANES
    for first in range(0, size, TILE):
        earlier, left = first if first < own else own, (matrix, first, 1, stride)
        for run in range(first // LANES, width):
            subtract_products((runs, first * width + run, width), left, (run, width), earlier)
        for i in range(first, first + TILE if first + TILE < own else own):
            if not matrix[i * stride + i] > 0:
                return False
            scale = 1 / math.sqrt(matrix[i * stride + i])
            for run in range(first // LANES, width):
                runs[unsigned(i * width + run)] *= scale
            for j in range(i + 1, first + TILE):
                share = matrix[i * stride + j]
                for run in range(first // LANES, width):
                    runs[unsigned(j * width + run)] -= share * runs[unsigned(i * width + run)]
    return True


@inner
def _eliminate_by_lapack(matrix: Vector, stride: int, size: int, own: int, failed: Indices) -> None:
    """The same, for a front that does not fit in the cache."""
    blas.cholesky((LOWER, own, matrix, stride, failed))
    if not failed[0] and own < size:
        # Each matrix is its first entry and the distance between its rows.
        coupling, border = (matrix[own:], stride), (matrix[own * stride + own :], stride)
        form = RIGHT, LOWER, TRANSPOSED, OWN_DIAGONAL
        blas.solve_triangular((*form, size - own, own, 1.0, matrix, stride, *coupling))
        blas.add_square((LOWER, PLAIN, size - own, own, -1.0, *coupling, 1.0, *border))
