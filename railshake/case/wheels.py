"""The [[wheels]] and [traffic] tables of a case."""

import math
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from railshake.case import values
from railshake.case.rail import WheelOptions

MAX_WHEELS = 1000

_SHIFT = values.Range(-40, 40, "mm")
_AS_FRACTION = "; write 1:20 as 0.05"
_TAPER = values.Range(0, 0.3, "", "", _AS_FRACTION)


def _wander(value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple):
        reach = abs(_SHIFT(value))
        return -reach, reach
    if len(value) != 2 or _SHIFT(value[0]) > _SHIFT(value[1]):
        raise ValueError("must be the lowest and the highest offset in mm, such as [-4, 6].")
    return _SHIFT(value[0]), _SHIFT(value[1])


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


class _WheelKeys(values.Table):
    position: values.Position | None = None
    patch: Patch | None = None
    radius: values.WheelRadius | None = None
    traction: Traction = Traction()
    wander: Annotated[tuple[float, float], BeforeValidator(_wander)] | None = None
    profile: values.FileOrName | None = None
    shift: Annotated[float, BeforeValidator(_SHIFT)] | None = None
    taper: Annotated[float, BeforeValidator(_TAPER)] | None = None
    reading: WheelOptions | None = None


class Wheel(_WheelKeys):
    """A wheel that may pass any number of times.

    Either it stands at a `position`, with a given `patch` or a `radius`, and `load` is normal to
    the surface; or it has a `profile` and a `shift`, and `load` is vertical. `wander` is the range
    of offsets from that position or shift.
    """

    load: values.Load
    name: values.Text = ""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.profile is not None:
            if extra := self._given("position", "patch"):
                raise ValueError(
                    f"has a profile, which sets the {extra}. Remove it and give shift."
                )
        elif extra := self._given("shift", "taper", "reading"):
            raise ValueError(f'has {extra} but no profile. Add one, such as profile = "S1002".')
        elif self.patch is None and self.radius is None:
            raise ValueError(
                "needs a size. Add radius = 460, or patch = { longitudinal = 6, lateral = 6 }, "
                'or profile = "S1002".'
            )
        elif self.patch is not None and self.radius is not None:
            raise ValueError("has both a patch and a radius. Remove one of them.")
        return self

    def _given(self, *keys: str) -> str | None:
        return next((key for key in keys if getattr(self, key) is not None), None)


class Traffic(_WheelKeys):
    """A CSV `table` with one wheel in each row. The other keys fill in what its rows leave out."""

    table: values.FileOrName
    load: values.Load | None = None
