"""Halves a set of blocks again and again, so that few equations join the two halves."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from railshake.fd.arrays import Indices, Vector

_BLOCKS_PER_LEAF = 7  # at most: smaller leaves cost more in planning and calls than they save
_CROWDED = 200  # blocks in one equation, past which it says nothing of who neighbours whom
_LANDMARKS = 8
_SMOOTHING_ROUNDS = 6
_MIXTURES = 12
_SMALL_PART = 150  # blocks


def cut_count(blocks: int) -> int:
    """How many times so many blocks are halved."""
    return max(int(np.ceil(np.log2(blocks / _BLOCKS_PER_LEAF))), 0)


def dissect(rows: Indices) -> Indices:
    """(m,) the leaf of each block, whose binary digits are its side of each cut.

    `rows` (m, q) are the equations that each block enters, or -1. All parts of one level are cut
    at once.
    """
    parts, depth = np.zeros(len(rows), dtype=np.int64), cut_count(len(rows))
    if not depth:
        return parts
    first, second, weights = _links(rows)
    places = _landmark_distances(_graph(first, second, weights, len(rows)))
    mixtures = np.random.default_rng(0).normal(size=(3, _MIXTURES))
    for level in range(depth):
        inside = parts[first] == parts[second]
        first, second, weights = first[inside], second[inside], weights[inside]
        # Small parts are nearly flat in the axes of the part that they came from.
        if not level or len(rows) > _SMALL_PART * 2**level:
            graph = _graph(first, second, weights, len(rows))
            axes = _smoothest_axes(graph, places, parts, 2**level)
            directions = np.hstack([axes, axes @ mixtures])
        sides = _upper_halves(directions, parts)
        owners = _membership(parts[first], 2**level)
        cuts = owners @ (weights[:, None] * (sides[first] != sides[second]))
        parts = 2 * parts + sides[np.arange(len(parts)), cuts.argmin(axis=1)[parts]]
    return parts


def _links(rows: Indices) -> tuple[Indices, Indices, Vector]:
    """Each pair of blocks that share equations, and how many they share."""
    blocks, columns = np.nonzero(rows >= 0)
    equations = rows[blocks, columns]
    sharers = np.bincount(equations)[equations]
    local = sharers < _CROWDED
    places = blocks[local], equations[local]
    entered = sparse.csr_array((1 / sharers[local], places), (len(rows), rows.max() + 1))
    links = sparse.triu(entered @ entered.T, 1, format="coo")
    return links.row, links.col, links.data


def _graph(first: Indices, second: Indices, weights: Vector, count: int) -> sparse.csr_array:
    # Before SciPy 1.15, `dijkstra` takes 32-bit indices only.
    starts = np.concatenate([first, second], dtype=np.int32)
    ends = np.concatenate([second, first], dtype=np.int32)
    return sparse.csr_array((np.tile(weights, 2), (starts, ends)), (count, count))


def _membership(parts: Indices, count: int) -> sparse.csc_array:
    """The matrix that sums over each part."""
    members = np.arange(len(parts) + 1)
    return sparse.csc_array((np.ones(len(parts)), parts, members), (count, len(parts)))


def _landmark_distances(graph: sparse.csr_array) -> Vector:
    """(m, j) distances through the graph from blocks that lie far apart: makeshift coordinates."""
    lengths = graph.power(0.5)
    lengths.data = 1 / lengths.data
    distances = [dijkstra(lengths, indices=graph.sum(axis=1).argmax())]
    for _ in range(_LANDMARKS):
        # A block with no neighbour is far from all the others, but says nothing of them.
        nearest = np.nan_to_num(np.min(distances, axis=0), posinf=1e9) * (np.diff(graph.indptr) > 0)
        distances.append(dijkstra(lengths, indices=nearest.argmax()))
    return np.nan_to_num(np.column_stack(distances), posinf=0.0)


def _smoothest_axes(graph: sparse.csr_array, places: Vector, parts: Indices, count: int) -> Vector:
    """(m, 3) the mixtures of the coordinates that vary least from block to block in each part."""
    degrees = graph.sum(axis=1)[:, None]
    for _ in range(_SMOOTHING_ROUNDS):
        places = (graph @ places + 1e-9 * places) / (degrees + 1e-9)
    sizes = np.bincount(parts, minlength=count)
    places = places - (_membership(parts, count) @ places / sizes[:, None])[parts]
    slots = np.empty_like(parts)
    order = np.argsort(parts, kind="stable")
    slots[order] = np.arange(len(parts)) - (np.cumsum(sizes) - sizes)[parts[order]]
    padded, bent = np.zeros((2, count, sizes.max(), places.shape[1]))
    padded[parts, slots], bent[parts, slots] = places, degrees * places - graph @ places
    spread, roughness = padded.mT @ padded, padded.mT @ bent
    ridge = 1e-9 * (1 + np.trace(roughness, axis1=1, axis2=2))[:, None, None]
    whitening = np.linalg.inv(np.linalg.cholesky(roughness + ridge * np.eye(places.shape[1])))
    smoothest = np.linalg.eigh(whitening @ spread @ whitening.mT)[1][..., -3:]
    return np.asarray((padded @ (whitening.mT @ smoothest))[parts, slots])


def _upper_halves(coordinates: Vector, parts: Indices) -> np.ndarray:
    """(m, k) for each coordinate, whether each block lies past the median of its part."""
    sizes = np.bincount(parts)
    keys = parts + coordinates.T / (4 * np.abs(coordinates).max() + 1e-300)
    middles = np.repeat(np.cumsum(sizes) - (sizes + 1) // 2, sizes)
    sides = np.empty(keys.shape, dtype=bool)
    np.put_along_axis(sides, np.argsort(keys), np.arange(len(parts)) >= middles, axis=1)
    return sides.T
