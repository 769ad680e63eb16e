"""Fills a polygon with triangles of a wanted size: Delaunay refinement, then smoothing."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from railshake.core.arrays import Bools, Floats, Ints
from railshake.mesh.triangles import TriangleMesh

SizeFunction = Callable[[Floats], Floats]

_MAX_CIRCUMRADIUS = 0.76  # of the wanted edge; refining to this gives edges of the wanted mean
_WALL_CLEARANCE = 0.45  # of the wanted edge, between an inner node and the boundary
_SMOOTHING_ROUNDS = 5
_MAX_ROUNDS = 200


def fill_polygon(boundary: Floats, size: SizeFunction) -> TriangleMesh:
    """Mesh the simple polygon with corners `boundary` (n, 2), which all become nodes."""
    polygon = shapely.Polygon(boundary)
    shapely.prepare(polygon)
    inner = np.empty((0, 2))
    for _ in range(_MAX_ROUNDS):
        mesh, boundary = _triangulate(boundary, inner, polygon)
        added = _new_nodes(mesh, size, polygon)
        if not len(added):
            break
        inner = np.vstack([inner, added])
    for _ in range(_SMOOTHING_ROUNDS):
        moved = _smoothed(mesh, size, len(boundary))
        inner = np.where(shapely.contains_xy(polygon, *moved.T)[:, None], moved, inner)
        mesh, boundary = _triangulate(boundary, inner, polygon)
    return _numbered_by_place(mesh)


def _numbered_by_place(mesh: TriangleMesh) -> TriangleMesh:
    """Neighbours that are near each other in memory too make every later stage quicker."""
    nodes, triangles = (KDTree(points, 4).indices for points in (mesh.nodes, mesh.centroids))
    return TriangleMesh(mesh.nodes[nodes], np.argsort(nodes)[mesh.triangles[triangles]])


def _triangulate(
    boundary: Floats, inner: Floats, polygon: shapely.Polygon
) -> tuple[TriangleMesh, Floats]:
    """The Delaunay mesh, and the boundary after halving any segment that the mesh cut across."""
    # Far corners keep straight runs of the boundary off the hull, where they would give slivers.
    reach = 2 * np.ptp(boundary, axis=0).max()
    frame = boundary.mean(axis=0) + reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    while True:
        nodes = np.vstack([boundary, inner])
        triangles = Delaunay(np.vstack([nodes, frame])).simplices.astype(np.int64)
        missing = np.flatnonzero(_missing_segments(triangles, len(boundary)))
        if not missing.size:
            break
        middles = (boundary + np.roll(boundary, -1, axis=0))[missing] / 2
        boundary = np.insert(boundary, missing + 1, middles, axis=0)
    triangles = triangles[triangles.max(axis=1) < len(nodes)]
    mesh = TriangleMesh(nodes, triangles)
    inside = shapely.contains_xy(polygon, *mesh.centroids.T)
    return TriangleMesh(nodes, triangles[inside]), boundary


def _missing_segments(triangles: Ints, count: int) -> Bools:
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    missing = np.ones(count, dtype=bool)
    missing[start[(start < count) & (end == (start + 1) % count)]] = False
    return missing


def _circumcentres(mesh: TriangleMesh) -> Floats:
    spokes = mesh.jacobians.transpose(0, 2, 1)
    offsets = np.linalg.solve(spokes, (spokes**2).sum(axis=-1, keepdims=True) / 2)
    return mesh.corners[:, 0] + offsets[..., 0]


def _new_nodes(mesh: TriangleMesh, size: SizeFunction, polygon: shapely.Polygon) -> Floats:
    """Centres of the empty circles that are too large, no two of them close together."""
    centres = _circumcentres(mesh)
    radii = np.linalg.norm(centres - mesh.corners[:, 0], axis=1)
    wanted = np.minimum(size(centres), size(mesh.centroids))
    chosen = np.flatnonzero(
        (radii > _MAX_CIRCUMRADIUS * wanted) & shapely.contains_xy(polygon, *centres.T)
    )
    clearance = shapely.distance(polygon.exterior, shapely.points(centres[chosen]))
    chosen = chosen[clearance > _WALL_CLEARANCE * wanted[chosen]]
    chosen = chosen[np.argsort(-radii[chosen], kind="stable")]
    centres, radii = centres[chosen], radii[chosen]

    keep = np.ones(len(centres), dtype=bool)
    for index, rivals in enumerate(KDTree(centres).query_ball_point(centres, radii)):
        if keep[index]:
            keep[[rival for rival in rivals if rival > index]] = False
    return centres[keep]


def _smoothed(mesh: TriangleMesh, size: SizeFunction, fixed: int) -> Floats:
    """Inner nodes moved so that each edge tends to the same multiple of its wanted length."""
    nodes = mesh.nodes.copy()
    start, end = mesh.edges.T
    wanted = size((nodes[start] + nodes[end]) / 2)
    for _ in range(4):
        spans = nodes[end] - nodes[start]
        lengths = np.linalg.norm(spans, axis=1)
        # Springs that only push, and are a little too long, spread the nodes evenly.
        rest = 1.2 * wanted * np.sqrt(np.mean((lengths / wanted) ** 2))
        push = spans * np.maximum(rest / lengths - 1, 0)[:, None]
        moves = np.zeros_like(nodes)
        np.add.at(moves, end, push)
        np.subtract.at(moves, start, push)
        nodes[fixed:] += 0.2 * moves[fixed:]
    return nodes[fixed:]
