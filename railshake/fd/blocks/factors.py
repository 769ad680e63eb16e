"""Sparse factorisations of a sum of small symmetric blocks, with the ordering found once."""

from dataclasses import dataclass

import numpy as np
import qdldl
from scipy import linalg, sparse
from scipy.linalg import blas, lapack
from scipy.sparse.csgraph import dijkstra

from railshake.fd.arrays import Indices, Vector

_WIDE_BLOCK = 24  # equations: blocks this wide come from solids, whose factors are nearly dense
_FEW_EQUATIONS = 1500
_LEAF_ENTRIES = 1500  # blocks times their width, below which a part is not split again
_CROWDED = 200  # blocks in one equation, past which it says nothing of who neighbours whom
_LANDMARKS = 14


def block_factor(rows: Indices) -> "ColumnFactor | FrontalFactor":
    """A solver for a sum of symmetric blocks, whose columns enter the equations `rows` (m, q).

    Its `factorise` takes each block's upper triangle, and raises `LinAlgError` if it breaks down.
    """
    solid = rows.shape[1] >= _WIDE_BLOCK and rows.max() > _FEW_EQUATIONS
    return FrontalFactor(rows) if solid else ColumnFactor(rows)


class ColumnFactor:
    """qdldl's LDL', one column at a time: the faster way while the factor stays sparse."""

    def __init__(self, rows: Indices) -> None:
        count = rows.max() + 1
        low, high, self._twice = _entry_places(rows)
        # Entries of unused columns gather in one last slot, which is then dropped.
        codes = np.where(low < 0, count**2, high * count + low)
        unique, slots = np.unique(np.append(codes, count**2), return_inverse=True)
        self._slots = slots[:-1]
        columns, indices = np.divmod(unique[:-1], count)
        starts = np.searchsorted(columns, np.arange(count + 1))
        self._matrix = sparse.csc_matrix((np.zeros(len(indices)), indices, starts), (count, count))
        self._solver: qdldl.Solver | None = None

    def factorise(self, entries: Vector) -> None:
        size = self._matrix.nnz + 1
        self._matrix.data = np.bincount(self._slots, (entries * self._twice).ravel(), size)[:-1]
        try:
            if self._solver is None:
                self._solver = qdldl.Solver(self._matrix, upper=True)
            else:
                self._solver.update(self._matrix, upper=True)
        except (RuntimeError, ValueError) as error:
            raise np.linalg.LinAlgError("the equalities are not independent") from error

    def solve(self, forces: Vector) -> Vector:
        """For one right-hand side (k,), or several (k, l)."""
        assert self._solver is not None
        if forces.ndim == 1:
            return self._solver.solve(forces)
        return np.column_stack([self._solver.solve(column.copy()) for column in forces.T])


@dataclass(frozen=True, eq=False)
class _Front:
    """A dense matrix in which the equations `own` are eliminated and those of `border` updated.

    A leaf sums the entries of its `blocks` into `slots`. Any other front sums the updates of its
    two parts, whose borders lie at `places` in it.
    """

    own: slice
    border: Indices
    blocks: Indices
    slots: Indices
    places: tuple[Indices, ...]


class FrontalFactor:
    """Multifrontal Cholesky over a nested dissection of the blocks, so that BLAS does the work."""

    def __init__(self, rows: Indices) -> None:
        order, spans = _dissection(rows)
        count = rows.max() + 1
        positions = np.broadcast_to(np.argsort(order)[:, None], rows.shape)
        first, last = np.full(count + 1, len(rows)), np.zeros(count + 1, dtype=np.int64)
        np.minimum.at(first, rows, positions)
        np.maximum.at(last, rows, positions)
        # An equation is eliminated in the smallest part that holds all its blocks.
        owners = np.empty(count, dtype=np.int64)
        for index, (start, end, _) in reversed(list(enumerate(spans))):
            owners[(first[:-1] >= start) & (last[:-1] < end)] = index
        self._order = np.lexsort([last[:-1], first[:-1], owners])
        renumbered = np.append(np.argsort(self._order), -1)[rows]
        cuts = np.searchsorted(owners[self._order], np.arange(len(spans) + 1))
        low, high, self._twice = _entry_places(renumbered)

        self._fronts: list[_Front] = []
        borders: list[Indices] = []
        for index, (start, end, is_leaf) in enumerate(spans):
            blocks = order[start : end if is_leaf else start]
            parts = [] if is_leaf else [borders.pop(), borders.pop()]
            members = np.setdiff1d(np.concatenate([renumbered[blocks].ravel(), *parts]), [-1])
            row, column = (np.searchsorted(members, side[blocks]) for side in (high, low))
            slots = np.where(low[blocks] < 0, len(members) ** 2, row * len(members) + column)
            borders.append(members[cuts[index + 1] - cuts[index] :])
            places = tuple(np.searchsorted(members, part) for part in parts)
            own = slice(cuts[index], cuts[index + 1])
            self._fronts.append(_Front(own, borders[-1], blocks, slots.ravel(), places))
        largest = max(f.own.stop - f.own.start + len(f.border) for f in self._fronts)
        self._room = np.empty(largest**2)  # reused, since fresh memory is slow to touch
        self._factors: list[tuple[_Front, Vector, Vector]] = []

    def factorise(self, entries: Vector) -> None:
        entries = entries * self._twice
        self._factors = []
        updates: list[Vector] = []
        for front in self._fronts:
            own = front.own.stop - front.own.start
            size = own + len(front.border)
            if front.places:
                matrix = self._room[: size**2].reshape(size, size)
                matrix.fill(0)
                for places in front.places:
                    _add_lower(matrix, places, updates.pop())
            else:
                sums = np.bincount(front.slots, entries[front.blocks].ravel(), size**2 + 1)
                matrix = sums[:-1].reshape(size, size)
            update = matrix[own:, own:].copy()
            if own:
                lower = _cholesky(matrix[:own, :own])
                coupling = blas.dtrsm(1.0, lower, matrix[own:, :own].T, lower=True)
                if size > own:
                    blas.dsyrk(-1.0, coupling, 1.0, update.T, trans=True, overwrite_c=True)
                self._factors.append((front, lower, coupling))
            updates.append(update)

    def solve(self, forces: Vector) -> Vector:
        """For one right-hand side (k,), or several (k, l)."""
        values = forces[self._order]
        for front, lower, coupling in self._factors:
            values[front.own] = lapack.dtrtrs(lower, values[front.own], lower=True)[0]
            values[front.border] -= coupling.T @ values[front.own]
        for front, lower, coupling in reversed(self._factors):
            rest = values[front.own] - coupling @ values[front.border]
            values[front.own] = lapack.dtrtrs(lower, rest, lower=True, trans=True)[0]
        solution = np.empty_like(values)
        solution[self._order] = values
        return solution


def _entry_places(rows: Indices) -> tuple[Indices, Indices, Vector | float]:
    """The lesser and greater equation of each entry of the blocks' triangles, and how it counts.

    It counts twice where two columns of a block enter one equation.
    """
    pairs = np.triu_indices(rows.shape[1])
    first, second = (rows[:, index].astype(np.int64) for index in pairs)
    doubled = (first == second) & (first >= 0) & (pairs[0] != pairs[1])
    twice = 1.0 + doubled if doubled.any() else 1.0
    return np.minimum(first, second), np.maximum(first, second), twice


def _add_lower(matrix: Vector, places: Indices, update: Vector) -> None:
    """Add a lower triangle at rising `places`. Slices over their runs beat indexing by far."""
    if not len(places):
        return
    starts = np.flatnonzero(np.diff(places, prepend=-2) != 1).tolist()
    runs = list(zip(starts, [*starts[1:], len(places)], places[starts].tolist(), strict=True))
    for index, (start, end, row) in enumerate(runs):
        target, source = matrix[row : row + end - start], update[start:end]
        if (end - start) * end < 500 * index:
            target[:, places[:end]] += source[:, :end]
            continue
        for left, right, column in runs[: index + 1]:
            target[:, column : column + right - left] += source[:, left:right]


def _cholesky(matrix: Vector) -> Vector:
    """From the lower triangle. Near a limit, rounding may call for a slightly raised diagonal."""
    for shift in (0.0, 1e-13, 1e-11, 1e-9):
        raised = matrix + np.diag(shift * matrix.diagonal()) if shift else matrix
        lower, failed = lapack.dpotrf(raised, lower=True)
        if not failed:
            return lower
    raise np.linalg.LinAlgError("the equalities are not independent")


def _dissection(rows: Indices) -> tuple[Indices, list[tuple[int, int, bool]]]:
    """An order of the blocks, and each part's start, end and whether it is a leaf; parts first."""
    blocks, columns = np.nonzero(rows >= 0)
    equations = rows[blocks, columns]
    sharers = np.bincount(equations)[equations]
    weights = (sharers < _CROWDED) / sharers
    entered = sparse.csr_array((weights, (blocks, equations)), (len(rows), rows.max() + 1))
    links = sparse.csr_array(sparse.triu(entered @ entered.T, 1))
    links = links + links.T
    places = _landmark_distances(links)
    order: list[int] = []
    spans = []

    def split(members: Indices, among: sparse.csr_array) -> None:
        start, is_leaf = len(order), len(members) <= max(_LEAF_ENTRIES // rows.shape[1], 4)
        if is_leaf:
            order.extend(members)
        else:
            for half in _halves(among, places[members]):
                split(members[half], among[half][:, half])
        spans.append((start, len(order), is_leaf))

    split(np.arange(len(rows)), links)
    return np.array(order), spans


def _landmark_distances(links: sparse.csr_array) -> Vector:
    """(m, j) distances through the graph from blocks that lie far apart: makeshift coordinates."""
    lengths = links.power(0.5)
    lengths.data = 1 / lengths.data
    distances = [dijkstra(lengths, indices=links.sum(axis=1).argmax())]
    for _ in range(_LANDMARKS):
        nearest = np.nan_to_num(np.min(distances, axis=0), posinf=0.0)
        distances.append(dijkstra(lengths, indices=nearest.argmax()))
    return np.nan_to_num(np.column_stack(distances), posinf=0.0)


def _halves(links: sparse.csr_array, places: Vector) -> list[Indices]:
    """Two equal parts with few links between them, cut across the smoothest of the coordinates."""
    degrees = links.sum(axis=1)[:, None]
    for _ in range(10):
        places = (links @ places + 1e-9 * places) / (degrees + 1e-9)
    axes = linalg.svd(places - places.mean(axis=0), full_matrices=False)[0]
    smoothest = axes @ np.linalg.eigh(axes.T @ (degrees * axes - links @ axes))[1][:, :3]
    # The three may be about equally smooth, so mixtures are tried too.
    mixtures = np.random.default_rng(0).normal(size=(smoothest.shape[1], 60))
    ranks = np.argsort(np.hstack([smoothest, smoothest @ mixtures]), axis=0)
    sides = np.zeros(ranks.shape)
    np.put_along_axis(sides, ranks[: len(ranks) // 2], 1.0, axis=0)
    best = ranks[:, ((1 - sides) * (links @ sides)).sum(axis=0).argmin()]
    return np.split(best, [len(best) // 2])
