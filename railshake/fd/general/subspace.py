"""The natural sizes of the variables, and the plane on which the equalities hold."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse

from railshake.fd.arrays import Vector
from railshake.fd.general.quadrics import Quadrics

_SWEEPS = 30
_OUTLIER = 3.0  # a misfit in the logarithm beyond this pulls no harder
_LOOSE = 1e9  # a bound this far out stands for infinity, and says nothing of size
_RANK = 1e-12
_CONSISTENT = 1e-9


def variable_sizes(groups: Sequence[Quadrics], size: int) -> Vector:
    """(n,) units for x in which the terms of each function are most nearly alike in size.

    The logarithms of the coefficients are fitted by one number for each function and variable.
    """
    parts, count = [], 0
    for group in groups:
        diagonals = group.pulled(np.ones(len(group.owners)), squared=True)
        loose = -group.constants > _LOOSE * (abs(group.linear) + diagonals).sum(axis=1)
        constants = np.where(loose, 0.0, group.constants)[:, None]
        for power, terms in enumerate((constants, group.linear, diagonals)):
            entries = sparse.coo_array(terms)
            entries.eliminate_zeros()
            powers = np.full(entries.nnz, power)
            parts.append((entries.row + count, entries.col, powers, np.log(np.abs(entries.data))))
        count += len(group)
    rows, columns, powers, logarithms = map(np.concatenate, zip(*parts, strict=True))
    row_counts = np.maximum(np.bincount(rows, minlength=count), 1)

    def centred(terms: Vector) -> Vector:
        return terms - (np.bincount(rows, terms, count) / row_counts)[rows]

    leverage = centred(powers)
    column_counts = np.maximum(np.bincount(columns, powers**2, size), 1)
    units = np.zeros(size)
    for sweep in range(_SWEEPS):
        misfits = centred(logarithms + powers * units[columns])
        if sweep > 2:
            misfits = centred(np.clip(misfits, -_OUTLIER, _OUTLIER))
        change = np.bincount(columns, powers * misfits, size) / column_counts
        # The common size is fixed by few terms, and would take many sweeps to settle.
        common = leverage @ misfits / max(float(leverage @ leverage), 1.0) if sweep % 2 else 0.0
        units -= common if sweep % 2 else change
        if sweep > 4 and sweep % 2 and max(np.abs(change).max(), abs(common)) < 0.1:
            break
    return np.exp(units)


class Subspace:
    """E x = e. Its directions are `sizes` times combinations of orthonormal columns."""

    def __init__(self, matrix: Vector, targets: Vector, sizes: Vector) -> None:
        self.matrix, self.targets, self.sizes = matrix, targets, sizes
        # A loose bound can inflate a size, which must not loosen any tolerance.
        self.least_sizes = np.minimum(sizes, 1.0)
        lengths = np.linalg.norm(matrix * sizes, axis=1)
        self._lengths = np.where(lengths > 0, lengths, 1.0)
        self._basis: Vector | None = None
        self._inverse = matrix.T
        if len(matrix):
            left, singular, right = linalg.svd(matrix * sizes / self._lengths[:, None])
            rank = int(np.sum(singular > _RANK))
            self._basis = right[rank:].T
            self._inverse = (right[:rank].T / singular[:rank]) @ left[:, :rank].T / self._lengths

    def reduce(self, gradients: Vector) -> Vector:
        """Gradients (..., n) in the coordinates (..., r) of the subspace."""
        scaled = gradients * self.sizes
        return scaled if self._basis is None else scaled @ self._basis

    def reduce_both(self, hessian: Vector) -> Vector:
        return self.reduce(self.reduce(hessian).T)

    def expand(self, coordinates: Vector) -> Vector:
        """The directions (..., n) with these coordinates (..., r)."""
        return (coordinates if self._basis is None else coordinates @ self._basis.T) * self.sizes

    def nearest(self, x: Vector) -> Vector:
        for _ in range(2):
            x = x + self.sizes * (self._inverse @ (self.targets - self.matrix @ x))
        return x

    def error(self, x: Vector) -> float:
        """The largest defect of an equality, relative to its terms."""
        terms = np.abs(self.matrix) @ (np.abs(x) + self.least_sizes) + 1e-100
        return float(np.max(np.abs(self.matrix @ x - self.targets) / terms, initial=0.0))

    def reactions(self, gradient: Vector) -> Vector:
        """(p,) the multipliers y that bring gradient + E' y nearest to zero."""
        return -(gradient * self.sizes) @ self._inverse

    def contradiction(self) -> Vector | None:
        """Multipliers y with y' (E x - e) = 1 for every x, if the equalities have no solution."""
        x = self.nearest(np.zeros(len(self.sizes)))
        if self.error(x) <= _CONSISTENT:
            return None
        defect = (self.matrix @ x - self.targets) / self._lengths
        return defect / self._lengths / (defect @ defect)
