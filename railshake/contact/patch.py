"""An elliptical contact patch with Hertz's pressure, wrapped on the surface of the rail."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import j1

from railshake.arrays import Floats


@dataclass(frozen=True, order=True)
class ContactPatch:
    """The load of one wheel. Patches that load the rail alike are equal, whatever their `wheel`.

    Attributes:
        arc: the arc coordinate of the centre, mm.
        half_length, half_width: the half-axes along the rail and along its outline, mm.
        normal_force: the integral of the pressure, N.
        longitudinal_traction, lateral_traction: shear as fractions of the pressure.
        wheel: the index of the wheel in the case.
    """

    arc: float
    half_length: float
    half_width: float
    normal_force: float
    longitudinal_traction: float = 0.0
    lateral_traction: float = 0.0
    wheel: int = field(default=0, compare=False)

    @property
    def area(self) -> float:
        """In mm^2."""
        return np.pi * self.half_length * self.half_width

    @property
    def peak_pressure(self) -> float:
        """In MPa."""
        return 1.5 * self.normal_force / self.area

    def chords(self, arcs: Floats) -> tuple[Floats, Floats]:
        """Along the rail through each arc coordinate, the pressure is half an ellipse.

        Returns its half-length in mm and its peak in MPa, both zero beside the patch.
        """
        fraction = np.sqrt(np.maximum(1 - ((arcs - self.arc) / self.half_width) ** 2, 0))
        return self.half_length * fraction, self.peak_pressure * fraction

    def pressure(self, arcs: Floats, stations: Floats) -> Floats:
        """(s, t) the pressure in MPa at arc coordinates (s,) and distances z (t,)."""
        across = (arcs[:, None] - self.arc) / self.half_width
        inside = 1 - across**2 - (stations / self.half_length) ** 2
        return self.peak_pressure * np.sqrt(np.maximum(inside, 0))

    def spectrum(self, arcs: Floats, wavenumbers: Floats) -> Floats:
        """(s, k) the Fourier transform of the pressure along z, in N/mm."""
        half_lengths, peaks = self.chords(arcs)
        return np.pi * peaks[:, None] * j1(half_lengths[:, None] * wavenumbers) / wavenumbers
