"""Stick and slip in steady rolling, by Kalker's exact theory, between two bodies of one steel.

Cells carry uniform traction, and steel crosses the patch from +z to -z. A vector in the surface is
a complex number: its real part is along z, and its imaginary part along the outline.

The slip of a cell is the rigid slip, less the change in the bodies' relative displacement since the
cell ahead. It is zero, or else the traction is at its bound and along the slip. Each step marches
down the rows as if the steel were a bed of springs, driven by the true slip that Cerruti's
integrals give for the last traction. The springs only steer: they are not in the answer.
"""

import numpy as np
import scipy  # which loads a subpackage only when it is first used

from railshake.case import PlainMaterial
from railshake.contact.half_space import cerruti_influence
from railshake.core.anderson import Anderson
from railshake.core.arrays import Bools, Complexes, Floats
from railshake.core.errors import SolverError
from railshake.fd.compiled import compiled

_TOLERANCE = 1e-4
_STEPS = 300  # with each flexibility
_FLEXIBILITIES = (0.12, 0.5, 2.0)  # of the patch's own; softer springs are slower, and surer


class SteadyRolling:
    """Solves for the traction within a `bound` (s, z) in MPa, on cells of size `cell` in mm.

    The last column must be empty. Each solve starts from the one before.
    """

    def __init__(self, bound: Floats, cell: tuple[float, float], material: PlainMaterial) -> None:
        self._bound, self._step = bound, cell[1]
        self._padded = [scipy.fft.next_fast_len(2 * count - 1, real=True) for count in bound.shape]
        # Each kernel is even, so its transform is real.
        self._kernels = scipy.fft.rfft2(cerruti_influence(self._padded, cell, material)).real
        moved = self._displacement(bound.astype(complex)).real
        self._flexibility = float(np.vdot(moved, bound) / np.vdot(bound, bound))
        self._traction = np.zeros(bound.shape, complex)

    def solve(self, rigid_slip: Complexes) -> tuple[Complexes, Complexes, Bools]:
        """The traction on the rail in MPa, the slip, and whether each cell slips; all (s, z)."""
        if not rigid_slip.any():
            return 0 * rigid_slip, 0 * rigid_slip, np.zeros(self._bound.shape, bool)
        for share in _FLEXIBILITIES:
            if self._iterate(rigid_slip, share * self._flexibility):
                at_bound = np.abs(self._traction) >= (1 - 1e-9) * self._bound
                slipping = at_bound & (self._bound > 0)
                return self._traction, slipping * self._slip(self._traction, rigid_slip), slipping
        raise SolverError("stick and slip did not converge. Try a slightly different creepage.")

    def _iterate(self, rigid_slip: Complexes, flexibility: float) -> bool:
        traction, mixer = self._traction, Anderson(2 * self._traction.size)
        for _ in range(_STEPS):
            pull = self._slip(traction, rigid_slip) * (self._step / flexibility)
            marched = np.empty_like(traction)
            _march(traction, pull, self._bound, marched)
            change = marched - traction
            if np.vdot(change, change).real <= _TOLERANCE**2 * np.vdot(marched, marched).real:
                self._traction = marched
                return True
            traction = mixer.next_guess(marched.view(float), change.view(float)).view(complex)
        return False

    def _slip(self, traction: Complexes, rigid_slip: Complexes) -> Complexes:
        slip = rigid_slip.copy()
        slip[:, :-1] += np.diff(self._displacement(traction), axis=1) / self._step
        return slip

    def _displacement(self, traction: Complexes) -> Complexes:
        along, across = scipy.fft.rfft2(np.stack([traction.real, traction.imag]), self._padded)
        spectra = self._kernels[:2] * along + self._kernels[1:] * across
        moved = scipy.fft.irfft2(spectra, self._padded)[:, : traction.shape[0], : traction.shape[1]]
        return moved[0] + 1j * moved[1]


@compiled
def _march(traction: Complexes, pull: Complexes, bound: Floats, marched: Complexes) -> None:
    """Each cell takes its own pull and the change of the cell ahead, as far as friction allows."""
    for row in range(bound.shape[0]):
        change = 0j
        for column in range(bound.shape[1] - 1, -1, -1):
            trial = traction[row, column] + pull[row, column] + change
            size = np.sqrt(trial.real**2 + trial.imag**2)
            if size > bound[row, column]:
                trial *= bound[row, column] / size
            marched[row, column] = trial
            change = trial - traction[row, column]
