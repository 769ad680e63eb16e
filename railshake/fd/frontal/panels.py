"""Rows of a Cholesky factor in dense panels, and substitution with them."""

from dataclasses import dataclass

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.compiled import compiled, unsigned
from railshake.fd.frontal.tiles import TILE, subtract_products
from railshake.fd.lanes import LANES, aligned, in_lanes, runs, total


@dataclass(frozen=True, eq=False)
class Panels:
    """Panel i is the first `pivots[i]` rows of the upper factor of a small dense matrix.

    Its columns stand for the unknowns `members[starts[i] : starts[i + 1]]`, pivots first. Its
    entries lie row by row from `offsets[i]` on, and zeros fill each row up to `strides[i]`, which
    is whole runs of lanes. The border of one panel holds pivots of later ones.
    """

    pivots: Indices
    starts: Indices
    members: Indices
    strides: Indices
    offsets: Indices

    @classmethod
    def of(cls, pivots: Indices, sizes: Indices, members: Indices) -> "Panels":
        strides = LANES * runs(sizes)
        starts, offsets = (np.append(0, np.cumsum(counts)) for counts in (sizes, pivots * strides))
        return cls(pivots, starts, members.astype(np.uint32), strides, offsets)

    @property
    def layout(self) -> tuple[Indices, Indices, Indices, Indices, Indices]:
        """For compiled code."""
        return self.pivots, self.starts, self.members, self.strides, self.offsets

    def solve(self, entries: Vector, forces: Vector) -> Vector:
        """With the factor's transpose and then the factor, for `forces` (n,) or (n, l)."""
        widest = int(self.strides.max())
        if forces.ndim == 1:
            values = np.array(forces, dtype=float)
            _solve(self.layout, entries, values, aligned(widest))
            return values
        count = forces.shape[1]
        values = aligned(len(forces), LANES * runs(count))
        values[:, :count], values[:, count:] = forces, 0.0
        _solve_columns(self.layout, entries, values, aligned(LANES * widest))
        return values[:, :count]


@compiled
def _solve(layout: tuple[Indices, ...], entries: Vector, values: Vector, local: Vector) -> None:
    """The lanes lie along a row of the factor."""
    pivots, starts, members, strides, offsets = layout
    factor, local_runs = in_lanes(entries), in_lanes(local)
    for panel in range(len(pivots)):
        own, unknowns = pivots[panel], members[starts[panel] : starts[panel + 1]]
        for i in range(unsigned(strides[panel])):
            local[i] = values[unknowns[i]] if i < own else 0.0
        for i in range(own):
            row = offsets[panel] + i * strides[panel]
            if local[i] == 0:
                values[unknowns[i]] = 0.0
                continue
            values[unknowns[i]] = known = local[i] * (1 / entries[row + i])
            for run in range(unsigned(i // LANES), unsigned(strides[panel] // LANES)):
                local_runs[run] -= known * factor[unsigned(row // LANES) + run]
        for i in range(unsigned(own), unsigned(len(unknowns))):
            values[unknowns[i]] += local[i]

    # Everything is read from the end to the start, so that the processor can foresee it.
    for panel in range(len(pivots) - 1, -1, -1):
        own, unknowns = pivots[panel], members[starts[panel] : starts[panel + 1]]
        for i in range(unsigned(strides[panel])):
            local[i] = values[unknowns[i]] if own <= i < len(unknowns) else 0.0
        for i in range(own - 1, -1, -1):
            row, sums = offsets[panel] + i * strides[panel], 0.0
            for run in range(strides[panel] // LANES - 1, i // LANES - 1, -1):
                sums += factor[unsigned(row // LANES + run)] * local_runs[unsigned(run)]
            known = (values[unknowns[i]] - total(sums)) * (1 / entries[row + i])
            values[unknowns[i]] = local[i] = known


@compiled
def _solve_columns(
    layout: tuple[Indices, ...], entries: Vector, columns: Vector, room: Vector
) -> None:
    """The lanes lie across the right-hand sides."""
    pivots, starts, members, strides, offsets = layout
    values, local = in_lanes(columns), in_lanes(room)
    width = values.shape[1]
    for turn in range(2 * len(pivots)):
        forward = turn < len(pivots)
        panel = turn if forward else 2 * len(pivots) - 1 - turn
        own, unknowns = pivots[panel], members[starts[panel] : starts[panel + 1]]
        size, factor, stride = len(unknowns), entries[offsets[panel] :], strides[panel]
        for run in range(width):
            for i in range(unsigned(size)):
                local[i] = values[unknowns[i], run]
            if forward:
                for first in range(0, size, TILE):
                    subtract_products(
                        (local, first, 1), (factor, first, 1, stride), (0, 1), min(first, own)
                    )
                    for i in range(first, min(first + TILE, own)):
                        local[i] *= 1 / factor[i * stride + i]
                        for j in range(i + 1, first + TILE):
                            local[j] -= factor[i * stride + j] * local[i]
            else:
                for first in range((own - 1) // TILE * TILE, -1, -TILE):
                    end = min(first + TILE, own)
                    subtract_products(
                        (local, first, 1),
                        (factor, first * stride + end, stride, 1),
                        (end, 1),
                        size - end,
                    )
                    for i in range(end, min(first + TILE, size)):
                        local[i] = values[unknowns[i], run]
                    for i in range(end - 1, first - 1, -1):
                        local[i] *= 1 / factor[i * stride + i]
                        for j in range(first, i):
                            local[j] -= factor[j * stride + i] * local[i]
            for i in range(unsigned(size if forward else own)):
                values[unknowns[i], run] = local[i]
