"""Initial stress on users' meshes: its equilibrium, its axes and numbers, and the refusals."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import railshake as rs
from benchmarks.handover import extruded, rail_slice
from railshake.cli import main
from railshake.core.errors import InputError
from railshake.export import MeshOptions, write_initial_stress
from railshake.export.calculix_points import ELEMENT_TYPES, integration_points
from railshake.export.handover.field import balanced_field
from railshake.export.handover.projection import projected
from railshake.export.meshes import write_mesh
from railshake.hybrid.shapes import shape_functions
from railshake.post.store import write_arrays, write_summary
from railshake.readers.meshes import read_mesh
from railshake.readers.meshes.solids import read_solids
from tests.readers.meshes.mesh_samples import write_deck, write_vtu

TENSOR = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]  # from the order of both programs: 11 22 33 12 13 23
CUBE = np.array([[x, y, z] for z in (0, 1.0) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]])
OURS = [0, 1, 2, 3, 5, 4]


@pytest.fixture(scope="module")
def result():
    wheel = rs.Wheel(
        load=130_000,
        position=5,
        patch=rs.Patch(longitudinal=8, lateral=8),
        traction=rs.Traction(longitudinal=0.2, lateral=0.1),
    )
    material, mesh = rs.Material(yield_stress=500), rs.MeshSettings(size=6)
    return rs.analyse(
        rs.Case(rail=rs.Rail(profile="60E1"), material=material, wheels=[wheel], mesh=mesh)
    )


@pytest.fixture(scope="module")
def bricks(result):
    return rail_slice(result, "hexahedron", 5.0)


@pytest.fixture
def hand_over(result, tmp_path):
    """From a mesh file, or nodes and blocks: the rows that are written, and the notes."""

    def run(*mesh, calculix=False, **options):
        path = mesh[0] if len(mesh) == 1 else write_deck(tmp_path / "mesh.inp", *mesh)
        notes = write_initial_stress(
            result, path, tmp_path / "s.inp", calculix=calculix, options=MeshOptions(**options)
        )
        lines = (tmp_path / "s.inp").read_text().split("TYPE=STRESS\n")[1].splitlines()
        rows = [line.split(", ") for line in lines]
        names = [" ".join(row[:-6]) for row in rows]
        return names, np.array([row[-6:] for row in rows], dtype=float), " ".join(notes)

    return run


def part(mesh, keep):
    """The cells for whose centres `keep(x, y)` holds, and which those are."""
    nodes, cells = mesh
    chosen = keep(*nodes[cells].mean(axis=1).T[:2])
    used, numbers = np.unique(cells[chosen], return_inverse=True)
    return nodes[used], numbers.reshape(-1, cells.shape[1]), chosen


@pytest.mark.parametrize("name", ["C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D20"])
def test_the_written_stress_leaves_no_force_on_the_nodes(result, hand_over, name):
    kind, count = ELEMENT_TYPES[name]
    # Cells that lie within the thirds of the result's triangles see no jump in stress.
    mesh = result.mesh
    near = np.flatnonzero((mesh.centroids[:, 1] > 162) & (np.abs(mesh.centroids[:, 0] - 5) < 9))
    edges = np.sort(mesh.edges[mesh.sides[near]]).reshape(-1, 2)
    faces = mesh.sites[np.column_stack([edges, len(mesh.nodes) + near.repeat(3)])]
    if kind.startswith("hexahedron"):
        quarter = np.array([[6, 0, 0], [3, 3, 0], [2, 2, 2], [3, 0, 3]]) / 6
        faces = np.vstack([np.roll(quarter, turn, axis=1) @ faces for turn in range(3)])
    nodes, cells = extruded(faces, kind, 5.0)
    names, stress, notes = hand_over(nodes, {name: cells}, calculix=True)
    assert "passes through (0, 0, 0)" in notes
    assert names[-1] == f"{len(cells)} {count}"

    gauss = np.array([5, 8, 5])
    weights = {27: np.einsum("i,j,k", gauss, gauss, gauss).ravel(), 9: gauss.repeat(3)}
    slopes = shape_functions(kind, integration_points(kind, count))[1]
    jacobians = slopes @ nodes[cells][:, None]
    volumes = weights.get(count, 1) * np.linalg.det(jacobians)
    tensors = stress[:, TENSOR].reshape(len(cells), count, 3, 3)
    own = np.einsum("mp,mpij,mpjk->mki", volumes, tensors, np.linalg.solve(jacobians, slopes))
    forces = np.zeros_like(nodes)
    np.add.at(forces, cells, own)
    uncut = (np.abs(nodes - [5, 172, 5]) < 4.9).all(axis=1)
    assert uncut.sum() > 5
    assert np.abs(forces[uncut]).max() < 1e-6 * np.abs(own).max()


def test_values_are_a_least_squares_fit_and_not_samples():
    cubic = SimpleNamespace(
        at=lambda points: np.outer(points[:, 0] ** 3, np.ones(6)),
        spacing_at=lambda points: np.ones(points.shape[:-1]),
    )
    x = integration_points("hexahedron", 8)[:, 0]
    np.testing.assert_allclose(
        projected(cubic, "hexahedron", 8, CUBE[None])[0, :, 0], 0.9 * x - 0.2
    )
    # One value is the mean by volume: here over a wedge whose height is x.
    wedge = np.column_stack([CUBE[:, :2], CUBE[:, 0] * CUBE[:, 2]])
    np.testing.assert_allclose(projected(cubic, "hexahedron", 1, wedge[None]), 2 / 5)


def test_integration_points_are_in_the_order_that_calculix_prints():
    # From *EL PRINT, COORD on unit cells.
    for kind, count, second, last in [
        ("tetra10", 4, [0.585410, 0.138197, 0.138197], [0.138197, 0.138197, 0.585410]),
        ("wedge", 2, [1 / 3, 1 / 3, 0.788675], [1 / 3, 1 / 3, 0.788675]),
        ("wedge15", 9, [2 / 3, 1 / 6, 0.112702], [1 / 6, 2 / 3, 0.887298]),
        ("hexahedron", 8, [0.788675, 0.211325, 0.211325], [0.788675] * 3),
        ("hexahedron20", 27, [0.5, 0.112702, 0.112702], [0.887298] * 3),
    ]:
        np.testing.assert_allclose(
            integration_points(kind, count)[[1, -1]], [second, last], atol=1e-6
        )


def test_a_small_element_gets_the_stress_at_its_place(result, hand_over):
    _, stress, _ = hand_over([8, 168, 0] + 0.01 * CUBE, {"C3D8": [range(8)]})
    expected = balanced_field(result).at(np.array([[8.005, 168.005]]))
    np.testing.assert_allclose(stress[:, OURS], expected, atol=0.1)
    peak = np.abs(result.residual_stress).max()
    np.testing.assert_allclose(expected, result.stress_at([8.005, 168.005]), atol=0.1 * peak)


@pytest.mark.parametrize(
    ("turn", "length", "factor", "words"),
    [
        (Rotation.from_euler("xz", [90, 90], degrees=True), 1000, 1e6, "runs along +x"),
        (Rotation.from_euler("z", 1 / 40), 25.4, 145.0377, "field side toward (0.9997, 0.02"),
        (Rotation.from_rotvec([0.3, -0.2, 0.5]), 1, 1, "Lengths are in mm"),
    ],
)
def test_stress_turns_and_scales_with_the_mesh(bricks, hand_over, turn, length, factor, words):
    nodes, cells = bricks
    upright = hand_over(nodes, {"C3D8": cells})[1][:, TENSOR]
    axes = turn.as_matrix()
    _, stress, notes = hand_over((nodes @ axes.T + [30, -400, 7]) / length, {"C3D8": cells})
    np.testing.assert_allclose(stress[:, TENSOR] / factor, axes @ upright @ axes.T, atol=0.2)
    assert words in notes


def test_the_other_rail_of_the_track_gets_the_mirror_image(bricks, hand_over):
    nodes, cells = bricks
    stress = hand_over(nodes, {"C3D8": cells})[1]
    mirrored = hand_over(nodes * [-1, 1, 1], {"C3D8": cells}, field_side=(-1, 0, 0))[1]
    np.testing.assert_allclose(mirrored, stress * [1, 1, 1, -1, -1, 1], atol=1e-4)


@pytest.mark.parametrize(
    ("keep", "shift"),
    [
        (lambda x, y: x > 0, [0, 0, 0]),
        (lambda x, y: y > 135, [100, -172, 0]),
        (lambda x, y: (y > 160) & (np.abs(x) < 20), [0, -172, 0]),
        (lambda x, y: (y > 150) & (y < 168) & (np.abs(x) < 15), [0, 0, 0]),
    ],
    ids=["half", "head moved", "crown at zero", "inside the head"],
)
def test_a_piece_gets_the_stress_of_the_whole(bricks, hand_over, keep, shift):
    whole = hand_over(bricks[0], {"C3D8": bricks[1]})[1]
    nodes, cells, chosen = part(bricks, keep)
    _, stress, notes = hand_over(nodes + shift, {"C3D8": cells})
    np.testing.assert_allclose(stress, whole[chosen], atol=0.2)
    assert ("is not symmetric" in notes) == (nodes[:, 0].min() > -1e-6)


def test_instances_cracks_and_other_parts_keep_their_names(bricks, hand_over, tmp_path):
    nodes, cells, _ = part(bricks, lambda x, y: y > 135)
    loose = nodes[cells].reshape(-1, 3), np.arange(cells.size).reshape(-1, 8)  # cracked throughout
    rail = write_deck(tmp_path / "part.inp", loose[0], {"C3D8R": loose[1]}).read_text()
    deck = tmp_path / "model.inp"
    deck.write_text(
        f"*Part, name=P\n{rail}*Element, type=COH3D8, elset=glue\n9999, 1,2,3,4,5,6,7,8\n"
        "*End Part\n*Assembly\n*Instance, name=Rail-1, part=P\n*End Instance\n"
        '*Instance, name="Rail 2", part=P\n0, 0, 10\n*End Instance\n'
        "*Instance, name=Wheel, part=P\n0, 100, 0\n*End Instance\n"
        f"*Elset, elset=Rails, instance=Rail-1, generate\n1, {len(cells)}\n"
        '*Elset, elset=Rails, instance="Rail 2"\n7\n*End Assembly\n'
        "*Material, name=Steel\n*Elastic\n210, 0.3\n*Include, input=s.inp\n"
    )
    in_megapascals = hand_over(nodes, {"C3D8": cells})[1]
    (tmp_path / "s.inp").unlink()
    for _ in ("before the included file exists", "and after"):
        names, stress, _ = hand_over(deck, group="rails")
        assert (names[0], names[-1]) == ("Rail-1.1", '"Rail 2".7')
        np.testing.assert_allclose(1000 * stress[:-1], in_megapascals, atol=1e-3)
    with pytest.raises(InputError, match=r"does not lie on the rail.*--group"):
        hand_over(deck)
    with pytest.raises(InputError, match="share their numbers"):
        hand_over(deck, group="Rails", calculix=True)
    with pytest.raises(InputError, match="holds part of it"):
        write_initial_stress(None, deck, deck)


def test_other_formats_match_the_deck_that_is_exported_from_them(bricks, hand_over, tmp_path):
    nodes, cells, _ = part(bricks, lambda x, y: y > 135)
    blocks = [("quad", cells[:3, :4]), ("hexahedron", cells[:, [4, 5, 6, 7, 0, 1, 2, 3]])]
    source = write_vtu(tmp_path / "mesh.vtu", nodes, blocks)
    write_mesh(read_mesh(source), tmp_path / "deck.inp")
    names, stress, _ = hand_over(source, calculix=True)
    deck_names, deck_stress, _ = hand_over(tmp_path / "deck.inp", calculix=True)
    assert names == deck_names
    assert names[0] == "4 1"
    np.testing.assert_allclose(stress, deck_stress, atol=1e-3)
    assert len(hand_over(source, calculix=True, element_type=["C3D8R"])[0]) == len(cells)


def test_quadratic_wedges_are_read_in_each_programs_order(tmp_path):
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]])
    edges = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (3, 5), (4, 5)]
    nodes = np.vstack([corners, corners[edges].mean(axis=1)])
    listed = "".join(f"{i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(nodes, start=1))
    (tmp_path / "a.msh").write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n15\n{listed}$EndNodes\n"
        f"$Elements\n1\n5 18 0 {' '.join(map(str, range(1, 16)))}\n$EndElements\n"
    )
    solids = read_solids(tmp_path / "a.msh")
    point = np.array([[0.2, 0.3, 0.9]])
    places = solids.nodes[solids.blocks[0].cells[0]]
    np.testing.assert_allclose(shape_functions("wedge15", point)[0] @ places, point)


def test_a_mesh_that_is_not_this_rail_is_refused(result, bricks, hand_over, tmp_path):
    nodes, cells = bricks
    worn = np.column_stack(
        [nodes[:, 0], nodes[:, 1] - (nodes[:, 1] - 150).clip(0) / 11, nodes[:, 2]]
    )
    for mesh, options, message in [
        ((1.05 * nodes, {"C3D8": cells}), {}, "does not lie on the rail.*mm outside"),
        ((worn, {"C3D8": cells}), {}, "2 mm below the running surface"),
        ((10 * CUBE, {"C3D8": [range(8)]}), {}, "does not lie on the rail.*--origin"),
        ((nodes, {"C3D8": cells}), {"units": "m"}, "does not lie on the rail"),
        ((nodes, {"C3D8": cells}), {"origin": (0, 3, 0)}, "does not lie on the rail"),
        ((nodes / 10, {"C3D8": cells}), {}, "Give --stress-units"),
        ((nodes, {"C3D8": cells}), {"group": "rail"}, "no set of elements"),
        ((nodes, {"C3D8RH": cells}), {"calculix": True}, "type C3D8RH"),
        ((CUBE[:4], {"CPE4": [range(4)]}), {}, "no solid elements"),
    ]:
        with pytest.raises(InputError, match=message):
            hand_over(*mesh, **options)
        assert not (tmp_path / "s.inp").exists()
    assert "is left out" in hand_over(worn, {"C3D8": cells}, origin=(0, 0, 0))[2]


def test_the_command_hands_over_a_saved_result(result, bricks, tmp_path, capsys):
    write_arrays(result, tmp_path)
    write_summary(result, tmp_path, result.summary.timings)
    mesh = write_deck(tmp_path / "mesh.inp", bricks[0][:, [2, 0, 1]], {"C3D8": bricks[1]})
    words = ["export", str(tmp_path), "--out", str(tmp_path / "s.inp"), "--along=-x", "--up", "z"]
    assert main(words) == 2
    assert main([*words, "--mesh", str(mesh), "--field-side", "x"]) == 2
    assert main([*words, "--mesh", str(mesh), "--calculix"]) == 0
    assert "runs along -x (as given), with its head toward +z" in capsys.readouterr().out
