"""Solves M dx + Q dy = r, Q' dx = e for a block diagonal M, by condensing each block."""

from dataclasses import dataclass

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.factors import block_factor
from railshake.fd.blocks.problem import BlockProblem


@dataclass(frozen=True, eq=False)
class Stiffening:
    """What the constraints add to M.

    `matrices` (k, n, n) go on the blocks `changed` (k,). Terms that would round the rest of their
    block away are kept apart as `rows` (s, n): each adds row' row to `matrices[owners[s]]`.
    """

    changed: Indices
    matrices: Vector
    owners: Indices
    rows: Vector


class CondensedSystem:
    """Q' M^-1 Q has the pattern of a stiffness matrix; its ordering is found once and reused.

    M is `weight` times the `base` blocks, plus whatever `factorise` adds to some of them.
    """

    def __init__(self, problem: BlockProblem, base: Vector) -> None:
        self._blocks, self._base = problem.equality_blocks, base
        self._equalities, self._transposed = problem.equalities, problem.equalities.T.tocsr()
        self._pairs = np.triu_indices(self._blocks.shape[-1])
        self._factor = block_factor(problem.equality_rows)
        self._base_roots = _inverse_lower(np.linalg.cholesky(base))
        self._base_entries = self._condense(self._base_roots, self._blocks)
        self._roots = self._base_roots

    def factorise(self, weight: float = 1.0, added: Stiffening | None = None) -> None:
        self._roots = self._base_roots / np.sqrt(weight)
        entries = self._base_entries / weight
        if added is not None:
            lower = np.linalg.cholesky(weight * self._base[added.changed] + added.matrices)
            roots = _inverse_lower(_with_rows(lower, added.owners, added.rows))
            self._roots[added.changed] = roots
            entries[added.changed] = self._condense(roots, self._blocks[added.changed])
        self._factor.factorise(entries)

    def solve(self, forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
        """dx and dy for r = `forces` and e = `defect`."""
        dy = self._factor.solve(self._equalities @ self.block_solve(forces) - defect)
        return self.block_solve(forces - self._transposed @ dy), dy

    def project(self, x: Vector) -> Vector:
        """The nearest point with Q' x = 0, in the metric of the base blocks. Refactorises."""
        self.factorise()
        return x + self.solve(np.zeros_like(x), -(self._equalities @ x))[0]

    def base_norm(self, forces: Vector) -> float:
        """forces' base^-1 forces."""
        return float(np.sum((self._base_roots @ forces.reshape(len(self._base), -1, 1)) ** 2))

    def block_solve(self, forces: Vector) -> Vector:
        """M^-1 forces."""
        halfway = self._roots @ forces.reshape(len(self._roots), -1, 1)
        return (halfway.transpose(0, 2, 1) @ self._roots).ravel()

    def _condense(self, roots: Vector, blocks: Vector) -> Vector:
        whitened = roots @ blocks
        products = whitened.transpose(0, 2, 1).copy() @ whitened
        return products[:, self._pairs[0], self._pairs[1]]


def _with_rows(lower: Vector, owners: Indices, rows: Vector) -> Vector:
    """Update Cholesky factors by QR, which bears twice the spread of magnitudes."""
    if not len(rows):
        return lower
    order = np.argsort(owners, kind="stable")
    blocks, first, which = np.unique(owners[order], return_index=True, return_inverse=True)
    rank = np.arange(len(rows)) - first[which]
    padded = np.zeros((len(blocks), rank.max() + 1, rows.shape[1]))
    padded[which, rank] = rows[order]
    stacked = np.hstack([padded, lower[blocks].transpose(0, 2, 1)])
    lower[blocks] = np.swapaxes(np.linalg.qr(stacked, mode="r"), 1, 2)
    return lower


def _inverse_lower(lower: Vector) -> Vector:
    """Invert triangular blocks row by row, since numpy has no batched triangular solve."""
    inverse = np.zeros_like(lower)
    for row in range(lower.shape[-1]):
        pivot = 1 / lower[:, row, row]
        known = lower[:, row, None, :row] @ inverse[:, :row, :row]
        inverse[:, row, :row] = -pivot[:, None] * known[:, 0]
        inverse[:, row, row] = pivot
    return inverse
