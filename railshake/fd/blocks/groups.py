"""Neighbouring blocks side by side in lanes, so that one loop serves a whole group of them."""

from dataclasses import dataclass

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.compiled import compiled, inner, read_only, unsigned
from railshake.fd.lanes import LANES, aligned, in_lanes, runs


@dataclass(frozen=True, eq=False)
class GroupedMatrices:
    """One matrix for each block, of which only the entries that some block uses are kept.

    Attributes:
        blocks: (g, lanes) the blocks of each group. The last block fills the last group.
        rows, columns: (e,) the place of each entry, row by row.
        entries: (g, e * lanes).
    """

    shape: tuple[int, int, int]
    blocks: Indices
    rows: Indices
    columns: Indices
    entries: Vector

    @classmethod
    def of(cls, matrices: Vector, order: Indices) -> "GroupedMatrices":
        """From `matrices` (m, r, c), which are grouped in this `order` (m,)."""
        count, height, width = matrices.shape
        blocks = np.pad(order, (0, -count % LANES), mode="edge").reshape(-1, LANES)
        used = np.flatnonzero(matrices.any(axis=0))
        entries = aligned(runs(count), len(used), LANES)
        entries[:] = matrices.reshape(count, -1).take(used, axis=1)[blocks].mT
        rows, columns = np.divmod(used.astype(np.uint32), np.uint32(width))
        return cls((count, height, width), blocks, rows, columns, entries.reshape(len(blocks), -1))

    @property
    def layout(self) -> tuple[Indices, Indices, Vector]:
        """For compiled code."""
        return self.rows, self.columns, self.entries

    def times(self, vectors: Vector) -> Vector:
        """(m, r) each matrix times its own row of `vectors` (m, c)."""
        return self._product(self.rows, self.columns, vectors, self.shape[1])

    def transposed_times(self, vectors: Vector) -> Vector:
        """(m, c) each matrix's transpose times its own row of `vectors` (m, r)."""
        return self._product(self.columns, self.rows, vectors, self.shape[2])

    def _product(self, targets: Indices, sources: Indices, vectors: Vector, size: int) -> Vector:
        given = read_only(vectors.reshape(self.shape[0], -1))
        products = np.empty((len(given), size))
        room = aligned(LANES * given.shape[1]), aligned(LANES * size)
        _multiply(self.blocks, (targets, sources, self.entries), given, products, room)
        return products


@inner
def gather(table: Vector, blocks: Indices, floats: Vector) -> None:
    """Put the rows `blocks` of `table` side by side in lanes."""
    for lane in range(LANES):
        for i in range(table.shape[1]):
            floats[unsigned(LANES * i + lane)] = table[unsigned(blocks[lane]), i]


@inner
def scatter(floats: Vector, blocks: Indices, table: Vector) -> None:
    """The reverse of `gather`. Of the lanes that repeat a block, the first counts."""
    for lane in range(LANES - 1, -1, -1):
        for i in range(table.shape[1]):
            table[unsigned(blocks[lane]), i] = floats[unsigned(LANES * i + lane)]


@inner
def is_zero(floats: Vector) -> bool:
    """Most groups stay elastic and take no force, and their matrices need not be read."""
    for value in floats:  # noqa: SIM110 (cannot be compiled)
        if value:
            return False
    return True


@compiled
def _multiply(
    blocks: Indices,
    matrices: tuple[Indices, Indices, Vector],
    vectors: Vector,
    products: Vector,
    room: tuple[Vector, Vector],
) -> None:
    targets, sources, entries = matrices[0], matrices[1], in_lanes(matrices[2])
    given, sums = in_lanes(room[0]), in_lanes(room[1])
    for group in range(len(blocks)):
        gather(vectors, blocks[group], room[0])
        for i in range(len(sums)):
            sums[i] = 0.0
        for entry in range(0 if is_zero(room[0]) else len(targets)):
            sums[targets[entry]] += entries[group, entry] * given[sources[entry]]
        scatter(room[1], blocks[group], products)
