"""Plans an elimination: which equations meet in which dense front."""

from dataclasses import dataclass

import numpy as np

from railshake.fd.arrays import Indices
from railshake.fd.frontal.dissection import cut_count, dissect
from railshake.fd.frontal.panels import Panels


@dataclass(frozen=True, eq=False)
class Elimination:
    """A binary tree of f fronts, each listed after its two parts.

    A front is a dense matrix. Its first equations are eliminated in it, and the rest, its border,
    pass to its parent. The root is its own parent.

    Attributes:
        count: the number of equations.
        panels: the equations of each front, and where its rows of the factor are kept.
        parents, levels: (f,) the front above each, and how many there are above it.
        parts: (f, 2) the two fronts that each joins, or -1 for a leaf.
        parent_places: for each of `panels.members` in a border, its place in the parent.
        leaves: (m,) the front that holds each block.
        blocks, block_starts: the blocks front by front, and (f + 1,) where each front's begin.
        block_places: (m, q) the place of each column in its leaf, or -1.
    """

    count: int
    panels: Panels
    parents: Indices
    levels: Indices
    parts: Indices
    parent_places: Indices
    leaves: Indices
    blocks: Indices
    block_starts: Indices
    block_places: Indices


def plan_elimination(rows: Indices, dissection: Indices | None = None) -> Elimination:
    """For blocks whose columns enter the equations `rows` (m, q), or none where that is -1.

    Other equations on the same blocks may lend the `dissection` that `dissect` found for them.
    """
    count, depth = int(rows.max()) + 1, cut_count(len(rows))
    if dissection is None or len(dissection) != len(rows):
        dissection = dissect(rows)
    # Here front i joins 2 i and 2 i + 1, and `listed` is its place in the finished plan.
    leaves = 2**depth + dissection
    listed, numbers = _parts_first(depth)
    owners = listed[_owners(rows, leaves, count)]
    order = np.argsort(owners, kind="stable")
    ranks = np.empty(count, dtype=np.int64)
    ranks[order] = np.arange(count)
    leaves, parents = listed[leaves], listed[np.maximum(numbers // 2, 1)]

    # A member's key is `count` times its front plus its rank, so sorting puts the pivots first.
    block_keys = count * leaves[:, None] + ranks[rows]
    keys = _with_ancestors(block_keys[rows >= 0], count, parents, owners[order])
    fronts, member_ranks = np.divmod(keys, count)
    pivots, sizes = (np.bincount(each, minlength=len(numbers)) for each in (owners, fronts))
    panels = Panels.of(pivots, sizes, order[member_ranks])
    in_parent = np.searchsorted(keys, count * parents[fronts] + member_ranks)
    in_leaf = np.searchsorted(keys, block_keys) - panels.starts[leaves, None]
    halves = 2 * numbers[:, None] + np.arange(2)
    return Elimination(
        count=count,
        panels=panels,
        parents=parents,
        levels=np.frexp(numbers)[1] - 1,
        parts=np.where(halves < len(listed), listed[halves % len(listed)], -1),
        parent_places=(in_parent - panels.starts[parents[fronts]]).astype(np.uint32),
        leaves=leaves,
        blocks=np.argsort(leaves, kind="stable"),
        block_starts=np.append(0, np.bincount(leaves, minlength=len(numbers)).cumsum()),
        block_places=np.ascontiguousarray(np.where(rows < 0, -1, in_leaf)),
    )


def _parts_first(depth: int) -> tuple[Indices, Indices]:
    """The place of each number of the tree when parts precede their whole, and the reverse."""
    numbers = np.arange(1, 2 ** (depth + 1))
    heights = depth + 1 - np.frexp(numbers)[1]
    numbers = numbers[np.lexsort((heights, (numbers + 1) << heights))]
    return np.append(-1, np.argsort(numbers)), numbers


def _owners(rows: Indices, leaves: Indices, count: int) -> Indices:
    """The front that eliminates each equation: the lowest one that holds all its blocks."""
    first, last = np.full(count + 1, leaves.max()), np.zeros(count + 1, dtype=np.int64)
    holders = np.repeat(leaves, rows.shape[1])
    np.minimum.at(first, rows.ravel(), holders)
    np.maximum.at(last, rows.ravel(), holders)
    if not last[:-1].all():
        raise np.linalg.LinAlgError("an equation has no terms")
    differing_digits = np.frexp(first ^ last)[1]
    return np.asarray(first >> differing_digits)[:-1]


def _with_ancestors(keys: Indices, count: int, parents: Indices, owners: Indices) -> Indices:
    """The sorted keys of all members: each equation rises from its leaves to its owner."""
    found = []
    while len(keys):
        keys = np.sort(keys)
        found.append(keys[np.diff(keys, prepend=-1) > 0])
        fronts, ranks = np.divmod(found[-1], count)
        keys = (count * parents[fronts] + ranks)[owners[ranks] != fronts]
    return np.sort(np.concatenate(found))
