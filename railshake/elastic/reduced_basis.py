"""Solves the prism at hundreds of wavenumbers from a few factorisations that all wheels share."""

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import splu

from railshake.arrays import Complexes, Floats, Ints
from railshake.elastic.prism import PrismStiffness

_LOWEST_SHIFT = 1e-3  # 1/mm: about the wavenumber of a rail's bending on its foundation
_SHIFT_RATIO = 3.5
_NEGLIGIBLE = 2e-4  # of the largest load
_DERIVATIVE_DECAY = 0.1  # how much less each further k-derivative matters


class SharedFactors:
    """The stiffness factorised at wavenumbers in geometric progression up to `cutoff`."""

    def __init__(self, stiffness: PrismStiffness, cutoff: float) -> None:
        self._stiffness = stiffness
        highest = cutoff / 2
        count = 1 + round(np.log(highest / _LOWEST_SHIFT) / np.log(_SHIFT_RATIO))
        self._shifts = np.geomspace(_LOWEST_SHIFT, highest, count)
        self._factors = [
            splu(
                stiffness.at(shift).tocsc(),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                relax=1,
                panel_size=4,
                options={"SymmetricMode": True},
            )
            for shift in self._shifts
        ]

    def solve(
        self, wavenumbers: Floats, unknowns: Ints, loads: Complexes
    ) -> tuple[Floats, Complexes]:
        """For `loads` (l, k) on `unknowns` (l,): a basis (3 n, b) and solutions in it (b, k)."""
        basis = self._basis(wavenumbers, unknowns, loads)
        stiffness = self._stiffness
        constant, linear, quadratic = (
            basis.T @ (matrix @ basis)
            for matrix in (stiffness.constant, stiffness.linear, stiffness.quadratic)
        )
        forces = basis[unknowns].T @ loads
        solutions = np.empty_like(forces)
        for index, k in enumerate(wavenumbers):
            factor = scipy.linalg.cho_factor(
                constant + k * (linear + k * quadratic), check_finite=False
            )
            parts = np.column_stack([forces[:, index].real, forces[:, index].imag])
            solutions[:, index] = scipy.linalg.cho_solve(factor, parts, check_finite=False) @ [
                1,
                1j,
            ]
        return basis, solutions

    def _basis(self, wavenumbers: Floats, unknowns: Ints, loads: Complexes) -> Floats:
        """Responses to the main load shapes near each shift, with their k-derivatives."""
        nearest = np.abs(np.log(wavenumbers[:, None] / self._shifts)).argmin(axis=1)
        parts = np.stack([loads.real, loads.imag], axis=-1) / np.linalg.norm(loads, axis=0).max()
        vectors = []
        for index in np.unique(nearest):
            band = parts[:, nearest == index].reshape(len(unknowns), -1)
            shapes, sizes, _ = np.linalg.svd(band, full_matrices=False)
            sizes /= np.sqrt(np.count_nonzero(nearest == index))
            counts = [int(np.sum(sizes * _DERIVATIVE_DECAY**n > _NEGLIGIBLE)) for n in range(3)]
            forces = np.zeros((self._stiffness.constant.shape[0], counts[0]))
            forces[unknowns] = shapes[:, : counts[0]]
            vectors += self._taylor_terms(index, forces, counts)
        basis = scipy.linalg.qr(np.hstack(vectors), mode="economic", check_finite=False)[0]
        return np.ascontiguousarray(basis)

    def _taylor_terms(self, index: int, forces: Floats, counts: list[int]) -> list[Floats]:
        solve, shift = self._factors[index].solve, self._shifts[index]
        linear, quadratic = self._stiffness.linear, self._stiffness.quadratic

        def slope(vectors: Floats) -> Floats:
            return linear @ vectors + 2 * shift * (quadratic @ vectors)

        zeroth = solve(forces)
        first = -solve(slope(zeroth[:, : counts[1]]))
        second = -solve(slope(first[:, : counts[2]]) + quadratic @ zeroth[:, : counts[2]])
        return [zeroth, first, second]
