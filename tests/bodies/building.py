"""Cases built in memory, and the closed forms that several tests share."""

import numpy as np

from railshake.analysis.body import analyse_body
from railshake.analysis.body_model import discretise_body
from railshake.case.body import BodyCase
from railshake.stopwatch import Stopwatch

PLANE_KINDS = ["triangle", "triangle6", "quad", "quad8", "quad9"]
SOLID_KINDS = ["tetra", "tetra10", "hexahedron", "hexahedron20", "hexahedron27"]
YIELD = 100.0
ROLLERS = [{"on": {axis: 0}, "fix": [axis]} for axis in "xyz"]


def case(model, loads, supports=None, material=None, body=None, **tables):
    """By default the body has rollers on its coordinate planes."""
    rollers = {"solid": ROLLERS, "axisymmetric": ROLLERS[1:2]}.get(model, ROLLERS[:2])
    return BodyCase(
        body={"mesh": "in memory", "model": model, "diagram": 0, **(body or {})},
        material={"yield_stress": YIELD, **(material or {})},
        supports=rollers if supports is None else supports,
        loads=loads,
        **tables,
    )


def solve(mesh, *arguments, **tables):
    return analyse_body(case(*arguments, **tables), Stopwatch(), mesh)


def discretised(mesh, *arguments, **tables):
    return discretise_body(case(*arguments, **tables), Stopwatch(), mesh)


def elastic_stress(model):
    """Points (k, d), volumes (k,) and the stress (k, 6) of all loads, at the real check points."""
    cells = model.cells
    real = cells.volumes > 0
    stress = cells.stress(model.poser.elastic.parameters).sum(axis=-1)
    return cells.interpolate(model.mesh.nodes)[real], cells.volumes[real], stress[real]


def cylinder_limits(ratio, poisson_ratio=0.3):
    """Bore pressure over yield stress in plane strain: first yield, and collapse."""
    mean = 1 / (ratio**2 - 1)
    first = 1 / (mean * np.sqrt(3 * ratio**4 + (1 - 2 * poisson_ratio) ** 2))
    return first, 2 / np.sqrt(3) * np.log(ratio)


def sphere_limits(ratio):
    return 2 / 3 * (1 - ratio**-3), 2 * np.log(ratio)
