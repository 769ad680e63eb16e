"""Triangles over a section, with the conditions at the ends of the rail."""

from typing import Literal, Protocol

import numpy as np

from railshake.case import Material
from railshake.core.arrays import Floats, Ints
from railshake.core.stress import XZ, YZ, ZZ, compliance
from railshake.hybrid import equilibrium_triangle
from railshake.hybrid.elements import Elements, numbered_rows
from railshake.mesh import TriangleMesh


class Triangle(Protocol):
    """The module of a kind of triangle, with p check points and six nodes for its forces."""

    @property
    def MASS(self) -> Floats:
        """(p, p) integrals of the products of the points' shape functions, over the area."""

    @property
    def CORNER_SHARES(self) -> Floats:
        """(p, 3) the barycentric coordinates of the points."""

    def check_sites(self, mesh: TriangleMesh) -> Ints: ...
    def stress_basis(self, mesh: TriangleMesh, antiplane: bool) -> Floats: ...
    def nodal_forces(self, mesh: TriangleMesh, basis: Floats) -> Floats: ...
    def force_nodes(self, mesh: TriangleMesh) -> Ints: ...
    def edge_nodes(self, mesh: TriangleMesh, edges: Ints) -> Ints: ...


def section_elements(
    mesh: TriangleMesh,
    material: Material,
    ends: Literal["free", "restrained"] = "free",
    antiplane: bool = True,
    rollers: Ints | None = None,
    triangle: Triangle = equilibrium_triangle,
) -> Elements:
    """Discretise a residual stress that does not vary along z.

    Free ends carry no axial force, bending moment or torque. `antiplane=False` leaves out r_xz and
    r_yz, which vanish without longitudinal traction. Edges numbered in `rollers` cannot move in x.
    """
    basis = triangle.stress_basis(mesh, antiplane)
    count, points, _, size = basis.shape
    strains = compliance(material.youngs_modulus, material.poisson_ratio) @ basis
    weighted = (triangle.MASS @ strains.reshape(count, points, -1)).reshape(count, -1, size)
    flexibility = basis.reshape(count, -1, size).transpose(0, 2, 1) @ weighted

    directions = slice(3 if antiplane else 2)
    forces = triangle.nodal_forces(mesh, basis)[:, :, directions].reshape(count, -1, size)
    nodes = triangle.force_nodes(mesh)
    unknowns = (3 * nodes[..., None] + np.arange(3)[directions]).reshape(count, -1)
    if ends == "free":
        resultants = _resultants(mesh, basis, triangle)[:, : 4 if antiplane else 3]
        shared = 3 * (nodes.max() + 1) + np.arange(resultants.shape[1])
        forces = np.hstack([forces, resultants])
        unknowns = np.hstack([unknowns, np.tile(shared, (count, 1))])
    return Elements(
        flexibility=mesh.areas[:, None, None] * flexibility,
        equilibrium=np.ascontiguousarray(forces.transpose(0, 2, 1)),
        rows=numbered_rows(unknowns, _supported(mesh, rollers, triangle)),
        basis=basis,
        sites=triangle.check_sites(mesh),
        dissection=mesh.dissection,
    )


def _resultants(mesh: TriangleMesh, basis: Floats, triangle: Triangle) -> Floats:
    """(m, 4, n) each element's share of the axial force, two bending moments and the torque."""
    centre = mesh.areas @ mesh.centroids / mesh.areas.sum()
    # Lever arms in units of the section's size keep these rows on the scale of the others.
    arms = (mesh.sites[triangle.check_sites(mesh)] - centre) / np.sqrt(mesh.areas.sum())
    x, y = np.moveaxis(triangle.MASS @ arms, -1, 0)[..., None]
    axial = basis[:, :, ZZ]
    twist = x * basis[:, :, YZ] - y * basis[:, :, XZ]
    shares = np.stack([triangle.MASS.sum(axis=1)[:, None] * axial, x * axial, y * axial, twist], 1)
    return mesh.areas[:, None, None] * shares.sum(axis=2)


def _supported(mesh: TriangleMesh, rollers: Ints | None, triangle: Triangle) -> Ints:
    """The rollers, and just enough else to stop rigid motion, so that no row repeats the others."""
    ends = mesh.nodes[mesh.edges[mesh.boundary_edges]]
    # The lowest flat edge is far from the wheel, and both its ends can be held in y.
    flatness = np.abs(ends[:, 0] - ends[:, 1]) @ [1, -1]
    lowest = mesh.boundary_edges[[np.argmin(ends[..., 1].sum(axis=1) - 1e-3 * flatness)]]
    first, second = 3 * triangle.edge_nodes(mesh, lowest)[0, :2]
    if rollers is None:
        return np.array([first, first + 1, first + 2, second + 1])
    return np.append(3 * triangle.edge_nodes(mesh, rollers), [first + 1, first + 2])
