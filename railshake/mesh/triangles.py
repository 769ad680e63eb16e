"""A plane mesh of straight-sided triangles, and its topology."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from railshake.core.arrays import Floats, Ints, ReadOnlyArrays

_LONGEST_WALK = 30  # triangles


@dataclass(frozen=True, eq=False)
class TriangleMesh(ReadOnlyArrays):
    """Nodes (n, 2) in mm, and counter-clockwise triangles (m, 3) of node numbers.

    Side k of a triangle runs from its corner k to its corner k + 1.
    """

    nodes: Floats
    triangles: Ints

    @cached_property
    def corners(self) -> Floats:
        """(m, 3, 2) the coordinates of each triangle's corners."""
        return self.nodes[self.triangles]

    @cached_property
    def jacobians(self) -> Floats:
        """(m, 2, 2) the maps from the unit right triangle."""
        return (self.corners[:, 1:] - self.corners[:, :1]).transpose(0, 2, 1)

    @cached_property
    def areas(self) -> Floats:
        """(m,) in mm^2."""
        return np.linalg.det(self.jacobians) / 2

    @cached_property
    def centroids(self) -> Floats:
        """(m, 2) in mm."""
        return self.corners.mean(axis=1)

    @property
    def sites(self) -> Floats:
        """(n + m, 2) the nodes and then the centroids: where stress is compared with yield."""
        return np.vstack([self.nodes, self.centroids])

    @property
    def edges(self) -> Ints:
        """(e, 2) the nodes of each edge, the lower number first."""
        return self._topology[0]

    @property
    def sides(self) -> Ints:
        """(m, 3) the edge on each side of each triangle."""
        return self._topology[1]

    @cached_property
    def boundary_edges(self) -> Ints:
        """The numbers of the edges that belong to one triangle only."""
        return np.flatnonzero(np.bincount(self.sides.ravel()) == 1)

    @cached_property
    def boundary_nodes(self) -> Ints:
        """The numbers of the nodes on those edges."""
        return np.unique(self.edges[self.boundary_edges])

    @cached_property
    def dissection(self) -> Ints:
        """(m,) the nested dissection that all sparse factorisations on this mesh share."""
        from railshake.fd.frontal.dissection import dissect  # slow to import, and only for solves

        return dissect(self.sides)

    @cached_property
    def _topology(self) -> tuple[Ints, Ints]:
        start, end = self.triangles.astype(np.int64), np.roll(self.triangles, -1, axis=1)
        codes = np.minimum(start, end) * len(self.nodes) + np.maximum(start, end)
        unique, sides = np.unique(codes, return_inverse=True)
        return np.column_stack(np.divmod(unique, len(self.nodes))), sides.reshape(-1, 3)

    def node_average(self, corner_values: Floats) -> Floats:
        """Average values (m, 3, c) to nodes (n, c), weighting each corner by its angle."""
        forward = np.roll(self.corners, -1, axis=1) - self.corners
        backward = np.roll(self.corners, 1, axis=1) - self.corners
        angles = np.arctan2(2 * self.areas[:, None], (forward * backward).sum(axis=-1)).ravel()
        weights = sparse.csr_array((angles, (self.triangles.ravel(), np.arange(angles.size))))
        return weights @ corner_values.reshape(angles.size, -1) / weights.sum(axis=1)[:, None]

    def interpolate(self, node_values: Floats, points: Floats) -> Floats:
        """Values (n, c) at points (p, 2), linearly. Outside the mesh, those on its edge."""
        found, shares = self.locate(points)
        return np.einsum("pk,pkc->pc", shares, node_values[self.triangles[found]])

    def nearest(self, points: Floats) -> Ints:
        """(...) the triangle whose centroid is nearest to each of `points` (..., 2)."""
        return self._tree.query(points)[1]

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Triangles (p,) and barycentric shares (p, 3), by walking from the nearest centroid."""
        found = self.nearest(points)
        shares = self._shares(found, points)
        moving = np.arange(len(points))
        for _ in range(_LONGEST_WALK):
            moving = moving[shares[moving].min(axis=1) < -1e-9]
            beyond = self._neighbours[found[moving], (shares[moving].argmin(axis=1) + 1) % 3]
            moving = moving[beyond >= 0]
            if not len(moving):
                break
            found[moving] = beyond[beyond >= 0]
            shares[moving] = self._shares(found[moving], points[moving])
        shares = shares.clip(min=0)
        return found, shares / shares.sum(axis=1, keepdims=True)

    def _shares(self, triangles: Ints, points: Floats) -> Floats:
        offsets = points - self.corners[triangles, 0]
        second, third = np.einsum("kij,kj->ik", self._inverses[triangles], offsets)
        return np.column_stack([1 - second - third, second, third])

    @cached_property
    def _inverses(self) -> Floats:
        return np.linalg.inv(self.jacobians)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.centroids)

    @cached_property
    def _neighbours(self) -> Ints:
        """(m, 3) the triangle beyond each side, or -1."""
        owners = np.repeat(np.arange(1, len(self.sides) + 1), 3)
        pair_sums = np.bincount(self.sides.ravel(), owners).astype(np.int64)
        return pair_sums[self.sides] - owners.reshape(-1, 3) - 1

    def mirrored(self) -> "TriangleMesh":
        """The mirror image in x = 0."""
        return TriangleMesh(self.nodes * [-1, 1], self.triangles[:, ::-1].copy())
