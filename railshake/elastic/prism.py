"""Stiffness of a prism on six-node triangles, for one wavenumber k along it.

With u_x and u_y varying as cos(k z) and u_z as sin(k z), the stiffness is the real symmetric
matrix K0 + k K1 + k^2 K2. Nodes are the mesh's nodes and then the middles of its edges; unknowns
are all u_x, all u_y and all u_z.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from railshake.arrays import Floats, Ints
from railshake.case import Material, Track
from railshake.mesh import TriangleMesh
from railshake.mesh.quadrature import TRIANGLE_DEGREE_4


@dataclass(frozen=True, eq=False)
class PrismStiffness:
    """The three coefficient matrices, each (3 n, 3 n)."""

    constant: sparse.csr_array
    linear: sparse.csr_array
    quadratic: sparse.csr_array

    def at(self, wavenumber: float) -> sparse.csr_array:
        return self.constant + wavenumber * self.linear + wavenumber**2 * self.quadratic


def quadratic_cells(mesh: TriangleMesh) -> Ints:
    """(m, 6) the corner nodes and then the mid-side nodes of each triangle."""
    return np.hstack([mesh.triangles, len(mesh.nodes) + mesh.sides])


def quadratic_nodes(mesh: TriangleMesh) -> Floats:
    """(n, 2) the coordinates of those nodes."""
    return np.vstack([mesh.nodes, mesh.nodes[mesh.edges].mean(axis=1)])


def shape_functions(barycentric: Floats) -> tuple[Floats, Floats]:
    """At points (q, 3): values (q, 6), and gradients (q, 6, 2) on the unit right triangle."""
    here, following = barycentric, np.roll(barycentric, -1, axis=1)
    slope = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])
    corner_slopes = (4 * here - 1)[..., None] * slope
    side_slopes = 4 * (here[..., None] * np.roll(slope, -1, axis=0) + following[..., None] * slope)
    values = np.hstack([here * (2 * here - 1), 4 * here * following])
    return values, np.hstack([corner_slopes, side_slopes])


def lame_constants(material: Material) -> tuple[float, float]:
    """Lame's first constant and the shear modulus, MPa."""
    shear = material.youngs_modulus / (2 * (1 + material.poisson_ratio))
    return 2 * shear * material.poisson_ratio / (1 - 2 * material.poisson_ratio), shear


def underside_edges(mesh: TriangleMesh) -> Ints:
    """The numbers of the edges that rest on the foundation."""
    heights = mesh.nodes[mesh.edges[mesh.boundary_edges], 1] - mesh.nodes[:, 1].min()
    return mesh.boundary_edges[heights.max(axis=1) < 0.1]


def prism_stiffness(mesh: TriangleMesh, material: Material, track: Track) -> PrismStiffness:
    """Assemble the rail, with springs spread evenly under its foot."""
    cells = quadratic_cells(mesh)
    count = len(mesh.nodes) + len(mesh.edges)
    points, weights = TRIANGLE_DEGREE_4
    values, slopes = shape_functions(points)
    gradients = slopes @ np.linalg.inv(mesh.jacobians)[:, None]
    d_x, d_y = gradients[..., 0], gradients[..., 1]
    weights = (mesh.areas[:, None] * weights)[..., None]

    def integral(left: Floats, right: Floats) -> sparse.csr_array:
        return _assemble((weights * left).transpose(0, 2, 1) @ right, cells, count)

    xx, xy, yy = integral(d_x, d_x), integral(d_x, d_y), integral(d_y, d_y)
    x0, y0, mass = integral(d_x, values), integral(d_y, values), integral(values, values)
    lame, shear = lame_constants(material)
    stiff = lame + 2 * shear
    in_plane = lame * xy + shear * xy.T
    constant = [
        [stiff * xx + shear * yy, in_plane, None],
        [in_plane.T, stiff * yy + shear * xx, None],
        [None, None, shear * (xx + yy)],
    ]
    x_z, y_z = lame * x0 - shear * x0.T, lame * y0 - shear * y0.T
    linear = [[None, None, x_z], [None, None, y_z], [x_z.T, y_z.T, None]]
    springs = sparse.kron(np.diag(track.moduli), _foundation(mesh, count), format="csr")
    return PrismStiffness(
        sparse.block_array(constant, format="csr") + springs,
        sparse.block_array(linear, format="csr"),
        sparse.kron(np.diag([shear, shear, stiff]), mass, format="csr"),
    )


def _foundation(mesh: TriangleMesh, count: int) -> sparse.csr_array:
    """(n, n) springs of unit total modulus."""
    edges = underside_edges(mesh)
    ends = mesh.edges[edges]
    widths = np.abs(np.diff(mesh.nodes[ends, 0]))[..., None]
    blocks = widths / widths.sum() * np.array([[4, -1, 2], [-1, 4, 2], [2, 2, 16]]) / 30
    return _assemble(blocks, np.column_stack([ends, len(mesh.nodes) + edges]), count)


def _assemble(blocks: Floats, cells: Ints, count: int) -> sparse.csr_array:
    rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None, :])
    return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), (count, count))
