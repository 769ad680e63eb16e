"""Many quadrics in a few arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from railshake.fd.arrays import Indices, Vector

_SPARSE_SHARE = 0.1  # of entries that are not zero, below which a large matrix is kept sparse
_SMALL = 20_000  # entries


@dataclass(frozen=True, eq=False)
class Quadrics:
    """m functions |F x|^2 / 2 + b' x + c.

    Attributes:
        roots: (r, n) the rows of every F, dense or sparse.
        owners: (r,) the function of each row, in rising order.
        linear: (m, n) b, dense or sparse.
        constants: (m,) c.
    """

    roots: Any
    owners: Indices
    linear: Any
    constants: Vector

    def __len__(self) -> int:
        return len(self.constants)

    @cached_property
    def _starts(self) -> Indices:
        return np.searchsorted(self.owners, np.arange(len(self) + 1))

    @cached_property
    def _absolute(self) -> Any:
        return abs(self.linear)

    def summed(self, numbers: Vector) -> Vector:
        """(m,) sums of one number for each row."""
        return np.bincount(self.owners, numbers, len(self)).astype(float)

    def values(self, x: Vector) -> Vector:
        return self.bends(x) / 2 + self.linear @ x + self.constants

    def magnitudes(self, x: Vector) -> Vector:
        """(m,) the size of the terms that `values` adds up."""
        return self.bends(x) / 2 + self._absolute @ np.abs(x) + np.abs(self.constants)

    def slopes(self, x: Vector, direction: Vector) -> Vector:
        return self.summed((self.roots @ x) * (self.roots @ direction)) + self.linear @ direction

    def bends(self, direction: Vector) -> Vector:
        """(m,) direction' A direction."""
        return self.summed((self.roots @ direction) ** 2)

    def traces(self, sizes: Vector) -> Vector:
        """(m,) the trace of each A, with the variables in units of `sizes` (n,)."""
        return self.summed(self.roots**2 @ sizes**2)

    def pulled(self, numbers: Vector, squared: bool = False) -> Any:
        """(m, n) F' numbers for each function, or the same with the entries of F `squared`."""
        if not len(numbers):
            return 0 * self.linear
        rows = (numbers, np.arange(len(numbers)), self._starts)
        summing = sparse.csr_array(rows, (len(self), len(numbers)))
        return summing @ (self.roots**2 if squared else self.roots)

    def gradients(self, x: Vector) -> Any:
        """(m, n), dense or sparse."""
        return self.pulled(self.roots @ x) + self.linear

    def hessian(self, weights: Vector) -> Vector:
        """(n, n) the sum of each A times its weight (m,)."""
        used = np.flatnonzero(weights[self.owners])
        weighted = self.roots[used] * np.sqrt(weights[self.owners[used], None])
        return dense(weighted.T @ weighted)

    def lowered(self, amounts: Vector) -> "Quadrics":
        return replace(self, constants=self.constants - amounts)


def dense(matrix: Any) -> Vector:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def stacked(blocks: list[Any], size: int) -> Any:
    """Blocks of rows in one matrix of `size` columns, which is sparse if that saves much."""
    entries = size * sum(block.shape[0] for block in blocks)
    filled = sum(
        block.nnz if sparse.issparse(block) else np.count_nonzero(block) for block in blocks
    )
    if entries > _SMALL and filled < _SPARSE_SHARE * entries:
        return sparse.vstack([sparse.csr_array(block) for block in blocks], format="csr")
    return np.vstack([np.empty((0, size)), *map(dense, blocks)])
