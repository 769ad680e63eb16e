"""What the analysis of a rail section found."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from railshake.arrays import Floats, ReadOnlyArrays
from railshake.case import Case
from railshake.mesh import TriangleMesh
from railshake.result.findings import Findings
from railshake.result.summary import Record, Summary

_MOST_PROFILES = 4


class SectionSummary(Record):
    name: str
    area: float
    vertical_inertia: float
    lateral_inertia: float


class PatchSummary(Record):
    """One contact. `position` and `height` are the x and y of its centre; `angle` is in degrees."""

    wheel: int
    position: float
    height: float
    angle: float
    normal_force: float
    area: float
    peak_pressure: float
    half_length: float
    half_width: float


class WheelSummary(Record):
    """The load that a wheel could carry if all were scaled together, and its part in the answer."""

    wheel: int
    name: str
    load: float
    admissible_load_fixed_patch: float
    admissible_load_growing_patch: float
    governs_limit: bool
    share_of_yielding: float


class Place(Record):
    """A point of the section, and its depth below the nearest surface, in mm."""

    x: float
    y: float
    depth: float


class YieldedZone(Record):
    """The area in mm^2, and the extent in mm, of the steel that has yielded."""

    area: float
    x: tuple[float, float]
    depth: tuple[float, float]


class RailSummary(Summary):
    kind: Literal["rail"] = "rail"
    section: SectionSummary
    yield_stress: float
    yield_stress_source: str
    required_yield_stress: float
    critical_place: Place
    yielded_zone: YieldedZone | None
    patches: tuple[PatchSummary, ...]
    wheels: tuple[WheelSummary, ...]

    @property
    def ranked_wheels(self) -> list[WheelSummary]:
        """The wheels that set the limit first, then by their share of the yielding."""
        return sorted(self.wheels, key=lambda w: (not w.governs_limit, -w.share_of_yielding))


@dataclass(frozen=True, eq=False)
class DepthProfile(ReadOnlyArrays):
    """Residual `stress` (k, 6) at `points` (k, 2), which lie `depths` (k,) mm along a line."""

    label: str
    depths: Floats
    points: Floats
    stress: Floats


@dataclass(frozen=True, eq=False, repr=False)
class RailFindings(Findings[Case, RailSummary]):
    """Adds the section's `outline` (k, 2), and `patch_lines` (patches, k, 2) along it."""

    outline: Floats
    patch_lines: Floats

    @cached_property
    def mesh(self) -> TriangleMesh:
        return TriangleMesh(self.nodes, self.cells["triangle"])

    def stress_at(self, points: Floats) -> Floats:
        """The residual stress (k, 6) at points (k, 2) of the section; NaN outside it."""
        points = np.atleast_2d(np.asarray(points, dtype=float))
        stress = self.mesh.interpolate(self.residual_stress, points)
        outside = shapely.distance(shapely.Polygon(self.outline), shapely.points(points)) > 0.05
        stress[outside] = np.nan
        return stress

    @cached_property
    def profiles(self) -> tuple[DepthProfile, ...]:
        """Down the centre line, then along the normal under the wheels that matter most."""
        crossing = shapely.Polygon(self.outline).intersection(
            shapely.LineString([(0, -1), (0, 1e3)])
        )
        top = crossing.bounds[3]
        depths = np.concatenate([np.arange(0, 30, 0.25), np.arange(30, top, 1.0), [top]])
        profiles = [self._profile("centre line", (0, top), 0.0, depths)]
        chosen: dict[float, PatchSummary] = {}
        for wheel in self.summary.ranked_wheels:
            for patch in self.summary.patches:
                if patch.wheel == wheel.wheel and len(chosen) < _MOST_PROFILES:
                    chosen.setdefault(round(patch.position), patch)
        for patch in sorted(chosen.values(), key=lambda patch: patch.position):
            reach = min(30.0, np.ceil(5 * min(patch.half_length, patch.half_width)))
            label = f"under x = {round(patch.position, 1) + 0.0:g} mm"
            start = patch.position, patch.height
            profiles.append(self._profile(label, start, patch.angle, np.linspace(0, reach, 121)))
        return tuple(profiles)

    def _profile(
        self, label: str, start: tuple[float, float], degrees: float, depths: Floats
    ) -> DepthProfile:
        outward = np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])
        points = start - depths[:, None] * outward
        stress = self.stress_at(points)
        inside = ~np.isnan(stress[:, 0])
        return DepthProfile(label, depths[inside], points[inside], stress[inside])
