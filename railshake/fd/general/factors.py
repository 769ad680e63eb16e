"""Writes a quadric's matrix as F'F, which both compresses it and shows that it is convex."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse
from scipy.linalg import lapack

from railshake.fd.arrays import Vector

_LARGEST_DENSE = 300  # variables of a sparse matrix that are still factorised densely
_EPSILON = float(np.finfo(float).eps)
_REMAINDER = 1e-10  # of the diagonal: what rounding may leave of a semidefinite matrix
_SHIFT = 1e-13


def square_root(matrix: Any, name: str) -> Any:
    """F (rank, n), dense or sparse, with F'F the symmetric part of `matrix` (n, n)."""
    symmetric = (matrix + matrix.T) / 2
    if sparse.issparse(symmetric):
        used = np.unique(symmetric.nonzero()[0])
        block = symmetric[used][:, used]
        root = _sparse_root(block) if len(used) > _LARGEST_DENSE else _dense_root(block.toarray())
        if root is not None:
            root = sparse.csr_array(root)
            shape = (root.shape[0], matrix.shape[0])
            return sparse.csr_array((root.data, used[root.indices], root.indptr), shape)
    elif (root := _dense_root(symmetric)) is not None:
        return root
    raise ValueError(f"{name} is not convex: its matrix A has a negative eigenvalue")


def _dense_root(matrix: Vector) -> Vector | None:
    if not matrix.any():
        return matrix[:0]
    diagonal, largest = np.diag(matrix), np.abs(matrix).max()
    # A unit diagonal suits variables of any size, but magnifies entries that are mere rounding.
    for squares, allowed in (
        (np.where(diagonal > 0, diagonal, _EPSILON * largest), _REMAINDER),
        (np.full(len(matrix), largest), 100 * _EPSILON * len(matrix)),
    ):
        scales = np.sqrt(squares)
        scaled = matrix / scales / scales[:, None]
        factor, order, rank, _ = lapack.dpstrf(scaled, 4 * _EPSILON * len(matrix))
        upper, rest = np.triu(factor[:rank]), order[rank:] - 1
        remainder = scaled[rest][:, rest] - upper[:, rank:].T @ upper[:, rank:]
        if np.abs(remainder).max(initial=0.0) <= allowed:
            return upper[:, np.argsort(order)] * scales
    return None


def _sparse_root(matrix: sparse.csr_array) -> sparse.csr_array | None:
    diagonal = matrix.diagonal()
    if diagonal.min() <= 0:
        return None
    shifted = sparse.csc_matrix(matrix + sparse.diags_array(_SHIFT * diagonal))
    try:
        lower, pivots, order = qdldl.Solver(shifted).factors()
    except (RuntimeError, ValueError):
        return None
    if pivots.min() <= 0:
        return None
    upper = sparse.csr_array((lower + sparse.eye_array(len(pivots))).T)
    return (sparse.diags_array(np.sqrt(pivots)) @ upper)[:, np.argsort(order)]
