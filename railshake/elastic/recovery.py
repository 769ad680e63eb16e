"""Recovers accurate stress from six-node displacements.

Raw stress at element corners is several per cent off, and the shakedown limit hangs on one peak.
So a cubic is fitted to the displacements around each node and differentiated (Zhang and Naga's
polynomial preserving recovery). Any other point blends its triangle's three cubics.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from railshake.case import Material
from railshake.core.arrays import Floats, Ints
from railshake.core.stress import XX, XY, XZ, YY, YZ, ZZ
from railshake.elastic.prism import lame_constants
from railshake.fd.compiled import compiled, unsigned
from railshake.fd.lanes import LANES, aligned, in_lanes
from railshake.mesh import TriangleMesh
from railshake.mesh.six_node import quadratic_cells, quadratic_nodes

_POWERS = np.array([(degree - j, j) for degree in range(4) for j in range(degree + 1)])
_FEWEST_TRIANGLES = 5  # round a node, below which its fit takes in the next ring too
_RIDGE = 1e-7  # holds the cubic terms that a strip one element thick cannot determine


@dataclass(frozen=True, eq=False)
class Recovery:
    """Maps a nodal field to its value and gradient at the sites.

    Site i draws on the `nodes` from `starts[i]` to `starts[i + 1]`. Their `shares` (e, 3) are those
    in the value, the x-derivative and the y-derivative.
    """

    starts: Ints
    nodes: Ints
    shares: Floats

    def stress(self, motion: Floats, count: int, material: Material) -> Floats:
        """Stress (sites, `count`, 6) from `motion` (3, nodes, 2, stations).

        That holds each displacement and its z-derivative. The stations are filled up to whole runs
        of lanes.
        """
        stress = np.empty((len(self.starts) - 1, count, 6))
        maps, room = (self.starts, self.nodes, self.shares), aligned(6, LANES)
        _fill_stress(maps, motion, lame_constants(material), stress, room)
        return stress


@compiled
def _fill_stress(
    maps: tuple[Ints, Ints, Floats],
    motion: Floats,
    moduli: tuple[float, float],
    stress: Floats,
    room: Floats,
) -> None:
    (starts, nodes, shares), (lame, shear) = maps, moduli
    u_x, u_y, u_z = in_lanes(motion[0]), in_lanes(motion[1]), in_lanes(motion[2])
    parts = in_lanes(room)
    for site in range(len(stress)):
        for run in range(u_x.shape[2]):
            xx = yy = zz = xy = yz = xz = 0.0
            for entry in range(unsigned(starts[site]), unsigned(starts[site + 1])):
                node = nodes[entry]
                value, d_x, d_y = shares[entry, 0], shares[entry, 1], shares[entry, 2]
                x, y, z = u_x[node, 0, run], u_y[node, 0, run], u_z[node, 0, run]
                xx += d_x * x
                yy += d_y * y
                zz += value * u_z[node, 1, run]
                xy += d_y * x + d_x * y
                yz += d_y * z + value * u_y[node, 1, run]
                xz += d_x * z + value * u_x[node, 1, run]
            swelling = lame * (xx + yy + zz)
            parts[XX, 0], parts[XY, 0] = swelling + 2 * shear * xx, shear * xy
            parts[YY, 0], parts[YZ, 0] = swelling + 2 * shear * yy, shear * yz
            parts[ZZ, 0], parts[XZ, 0] = swelling + 2 * shear * zz, shear * xz
            for lane in range(min(LANES, stress.shape[1] - LANES * run)):
                for part in range(6):
                    stress[site, LANES * run + lane, part] = room[part, lane]


def recovery(mesh: TriangleMesh, points: Floats | None = None) -> Recovery:
    """Build the maps for sites at `points` (p, 2); by default, `mesh.sites`."""
    nodes = quadratic_nodes(mesh)
    patches = _patches(mesh)
    counts = np.diff(patches.indptr)
    owner = np.repeat(np.arange(len(mesh.nodes)), counts)
    offsets = nodes[patches.indices] - mesh.nodes[owner]
    radii = np.sqrt(np.bincount(owner, (offsets**2).sum(axis=1)) / counts)
    # Each node's terms, filled up with zeros to those of the largest patch.
    places = owner, np.arange(len(owner)) - patches.indptr[owner]
    terms = np.zeros((len(counts), counts.max(), len(_POWERS)))
    terms[places] = _monomials(offsets / radii[owner, None])[0]
    normal = terms.mT @ terms + np.diag(_RIDGE * (_POWERS.sum(axis=1) == 3))
    shares = (terms @ np.linalg.inv(normal).mT)[places][..., None]
    width = len(_POWERS)
    shape = width * len(mesh.nodes), len(nodes)
    coefficients = sparse.bsr_array((shares, patches.indices, patches.indptr), shape)

    # Each (site, node) pair evaluates that node's cubic at that site.
    points = mesh.sites if points is None else points
    triangles, blend = mesh.locate(points)
    site, corner = np.nonzero(blend > 1e-9)
    node, weight = mesh.triangles[triangles[site], corner], blend[site, corner, None, None]
    value, d_x, d_y = _monomials((points[site] - mesh.nodes[node]) / radii[node, None])
    factors = weight * np.stack([value, d_x / radii[node, None], d_y / radii[node, None]], axis=1)
    starts = np.searchsorted(site, np.arange(len(points) + 1))
    maps = sparse.bsr_array((factors, node, starts), (3 * len(points), shape[0])) @ coefficients
    return Recovery(
        maps.indptr.astype(np.int64), maps.indices.astype(np.uint32), maps.data[..., 0].copy()
    )


def _patches(mesh: TriangleMesh) -> sparse.csr_array:
    """Row i marks the six-node nodes to which the cubic of node i is fitted."""
    cells = quadratic_cells(mesh)
    holds = sparse.csr_array((np.ones(cells.size), cells.ravel(), np.arange(len(cells) + 1) * 6))
    ring = holds[:, : len(mesh.nodes)].T.tocsr()
    sparse_ring = ring.sum(axis=1) < _FEWEST_TRIANGLES
    sparse_ring[mesh.boundary_nodes] = True
    wider = sparse.diags_array(sparse_ring.astype(float)) @ ring @ ring.T @ ring
    patches = ((ring + wider) @ holds).tocsr()
    patches.eliminate_zeros()
    return patches


def _monomials(points: Floats) -> tuple[Floats, Floats, Floats]:
    """The cubic monomials (p, 10) at points (p, 2), and their x- and y-derivatives."""
    x, y = (np.vander(column, 4, increasing=True) for column in points.T)
    i, j = _POWERS.T
    return x[:, i] * y[:, j], i * x[:, i - 1] * y[:, j], j * x[:, i] * y[:, j - 1]
