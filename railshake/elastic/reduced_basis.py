"""Solves the prism at hundreds of wavenumbers from a few factorisations that all wheels share."""

from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import chain

import numpy as np

from railshake.core.arrays import Complexes, Floats, Ints
from railshake.elastic.loads import NodalLoads
from railshake.elastic.prism import PrismStiffness
from railshake.elastic.sparse_product import product
from railshake.fd.frontal import FrontalFactor, plan_elimination

_LOWEST_SHIFT = 1e-3  # 1/mm: about the wavenumber of a rail's bending on its foundation
_SHIFT_RATIO = 3.5
_NEGLIGIBLE = 2e-4  # of the largest load
_DERIVATIVE_DECAY = 0.1  # how much less each further k-derivative matters
_BACKGROUND_THREADS = 2
_ROUNDING = 1e-15  # of the largest eigenvalue of a Gram matrix


class SharedFactors:
    """The stiffness factorised at wavenumbers in geometric progression up to `cutoff`."""

    def __init__(self, stiffness: PrismStiffness, dissection: Ints, cutoff: float) -> None:
        highest = cutoff / 2
        count = 1 + round(np.log(highest / _LOWEST_SHIFT) / np.log(_SHIFT_RATIO))
        self._shifts = np.geomspace(_LOWEST_SHIFT, highest, count)
        plan = plan_elimination(stiffness.rows, dissection)

        def factor_at(shift: float) -> FrontalFactor:
            factor = FrontalFactor(plan)
            factor.factorise(stiffness.blocks_at(shift))
            return factor

        # The factors are made in the background, while the caller prepares its loads.
        pool = ThreadPoolExecutor(_BACKGROUND_THREADS)
        self._factors = [pool.submit(factor_at, shift) for shift in self._shifts]
        pool.shutdown(wait=False)
        self._matrices = stiffness.assembled()

    def responses(self, loads: Sequence[NodalLoads], pool: Executor) -> list[list[Floats]]:
        """For each load, sets of vectors (3 n, j) that span its solutions at every wavenumber.

        They answer the main shapes of the load near each shift, and include their k-derivatives.
        """
        by_shift = pool.map(lambda index: self._near_shift(index, loads), range(len(self._shifts)))
        by_load = [
            np.hsplit(vectors, np.searchsorted(owners, np.arange(1, len(loads))))
            for vectors, owners in chain.from_iterable(by_shift)
        ]
        return [list(sets) for sets in zip(*by_load, strict=True)]

    def solve(self, loads: NodalLoads, responses: list[Floats]) -> tuple[Floats, Complexes]:
        """A basis (3 n, b) of the `responses`, and the solutions in it (b, k)."""
        basis = _orthonormal(np.hstack(responses))
        constant, linear, quadratic = (
            basis.T @ product(matrix, basis) for matrix in self._matrices
        )
        forces = loads.forces.T @ basis[loads.unknowns]
        k = loads.wavenumbers.values[:, None, None]
        parts = np.stack([forces.real, forces.imag], axis=-1)
        solved = np.linalg.solve(constant + k * (linear + k * quadratic), parts)
        return basis, np.asarray(solved @ [1, 1j], dtype=complex).T

    def _near_shift(self, index: int, loads: Sequence[NodalLoads]) -> list[tuple[Floats, Ints]]:
        """Vectors for all the loads at once, which is far quicker, and the load of each."""
        _, linear, quadratic = self._matrices
        solve, shift = self._factors[index].result().solve, self._shifts[index]
        shapes, sizes = zip(*(self._main_shapes(index, load) for load in loads), strict=True)
        owners = np.repeat(np.arange(len(loads)), [len(some) for some in sizes])
        weights = np.concatenate(sizes)
        once, twice = (weights * _DERIVATIVE_DECAY**n > _NEGLIGIBLE for n in (1, 2))

        def slope(vectors: Floats) -> Floats:
            return product(linear, vectors) + 2 * shift * product(quadratic, vectors)

        zeroth = solve(np.hstack(shapes))
        first = solve(-slope(zeroth.compress(once, axis=1)))
        bend = product(quadratic, zeroth.compress(twice, axis=1))
        second = solve(slope(first.compress(twice[once], axis=1)) + bend)
        return [(zeroth, owners), (first, owners[once]), (second, owners[twice])]

    def _main_shapes(self, index: int, loads: NodalLoads) -> tuple[Floats, Floats]:
        """Forces (3 n, j) that span the loads near a shift, and the size (j,) of each."""
        nearest = np.abs(np.log(loads.wavenumbers.values[:, None] / self._shifts)).argmin(axis=1)
        band = loads.forces[:, nearest == index] / np.linalg.norm(loads.forces, axis=0).max()
        shapes, sizes, _ = np.linalg.svd(np.hstack([band.real, band.imag]), full_matrices=False)
        sizes /= np.sqrt(band.shape[1] or 1)
        kept = sizes > _NEGLIGIBLE
        forces = np.zeros((self._matrices[0].shape[0], kept.sum()))
        forces[loads.unknowns] = shapes[:, kept]
        return forces, sizes[kept]


def _orthonormal(vectors: Floats) -> Floats:
    """A basis of the span of `vectors` (n, b), by way of their Gram matrix: quicker than by QR.

    One round resolves directions down to the root of the rounding error, and the next the rest.
    """
    for _ in range(2):
        gram = vectors.T @ vectors
        lengths = np.sqrt(gram.diagonal())
        squares, mixtures = np.linalg.eigh(gram / np.outer(lengths, lengths))
        squares = squares.clip(min=_ROUNDING * squares[-1])
        vectors = vectors @ (mixtures / np.sqrt(squares) / lengths[:, None])
    return vectors
