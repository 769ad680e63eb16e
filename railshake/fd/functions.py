"""The convex functions from which a general problem is made."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from railshake.fd.arrays import Vector


class Quadric:
    """x' A x / 2 + b' x + c: equation (2.8) with a linear term.

    A (n, n) is dense, sparse, or None for a linear function; only its symmetric part counts.
    b (n,) may be None for zero. `minimize` checks both, so that it can say which is at fault.
    """

    def __init__(self, A: Any, b: ArrayLike | None = None, c: float = 0.0) -> None:
        if A is None and b is None:
            raise ValueError("a Quadric needs A or b, to give the number of variables")
        if np.size(c) != 1:
            raise ValueError(f"c of a Quadric must be one number, not of shape {np.shape(c)}")
        if sparse.issparse(A):
            A = sparse.csr_array(A, dtype=float)
        elif A is not None:
            A = np.asarray(A, dtype=float)
        self.A: Any = A
        self.b: Vector = np.zeros(A.shape[:1]) if b is None else np.asarray(b, dtype=float)
        self.c = float(np.asarray(c).item())

    def __call__(self, x: ArrayLike) -> float:
        x = np.asarray(x, dtype=float)
        curved = 0.0 if self.A is None else x @ (self.A @ x) / 2
        return float(curved + self.b @ x + self.c)

    def gradient(self, x: ArrayLike) -> Vector:
        x = np.asarray(x, dtype=float)
        return self.b.copy() if self.A is None else (self.A @ x + self.A.T @ x) / 2 + self.b

    def __repr__(self) -> str:
        return f"Quadric({self.A!r}, {self.b!r}, {self.c!r})"


@dataclass(frozen=True)
class Smooth:
    """Any smooth convex function of x (n,), with its `gradient` (n,) and perhaps `hessian` (n, n).

    Outside its domain it may return NaN or infinity, or raise as `math.log` does.
    """

    value: Callable[[Vector], float]
    gradient: Callable[[Vector], ArrayLike]
    hessian: Callable[[Vector], Any] | None = None

    def __call__(self, x: ArrayLike) -> float:
        return np.asarray(self.value(np.asarray(x, dtype=float)), dtype=float).item()


Function = Quadric | Smooth
