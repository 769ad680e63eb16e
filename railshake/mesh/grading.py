"""The edge length wanted at each point of a section."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from railshake.arrays import Floats
from railshake.profile import Section

_EDGES_PER_HALF_AXIS = 8.0
# Edge lengths as multiples of the size, at distances from the patch in units of its depth scale.
# The top layer holds the steepest gradients and the shear peak, and so decides the error.
_DISTANCES = (0.4, 0.85, 1.3, 1.8)
_MULTIPLES = (0.58, 1.0, 1.3, 2.3)
_GROWTH = 0.32  # of edge length with distance, beyond the fine zone
_COARSEST = 11.0  # mm


@dataclass(frozen=True, order=True)
class Focus:
    """A contact patch as the mesh sees it: its centre and half-axes along the surface, in mm."""

    arc: float
    half_width: float
    half_length: float

    @property
    def depth_scale(self) -> float:
        """The depth over which the contact stress varies, mm: mostly the shorter half-axis."""
        shorter, longer = sorted([self.half_width, self.half_length])
        return shorter * (1.4 - 0.4 * shorter / longer)

    @property
    def default_size(self) -> float:
        """The edge length under this patch, mm, unless the user sets one."""
        return self.depth_scale / _EDGES_PER_HALF_AXIS

    def mirrored(self) -> "Focus":
        return replace(self, arc=-self.arc)


@dataclass(frozen=True)
class Grading:
    """Fine under each focus and coarser with distance. A smaller `size` refines everywhere."""

    section: Section
    foci: Iterable[Focus]
    size: float | None

    def __call__(self, points: Floats) -> Floats:
        """Edge lengths (n,) at points (n, 2), in mm."""
        lengths = np.full(len(points), np.inf)
        for focus in self.foci:
            lengths = np.minimum(lengths, self._around(focus, points))
        return lengths

    def _around(self, focus: Focus, points: Floats) -> Floats:
        size = self.size or focus.default_size
        distance = self._distance(focus, points) / focus.depth_scale
        near = np.interp(distance, _DISTANCES, _MULTIPLES)
        far = _GROWTH * _EDGES_PER_HALF_AXIS * np.maximum(distance - _DISTANCES[-1], 0)
        # Bending varies slowly, so the far field refines more slowly than the contact zone.
        coarsest = _COARSEST * min(1.0, np.sqrt(size / focus.default_size))
        return np.minimum(size * (near + far), max(coarsest, size))

    def _distance(self, focus: Focus, points: Floats) -> Floats:
        """The distance to the loaded stretch of surface, taken as a few chords."""
        ends = self.section.point_at(focus.arc + focus.half_width * np.linspace(-1, 1, 5))
        ends_complex = ends @ [1, 1j]
        chords = np.diff(ends_complex)[:, None]
        relative = (points @ [1, 1j] - ends_complex[:-1, None]) / chords
        return np.abs((relative - relative.real.clip(0, 1)) * chords).min(axis=0)
