"""The case of a general body: a mesh, its supports and materials, and the loads on it."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, field_validator, model_validator

from railshake.case import values
from railshake.case.material import PlainMaterial
from railshake.case.model import SolverSettings
from railshake.case.rail import Rail, Units
from railshake.case.wheels import Patch, Traction

Model = Literal["plane_stress", "plane_strain", "axisymmetric", "solid"]
Axis = Literal["x", "y", "z"]
Component = Literal["xx", "yy", "zz", "xy", "yz", "xz"]

LOAD_KINDS = ("pressure", "traction", "body_force", "temperature", "stress", "wheel")

_ANY = values.Range(-1e12, 1e12)


def _vector(value: object) -> tuple[float, ...]:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError("must list the x and y parts, and z for a solid, such as [100, 0].")
    return tuple(map(_ANY, value))


def _span(value: object) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("must list two numbers, the least and the greatest, such as [0, 1].")
    low, high = map(_ANY, value)
    if low > high:
        raise ValueError(f"runs backward. Write [{high:g}, {low:g}].")
    return low, high


def _value_or_span(value: object) -> tuple[float, float]:
    return _span(value if isinstance(value, list | tuple) else (value, value))


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


_Number = Annotated[float, BeforeValidator(_ANY)]
_Vector = Annotated[tuple[float, ...], BeforeValidator(_vector)]
_Span = Annotated[tuple[float, float], BeforeValidator(_span)]
_Extent = Annotated[tuple[float, float], BeforeValidator(_value_or_span)]
_Length = Annotated[float, BeforeValidator(values.Range(1, 1e4, "mm", "; it may be in metres"))]
_Stress = Annotated[float, BeforeValidator(values.Range(1e-3, 1e5, "MPa", "", "; it may be in Pa"))]
_Modulus = Annotated[float, BeforeValidator(values.Range(1, 1e7, "MPa", "", "; it may be in Pa"))]
_Ratio = Annotated[float, BeforeValidator(values.Range(0, 0.4999))]
_Expansion = Annotated[float, BeforeValidator(values.Range(0, 1e-3, "per K", "", "; write 12e-6"))]
_Bedding = Annotated[float, BeforeValidator(values.Range(1e-6, 1e9, "MPa per mm"))]


class Place(values.Table):
    """The part of a mesh that meets every condition given. Each is one value, or [least, greatest].

    `radius` is measured from `centre`: in a solid, `about` that point or an axis through it.
    """

    group: values.Text | None = None
    x: _Extent | None = None
    y: _Extent | None = None
    z: _Extent | None = None
    radius: _Extent | None = None
    centre: _Vector | None = None
    about: Literal["x", "y", "z", "point"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: object) -> object:
        is_name = isinstance(given, str | int) and not isinstance(given, bool)
        return {"group": str(given)} if is_name else given

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if self.radius is None and (self.centre or self.about):
            raise ValueError("has a centre or an axis but no radius. Add one, such as radius = 10.")
        if all(part is None for part in (self.group, self.x, self.y, self.z, self.radius)):
            raise ValueError("is empty. Name a group, or give a place such as { x = 0 }.")
        return self


class Hole(values.Table):
    """A bolt hole through the web: its centre's distance `z` from the rail end, and height `y`."""

    z: _Length
    y: _Length
    diameter: _Length


class RailPiece(Rail):
    """A `length` of rail from z = 0, meshed with bricks of edge `size` where wheels run."""

    length: _Length
    holes: Sequence[Hole] = ()
    size: values.MeshSize | None = None


class Body(values.Table):
    """The mesh, and what is to be found on it.

    Attributes:
        order: 2 raises linear quadrilaterals and bricks to quadratic ones.
        collapse: whether to find the collapse factor; by default, unless there is a wheel.
        diagram: the number of rays in the interaction diagram of two loads, or 0 for none.
    """

    mesh: values.FileOrName | None = None
    rail: RailPiece | None = None
    model: Model
    units: Units | None = None
    order: Annotated[int, Field(ge=1, le=2, strict=True)] = 1
    collapse: StrictBool | None = None
    diagram: Annotated[int, Field(ge=0, le=100, strict=True)] | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.mesh is None) == (self.rail is None):
            raise ValueError('needs either mesh = "file" or a [body.rail] table, and not both.')
        if self.rail and (self.model != "solid" or self.units):
            raise ValueError('a [body.rail] is a solid in mm. Set model = "solid", with no units.')
        if self.diagram in (1, 2):
            raise ValueError("a diagram needs at least 3 rays. Give more, or diagram = 0 for none.")
        return self


class BodyMaterial(PlainMaterial):
    """Any elastic, perfectly plastic material. `thermal_expansion` is per kelvin."""

    yield_stress: _Stress | None = None
    youngs_modulus: _Modulus = 210_000.0
    poisson_ratio: _Ratio = 0.3
    thermal_expansion: _Expansion = 12e-6


class GroupMaterial(values.Table):
    """The material of some cells. What it leaves out is taken from [material]."""

    on: Place
    yield_stress: _Stress | None = None
    youngs_modulus: _Modulus | None = None
    poisson_ratio: _Ratio | None = None
    thermal_expansion: _Expansion | None = None


class Support(values.Table):
    """Holds a place in the directions `fix`: rigidly, or on a bed of `stiffness` MPa per mm.

    In the directions `together`, its nodes are free but all move by the same amount.
    """

    on: Place
    fix: Annotated[tuple[Literal["x", "y", "z", "normal"], ...], BeforeValidator(_listed)] = ()
    together: Annotated[tuple[Axis, ...], BeforeValidator(_listed)] = ()
    stiffness: _Bedding | None = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not self.fix and (self.stiffness or not self.together):
            raise ValueError('names no direction. Add one, such as fix = ["x"].')
        return self


class Temperature(values.Table):
    """A rise in kelvin: `value` + `gradient` . position, + a `field` of the mesh or of `file`."""

    value: _Number = 0.0
    gradient: _Vector | None = None
    field: values.Text | None = None
    file: values.FileOrName | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, given: object) -> object:
        if isinstance(given, dict | cls):
            return given
        return {"field" if isinstance(given, str) else "value": given}

    @model_validator(mode="after")
    def _names_field(self) -> Self:
        if self.file and not self.field:
            raise ValueError('has a file but no field. Name one, such as field = "temperature".')
        return self


class ImportedStress(values.Table):
    """An elastic stress from another program: a `field` of the mesh, or of `file`.

    `scale` takes it to MPa. A `thermal` stress balances no load, and so cannot cause collapse.
    """

    field: values.Text
    file: values.FileOrName | None = None
    components: tuple[Component, ...] | None = None
    scale: _Number = 1.0
    thermal: StrictBool = False

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: object) -> object:
        return {"field": given} if isinstance(given, str) else given


class RollingWheel(values.Table):
    """A Hertz patch that rolls from `start` to `end`, two points on the surface of a solid."""

    load: values.Load
    patch: Patch
    start: _Vector
    end: _Vector
    traction: Traction = Traction()
    step: values.MeshSize | None = None


class BodyLoad(values.Table):
    """One load, of one kind. It varies between the two multiples in `range`, unless `steady`."""

    name: values.Text = ""
    on: Place | None = None
    pressure: _Number | None = None
    traction: _Vector | None = None
    body_force: _Vector | None = None
    temperature: Temperature | None = None
    stress: ImportedStress | None = None
    wheel: RollingWheel | None = None
    range: _Span = (0.0, 1.0)
    steady: StrictBool = False

    @model_validator(mode="after")
    def _is_one_load(self) -> Self:
        kinds = [kind for kind in LOAD_KINDS if getattr(self, kind) is not None]
        if not kinds:
            raise ValueError(f"holds no load. Add one of {', '.join(LOAD_KINDS)}.")
        if len(kinds) > 1:
            raise ValueError(f"has both {kinds[0]} and {kinds[1]}. Give each its own [[loads]].")
        if self.on is None and self.kind in ("pressure", "traction"):
            raise ValueError('needs a surface. Add on = "group", or a place such as { x = 0 }.')
        if self.on is not None and self.kind in ("stress", "wheel"):
            raise ValueError(f"a {self.kind} has its own place. Remove the key on.")
        if self.wheel and (self.steady or self.range != (0, 1)):
            raise ValueError("a wheel comes and goes. Remove steady and range.")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in LOAD_KINDS if getattr(self, kind) is not None)

    @property
    def is_thermal(self) -> bool:
        """Whether its stress balances no force, so that plastic flow can cancel all of it."""
        return self.temperature is not None or bool(self.stress and self.stress.thermal)


class State(values.Table):
    """One combination of loads: the multiple of each, by name. A load left out is absent."""

    loads: dict[str, _Number]


class BodyCase(values.Table):
    """A whole analysis of a body. With `states`, the loads move among those and not in ranges."""

    title: values.Text = ""
    body: Body
    material: BodyMaterial
    materials: Sequence[GroupMaterial] = ()
    supports: Sequence[Support] = ()
    loads: Sequence[BodyLoad]
    states: Sequence[State] = ()
    solver: SolverSettings = SolverSettings()

    @field_validator("loads")
    @classmethod
    def _can_be_scaled(cls, loads: Sequence[BodyLoad]) -> Sequence[BodyLoad]:
        if all(load.steady for load in loads):
            raise ValueError("has no load for the factor to scale. Add one that is not steady.")
        names = [load.name for load in loads if load.name]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f'two loads are named "{name}". Rename one.')
        return tuple(loads)

    @property
    def load_names(self) -> list[str]:
        """Each load's own name, or else its kind and number."""
        return [
            load.name or f"{load.kind.replace('_', ' ')} {index}"
            for index, load in enumerate(self.loads)
        ]

    @property
    def seeks_collapse(self) -> bool:
        if self.body.collapse is None:
            return not any(load.wheel for load in self.loads)
        return self.body.collapse
