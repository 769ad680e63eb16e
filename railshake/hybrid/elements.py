"""What every hybrid stress element hands on, and the minimisation that it poses."""

from dataclasses import dataclass

import numpy as np

from railshake.core.arrays import Floats, Ints, ReadOnlyArrays
from railshake.core.stress import DEVIATOR
from railshake.fd import BlockProblem


@dataclass(frozen=True, eq=False)
class Elements(ReadOnlyArrays):
    """m elements, each with n stress parameters (MPa), q displacements and p check points.

    Attributes:
        flexibility: (m, n, n) the blocks of H; the complementary energy is beta' H beta / 2.
        equilibrium: (m, n, q) the blocks of Q: the forces on the element's displacements.
        rows: (m, q) the equation that each force enters, or -1 where a support takes it.
        basis: (m, p, 6, n) the stress at each check point for each parameter.
        sites: (m, p) the row of the elastic stress that holds at each check point.
        dissection: (m,) as in `BlockProblem`.
    """

    flexibility: Floats
    equilibrium: Floats
    rows: Ints
    basis: Floats
    sites: Ints
    dissection: Ints | None = None

    def stress(self, parameters: Floats) -> Floats:
        """(m, p, 6) the stress at the check points, from all m n parameters."""
        return np.einsum("mpcn,mn->mpc", self.basis, self._own(parameters))

    def energy(self, parameters: Floats) -> float:
        """The complementary energy, N mm; for a section, per mm of length."""
        own = self._own(parameters)
        return float(np.einsum("mi,mij,mj->", own, self.flexibility, own)) / 2

    def _own(self, parameters: Floats) -> Floats:
        """(m, n), leaving out any back stress that hardening put after them in each block."""
        return parameters.reshape(len(self.basis), -1)[:, : self.basis.shape[-1]]

    def problem(self, elastic_stress: Floats, yield_stress: float) -> BlockProblem:
        """Least energy such that residual plus elastic stress (sites, states, 6) never yields.

        The unloaded body is added as state 0.
        """
        sites, states, _ = elastic_stress.shape
        offsets = np.zeros((sites, 1 + states, len(DEVIATOR)))
        np.matmul(elastic_stress, DEVIATOR.T, out=offsets[:, 1:])
        return self.problem_from_deviators(offsets, np.full(self.sites.shape, float(yield_stress)))

    def problem_from_deviators(
        self, offsets: Floats, yield_stress: Floats, steady: Floats | None = None
    ) -> BlockProblem:
        """From all states (sites, states, 5), with yield (m, p) and steady stress (m, p, 6)."""
        return BlockProblem(
            hessian_blocks=self.flexibility,
            equality_blocks=self.equilibrium,
            equality_rows=self.rows,
            basis=DEVIATOR @ self.basis,
            sites=self.sites,
            offsets=offsets,
            radii=yield_stress,
            steady=None if steady is None else steady @ DEVIATOR.T,
            dissection=self.dissection,
        )


def numbered_rows(unknowns: Ints, supported: Ints) -> Ints:
    """Number the displacements `unknowns` (m, q) without gaps, and the `supported` ones -1."""
    free = np.zeros(max(unknowns.max(), supported.max(initial=0)) + 1, dtype=bool)
    free[unknowns] = True
    free[supported] = False
    return np.where(free, np.cumsum(free) - 1, -1)[unknowns]
