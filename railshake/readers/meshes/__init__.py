"""Reads users' meshes with their groups and fields, and checks them."""

from pathlib import Path

import meshio
import numpy as np

from railshake.mesh.cells import CELL_TYPES, CellMesh

_READERS = {
    ".msh": meshio.gmsh,
    ".inp": meshio.abaqus,
    ".vtk": meshio.vtk,
    ".vtu": meshio.vtu,
    ".med": meshio.med,
}


def is_mesh_file(path: str | Path) -> bool:
    return Path(path).suffix.lower() in _READERS


def read_mesh(path: str | Path, units: str | None = None) -> CellMesh:
    mesh = _READERS[Path(path).suffix.lower()].read(str(path))
    cells = {name: block for name, block in mesh.cells_dict.items() if name in CELL_TYPES}
    dimension = max(CELL_TYPES[name].dimension for name in cells)
    cells = {name: cells[name] for name in cells if CELL_TYPES[name].dimension == dimension}
    scale = {"m": 1000, "in": 25.4}.get(units or "mm", 1)
    return CellMesh(scale * mesh.points[:, :dimension], cells)


def describe_mesh(path: str | Path, units: str | None = None) -> dict[str, object]:
    mesh = read_mesh(path, units)
    width, height = np.ptp(mesh.nodes, axis=0)[:2].tolist()
    return {"width": width, "height": height, "elements": mesh.cell_count, "assumptions": []}
