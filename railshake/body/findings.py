"""What the analysis of a general body found."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from railshake.body.simplices import Simplices
from railshake.case.body import BodyCase, Model
from railshake.core.arrays import Floats
from railshake.core.errors import InputError
from railshake.core.verdicts import Mechanism
from railshake.mesh.cells import CellMesh
from railshake.post.findings import Findings
from railshake.post.summary import Check, Record, Summary
from railshake.rail.summary import Bounds


class Ray(Record):
    """The multiples of two loads at each limit along one ray; None where there is no limit."""

    first_yield: tuple[float, float] | None
    shakedown: tuple[float, float] | None
    collapse: tuple[float, float] | None
    mechanism: Mechanism


class Diagram(Record):
    loads: tuple[str, str]
    rays: tuple[Ray, ...]


class HoleSummary(Record):
    """The greatest von Mises stresses on a bolt hole, MPa. The elastic one is at the full load."""

    z: float
    elastic_stress: float
    residual_stress: float


class BodySummary(Summary):
    """docs/reference/results.md describes each key."""

    kind: Literal["body"] = "body"
    model: Model
    element_types: dict[str, int]
    load_states: int
    collapse_factor: float | None
    worst_collapse_factor: float | None
    collapse_check: Check | None
    critical_place: dict[str, float]
    yielded_share: float
    diagram: Diagram | None
    holes: tuple[HoleSummary, ...]
    # Results that the first release saved have neither.
    bounds: Bounds | None = None
    refine_at: dict[str, float] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class BodyFindings(Findings[BodyCase, BodySummary]):
    """Adds the `focus` (d,), a point just inside the body from its critical place."""

    focus: Floats

    @property
    def collapse_factor(self) -> float | None:
        return self.summary.collapse_factor

    @cached_property
    def mesh(self) -> CellMesh:
        return CellMesh(self.nodes, self.cells)

    @cached_property
    def simplices(self) -> Simplices:
        return Simplices.of(self.mesh)

    def stress_at(self, points: Floats) -> Floats:
        """The residual stress (k, 6) at points (k, d) of the body; NaN outside it."""
        points = np.atleast_2d(np.asarray(points, dtype=float))
        if points.shape[1] != self.mesh.dimension:
            raise InputError(f"each point needs {self.mesh.dimension} coordinates on this body.")
        return self.simplices.at(self.residual_stress, points)

    @cached_property
    def lines(self) -> dict[str, tuple[Floats, Floats]]:
        """Along each axis through the focus: coordinates (k,) and residual stress (k, 6)."""
        return {
            name: self.simplices.along(self.residual_stress, self.focus, axis)
            for axis, name in enumerate("xyz"[: self.mesh.dimension])
        }
