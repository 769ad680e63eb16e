"""Two half-spaces of the same steel: how they deflect, and their normal contact of any shape.

The method is Polonsky and Keer's conjugate gradients (Wear 231, 1999) on cells of uniform pressure,
with Love's influence coefficients applied by the fast Fourier transform.
"""

import numpy as np
import scipy  # which loads a subpackage only when it is first used

from railshake.case import PlainMaterial
from railshake.core.arrays import Floats
from railshake.core.errors import SolverError

_MAX_STEPS = 1000


def contact_modulus(material: PlainMaterial) -> float:
    """The combined plane-strain modulus of wheel and rail, MPa."""
    return material.youngs_modulus / (2 * (1 - material.poisson_ratio**2))


def contact_pressure(
    gap: Floats,
    closing: Floats,
    cell: tuple[float, float],
    load: float,
    modulus: float,
    tolerance: float,
) -> tuple[Floats, float]:
    """The pressure (s, z) in MPa that closes the unloaded `gap` (s, z), and the travel in mm.

    One mm of the wheel's travel closes row i by `closing[i]`, the cosine of its contact angle, and
    `load` is the force in that direction, N. The cells are of size `cell`. It ends when a step
    moves less than `tolerance` of the load.
    """
    shape = gap.shape
    padded = [scipy.fft.next_fast_len(2 * count - 1, real=True) for count in shape]
    kernel = scipy.fft.rfft2(_cell_integrals(padded, cell)[::2].sum(axis=0) / (np.pi * modulus))
    weights = np.broadcast_to(closing[:, None], shape)
    total = load / (cell[0] * cell[1])

    def deflection(pressure: Floats) -> Floats:
        spectrum = kernel * scipy.fft.rfft2(pressure, padded)
        return scipy.fft.irfft2(spectrum, padded)[: shape[0], : shape[1]]

    def less_travel(values: Floats, touching: np.ndarray) -> Floats:
        active = weights[touching]
        return values - weights * (values[touching] @ active) / (active @ active)

    travel = gap / weights
    pressure = np.maximum(np.quantile(travel, 0.1) - travel, 0) + (travel == travel.min()) * 1e-9
    direction, previous = np.zeros(shape), np.inf
    for _ in range(_MAX_STEPS):
        pressure *= total / np.vdot(weights, pressure)
        touching = pressure > 0
        apart = deflection(pressure) + gap
        opening = less_travel(apart, touching)
        size = float(np.sum(opening[touching] ** 2))
        direction = np.where(touching, opening + size / previous * direction, 0)
        curvature = np.vdot(less_travel(deflection(direction), touching), direction)
        step = np.vdot(opening, direction) / curvature if curvature > 0 else 1 / kernel[0, 0].real
        updated = np.maximum(pressure - step * direction, 0)
        overlapping = (updated == 0) & (opening < 0)
        updated[overlapping] = -abs(step) * opening[overlapping]
        # A cell that joins the contact starts the conjugate directions afresh.
        previous = np.inf if overlapping.any() or not size else size
        if np.abs(updated - pressure).sum() < tolerance * total:
            travelled = float(np.vdot(pressure, apart) / total)
            return updated * total / np.vdot(weights, updated), travelled
        pressure = updated
    raise SolverError("the contact pressure did not converge. Try a slightly different shift.")


def cerruti_influence(
    padded: list[int], cell: tuple[float, float], material: PlainMaterial
) -> Floats:
    """(3, *padded) the relative displacement in mm from unit traction on a cell: zz, zs and ss."""
    along, mixed, across = _cell_integrals(padded, cell)
    ratio = material.poisson_ratio
    shear_modulus = material.youngs_modulus / (2 * (1 + ratio))
    kernels = [along + (1 - ratio) * across, ratio * mixed, across + (1 - ratio) * along]
    return np.array(kernels) / (np.pi * shear_modulus)


def _cell_integrals(padded: list[int], cell: tuple[float, float]) -> Floats:
    """Of z z, z s and s s over r^3, on a cell at each offset in the order of the transform."""
    s, z = (
        size * (np.arange(count + 1) - count // 2 - 0.5)
        for count, size in zip(padded, cell, strict=True)
    )
    s = s[:, None]
    at_corners = [s * np.arcsinh(z / abs(s)), -np.hypot(s, z), z * np.arcsinh(s / abs(z))]
    return scipy.fft.ifftshift(np.diff(np.diff(at_corners, axis=1), axis=2), axes=(1, 2))
