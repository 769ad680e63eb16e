"""The geometry of cells: their Jacobians, sizes and mirror images."""

from functools import cache
from itertools import product

import numpy as np

from railshake.arrays import Floats, Ints
from railshake.mesh.cells import CELL_TYPES, CellMesh

_BATCH = 20_000  # cells whose Jacobians are held at once


@cache
def mirror_order(kind: str) -> Ints:
    """The order of nodes that turns a cell inside out."""
    nodes = CELL_TYPES[kind].unit_nodes
    mirrored = nodes[:, [1, 0, 2][: nodes.shape[1]]]
    return np.abs(mirrored[:, None] - nodes).sum(axis=-1).argmin(axis=1)


def determinants(kind: str, nodes: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """For cells (m, k): Jacobian determinants (m, p) at nodes and inner points, and sizes (m,)."""
    slopes, weights = _slopes(kind)
    values = np.empty((len(cells), len(weights)))
    for start in range(0, len(cells), _BATCH):
        places = nodes[cells[start : start + _BATCH]]
        values[start : start + _BATCH] = np.linalg.det(slopes @ (places - places[:, :1])[:, None])
    return values, values @ weights


def measure(mesh: CellMesh) -> float:
    """The area of a plane mesh or the volume of a solid, with curved sides taken as curved."""
    sizes = [determinants(kind, mesh.nodes, cells)[1].sum() for kind, cells in mesh.cells.items()]
    return float(sum(sizes))


@cache
def _slopes(kind: str) -> tuple[Floats, Floats]:
    """Shape function derivatives (p, d, k), and weights (p,) that are zero at the nodes."""
    shape = CELL_TYPES[kind]
    dimension, nodes = shape.dimension, shape.unit_nodes
    powers = np.array(list(product(range(3 if shape.middles else 2), repeat=dimension)))
    line, line_weights = np.polynomial.legendre.leggauss(3 if shape.middles else 2)
    points = np.array(list(product((line + 1) / 2, repeat=dimension)))
    weights = np.prod(list(product(line_weights / 2, repeat=dimension)), axis=1)
    if len(shape.corners) == dimension + 1:
        powers = powers[powers.sum(axis=1) <= powers.max()]
        for axis in range(1, dimension):  # squeeze the cube's rule into the simplex
            room = 1 - points[:, :axis].sum(axis=1)
            points[:, axis] *= room
            weights *= room
    elif len(powers) > len(nodes):
        powers = powers[(powers == 2).sum(axis=1) <= 1]

    points = np.vstack([nodes, points])
    lowered = (powers - np.eye(dimension, dtype=int)[:, None]).clip(min=0)
    slopes = powers.T * np.prod(points[:, None, None] ** lowered, axis=-1)
    coefficients = np.linalg.inv(np.prod(nodes[:, None] ** powers, axis=-1))
    return slopes @ coefficients, np.concatenate([np.zeros(len(nodes)), weights])
