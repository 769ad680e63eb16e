"""Loads along the rail as Chebyshev series, whose transforms are known in closed form."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy  # which loads a subpackage only when it is first used
from scipy.special import j0, j1

from railshake.core.arrays import Complexes, Floats
from railshake.fd.compiled import compiled

_NEGLIGIBLE = 1e-7  # below this, rounding swamps the upward recurrence of Bessel's functions


@dataclass(frozen=True, order=True)
class Sampled:
    """Numbers against the place across a patch. They are kept as bytes, to hash and to sort."""

    rows: int = 0
    data: bytes = b""

    @classmethod
    def of(cls, places: Floats, values: Floats) -> Self:
        """From increasing `places` (r,) and their `values` (r, n)."""
        return cls(len(places), np.column_stack([places, values]).astype(float).tobytes())

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def places(self) -> Floats:
        return self._table[:, 0]

    @property
    def values(self) -> Floats:
        return self._table[:, 1:]

    def at(self, places: Floats) -> Floats:
        """(s, n) linear between the samples, and constant beyond them."""
        index = np.interp(places, self.places, np.arange(self.rows))
        below = index.astype(int)
        above = np.minimum(below + 1, self.rows - 1)
        fraction = (index - below)[:, None]
        return (1 - fraction) * self.values[below] + fraction * self.values[above]

    @property
    def _table(self) -> Floats:
        return np.frombuffer(self.data).reshape(self.rows, -1)


@dataclass(frozen=True, eq=False)
class Rows:
    """Loads on lines along the rail. Each is the sum over n of terms[n] sin((n + 1) angle).

    Here z = centre + half_length cos(angle), so the first term alone is Hertz's half-ellipse.

    Attributes:
        centres, half_lengths: (s,) in mm.
        terms: (c, s, n) in MPa, for each of c loads.
    """

    centres: Floats
    half_lengths: Floats
    terms: Floats

    def values(self, stations: Floats) -> Floats:
        """(c, s, t) in MPa, at `stations` (t,) or (s, t)."""
        reach = self.half_lengths[:, None].clip(min=1e-30)
        cosine = ((stations - self.centres[:, None]) / reach).clip(-1, 1)
        # sin((n + 1) angle) is the imaginary part of a power.
        turn = cosine + 1j * np.sqrt(1 - cosine**2)
        return (turn * power_series(self.terms, turn)).imag

    def spectrum(self, wavenumbers: Floats) -> Complexes:
        """(c, s, k) the Fourier transforms along z, in N/mm."""
        argument = self.half_lengths[:, None] * wavenumbers
        if self.terms.shape[-1] == 1:
            spectrum: np.ndarray = self.terms * j1(argument)
        else:
            real, imaginary = sums = np.zeros((2, len(self.terms), *argument.shape))
            bessels = j0(argument), j1(argument), argument / 2
            _add_bessel_sums(np.ascontiguousarray(self.terms), argument, bessels, sums)
            spectrum = real + 1j * imaginary if imaginary.any() else real
        if self.centres.any():
            spectrum = spectrum * np.exp(-1j * self.centres[:, None] * wavenumbers)
        return spectrum * (np.pi / wavenumbers)


def power_series(terms: Floats, variable: Complexes) -> Complexes:
    """(c, s, t) the sums of `terms` (c, s, n) times the n-th powers of `variable` (s, t)."""
    if terms.shape[-1] == 1:
        return terms * np.ones_like(variable)
    real, imaginary = sums = np.zeros((2, len(terms), *variable.shape))
    _horner(terms.copy(), variable.real.copy(), variable.imag.copy(), sums)
    return real + 1j * imaginary


def node_places(count: int) -> Floats:
    """Where a row is sampled for `fitted_terms`, in half-lengths from its centre."""
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def fitted_terms(samples: np.ndarray, count: int) -> np.ndarray:
    """The first `count` terms (s, count) of the rows that have these samples (s, nodes)."""
    return scipy.fft.dst(samples, axis=1)[:, :count] / samples.shape[1]


@compiled
def _horner(terms: Floats, x: Floats, y: Floats, sums: Floats) -> None:
    """`sums` (2, c, s, t) are real and imaginary parts, which vectorise better than complex."""
    loads, rows, count = terms.shape
    for load in range(loads):
        for row in range(rows):
            real, imaginary = sums[0, load, row], sums[1, load, row]
            for order in range(count - 1, -1, -1):
                term = terms[load, row, order]
                for place in range(x.shape[1]):
                    before = real[place]
                    real[place] = before * x[row, place] - imaginary[place] * y[row, place] + term
                    imaginary[place] = before * y[row, place] + imaginary[place] * x[row, place]


@compiled
def _add_bessel_sums(
    terms: Floats, argument: Floats, bessels: tuple[Floats, Floats, Floats], sums: Floats
) -> None:
    """`sums` (2, c, s, k) are the two parts of terms[n] (n + 1) (-i)^n J(n + 1, argument), summed.

    `bessels` are J(0), J(1) and a bound on J(1), and are used up.
    """
    loads, rows, count = terms.shape
    for row in range(rows):
        x, previous, bessel = argument[row], bessels[0][row], bessels[1][row]
        ceiling = bessels[2][row]
        for order in range(count):
            sign = 1 if order % 4 in (0, 3) else -1
            for load in range(loads):
                weight, total = (
                    sign * (order + 1) * terms[load, row, order],
                    sums[order % 2, load, row],
                )
                for wave in range(len(x)):
                    total[wave] += weight * bessel[wave]
            for wave in range(len(x)):
                ceiling[wave] *= x[wave] / (2 * order + 4)
                following = 2 * (order + 1) / (x[wave] + 1e-30) * bessel[wave] - previous[wave]
                previous[wave] = bessel[wave]
                bessel[wave] = following if ceiling[wave] > _NEGLIGIBLE else 0.0
