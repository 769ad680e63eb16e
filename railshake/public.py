"""Where each public name of the package lives."""

from railshake.api import analyse, discretise
from railshake.case import (
    Case,
    Material,
    MeshSettings,
    Patch,
    Rail,
    SolverSettings,
    Track,
    Traction,
    Wheel,
    load_case,
)
from railshake.output.loading import load_result
from railshake.output.result import Result
from railshake.profile import standard_section
