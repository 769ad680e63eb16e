"""A patch much smaller than the head must see a half-space; far from it the rail is a beam."""

from dataclasses import replace

import numpy as np
import pytest

from railshake import Material, Track, standard_section
from railshake.contact import ContactPatch
from railshake.contact.creep import Creepages, RollingPatch, with_traction
from railshake.core.stress import XX, XY, XZ, YY, YZ, ZZ, surface_rotation
from railshake.elastic import wheel_passages
from railshake.elastic.recovery import recovery
from railshake.hybrid.equilibrium_triangle import MASS, check_sites
from railshake.mesh import Focus, mesh_section
from railshake.mesh.six_node import quadratic_nodes
from tests.contact.forces import surface_cells
from tests.rail.cases import distorted_square

SECTION = standard_section("60E1")
NU, RADIUS = 0.3, 0.25


def passage(arc=0.0, a=RADIUS, b=RADIUS, longitudinal=0.0, lateral=0.0, size=None):
    """The mesh, and the passage of a patch whose peak pressure is 1."""
    patch = ContactPatch(arc, a, b, 2 / 3 * np.pi * a * b, longitudinal, lateral)
    mesh = mesh_section(SECTION, [Focus(arc, b, a)], size)
    steel = Material(yield_stress=500)
    return mesh, next(wheel_passages(SECTION, mesh, [[patch]], steel, Track()))


def test_stress_on_the_axis_is_hubers():
    mesh, found = passage()
    depth = (172 - mesh.sites[:, 1]) / RADIUS
    axis = (mesh.sites[:, 0] == 0) & (depth < 3)
    depth, stress = depth[axis], found.stress[axis, 0]
    radial = -(1 + NU) * (1 - depth * np.arctan2(1, depth)) + 0.5 / (1 + depth**2)
    assert stress[:, YY] == pytest.approx(-1 / (1 + depth**2), abs=0.01)
    assert stress[:, XX] == pytest.approx(radial, abs=0.01)
    assert stress[:, ZZ] == pytest.approx(radial, abs=0.01)


# p0 over the amplitude of the orthogonal shear stress, from Lundberg and Palmgren's closed form.
@pytest.mark.parametrize(
    ("arc", "aspect", "expected"), [(0, 1, 4.675), (0, 0.25, 8.081), (0, 2, 4.216), (-34, 1, 4.675)]
)
def test_shear_amplitude_follows_the_true_normal(arc, aspect, expected):
    _, found = passage(arc, b=aspect * RADIUS)
    local = found.stress @ surface_rotation(-SECTION.angle_at(arc)).T
    assert 1 / np.abs(local[..., YZ]).max() == pytest.approx(expected, rel=0.01)


def test_surface_stress_under_sliding_is_hamiltons():
    mesh, found = passage(longitudinal=0.5)
    z = found.stations / RADIUS
    rim = np.flatnonzero(np.isclose(np.abs(z), 1))
    stress = found.stress[np.linalg.norm(mesh.sites - [0, 172], axis=1).argmin()]
    hoop = (1 - 2 * NU) / 3
    assert stress[rim, ZZ] == pytest.approx(hoop - z[rim] * 0.5 * np.pi * (4 + NU) / 8, abs=0.01)
    assert stress[rim, XX] == pytest.approx(-hoop - z[rim] * 0.5 * 3 * np.pi * NU / 8, abs=0.01)
    assert stress[:, YZ] == pytest.approx(0.5 * np.sqrt((1 - z**2).clip(min=0)), abs=1e-6)


def test_resultants_are_those_of_a_beam_on_springs():
    mesh, found = passage(a=6, b=6, longitudinal=0.2, lateral=0.1, size=1.5)
    load = 2 / 3 * np.pi * 36
    weights = mesh.areas[:, None] * MASS.sum(axis=1)
    sites = check_sites(mesh)
    arms = mesh.sites[sites, 1] - SECTION.centroid[1]
    ahead = np.flatnonzero(found.stations > 200)
    both = found.stress[:, ahead] + found.stress[:, -1 - ahead]
    either = found.stress[:, ahead] - found.stress[:, -1 - ahead]

    # Hetenyi's infinite beam. The mean of the two sides leaves out the longitudinal force's couple.
    beta = (40 / (4 * 210000 * SECTION.inertias[0])) ** 0.25
    bz = beta * found.stations[ahead]
    moment = np.einsum("mp,mpt->t", -weights * arms, both[sites, :, ZZ]) / 2
    expected = load / (4 * beta) * np.exp(-bz) * (np.cos(bz) - np.sin(bz))
    assert moment == pytest.approx(expected, abs=0.02 * load / (4 * beta))

    # The rail ahead is pushed, and the force fades over some metres.
    axial = np.einsum("mp,mp->", weights, either[sites, 0, ZZ]) / 2
    fading = np.exp(-found.stations[ahead[0]] * np.sqrt(40 / (210000 * SECTION.area)))
    assert axial == pytest.approx(-0.2 * load / 2 * fading, rel=0.03)
    assert np.einsum("mp,mp->", weights, either[sites, 0, XZ]) < 0
    assert found.stress[..., XY].max() >= 0.1 - 1e-3


def test_recovered_gradients_converge_at_third_order():
    errors = []
    for cells in (8, 16):
        mesh = distorted_square(cells)
        x, y = quadratic_nodes(mesh).T
        exact = 3 * np.cos(3 * mesh.sites[:, 0] + 2 * mesh.sites[:, 1])
        maps = recovery(mesh)
        d_x = np.add.reduceat(
            maps.shares[:, 1] * np.sin(3 * x + 2 * y)[maps.nodes], maps.starts[:-1]
        )
        errors.append(np.sqrt(np.mean((d_x - exact) ** 2)))
    assert np.log2(errors[0] / errors[1]) > 2.8


def cerruti_shear(cells, points, stations):
    """r_yz (points, stations) of a half-space: Boussinesq's and Cerruti's loads, summed."""
    arcs, along, area, (pressure, ahead, across) = cells
    s = (points[:, 0, None] - arcs)[:, None, :, None]
    depth, z = points[:, 1, None, None, None], (stations[:, None] - along)[:, None]
    toward = pressure * depth + ahead * z + across * s
    stress = 1.5 / np.pi * toward * z * depth / (s**2 + depth**2 + z**2) ** 2.5
    return area * stress.sum(axis=(2, 3))


def test_the_field_of_stick_and_slip_loads_the_rail_as_it_does_a_half_space():
    bare, steel = ContactPatch(0, RADIUS, RADIUS, 100), Material(yield_stress=500)
    creep = RollingPatch(bare, lambda arcs: 0.6 + 0 * arcs, steel).roll(
        Creepages(-2e-3, 1e-3, 4e-3)
    )
    assert 0.3 < creep.slip_share < 0.7
    patch = with_traction(bare, creep)
    mesh = mesh_section(SECTION, [Focus(0, RADIUS, RADIUS)], None)
    found = next(wheel_passages(SECTION, mesh, [[patch]], steel, Track()))

    points = np.column_stack([mesh.sites[:, 0], 172 - mesh.sites[:, 1]])
    under = (np.hypot(*points.T) < 0.7 * RADIUS) & (points[:, 1] > 0.05 * RADIUS)
    near = np.abs(found.stations) < 2 * RADIUS
    stress, tolerance = found.stress[under][::4, near, YZ], 0.015 * bare.peak_pressure
    area = (creep.arcs[1] - creep.arcs[0]) * (creep.stations[1] - creep.stations[0])
    loads = creep.pressure, creep.traction.real, creep.traction.imag
    places = points[under][::4], found.stations[near]
    expected = cerruti_shear((creep.arcs, creep.stations, area, loads), *places)
    assert stress == pytest.approx(expected, abs=tolerance)
    # Traction in proportion to the pressure, with the same resultant, would not do.
    smeared = cerruti_shear(surface_cells(replace(patch, shear=bare.shear), 60), *places)
    assert np.abs(smeared - expected).max() > 4 * tolerance
