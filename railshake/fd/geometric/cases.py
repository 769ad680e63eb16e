"""Section 2.2: directions that follow from the orientations alone.

Throughout, `gradient` (r,) is the unit gradient of f, and `normals` (k, r) are the unit gradients
of the active constraints, in orthonormal coordinates.
"""

import numpy as np

from railshake.fd.arrays import Vector

ANGLE = 1e-10  # cosines and sines below this count as zero


def orientations(gradient: Vector, normals: Vector) -> Vector:
    """Eta of (2.12), with the sign of (2.14): positive where descent leads into the domain."""
    return normals @ gradient


def tilted_direction(gradient: Vector, normal: Vector, alpha: float) -> Vector:
    """Equation (2.13): it leaves the boundary alpha times as fast as it lowers f."""
    eta = float(normal @ gradient)
    return -(1 - alpha * eta) / (alpha - eta) * gradient - normal


def on_one_boundary(gradient: Vector, normal: Vector, alpha: float) -> tuple[str, Vector | None]:
    """The case a to d, and its direction. That of case b is the one for a curved boundary."""
    eta = float(orientations(gradient, normal))
    if eta > ANGLE:
        return "a", -gradient
    if np.linalg.norm(gradient + normal) <= ANGLE:
        return "d", None
    return "b" if eta >= -ANGLE else "c", tilted_direction(gradient, normal, alpha)


def on_several_boundaries(
    gradient: Vector, normals: Vector, alpha: float
) -> tuple[str, Vector] | None:
    """Case a or b with its direction, or None where the choice is between cases c and d."""
    opposed = np.flatnonzero(orientations(gradient, normals) <= ANGLE)
    if not len(opposed):
        return "a", -gradient
    if len(opposed) == 1:
        direction = on_one_boundary(gradient, normals[opposed[0]], alpha)[1]
        # Turning away from one boundary can turn into another.
        if direction is not None and np.all(normals @ direction < 0):
            return "b", direction
    return None
