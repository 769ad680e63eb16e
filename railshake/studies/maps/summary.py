"""The keys of map.json. docs/reference/results.md describes each."""

from typing import Literal

from railshake.core.verdicts import Mechanism, Verdict
from railshake.core.version import __version__
from railshake.post.summary import Record

FORMAT = 1


class MapPoint(Record):
    """Limits are p0 / k, and factors are multiples of the case's own pressure.

    The true limit of the mesh is above `shakedown_limit` by at most the share `bracket`. A point
    whose solve failed has an `error` in place of those.
    """

    traction: float
    status: str
    first_yield_limit: float
    shakedown_limit: float | None = None
    mechanism: Mechanism | None = None
    alternating_plasticity_limit: float
    first_yield_factor: float
    shakedown_factor: float | None = None
    bracket: float | None = None
    line_contact_limit: float
    point_contact_bound: float | None
    error: str = ""

    @property
    def verdict(self) -> Verdict | None:
        """At the case's own pressure."""
        if self.shakedown_factor is None:
            return None
        if self.first_yield_factor >= 1:
            return "elastic"
        return "shakedown" if self.shakedown_factor >= 1 else self.mechanism


class WheelMark(Record):
    """A wheel's place on the map: its resultant traction, and its highest p0 / k."""

    wheel: int
    name: str
    load: float
    traction: float
    peak_pressure: float
    load_ratio: float
    mapped: bool


class MapSummary(Record):
    """`own_point` is at the mapped wheels' own traction, if that lies along `direction`."""

    format: int = FORMAT
    version: str = __version__
    kind: Literal["map"] = "map"
    title: str
    rail: str
    direction: float
    peak_pressure: float
    shear_yield_stress: float
    patch_aspect: float | None
    elements: int
    notes: tuple[str, ...]
    wheels: tuple[WheelMark, ...]
    own_point: MapPoint | None
    points: tuple[MapPoint, ...]
