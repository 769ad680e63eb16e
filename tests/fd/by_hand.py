"""Short names for the functions of problems that can be checked by hand."""

import numpy as np

from railshake.fd import Quadric


def ball(centre, radius=0.0):
    """|x - centre|^2 - radius^2."""
    centre = np.array(centre, dtype=float)
    return Quadric(2 * np.eye(len(centre)), -2 * centre, centre @ centre - radius**2)


def plane(normal, limit=0.0):
    """normal . x - limit."""
    return Quadric(None, normal, -limit)
