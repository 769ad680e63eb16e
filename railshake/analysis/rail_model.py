"""Discretises a rail case: everything up to the convex problem."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from railshake.analysis.fleet import Fleet, place_fleet
from railshake.analysis.rail_mesh import mesh_for, section_and_mesh
from railshake.analysis.standing_stress import initial_stress
from railshake.analysis.states import LoadStates, load_states
from railshake.arrays import Floats, ReadOnlyArrays
from railshake.case import Case
from railshake.errors import InputError
from railshake.fd import BlockProblem
from railshake.hybrid import Elements, section_elements
from railshake.hybrid.hardening import with_hardening
from railshake.mesh import TriangleMesh
from railshake.profile import Section
from railshake.stopwatch import Stopwatch
from railshake.stress import ZZ


@dataclass(frozen=True, eq=False)
class RailModel(ReadOnlyArrays):
    """A discretised rail. `problem` holds H, the equilibrium rows and the yield quadrics.

    `elements.stress(x)` turns any solver's answer into the stress that the wheels leave.

    Attributes:
        strength: (sites,) the yield stress, MPa.
        initial: (sites,) the initial longitudinal stress, MPa.
        steady: the uniform longitudinal stress from temperature or force, MPa.
    """

    case: Case
    section: Section
    fleet: Fleet
    mesh: TriangleMesh
    states: LoadStates
    strength: Floats
    initial: Floats
    steady: float
    elements: Elements
    problem: BlockProblem
    notes: tuple[str, ...]


def discretise_rail(case: Case, watch: Stopwatch) -> RailModel:
    material = case.material
    with watch.stage("contact"):
        section, given = section_and_mesh(case.rail)
        fleet = place_fleet(case, section)
        patches = [patch for placed in fleet.placements for patch in placed.contact.patches]
    with watch.stage("mesh"):
        mesh, warnings = mesh_for(section, given, patches, case.mesh)
        head = section.point_at(np.arange(*section.head, 0.05))
        strength = material.strength_at(KDTree(head).query(mesh.sites)[0])
        initial, balancing = initial_stress(case.initial_stress, mesh)
        steady = case.steady.stress(material.youngs_modulus, section.area) if case.steady else 0.0
        _refuse_if_yielded(case, initial + steady, strength)
    with watch.stage("elastic"):
        states = load_states(case, section, mesh, fleet)
    with watch.stage("elements"):
        antiplane = any(patch.longitudinal_traction for patch in patches)
        elements = section_elements(mesh, material, case.rail.ends, antiplane)
        standing = (initial + steady)[elements.sites, None] * np.eye(6)[ZZ]
        problem = elements.problem_from_deviators(
            states.deviators, strength[elements.sites], standing if standing.any() else None
        )
        if material.hardening:
            problem = with_hardening(problem, mesh.areas, material.hardening, material.strength)
    notes = (*warnings, *section.notes, *fleet.notes, *balancing)
    return RailModel(
        case, section, fleet, mesh, states, strength, initial, steady, elements, problem, notes
    )


def _refuse_if_yielded(case: Case, standing: Floats, strength: Floats) -> None:
    if np.any(np.abs(standing) >= strength):
        raise InputError(
            f"the rail would yield with no wheel on it, under up to {np.abs(standing).max():.0f} "
            "MPa of initial and steady stress. Check the units, or lower the stress.",
            ("initial_stress",) if case.initial_stress else ("steady",),
        )
