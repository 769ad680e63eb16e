"""The case as immutable pydantic objects. Units are N, mm and MPa; names match the TOML keys."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from railshake.case import values
from railshake.case.rail import Rail
from railshake.case.steels import find_steel

MAX_WHEELS = 1000


class Material(values.Table):
    """An elastic, perfectly plastic steel. A given `yield_stress` overrides the `grade`'s."""

    yield_stress: values.YieldStress | None = None
    grade: values.Text | None = None
    youngs_modulus: values.YoungsModulus = 210_000.0
    poisson_ratio: values.PoissonRatio = 0.3

    @field_validator("grade")
    @classmethod
    def _known_grade(cls, grade: str | None) -> str | None:
        return None if grade is None else find_steel(grade).name

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        if self.yield_stress is None and self.grade is None:
            raise ValueError('needs yield_stress in MPa, or a steel such as grade = "R260".')
        return self

    @property
    def strength(self) -> float:
        """The yield stress that the analysis takes, MPa."""
        return self.yield_stress or find_steel(str(self.grade)).yield_stress

    @property
    def strength_source(self) -> str:
        """Where `strength` comes from and how sure it is, in words."""
        if self.yield_stress is not None:
            instead = f", in place of the value for {self.grade}" if self.grade else ""
            return f"Given in the case{instead}."
        return f"Taken for grade {self.grade}. {find_steel(str(self.grade)).certainty}"


class Track(values.Table):
    """Springs under the foot, N/mm per mm of rail. The horizontal ones default to the vertical."""

    foundation_modulus: values.FoundationModulus = 40.0
    lateral_modulus: values.FoundationModulus | None = None
    longitudinal_modulus: values.FoundationModulus | None = None

    @property
    def moduli(self) -> tuple[float, float, float]:
        """The moduli along x, y and z."""
        vertical = self.foundation_modulus
        return self.lateral_modulus or vertical, vertical, self.longitudinal_modulus or vertical


class Patch(values.Table):
    """Half-axes of an elliptical contact patch, mm. `lateral` is measured along the surface."""

    longitudinal: values.HalfAxis
    lateral: values.HalfAxis


class Traction(values.Table):
    """Shear on the rail as fractions of the pressure: along +z, and along the surface toward +x."""

    longitudinal: values.Fraction = 0.0
    lateral: values.Fraction = 0.0

    @model_validator(mode="after")
    def _within_friction(self) -> Self:
        total = math.hypot(self.longitudinal, self.lateral)
        if total > 1:
            raise ValueError(f"the two parts add up to {total:.2f}. Keep their resultant within 1.")
        return self


class Wheel(values.Table):
    """A wheel that may pass any number of times. Give either its `patch` or its `radius`."""

    load: values.Load
    position: values.Position = 0.0
    patch: Patch | None = None
    radius: values.WheelRadius | None = None
    traction: Traction = Traction()
    name: values.Text = ""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.patch is None and self.radius is None:
            raise ValueError(
                "needs a size. Add radius = 460, or patch = { longitudinal = 6, lateral = 6 }."
            )
        if self.patch is not None and self.radius is not None:
            raise ValueError("has both a patch and a radius. Remove one of them.")
        return self


class MeshSettings(values.Table):
    """`size` is the edge length under the wheel, mm; by default it follows from each patch."""

    size: values.MeshSize | None = None


class SolverSettings(values.Table):
    """The direction rule, and the number of steps after which a solve counts as failed."""

    method: Literal["newton", "geometric"] = "newton"
    max_steps: Annotated[int, Field(ge=1, le=1_000_000, strict=True)] | None = None


class Case(values.Table):
    """A whole analysis: a rail, its steel and track, and the wheels that roll over it."""

    title: values.Text = ""
    rail: Rail
    material: Material
    track: Track = Track()
    wheels: Sequence[Wheel]
    mesh: MeshSettings = MeshSettings()
    solver: SolverSettings = SolverSettings()

    @field_validator("wheels")
    @classmethod
    def _counted(cls, wheels: Sequence[Wheel]) -> Sequence[Wheel]:
        if not wheels:
            raise ValueError("is empty. Add at least one [[wheels]] table.")
        if len(wheels) > MAX_WHEELS:
            raise ValueError(
                f"{len(wheels)} wheels are more than the limit of {MAX_WHEELS}. "
                "Keep the heaviest wheel at each position."
            )
        return tuple(wheels)
