"""The case: what the user asks for, as pydantic objects and as a TOML file."""

from railshake.case.model import (
    Case,
    Material,
    MeshSettings,
    Patch,
    SolverSettings,
    Track,
    Traction,
    Wheel,
)
from railshake.case.rail import Rail
from railshake.case.reading import load_case

__all__ = [
    "Case",
    "Material",
    "MeshSettings",
    "Patch",
    "Rail",
    "SolverSettings",
    "Track",
    "Traction",
    "Wheel",
    "load_case",
]
