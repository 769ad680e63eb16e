"""The model data of an Abaqus or CalculiX deck: mesh, sets, surfaces and the initial stress."""

import re
from pathlib import Path

import numpy as np

from railshake.arrays import Floats, Ints
from railshake.errors import InputError
from railshake.export.tables import cell_numbers, text_rows
from railshake.mesh.cells import CELL_TYPES, CellMesh, Group
from railshake.readers.meshes.orders import ABAQUS_FACES
from railshake.stress import XX, XY, XZ, YY, YZ, ZZ

_STRESS = "residual_stress"
_FAMILIES = {"plane_strain": "CPE", "plane_stress": "CPS", "axisymmetric": "CAX"}
_WITHOUT_CENTRES = {"quad9": 8, "hexahedron27": 20}  # CalculiX has neither, Abaqus only the brick
_ABAQUS_COMPONENTS = {
    "CPS": [XX, YY, XY],
    "CPE": [XX, YY, ZZ, XY],
    "CAX": [XX, YY, ZZ, XY],
    "C3D": [XX, YY, ZZ, XY, XZ, YZ],
}
# CalculiX turns plane elements into a layer of wedges or bricks, and counts the points of those.
_CALCULIX_POINTS = {"triangle": 2, "triangle6": 9, "quad": 8, "quad8": 27, "quad9": 27}
_CALCULIX_POINTS |= {"tetra": 1, "tetra10": 4, "hexahedron": 8, "hexahedron20": 27}
_CALCULIX_POINTS |= {"hexahedron27": 27}
_PER_LINE = 16


def write_abaqus(mesh: CellMesh, path: Path, model: str, calculix: bool) -> None:
    if mesh.dimension == 2 and model not in _FAMILIES:
        raise InputError(f'"{model}" is no plane model. Choose from {", ".join(_FAMILIES)}.')
    family = "C3D" if mesh.dimension == 3 else _FAMILIES[model]
    cells = {kind: block[:, : _WITHOUT_CENTRES.get(kind)] for kind, block in mesh.cells.items()}
    used = np.unique(np.concatenate([block.ravel() for block in cells.values()]))

    lines = ["*HEADING", "Written by railshake. Add the material, sections and steps."]
    lines += ["*NODE, NSET=NALL", *_real_rows(1 + used[:, None], mesh.nodes[used])]
    for kind, block in cells.items():
        lines.append(f"*ELEMENT, TYPE={family}{block.shape[1]}, ELSET=EALL")
        numbers = cell_numbers(mesh, {kind: np.arange(len(block))})
        for row in 1 + np.column_stack([numbers, block]):
            lines.append(",\n".join(_listed(row)))
    taken = {"NALL", "EALL"}
    for name, group in mesh.groups.items():
        lines += _group_lines(mesh, _set_name(name, taken), group, used)
    if _STRESS in mesh.point_data:
        lines += _stress_lines(mesh, family, calculix)
    if not calculix:
        lines += _scalar_lines(mesh, used)
    path.write_text("\n".join([*lines, ""]), encoding="ascii", errors="replace", newline="\n")


def _set_name(name: str, taken: set[str]) -> str:
    """A name that both programs accept, unlike any that is taken, whatever its case."""
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", name)[:60]
    name = stem = stem if stem[:1].isalpha() else f"G{stem}"
    suffix = 1
    while name.upper() in taken:
        suffix += 1
        name = f"{stem}_{suffix}"
    taken.add(name.upper())
    return name


def _group_lines(mesh: CellMesh, name: str, group: Group, used: Ints) -> list[str]:
    lines = [f"*NSET, NSET={name}", *_listed(1 + np.intersect1d(group.nodes, used))]
    if group.cells:
        lines += [f"*ELSET, ELSET={name}", *_listed(1 + cell_numbers(mesh, group.cells))]
    if len(group.facets):
        found = mesh.find_facets(group.facets)
        sides = [
            np.tile(1 + np.argsort(ABAQUS_FACES[kind.rstrip("0123456789")]), len(block))
            for kind, block in mesh.cells.items()
        ]
        faces = zip(1 + mesh.facets[1][found], np.concatenate(sides)[found], strict=True)
        lines += [f"*SURFACE, NAME={name}, TYPE=ELEMENT", *text_rows(faces, ", S")]
    return lines


def _stress_lines(mesh: CellMesh, family: str, calculix: bool) -> list[str]:
    lines = ["** The residual stress, as the mean over each element's corners."]
    lines.append("*INITIAL CONDITIONS, TYPE=STRESS")
    for kind, block in mesh.cells.items():
        stress = mesh.point_data[_STRESS][block[:, : len(CELL_TYPES[kind].corners)]].mean(axis=1)
        numbers = 1 + cell_numbers(mesh, {kind: np.arange(len(block))})
        if calculix:
            count = _CALCULIX_POINTS[kind]
            points = np.tile(1 + np.arange(count), len(block))
            labels = np.column_stack([np.repeat(numbers, count), points])
            lines += _real_rows(labels, stress[:, _ABAQUS_COMPONENTS["C3D"]].repeat(count, axis=0))
        else:
            lines += _real_rows(numbers[:, None], stress[:, _ABAQUS_COMPONENTS[family]])
    return lines


def _scalar_lines(mesh: CellMesh, used: Ints) -> list[str]:
    lines = []
    scalars = {name: values for name, values in mesh.point_data.items() if values.ndim == 1}
    for number, (name, values) in enumerate(scalars.items(), start=1):
        known = used[np.isfinite(values[used])]
        lines += [f"** {name}", f"*INITIAL CONDITIONS, TYPE=FIELD, VARIABLE={number}"]
        lines += _real_rows(1 + known[:, None], values[known, None])
    return lines


def _real_rows(labels: Ints, values: Floats) -> list[str]:
    """Rows of whole numbers (m, j) and reals (m, c). Both programs read 20 letters of a number."""
    pattern = ", ".join(["{}"] * labels.shape[1] + ["{:.12e}"] * values.shape[1])
    rows = zip(labels.tolist(), values.tolist(), strict=True)
    return [pattern.format(*whole, *reals) for whole, reals in rows]


def _listed(numbers: Ints) -> list[str]:
    starts = range(0, len(numbers), _PER_LINE)
    return text_rows((numbers[start : start + _PER_LINE].tolist() for start in starts), ", ")
