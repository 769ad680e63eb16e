"""Discretises a rail case: everything up to the convex problem."""

from dataclasses import dataclass

import numpy as np

from railshake.analysis.sections import rail_section
from railshake.arrays import Ints, ReadOnlyArrays
from railshake.case import Case
from railshake.contact import ContactPatch, place_wheels
from railshake.elastic import wheel_passages
from railshake.fd import BlockProblem
from railshake.hybrid import Elements, section_elements
from railshake.mesh import Focus, TriangleMesh, mesh_section
from railshake.profile import Section
from railshake.stopwatch import Stopwatch


@dataclass(frozen=True, eq=False)
class RailModel(ReadOnlyArrays):
    """A discretised rail. `problem` holds H, the equilibrium rows and the yield quadrics.

    `elements.stress(x)` turns any solver's answer into stress. `state_wheels` (states,) is the
    wheel behind each state of the problem, and -1 for the unloaded rail.
    """

    case: Case
    section: Section
    patches: tuple[ContactPatch, ...]
    mesh: TriangleMesh
    elements: Elements
    problem: BlockProblem
    state_wheels: Ints


def discretise_rail(case: Case, watch: Stopwatch) -> RailModel:
    with watch.stage("contact"):
        section = rail_section(case.rail)
        patches = place_wheels(case, section)
    with watch.stage("mesh"):
        foci = [Focus(patch.arc, patch.half_width, patch.half_length) for patch in patches]
        mesh = mesh_section(section, foci, case.mesh.size)
    with watch.stage("elastic"):
        distinct = sorted(set(patches))
        passages = list(wheel_passages(section, mesh, distinct, case.material, case.track))
    with watch.stage("elements"):
        antiplane = any(patch.longitudinal_traction for patch in patches)
        elements = section_elements(mesh, case.material, case.rail.ends, antiplane)
        stress = np.hstack([passage.stress for passage in passages])
        problem = elements.problem(stress, case.material.strength)
    wheels = [np.full(len(passage.stations), passage.patch.wheel) for passage in passages]
    return RailModel(
        case, section, tuple(patches), mesh, elements, problem, np.hstack([-1, *wheels])
    )
