"""Recovers stress at the nodes, by fitting a cubic to the cells round each corner.

This is Zienkiewicz and Zhu's superconvergent patch recovery, with weights that fall with distance
and a limiter against overshoot. Peaks lie on the surface, beyond the check points, and first yield
and alternating plasticity hang on them. No fit reaches across the border of a zone, where stress
may jump.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from railshake.body.model.raising import middle_nodes
from railshake.core.arrays import Bools, Floats, Ints
from railshake.hybrid.family import HybridCells, stacked
from railshake.hybrid.shapes import is_simplex
from railshake.mesh.cells import CELL_TYPES, CellMesh

_BATCH = 1_500_000  # numbers gathered at a time
_CURVED = 0.95  # the share of a patch's spread across itself that is left once it is flattened
_DEGREE = 3
_TERMS = 20  # of a cubic in three coordinates
_BEND_DEGREE = 2  # of the middle surface of a thin patch
_BEND_RIDGE = 1e-9  # holds the terms of that surface which a narrow patch cannot determine
_MOST_PARENTS = 8  # the corners that the centre of a 27-node brick lies amid
_BEYOND = 0.8  # of the step to the second ring, by which a fit may pass the first ring's values


@dataclass(frozen=True)
class _Fit:
    """The rings of cells round inner and surface nodes, and three weights.

    `variation` weighs the stress within a cell against its mean, and a cell's weight falls with
    the power `decay` of its squared distance. `ridge` holds the terms that too thin a patch
    cannot determine.
    """

    inner_rings: int
    surface_rings: int
    variation: float
    decay: float
    ridge: float


# Only the mean stress of a linear cell is accurate, so its fit has to reach further.
_LINEAR = _Fit(inner_rings=2, surface_rings=4, variation=0.003, decay=2.5, ridge=1e-5)
_QUADRATIC = _Fit(inner_rings=2, surface_rings=2, variation=1.0, decay=6.0, ridge=1e-7)
_SIMPLEX = _Fit(inner_rings=2, surface_rings=2, variation=1.0, decay=2.5, ridge=1e-7)


class NodalRecovery:
    """A site is a node as one zone sees it. Each has its node in `nodes` and a cell in `owners`.

    `cell_sites` (m, k) are the sites at each cell's nodes, padded with -1.
    """

    def __init__(self, mesh: CellMesh, cells: HybridCells, zones: Ints) -> None:
        count = len(mesh.nodes)
        table = stacked(list(mesh.cells.values()), -1)
        owners, columns = np.nonzero(table >= 0)
        codes = zones[owners] * count + table[owners, columns]
        keys, first, sites = np.unique(codes, return_index=True, return_inverse=True)
        self.nodes, self.owners = keys % count, owners[first]
        self.cell_sites = np.full(table.shape, -1)
        self.cell_sites[owners, columns] = sites
        self._extrapolation = _extrapolation(mesh, cells)
        self._places = mesh.nodes[self.nodes]
        self._points = cells.interpolate(mesh.nodes)
        self._shares = cells.volumes / cells.volumes.sum(axis=1, keepdims=True)

        # Each site takes the mean of the fits round its parents: itself, or the corners beside it.
        parents = np.full((count, _MOST_PARENTS), -1)
        parents[:, 0] = np.arange(count)
        middles, corners = middle_nodes(mesh)
        parents[middles] = corners
        self._targets, slots = np.nonzero(parents[self.nodes] >= 0)
        parent_keys = (keys - self.nodes)[self._targets] + parents[self.nodes[self._targets], slots]
        centres, self._sources = np.unique(np.searchsorted(keys, parent_keys), return_inverse=True)
        self._centres = self._places[centres]

        kind = next(iter(mesh.cells))
        self._fit = _QUADRATIC if CELL_TYPES[kind].middles else _LINEAR
        if any(map(is_simplex, mesh.cells)):
            self._fit = _SIMPLEX
        on_border = np.bincount(self.nodes) > 1
        on_border[np.setdiff1d(mesh.facets[0][mesh.outer_facets], [-1])] = True
        touching = sparse.csr_array((np.ones(len(sites)), (sites, owners)))[centres]
        self._patches = _patches(touching, on_border[self.nodes[centres]], self._fit)

    def at_sites(self, values: Floats) -> Floats:
        """(sites, ...) from values (m, p, ...) at the check points."""
        flat = values.reshape(*values.shape[:2], -1)
        totals = np.zeros((len(self.nodes), flat.shape[-1]))
        real = np.where(self._shares[..., None] > 0, flat, flat[:, :1])
        spans = np.stack([real.min(axis=1), real.max(axis=1)], axis=1)
        means = np.einsum("mp,mpc->mc", self._shares, flat)
        sizes = np.diff(self._patches.indptr)
        for size in np.unique(sizes):
            alike = np.flatnonzero(sizes == size)
            batch = max(1, _BATCH // (size * flat.shape[1] * (_TERMS + flat.shape[2])))
            for start in range(0, len(alike), batch):
                self._add_fits(alike[start : start + batch], (flat, means, spans), totals)
        return (totals / np.bincount(self._targets)[:, None]).reshape(-1, *values.shape[2:])

    def unsmoothed(self, values: Floats) -> Floats:
        """(m, k, c) what each cell alone gives at its nodes, from values (m, p, c)."""
        return self._extrapolation @ values

    def at_nodes(self, values: Floats) -> Floats:
        """(nodes, c) the mean over the zones at each node, from values (sites, c)."""
        sums = [np.bincount(self.nodes, column) for column in values.T]
        return np.column_stack(sums) / np.bincount(self.nodes)[:, None]

    def _add_fits(
        self, centres: Ints, cells: tuple[Floats, Floats, Floats], totals: Floats
    ) -> None:
        """Fit round `centres`, whose patches are of one size, and evaluate at their sites.

        `cells` holds each cell's values, their means and their spans.
        """
        values, cell_means, spans = cells
        patches, count = self._patches[centres], len(centres)
        members = patches.indices.reshape(count, -1)
        shares = self._shares[members][..., None]
        offsets = self._points[members] - self._centres[centres, None, None]
        dimension = offsets.shape[-1]
        flat = offsets.reshape(count, -1, dimension)
        rings = patches.data.reshape(count, -1)
        weights = shares * _remoteness(offsets, shares, rings == 1) ** -self._fit.decay
        weights /= weights.sum(axis=(1, 2), keepdims=True)
        chart = _Chart.of(flat, shares.reshape(count, -1, 1))
        terms = _terms(chart.place(flat), _DEGREE)
        size, variation = terms.shape[-1], self._fit.variation
        given = values[members].reshape(count, -1, values.shape[-1])
        tests = terms.mT * (variation * weights).reshape(count, 1, -1)
        normal, moments = tests @ terms, tests @ given
        if variation < 1:
            by_cell = terms.mT.reshape(count, size, *shares.shape[1:3])
            means = np.einsum("btep,bep->bte", by_cell, shares[..., 0])
            tests = (1 - variation) * means * weights.sum(axis=2).mT
            normal += tests @ means.mT
            moments += tests @ cell_means[members]
        normal += self._fit.ridge * np.diag(np.arange(size) > dimension)
        coefficients = np.linalg.solve(normal, moments)

        pairs = np.flatnonzero(np.isin(self._sources, centres))
        fits, targets = np.searchsorted(centres, self._sources[pairs]), self._targets[pairs]
        arms = chart.place((self._places[targets] - self._centres[centres[fits]])[:, None], fits)
        low, high = _plausible(spans, members, rings)
        fitted = (_terms(arms, _DEGREE) @ coefficients[fits])[:, 0]
        np.add.at(totals, targets, fitted.clip(low[fits], high[fits]))


@dataclass(frozen=True, eq=False)
class _Chart:
    """Coordinates in which each of b patches is round, and a thin curved one is flat too.

    Stress follows a curved surface, which a polynomial in x, y and z does badly. `axes` (b, d, d)
    scale the patch, thinnest direction first, and `bends` (b, t, 1) give its middle surface.
    """

    axes: Floats
    bends: Floats

    @classmethod
    def of(cls, offsets: Floats, weights: Floats) -> "_Chart":
        """For points `offsets` (b, k, d) with `weights` (b, k, 1)."""
        weights = weights / weights.sum(axis=1, keepdims=True)
        centred = offsets - (weights * offsets).sum(axis=1, keepdims=True)
        spreads, directions = np.linalg.eigh((weights * centred).transpose(0, 2, 1) @ centred)
        axes = directions / np.sqrt(spreads)[:, None]
        scaled = offsets @ axes
        terms = _terms(scaled[..., 1:], _BEND_DEGREE)
        tests = (weights * terms).transpose(0, 2, 1)
        normal = tests @ terms + _BEND_RIDGE * np.eye(terms.shape[-1])
        bends = np.linalg.solve(normal, tests @ scaled[..., :1])
        flatness = (weights * (scaled[..., :1] - terms @ bends) ** 2).sum(axis=1, keepdims=True)
        return cls(axes, bends * (flatness < _CURVED))

    def place(self, offsets: Floats, patches: Ints | slice = slice(None)) -> Floats:
        scaled = offsets @ self.axes[patches]
        scaled[..., :1] -= _terms(scaled[..., 1:], _BEND_DEGREE) @ self.bends[patches]
        return scaled


def _extrapolation(mesh: CellMesh, cells: HybridCells) -> Floats:
    """(m, k, p) fits each cell's shape functions to values at its check points."""
    maps, first = [], 0
    for block in mesh.cells.values():
        count, size = block.shape
        inverse = np.linalg.pinv(cells.shapes[first, :, :size])
        maps.append(np.broadcast_to(inverse, (count, *inverse.shape)))
        first += count
    return stacked(maps)


def _patches(touching: sparse.csr_array, on_border: Bools, fit: _Fit) -> sparse.csr_array:
    """(corners, m) the ring, from 1, of each cell in the fit round each corner."""
    neighbours = touching.T @ touching
    rings = np.where(on_border, fit.surface_rings, fit.inner_rings)
    numbers = touching
    for ring in range(2, rings.max() + 1):
        growing = sparse.diags_array((rings >= ring).astype(float))
        reached = (numbers + growing @ numbers @ neighbours > 0).astype(float)
        numbers = numbers + ring * (reached - (numbers > 0))
    return sparse.csr_array(numbers)


def _plausible(spans: Floats, members: Ints, rings: Floats) -> tuple[Floats, Floats]:
    """The least and greatest values (b, c) that the cells near each corner bear out.

    `spans` (m, 2, c) are each cell's own. Without this check, a fit in a large cell may swing
    wildly in answer to a peak some small cells away.
    """
    bounds = []
    for ring in (1, 2):
        near = np.where(rings <= ring, members, -1)
        near = -np.sort(-near, axis=1)[:, : (near >= 0).sum(axis=1).max()]
        values = spans[np.where(near < 0, near[:, :1], near)]
        bounds.append((values[:, :, 0].min(axis=1), values[:, :, 1].max(axis=1)))
    (low, high), (wider_low, wider_high) = bounds
    margin = np.maximum(high - low, _BEYOND * np.maximum(low - wider_low, wider_high - high))
    return low - margin, high + margin


def _remoteness(offsets: Floats, shares: Floats, touching: Bools) -> Floats:
    """(b, e, 1, 1) each cell's mean square distance, where the cells `touching` (b, e) have 1."""
    moments = (shares * offsets).transpose(0, 1, 3, 2) @ offsets
    near = (touching[..., None, None] * moments).sum(axis=1) / touching.sum(axis=1)[:, None, None]
    squares = np.einsum("beij,bij->be", moments, np.linalg.inv(near)) / offsets.shape[-1]
    return np.where(touching, 1.0, squares.clip(min=1))[..., None, None]


def _terms(points: Floats, degree: int) -> Floats:
    """(..., t) the monomials up to `degree` at points (..., d), the lowest first."""
    coordinates = np.moveaxis(points, -1, 0).copy()
    axes = range(len(coordinates))
    names = [one for n in range(degree + 1) for one in combinations_with_replacement(axes, n)]
    # Each monomial lies together in memory, which is several times quicker to fill.
    terms = np.empty((len(names), *points.shape[:-1]))
    terms[0] = 1
    for term, name in zip(terms[1:], names[1:], strict=True):
        np.multiply(terms[names.index(name[:-1])], coordinates[name[-1]], out=term)
    return np.moveaxis(terms, 0, -1)
