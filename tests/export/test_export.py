"""Exported files, read back by meshio, by our own readers and by another solver."""

import argparse
from dataclasses import replace

import clarabel
import meshio
import numpy as np
import pytest
from scipy import io, sparse

from railshake import analyse, discretise
from railshake.cli import export
from railshake.core.errors import InputError
from railshake.export import write_problem
from railshake.export.meshes import write_mesh
from railshake.mesh.cells import CellMesh, Group
from railshake.post.store import write_arrays, write_summary
from railshake.readers.meshes import read_mesh
from railshake.readers.meshes.shapes import measure
from tests.readers.meshes.mesh_samples import DATA, FILES, grid

CASE = """rail.profile = "60E1"
material.yield_stress = 500
mesh.size = 6
[[wheels]]
load = 86708
patch = { longitudinal = 6, lateral = 6 }
"""
RINGS = sorted(
    {path.name.partition("-")[0]: path for path in FILES if path.suffix == ".msh"}.values()
)


def run(*words):
    parser = argparse.ArgumentParser()
    export.add_arguments(parser)
    export.execute(parser.parse_args(map(str, words)))


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "case.toml"
    path.write_text(CASE)
    return path


@pytest.fixture(scope="module")
def result(case):
    return analyse(case)


@pytest.mark.parametrize("suffix", [".msh", ".inp", ".vtu", ".xdmf"])
@pytest.mark.parametrize("source", RINGS, ids=lambda path: path.name)
def test_groups_and_fields_come_back(tmp_path, source, suffix):
    mesh = read_mesh(source)
    mesh = replace(mesh, point_data={'heat <"é">': mesh.nodes[:, 0]})
    write_mesh(mesh, tmp_path / f"a{suffix}")
    back = read_mesh(tmp_path / f"a{suffix}")
    assert back.notes == ()
    assert measure(back) == pytest.approx(measure(mesh), rel=1e-10)
    assert sum(map(len, back.groups["ring"].cells.values())) == mesh.cell_count
    np.testing.assert_allclose(np.hypot(*back.nodes[back.groups["bore"].nodes].T[:2]), 10)
    if suffix in (".msh", ".inp"):
        assert len(back.groups["bore"].facets) == len(mesh.groups["bore"].facets)
    if suffix != ".inp":
        name = "heat <'é'>" if suffix == ".msh" else 'heat <"é">'  # Gmsh cannot hold a quote
        np.testing.assert_array_equal(back.point_data[name], mesh.nodes[:, 0])


@pytest.mark.parametrize(("suffix", "module"), [(".msh", meshio.gmsh), (".xdmf", meshio.xdmf)])
def test_meshio_reads_mixed_cells_and_full_tensors(tmp_path, suffix, module):
    nodes, quads = grid(2, 1)
    cells = {"quad": quads[:1], "triangle": np.array([[1, 2, 5], [1, 5, 4]])}
    stress = np.tile([1.0, 2, 3, 4, 5, 6], (6, 1))
    write_mesh(CellMesh(nodes, cells, point_data={"stress": stress}), tmp_path / f"a{suffix}")
    back = module.read(tmp_path / f"a{suffix}")
    for kind, block in cells.items():
        np.testing.assert_array_equal(back.cells_dict[kind], block)
    assert back.point_data["stress"][0].ravel().tolist() == [1, 4, 6, 4, 2, 5, 6, 5, 3]


def test_abaqus_deck_keeps_to_the_rules_of_the_format(tmp_path):
    mesh = read_mesh(DATA / "hexahedron20-v22.msh")
    groups = {name: Group(np.arange(40)) for name in ["a b", "A.B", "7", "nall"]}
    stress = np.tile([1.0, 2, 3, 4, 5, 6], (len(mesh.nodes), 1))
    mesh = replace(mesh, groups=groups, point_data={"residual_stress": stress})
    for calculix, start, count in [(False, [8], 3), (True, [8, 27], 81)]:
        write_mesh(mesh, tmp_path / "a.inp", calculix=calculix)
        model, rows = (tmp_path / "a.inp").read_text().split("TYPE=STRESS\n")
        assert max(len(line.rstrip(",").split(",")) for line in model.splitlines()) == 16
        table = np.loadtxt(rows.splitlines(), delimiter=",")
        assert (len(table), table[-1].tolist()) == (count, [*start, 1, 2, 3, 4, 6, 5])
    assert {"a_b", "A_B_2", "G7", "nall_2"} < set(read_mesh(tmp_path / "a.inp").groups)


def test_a_saved_result_is_exported(tmp_path, result):
    folder = tmp_path / "result"
    folder.mkdir()
    points = np.pad(result.nodes, [(0, 0), (0, 1)])
    meshio.vtu.write(folder / "fields.vtu", meshio.Mesh(points, result.cells, result.fields))
    run(folder, "--out", tmp_path / "a.msh", "--out", tmp_path / "new" / "a.inp")
    back = read_mesh(tmp_path / "a.msh")
    np.testing.assert_array_equal(
        back.point_data["residual_stress"][:, 8], result.residual_stress[:, 2]
    )
    assert set(back.groups) == {"body", "boundary"}
    assert "TYPE=CPE3" in (tmp_path / "new" / "a.inp").read_text()


def test_clarabel_finds_our_energy_from_the_exported_matrices(tmp_path, case, result):
    run(case, "--out", tmp_path / "a.npz", "--out", tmp_path / "a.mat")
    data = dict(np.load(tmp_path / "a.npz"))
    hessian, equalities, basis = (
        sparse.csr_array(
            tuple(data[f"{name}_{part}"] for part in ("data", "indices", "indptr")),
            data[f"{name}_shape"],
        )
        for name in ("H", "Aeq", "B")
    )
    shifts = data["steady"][:, None] + data["factor"] * data["offsets"][data["site"]]
    points, states = np.nonzero(np.linalg.norm(shifts, axis=-1) > 0.5 * data["radius"][:, None])
    depth = shifts.shape[-1]
    # Each cone is a row for its radius, and then the rows of B.
    rows = np.column_stack([0 * points - 1, depth * points[:, None] + np.arange(depth)]).ravel()
    cones = -sparse.vstack([basis, sparse.csr_array((1, basis.shape[1]))], format="csr")[rows]
    right = np.column_stack([data["radius"][points], shifts[points, states]]).ravel()
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.triu(hessian, format="csc"),
        np.zeros(hessian.shape[0]),
        sparse.vstack([equalities, cones], format="csc"),
        np.concatenate([np.zeros(equalities.shape[0]), right]),
        [clarabel.ZeroConeT(equalities.shape[0])]
        + [clarabel.SecondOrderConeT(1 + depth)] * len(points),
        settings,
    ).solve()
    assert solution.obj_val == pytest.approx(result.complementary_energy, rel=1e-3)
    assert solution.obj_val > 0.1

    matlab = io.loadmat(tmp_path / "a.mat")
    assert abs(matlab["B"] - basis).max() == abs(matlab["H"] - hessian).max() == 0
    np.testing.assert_array_equal(matlab["site"].ravel(), data["site"] + 1)
    np.testing.assert_array_equal(matlab["offsets"], data["offsets"])


def test_fields_of_another_run_are_not_exported(tmp_path, result):
    write_arrays(result, tmp_path)
    write_summary(result, tmp_path, {"total": 1.0})
    run(tmp_path, "--out", tmp_path / "own.vtu")
    other = meshio.vtu.read(tmp_path / "fields.vtu")
    other.point_data["residual_stress"] = other.point_data["residual_stress"] + 1
    meshio.vtu.write(tmp_path / "fields.vtu", other)
    with pytest.raises(InputError, match=r"fields\.vtu is damaged, or is from another run"):
        run(tmp_path, "--out", tmp_path / "other.vtu")
    assert not (tmp_path / "other.vtu").exists()


def test_wrong_requests_write_nothing(tmp_path, case):
    source, good = DATA / "quad8-v41.msh", tmp_path / "good.vtu"
    for given, target, message in [
        (source, tmp_path / "a.stl", "names no format"),
        (source, tmp_path / "a.npz", "Give the case file"),
        (source, source, "is the file that is being exported"),
        (source, case / "a.msh", "cannot be written"),
        (tmp_path, tmp_path / "a.msh", "has no fields.vtu"),
        (tmp_path / "absent.toml", tmp_path / "a.msh", "cannot be read"),
    ]:
        with pytest.raises(InputError, match=message):
            run(given, "--out", good, "--out", target)
    with pytest.raises(InputError, match="names no matrix format"):
        write_problem(discretise(case).problem, tmp_path / "a.msh")
    assert not list(tmp_path.iterdir())
