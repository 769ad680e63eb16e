"""Solves M dx + Q dy = r, Q' dx = e for a block diagonal M, by condensing each block."""

from dataclasses import dataclass, field

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.block_factors import condense, substitute
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.frontal import FrontalFactor
from railshake.fd.frontal.tiles import TILE
from railshake.fd.lanes import LANES, aligned


def _no_indices() -> Indices:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Stiffening:
    """What the constraints add to M.

    Each of the check `points` (k,) adds B' S B, with the upper triangle of S in `terms`
    (k, d (d + 1) / 2). Terms that would round the rest of their block away are kept apart as `rows`
    (s, n): each adds row' row to the block `owners[s]`.
    """

    points: Indices = field(default_factory=_no_indices)
    terms: Vector = field(default_factory=lambda: np.empty((0, 0)))
    owners: Indices = field(default_factory=_no_indices)
    rows: Vector = field(default_factory=lambda: np.empty((0, 0)))


class CondensedSystem:
    """Q' M^-1 Q has the pattern of a stiffness matrix; its ordering is found once and reused.

    M is `weight` times the base blocks, which are those of H times `scales` (m,), plus whatever
    `factorise` adds to some of them. Each block is kept as the panel [U, U'^-1 Q], where U' U is M
    over the weight. So a group of blocks with nothing added never changes.
    """

    def __init__(self, problem: BlockProblem, scales: Vector | float = 1.0) -> None:
        count, width, forces = problem.equality_blocks.shape
        self._problem, self._factor = problem, FrontalFactor(problem.elimination)
        self._blocks = problem.grouped_basis.blocks
        self._seats = np.argsort(self._blocks.ravel()[:count])  # lanes times the group, plus lane
        self._scales = np.ascontiguousarray(np.broadcast_to(scales, count)[self._blocks], float)
        # Columns that enter no equation, and lanes that repeat a block, use a spare equation.
        rows = problem.equality_rows[self._blocks.ravel()]
        rows[count:] = -1
        rows = np.where(rows < 0, problem.elimination.count, rows).astype(np.uint32)
        self._equations = rows.reshape(-1, LANES, forces).mT.reshape(len(self._blocks), -1)
        triangle = width * (width + 1) // 2
        self._panels = (
            aligned(len(self._blocks), LANES * triangle),
            aligned(len(self._blocks), LANES * width * forces),
        )
        self._condensed = np.empty((count, forces, forces))
        self._weight, self._changed = 1.0, _no_indices()
        self._condense(np.arange(len(self._blocks)), Stiffening())
        self._base_triangles = aligned(*self._panels[0].shape)
        self._base_triangles[:] = self._panels[0]

    def factorise(self, weight: float = 1.0, added: Stiffening | None = None) -> None:
        added = added or Stiffening()
        changed = np.zeros(len(self._seats), dtype=bool)
        changed[added.points // self._problem.sites.shape[1]] = changed[added.owners] = True
        stiffened = np.flatnonzero(changed)
        changed[self._changed] = True
        self._weight, self._changed = weight, np.flatnonzero(changed)
        self._condense(np.flatnonzero(changed[self._blocks].any(axis=1)), added)
        self._factor.factorise(self._condensed, self._changed)
        self._changed = stiffened

    def solve(self, forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
        """dx and dy for r = `forces` and e = `defect`."""
        x, y = np.array(forces, dtype=float), np.append(self._weight * defect, 0.0)
        self._substitute(self._panels[0], x, y, forward=True)
        y = np.append(self._factor.solve(-y[:-1]), 0.0)
        self._substitute(self._panels[0], x, y, forward=False)
        return x / self._weight, y[:-1]

    def project(self, x: Vector) -> Vector:
        """The nearest point with Q' x = 0, in the metric of the base blocks. Refactorises."""
        self.factorise()
        return x + self.solve(np.zeros_like(x), -self._problem.imbalance(x))[0]

    def base_norm(self, forces: Vector) -> float:
        """forces' base^-1 forces."""
        return self._norm(self._base_triangles, forces)

    def block_norm(self, forces: Vector) -> float:
        """forces' M^-1 forces."""
        return self._norm(self._panels[0], forces) / self._weight

    def _norm(self, triangles: Vector, forces: Vector) -> float:
        halfway = np.array(forces, dtype=float)
        self._substitute(triangles, halfway, np.empty(0), forward=True)
        return float(halfway @ halfway)

    def _substitute(self, triangles: Vector, x: Vector, y: Vector, *, forward: bool) -> None:
        count, width, forces = self._problem.equality_blocks.shape
        room = aligned(LANES * width), aligned(LANES * (forces if len(y) else 0))
        places, panels = (self._blocks, self._equations), (triangles, self._panels[1])
        substitute(places, panels, (x.reshape(count, width), y), room, forward)

    def _condense(self, groups: Indices, added: Stiffening) -> None:
        problem = self._problem
        count, points, depth, width = problem.basis.shape
        size = width + problem.equality_blocks.shape[2] + TILE
        term_of = np.full((count, points), -1)
        term_of.ravel()[added.points] = np.arange(len(added.points))
        seats = self._seats[added.owners]
        order = np.argsort(seats, kind="stable")
        row_starts = np.searchsorted(seats[order], LANES * np.arange(len(self._blocks) + 1))
        grouped = problem.grouped_hessian, problem.grouped_basis, problem.grouped_equalities
        matrix = aligned(size, LANES * size)
        succeeded = condense(
            (groups, self._blocks, self._scales),
            tuple(matrices.layout for matrices in grouped),
            (term_of, added.terms, 1 / self._weight),
            (row_starts, seats[order] % LANES, added.rows[order] / np.sqrt(self._weight)),
            (*self._panels, self._condensed),
            (matrix, aligned(depth, LANES * depth), aligned(depth, LANES * width), matrix.ravel()),
        )
        if not succeeded:
            raise np.linalg.LinAlgError("a block is not positive definite")
