"""A deck's own materials, sections, supports and steps, against closed forms."""

import re
from dataclasses import replace

import numpy as np
import pytest

from meshes.make_meshes import box, ring
from railshake import InputError, discretise, load_result
from railshake.core.stress import XX, XY, YY, ZZ
from railshake.post.store import write_arrays, write_summary
from tests.body.building import ROLLERS, YIELD
from tests.body.decks import (
    ON_ROLLERS,
    SECTION,
    STEEL,
    case_of,
    node_at,
    notes,
    run,
    step,
    stresses,
    write,
)

BAR = STEEL + SECTION + ON_ROLLERS
PULL = "*Dsload\nright, P, -50."
OWN = {"supports": ROLLERS[:2], "loads": [{"on": {"x": 4}, "pressure": -50}]}
HALVES = "*Elset, elset=Near\n1, 2, 3, 4\n*Elset, elset=Far\n5, 6, 7, 8\n"


def test_a_case_need_only_name_its_deck_and_its_result_opens_again(tmp_path):
    result = run(write(tmp_path, BAR + step(PULL)))
    assert result.collapse_factor == pytest.approx(2, rel=1e-4)
    write_arrays(result, tmp_path)
    write_summary(result, tmp_path, {"total": 0})
    case = load_result(tmp_path).case
    assert (case.body.model, case.material.youngs_modulus) == ("plane_stress", 200_000)
    assert case == result.case


def test_the_thin_half_of_a_bar_carries_the_force_on_the_thick_half(tmp_path):
    sections = "".join(
        f"*Solid Section, elset={name}, material=Steel\n{thickness}\n"
        for name, thickness in (("Near", 2), ("Far", 6))
    )
    path = write(tmp_path, STEEL + HALVES + sections)
    assert run(path, **OWN).collapse_factor == pytest.approx(YIELD / 150, rel=1e-3)
    pulled = run(path, supports=ROLLERS[:2], loads=[{"on": "right", "force": ["0.1 kN", 0]}])
    assert pulled.collapse_factor == pytest.approx(2, rel=1e-3)


def test_each_section_has_its_material_unless_the_case_gives_the_key(tmp_path):
    soft = "*Material, name=Soft\n*Elastic\n1e5, 0.125\n*Plastic\n40.\n60., 0.1\n"
    sections = SECTION.replace("EALL", "Near") + "*Solid Section, elset=Far, material=soft\n"
    path = write(
        tmp_path,
        STEEL + soft + HALVES + sections + ON_ROLLERS + step("*Boundary\nright, 1, 1, 0.003"),
    )
    assert stresses(path)[1][:, XX] == pytest.approx(0.003 / (2 / 2e5 + 2 / 1e5))
    assert run(path, **OWN).first_yield_factor == pytest.approx(40 / 50)
    assert 'hardening of "soft" is not used' in notes(path)
    assert "takes the place of the deck's 40 and 100" in notes(path, material={"yield_stress": 70})


def test_a_step_keeps_replaces_adds_to_and_drops_earlier_loads(tmp_path):
    steps = [
        step(PULL),
        step("*Dsload\ntop, P, 10.", options=", name=Squeeze"),
        step("*Dsload\nright, P, -5.\nright, P, -2."),
        step("*Dsload\ntop, P, 1.", options=", perturbation"),
        step("*Dsload, op=NEW\ntop, P, 3."),
    ]
    path = write(tmp_path, BAR + "".join(steps))
    expected = np.array([[50, 50, 7, 0, 0], [0, -10, -10, -1, -3]])
    assert stresses(path)[1][0, [XX, YY]] == pytest.approx(expected, abs=1e-8)
    worst = np.sqrt(50**2 + 50 * 10 + 10**2)
    assert discretise(case_of(path)).problem.first_factor() == pytest.approx(YIELD / worst)
    reversing = discretise(case_of(path, loads=[{"step": "squeeze", "range": [-2, 1]}]))
    assert reversing.problem.first_factor() == pytest.approx(YIELD / worst / 2)


def test_a_deck_in_metres_and_pascals_gives_the_same_stress(tmp_path):
    mesh = box("quad8", (2, 1), (0.004, 0.001))
    loads = "*Dload\nEALL, GRAV, 1e6, 1., 0., 0.\n*Cload\n"
    loads += "".join(
        f"{node_at(mesh, 0.004, y)}, 1, {f}\n" for y, f in ((0, 10), (0.0005, 40), (0.001, 10))
    )
    steel = "*Material, name=Steel\n*Elastic\n2e11, 0.\n*Density\n8000.\n*Plastic\n1e8\n"
    path = write(tmp_path, steel + SECTION + "0.002\n" + ON_ROLLERS + step(loads), mesh)
    points, stress = stresses(path, body={"units": "m"})
    assert stress[:, XX, 0] == pytest.approx(60 / 2 + 8 * (4 - points[:, 0]))
    assert "Assumed: the deck's stresses are in Pa" in notes(path, body={"units": "m"})


@pytest.mark.parametrize("kind", ["tetra", "wedge"])
def test_forces_and_supports_on_linear_cells_carry_over_to_the_raised_ones(tmp_path, kind):
    mesh = box(kind, (2, 1, 1), (4, 1, 1))
    mesh_faces = mesh.groups["right"].facets
    shares = np.zeros(len(mesh.nodes))
    for face in mesh_faces:
        shares[face[face >= 0]] += 30 / len(mesh_faces) / (face >= 0).sum()
    forces = "".join(f"{1 + node}, 1, {shares[node]}\n" for node in np.flatnonzero(shares))
    path = write(tmp_path, BAR + "1, 3\n" + step(f"*Cload\n{forces}"), mesh)
    assert stresses(path)[1][:, XX] == pytest.approx(30)


def test_a_held_bar_is_stressed_by_its_mean_expansion_from_the_initial_temperature(tmp_path):
    steel = STEEL + "*Expansion, zero=20.\n1e-5, 0.\n2e-5, 200.\n"
    start = "*Initial Conditions, type=TEMPERATURE\nNALL, 40.\n"
    path = write(
        tmp_path,
        steel + SECTION + start + ON_ROLLERS + "right, 1\n" + step("*Temperature\nNALL, 60."),
    )
    stress = 200_000 * (1.3e-5 * 40 - 1.2e-5 * 20)
    result = run(path)
    assert result.first_yield_factor == pytest.approx(YIELD / stress)
    assert result.shakedown_factor == pytest.approx(2 * YIELD / stress, rel=1e-3)
    assert result.collapse_factor is None


def test_strength_and_stiffness_follow_the_steps_temperature(tmp_path):
    steel = "*Material, name=Steel\n*Elastic\n2e5, 0.3, 0.\n1e5, 0.3, 400.\n*Expansion\n0.\n"
    steel += "*Plastic\n100., 0., 0.\n60., 0., 400.\n"
    hot = step("*Temperature\nNALL, 100.\n*Boundary\nright, 1, 1, 0.001")
    result = run(write(tmp_path, steel + SECTION + ON_ROLLERS + hot))
    assert result.first_yield_factor == pytest.approx(90 / (175_000 * 0.001 / 4))


def test_a_turned_orthotropic_bar_has_its_off_axis_modulus(tmp_path):
    along, across, ratio, shear, angle = 1e5, 2e4, 0.3, 8e3, np.radians(30)
    steel = "*Material, name=Steel\n*Elastic, type=ENGINEERING CONSTANTS\n"
    steel += f"{along}, {across}, {across}, {ratio}, {ratio}, 0.4, {shear}, {shear}\n7e3\n"
    section = "*Orientation, name=Grain\n1., 0., 0., 0., 1., 0.\n3, 30.\n"
    section += SECTION.replace("\n", ", orientation=Grain\n")
    mesh = box("quad", (1, 1), (4, 1))
    foot, head, back = node_at(mesh, 4, 0), node_at(mesh, 4, 1), node_at(mesh, 0, 1)
    supports = f"*Boundary\n1, 1, 2\n{foot}, 1, 1, 0.004\n{foot}, 2\n"
    pair = f"*Equation\n3\n{head}, 1, 1., {back}, 1, -1., {foot}, 1, -1.\n"
    path = write(tmp_path, steel + section + pair + step(supports), mesh)
    cos, sin = np.cos(angle) ** 2, np.sin(angle) ** 2
    flexibility = cos**2 / along + sin**2 / across + cos * sin * (1 / shear - 2 * ratio / along)
    stress = stresses(path, material={"yield_stress": YIELD})[1]
    assert stress[:, XX] == pytest.approx(0.001 / flexibility)


def test_a_spinning_ring_in_a_deck_and_in_a_case_has_timoshenkos_hoop_stress(tmp_path):
    mesh = ring("quad8", (8, 8), 200)
    spin = step("*Dload\nEALL, CENTRIF, 250000., 0., 0., 0., 0., 0., 1.")
    round_about = (
        "*Transform, nset=NALL, type=C\n0., 0., 0., 0., 0., 1.\n*Boundary\nleft, 2\nbottom, 2\n"
    )
    path = write(tmp_path, STEEL + "*Density\n8e-9\n" + SECTION + round_about + spin, mesh)
    points, stress = stresses(path, loads=[{"step": 1}, {"spin": 500}])
    squares = (points**2).sum(axis=1)
    # The sum of the radial and the hoop stress.
    exact = 8e-9 * 500**2 * (3.25 / 4 * (100**2 + 200**2) - 1.25 / 2 * squares)
    assert stress[:, XX] + stress[:, YY] == pytest.approx(np.column_stack([exact, exact]), rel=0.01)


@pytest.mark.parametrize(
    "link",
    [
        "*Coupling, ref node=99, surface=right\n*Distributing\n",
        "*Coupling, ref node=99, surface=right\n*Kinematic\n1, 1\n",
        "*Rigid Body, ref node=99, nset=right\n",
    ],
)
def test_a_force_and_a_moment_on_a_reference_node_bend_a_beam(tmp_path, link):
    steel = STEEL.replace("0.25", "0.")
    model = f"*Node\n99, 5., 0.5\n{link}{steel}{SECTION}*Boundary\nleft, XSYMM\n1, 2\n"
    path = write(
        tmp_path, model + step("*Cload\n99, 1, 20.\n99, 6, 3."), box("quad8", (2, 2), (4, 1))
    )
    points, stress = stresses(path)
    assert stress[:, XX, 0] == pytest.approx(20 - 3 * 12 * (points[:, 1] - 0.5))


def two_blocks(rows, rest):
    """A deck's second block from x = 4 to 6, with nodes and cells from 101, and its surfaces."""
    nodes = "".join(
        f"{101 + 2 * i + j}, {4 + 2 * j}, {i / rows}\n" for i in range(rows + 1) for j in (0, 1)
    )
    cells = "".join(
        f"{101 + i}, {101 + 2 * i}, {102 + 2 * i}, {104 + 2 * i}, {103 + 2 * i}\n"
        for i in range(rows)
    )
    surfaces = "*Surface, name=Joint\nSecond, S4\n*Surface, name=Tip\nSecond, S2\n"
    second = "*Solid Section, elset=Second, material=Steel\n"
    return f"*Node\n{nodes}*Element, type=CPS4, elset=Second\n{cells}{surfaces}{second}{rest}"


def test_a_tie_joins_meshes_that_do_not_match(tmp_path):
    pull = step("*Dsload\nTip, P, -50.")
    path = write(tmp_path, two_blocks(4, f"*Tie, name=Weld\nJoint, right\n{BAR}{pull}"))
    assert stresses(path)[1][:, [XX, YY, XY], 0] == pytest.approx(
        np.tile([50, 0, 0], (48, 1)), abs=1e-8
    )
    assert run(path).collapse_factor == pytest.approx(2, rel=1e-4)
    with pytest.raises(InputError, match="a part of the body is free to move"):
        run(write(tmp_path, two_blocks(2, BAR + pull)))


def test_a_coarse_side_of_a_tie_does_not_press_on_the_finer_one_at_points(tmp_path):
    rest = two_blocks(1, f"*Tie, name=Weld\nJoint, right\n{BAR}" + step("*Dsload\nTip, P, -50."))
    path = write(tmp_path, rest, box("quad", (4, 4), (4, 1)))
    assert stresses(path)[1][:, XX] == pytest.approx(50)
    assert "the second surface is the finer" in notes(path)
    assert "bears on a point" not in notes(path)


def test_a_moment_on_a_mean_rotation_is_a_couple_on_its_nodes(tmp_path):
    mesh = box("quad", (4, 1), (4, 1))
    low, high = node_at(mesh, 4, 0), node_at(mesh, 4, 1)
    turn = (
        f"*Node\n99, 0., 0., 1.\n*MPC\nMEANROT, {low}, {low}, {low},\n{high}, {high}, {high}, 99\n"
    )
    held = f"{STEEL}{SECTION}*Boundary\nleft, 1\n1, 2\n"
    points, stress = stresses(write(tmp_path, turn + held + step("*Cload\n99, 1, 3."), mesh))
    assert stress[:, XX, 0] == pytest.approx(-3 * 12 * (points[:, 1] - 0.5))
    with pytest.raises(InputError, match="lacks its nodes or its axis"):
        stresses(write(tmp_path, turn.replace("0., 1.", "0., 0.") + held + step(PULL), mesh))


@pytest.mark.parametrize(("load", "bears"), [("right", False), ("top", True)])
def test_a_support_on_one_node_is_noted_only_if_it_bears_a_load(tmp_path, load, bears):
    held = f"{STEEL}{SECTION}*Boundary\nleft, 1\n1, 2\n"
    found = notes(write(tmp_path, held + step(PULL.replace("right", load))))
    assert ("bears on a point or a line, at x = 0, y = 0 mm" in found) == bears


@pytest.mark.parametrize(("thin", "is_pinched"), [("3, 4", True), ("3, 4, 5, 6", False)])
def test_a_thin_part_of_one_cell_across_is_noted(tmp_path, thin, is_pinched):
    thick = ", ".join(cell for cell in "12345678" if cell not in thin)
    sections = "".join(
        f"*Elset, elset={name}\n{cells}\n{SECTION.replace('EALL', name)}{thickness}\n"
        for name, cells, thickness in [("Thin", thin, 1.0), ("Thick", thick, 3.0)]
    )
    path = write(tmp_path, STEEL + sections + ON_ROLLERS + step(PULL))
    assert ("only one cell across" in notes(path)) == is_pinched


def test_contact_is_never_welded_but_one_part_may_be_chosen(tmp_path):
    contact = "*Contact Pair, interaction=Touch\nJoint, right\n"
    path = write(tmp_path, two_blocks(2, contact + BAR))
    with pytest.raises(InputError, match=r"contact.*would weld"):
        run(path, **OWN)
    result = run(path, body={"group": "eall"}, **OWN)
    assert (result.summary.elements, result.collapse_factor) == (8, pytest.approx(2, rel=1e-4))
    assert "contact (*CONTACT PAIR) is not modelled" in " ".join(result.summary.notes)


def test_a_set_of_nodes_and_a_surface_of_one_name_stay_apart(tmp_path):
    mesh = replace(box("triangle", (1, 1), (4, 1)), groups={})
    ends = f"*Nset, nset=End\n1, {node_at(mesh, 0, 1)}\n*Surface, name=End\n1, S2\n"
    path = write(tmp_path, STEEL + SECTION + ends, mesh)
    supports, load = [{"on": "End", "fix": "x"}, ROLLERS[1]], {"on": "End", "pressure": -50}
    assert stresses(path, supports=supports, loads=[load])[1][:, XX] == pytest.approx(50)


def test_the_cells_that_a_deck_loads_name_those_faces(tmp_path):
    path = write(tmp_path, BAR + "*Elset, elset=Last\n7, 8\n" + step("*Dload\nLast, P2, 1."))
    assert stresses(path, loads=[{"on": "Last", "pressure": -50}])[1][:, XX] == pytest.approx(50)


def test_the_element_type_tells_the_model_and_another_is_noted(tmp_path):
    path = write(tmp_path, BAR + step(PULL), model="plane_strain")
    assert stresses(path)[1][:, ZZ] == pytest.approx(0.25 * 50)
    assert "though the deck's elements are plane strain" in notes(
        path, body={"model": "plane_stress"}
    )


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        ("*Foundation\n1, F1, 5.\n", r"line \d+: \*FOUNDATION is not read"),
        ("*Include, input=gone.inp\n", "'gone.inp', which is missing"),
        ("*Element, type=SPRING1\n50, 1\n", "type SPRING1"),
        ("*Element, type=T2D2, elset=Bar\n50, 1, 2\n" + SECTION.replace("EALL", "Bar"), "bars"),
        ("*MPC\nSLIDER, 1, 2, 3\n", "type SLIDER"),
        ("*Creep\n1e-9, 3.\n", r"\*CREEP is not read"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_the_decks_loads_and_else_noted(
    tmp_path, cards, cause
):
    path = write(tmp_path, BAR + cards + step(PULL))
    with pytest.raises(InputError, match=cause):
        stresses(path)
    assert re.search(f"Assumed: .*{cause}", notes(path, **OWN))


@pytest.mark.parametrize(
    ("steps", "loads", "cause"),
    [
        (step("*Dsload\nright, HP, 5."), [], "type HP is not read"),
        (step("*Cload\n1, 3, 5."), [], "across the plane"),
        (step("*Dload\nEALL, GRAV, 9810., 0., -1., 0."), [], "need a density"),
        (step(PULL) + step("*Boundary\ntop, 2"), [], "different places"),
        (step(PULL).replace("Static", "Frequency"), [], "no static step.*FREQUENCY"),
        (step(PULL), [{"step": 2}], "steps 1 to 1"),
        (step(PULL, options=", name=Pull"), [{"step": "Pul"}], 'Did you mean "Pull"'),
        (
            "*Amplitude, name=Wave\n0., 0., 0.5, 1., 1., -1.\n"
            + step(PULL.replace("load", "load, amplitude=Wave")),
            [],
            "swings within a step",
        ),
    ],
)
def test_a_step_that_cannot_be_used_says_why(tmp_path, steps, loads, cause):
    with pytest.raises(InputError, match=cause):
        stresses(write(tmp_path, BAR + steps), loads=loads)
