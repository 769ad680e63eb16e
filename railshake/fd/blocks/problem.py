"""A convex problem in block form, and its plain sparse form for other solvers."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from railshake.fd.arrays import Indices, Mask, Vector
from railshake.fd.blocks.groups import GroupedMatrices
from railshake.fd.blocks.scans import StateScan
from railshake.fd.compiled import read_only
from railshake.fd.frontal import Elimination, plan_elimination
from railshake.fd.roots import first_exit


@dataclass(frozen=True, eq=False)
class BlockProblem:
    """Minimise x' H x / 2 subject to Q' x = 0 and |B x + steady + factor * offset| <= radius.

    x is m blocks of n variables. Each block has p check points, and each check point has one
    quadric for each of t states. Check points are numbered block by block.

    Attributes:
        hessian_blocks: (m, n, n) the positive definite blocks of H.
        equality_blocks: (m, n, q) the blocks of Q, whose columns must be independent.
        equality_rows: (m, q) the equation that each column of a block enters, or -1 for none.
        basis: (m, p, d, n) B at each check point.
        sites: (m, p) the row of `offsets` that each check point uses.
        offsets: (sites, t, d), which may be in single precision to save memory.
        radii: (m, p).
        factor: the multiplier on the offsets.
        steady: (m, p, d) a part that the factor does not scale, if there is one.
        dissection: (m,) that of a like problem on the same blocks, to save finding it again.
    """

    hessian_blocks: Vector
    equality_blocks: Vector
    equality_rows: Indices
    basis: Vector
    sites: Indices
    offsets: Vector
    radii: Vector
    factor: float = 1.0
    steady: Vector | None = None
    dissection: Indices | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
                is_single = field.name == "offsets" and value.dtype == np.float32
                is_index = field.name in ("equality_rows", "sites", "dissection")
                kind = np.int64 if is_index else np.float64
                object.__setattr__(
                    self, field.name, read_only(value, np.float32 if is_single else kind)
                )

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.basis.shape[0] * self.basis.shape[-1]

    @property
    def quadric_count(self) -> int:
        return self.sites.size * self.offsets.shape[1]

    @cached_property
    def reached(self) -> Mask:
        """(d,) the components that x can change."""
        return np.asarray(np.any(self.basis.any(axis=0), axis=(0, 2)))

    @cached_property
    def hessian(self) -> sparse.csr_array:
        """H as a sparse matrix."""
        return _block_diagonal(self.hessian_blocks)

    @cached_property
    def equalities(self) -> sparse.csr_array:
        """Q' as a sparse matrix, with one row for each equation."""
        blocks, rows = self.equality_blocks, self.equality_rows
        held = np.where(rows[:, None] < 0, 0.0, blocks)
        matrix = _stacked(held, rows.clip(min=0), rows.max() + 1).T.tocsr()
        matrix.sum_duplicates()
        return matrix

    @cached_property
    def elimination(self) -> Elimination:
        """The order in which every solve eliminates the equations."""
        return plan_elimination(self.equality_rows, self.dissection)

    @cached_property
    def point_map(self) -> sparse.csr_array:
        """B as a sparse matrix, with d rows for each check point."""
        return _block_diagonal(self.basis.reshape(len(self.basis), -1, self.basis.shape[-1]))

    @cached_property
    def grouped_hessian(self) -> GroupedMatrices:
        return GroupedMatrices.of(self.hessian_blocks, self.elimination.blocks)

    @cached_property
    def grouped_equalities(self) -> GroupedMatrices:
        return GroupedMatrices.of(self.equality_blocks, self.elimination.blocks)

    @cached_property
    def grouped_basis(self) -> GroupedMatrices:
        stacked = self.basis.reshape(len(self.basis), -1, self.basis.shape[-1])
        return GroupedMatrices.of(stacked, self.elimination.blocks)

    @cached_property
    def basis_squares(self) -> Vector:
        """(m, p) the sum of the squares of B's entries at each check point."""
        return np.einsum("mpdn,mpdn->mp", self.basis, self.basis)

    @cached_property
    def offset_lengths(self) -> Vector:
        """(sites, t) the length of each offset."""
        return np.sqrt(np.einsum("std,std->st", self.offsets, self.offsets, dtype=float))

    @cached_property
    def scan(self) -> StateScan:
        """The search for the worst states at each check point."""
        return StateScan(self.offsets, self.sites.ravel())

    @property
    def steady_values(self) -> Vector:
        """(m p, d) the point values at x = 0."""
        shape = self.sites.size, self.offsets.shape[-1]
        return np.zeros(shape) if self.steady is None else np.array(self.steady).reshape(shape)

    def at_factor(self, factor: float) -> "BlockProblem":
        """The same problem with another factor, sharing all that was derived from its arrays."""
        other = replace(self, factor=factor)
        vars(other).update(vars(self) | {"factor": factor})
        return other

    def objective(self, x: Vector) -> float:
        return float(x @ self.objective_gradient(x)) / 2

    def objective_gradient(self, x: Vector) -> Vector:
        """H x."""
        return self.grouped_hessian.times(x).ravel()

    def imbalance(self, x: Vector) -> Vector:
        """Q' x."""
        return self._assembled(self.grouped_equalities.transposed_times(x))

    def reactions(self, y: Vector) -> Vector:
        """Q y."""
        return self.grouped_equalities.times(np.append(y, 0.0)[self.equality_rows]).ravel()

    def point_forces(self, pulls: Vector) -> Vector:
        """B' times `pulls` (m p, d)."""
        return self.grouped_basis.transposed_times(pulls).ravel()

    def point_changes(self, direction: Vector) -> Vector:
        """(m p, d) B direction at each check point."""
        return self.grouped_basis.times(direction).reshape(self.sites.size, -1)

    def point_values(self, x: Vector) -> Vector:
        """(m p, d) B x + steady at each check point."""
        values = self.point_changes(x)
        return values if self.steady is None else values + self.steady.reshape(values.shape)

    def cones(self, threshold: float = 0.0) -> tuple[sparse.csr_array, Vector, Vector]:
        """The quadrics as |A x + b| <= radius, for a conic solver: A (k d, size), b (k, d), radii.

        Only those are given whose offset alone reaches `threshold` times the radius.
        """
        sites, radii = self.sites.ravel(), self.radii.ravel()
        lengths = self.factor * self.offset_lengths[sites]
        points, states = np.nonzero(lengths >= threshold * radii[:, None])
        depth = self.offsets.shape[-1]
        rows = (depth * points[:, None] + np.arange(depth)).ravel()
        steady = self.steady_values[points]
        shifts = steady + self.factor * self.offsets[sites[points], states].astype(float)
        return self.point_map[rows], shifts, radii[points]

    def usage(self, x: Vector) -> Vector:
        """(m, p) the largest |B x + steady + factor * offset| / radius over all states."""
        return self.worst_states(x)[1]

    def worst_states(self, x: Vector, floor: float = 0.0) -> tuple[Indices, Vector]:
        """The state that gives `usage` at each check point, and that usage; both (m, p).

        Where usage is under `floor`, they are 0 and the floor, which saves most of the search.
        """
        floors = floor * self.radii.ravel()
        states, lengths = self.scan.worst(self.point_values(x), self.factor, floors)
        shape = self.sites.shape
        return states.clip(min=0).reshape(shape), lengths.reshape(shape) / self.radii

    def violation(self, x: Vector) -> float:
        """How far the greatest `usage` is above one, or zero. Far quicker than `usage`."""
        return max(float(self.worst_states(x, 1.0)[1].max()) - 1, 0.0)

    def exit_step(
        self,
        start: tuple[Vector, float],
        change: tuple[Vector, float],
        step: float,
        suspects: Indices | slice = slice(None),
    ) -> float:
        """The longest step, up to `step`, that stays inside every quadric.

        `start` is strictly feasible. It and `change` are point values (m p, d) and a factor.
        Only the check points `suspects` are looked at.
        """
        (values, factor), (changes, factor_change) = start, change
        radii = self.radii.ravel()
        floors = np.full(len(radii), np.inf)
        floors[suspects] = radii[suspects]
        while True:
            worst = self.scan.worst(values + step * changes, factor + step * factor_change, floors)
            # By convexity, a point that holds at the end of a step holds all along it.
            floors[worst[0][:, 0] < 0] = np.inf
            points = np.flatnonzero(floors < np.inf)
            offsets = self.offsets[self.sites.ravel()[points], worst[0][points, 0]].astype(float)
            here, along = (
                values[points] + factor * offsets,
                changes[points] + factor_change * offsets,
            )
            inside = np.minimum((here**2).sum(axis=1) - radii[points] ** 2, -1e-300)
            shorter = first_exit((along**2).sum(axis=1), 2 * (here * along).sum(axis=1), inside)
            if not shorter < step:
                return step
            step = shorter

    def first_factor(self) -> float:
        """The largest factor at which x = 0 is feasible; zero if it is not strictly so at zero."""
        steady = self.steady_values
        radii, longest = self.radii.ravel(), self.scan.longest[self.sites.ravel()]
        lengths = np.linalg.norm(steady, axis=1)
        if np.any(lengths >= radii):
            return 0.0
        if not longest.any():
            return np.inf
        # At this factor, some offset is too long even if the steady part points against it.
        ceiling = float(1 / np.max(longest / (radii + lengths)))
        if self.steady is None:
            return ceiling
        return self.exit_step((steady, 0.0), (0 * steady, 1.0), ceiling)

    def equality_error(self, x: Vector) -> float:
        """The largest entry of Q' x, relative to that row's length and the largest entry of x."""
        scale = self._row_lengths * (np.abs(x).max() or 1.0)
        return float(np.max(np.abs(self.imbalance(x)) / scale))

    @cached_property
    def _row_lengths(self) -> Vector:
        squares = np.einsum("mnq,mnq->mq", self.equality_blocks, self.equality_blocks)
        return np.sqrt(self._assembled(squares))

    def _assembled(self, shares: Vector) -> Vector:
        """The sum in each equation of the blocks' `shares` (m, q)."""
        return np.bincount(self.equality_rows.ravel() + 1, shares.ravel())[1:].astype(float)


def _block_diagonal(blocks: Vector) -> sparse.csr_array:
    count, _, width = blocks.shape
    return _stacked(blocks, np.arange(count * width).reshape(count, width), count * width)


def _stacked(blocks: Vector, columns: Indices, width: int) -> sparse.csr_array:
    """The `blocks` (m, r, c) one below the other, each in its own `columns` (m, c)."""
    pattern = blocks.any(axis=0)
    kind = np.int32 if blocks.size < 2**31 else np.int64
    entries = blocks.reshape(len(blocks), -1).take(np.flatnonzero(pattern), axis=1)
    indices = columns.astype(kind).take(np.nonzero(pattern)[1], axis=1)
    starts = np.append(0, np.tile(pattern.sum(axis=1), len(blocks))).cumsum(dtype=kind)
    matrix = sparse.csr_array((entries.ravel(), indices.ravel(), starts), (len(starts) - 1, width))
    matrix.eliminate_zeros()
    return matrix
