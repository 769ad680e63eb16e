"""The elastic stress at every site of a section as each wheel rolls past it."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from itertools import islice

import numpy as np

from railshake.case import Material, Track
from railshake.contact import ContactPatch
from railshake.core.arrays import Complexes, Floats, ReadOnlyArrays
from railshake.core.stress import XX, XY, YY, YZ, ZZ, surface_rotation
from railshake.elastic.half_plane import row_potentials, stress_of_potentials
from railshake.elastic.loads import NodalLoads, nodal_loads
from railshake.elastic.prism import prism_stiffness, underside_edges
from railshake.elastic.recovery import recovery
from railshake.elastic.reduced_basis import SharedFactors
from railshake.elastic.wavenumbers import Wavenumbers
from railshake.fd.lanes import LANES, aligned
from railshake.mesh import TriangleMesh
from railshake.profile import Section

_CUTOFF = 20.0  # the highest wavenumber, times the patch's size
_MOST_THREADS = 8
_ON_OUTLINE = 1e-3  # mm
_SKIN = 12.0  # depth times the cut-off, below which the short waves have died out
_BATCH = 8  # wheels
_FARTHEST = 3000.0  # mm: beyond the zone where the rail lifts off ahead of the wheel
# Stations in half-lengths, closest round the shear peak at 0.85 and the cusp at the rim.
_NEAR_STATIONS = np.concatenate(
    [np.linspace(0, 0.6, 6, endpoint=False), np.linspace(0.6, 1, 9), [1.07, 1.16, 1.3, 1.5, 1.8]]
)


@dataclass(frozen=True, eq=False)
class Passage(ReadOnlyArrays):
    """One wheel's elastic `stress` (sites, t, 6) in MPa, at z = `stations` (t,) from it."""

    stations: Floats
    stress: Floats


def wheel_passages(
    section: Section,
    mesh: TriangleMesh,
    wheels: Sequence[Sequence[ContactPatch]],
    material: Material,
    track: Track,
) -> Iterator[Passage]:
    """The passage of each wheel in turn, at `mesh.sites`. A wheel's patches act together."""
    patches = [patch for patches in wheels for patch in patches]
    rail = ElasticRail(section, mesh, material, track, patches)
    return rail.passages(wheels, wheel_stations(wheels))


def wheel_stations(wheels: Sequence[Sequence[ContactPatch]]) -> list[Floats]:
    """The distances from each wheel at which its stress is taken, mm.

    With no longitudinal traction, creep or yaw the stress is symmetric about each wheel, and the
    stations ahead of it are enough.
    """
    both_sides = any(not patch.is_symmetric for patches in wheels for patch in patches)
    stations = []
    for patches in wheels:
        near = np.unique(np.concatenate([_near_stations(patch) for patch in patches]))
        ahead = np.concatenate([near, np.geomspace(near[-1], _FARTHEST, 15)[1:]])
        stations.append(np.concatenate([-ahead[:0:-1], ahead]) if both_sides else ahead)
    return stations


def _near_stations(patch: ContactPatch) -> Floats:
    """Traction peaks sharply where stick turns to slip, so that place is a station too."""
    stations = patch.half_length * _NEAR_STATIONS
    if not patch.shear:
        return stations
    trials = patch.half_length * np.linspace(-1, 1, 101)
    _, along, across = patch.surface_stress(
        patch.arc + patch.half_width * patch.shear.places, trials
    )
    return np.append(stations, abs(trials[np.hypot(along, across).max(axis=0).argmax()]))


def _cutoff(patch: ContactPatch) -> float:
    return _CUTOFF / min(patch.half_length, np.sqrt(patch.half_length * patch.half_width))


class ElasticRail:
    """Everything that the wheels on one mesh share, for patches no smaller than `patches`.

    Stress is given at the mesh's nodes and then at `inner` points (p, 2), or else its centroids.
    """

    def __init__(
        self,
        section: Section,
        mesh: TriangleMesh,
        material: Material,
        track: Track,
        patches: Sequence[ContactPatch],
        inner: Floats | None = None,
    ) -> None:
        self.section, self.mesh, self.material = section, mesh, material
        cutoff = max(map(_cutoff, patches))
        self.factors = SharedFactors(
            prism_stiffness(mesh, material, track), mesh.dissection, cutoff
        )
        sites = mesh.sites if inner is None else np.vstack([mesh.nodes, inner])
        self.recovery = recovery(mesh, sites)
        self.arcs, depths = section.project(sites)
        self.surface = np.setdiff1d(mesh.boundary_nodes, mesh.edges[underside_edges(mesh)])
        if inner is not None:
            on_outline = (depths < _ON_OUTLINE) & (sites[:, 1] > sites[:, 1].min() + 1)
            self.surface = np.union1d(self.surface, np.flatnonzero(on_outline))
        self.depths = depths.clip(min=0)
        self.depths[self.surface] = 0
        self.angles = section.angle_at(self.arcs)

    def passages(
        self, wheels: Sequence[Sequence[ContactPatch]], stations: Sequence[Floats]
    ) -> Iterator[Passage]:
        """The passage of each wheel in turn, at its own `stations` (t,) in mm."""
        workers = min(os.cpu_count() or 1, _MOST_THREADS)
        with ThreadPoolExecutor(workers) as pool:
            # In batches, so that finished passages do not pile up and Ctrl-C acts soon.
            for start in range(0, len(wheels), _BATCH):
                batch = range(len(wheels))[start : start + _BATCH]
                loads = [self.loads(patch) for wheel in batch for patch in wheels[wheel]]
                places = [stations[wheel] for wheel in batch for _ in wheels[wheel]]
                stresses = pool.map(self.stress, loads, self.factors.responses(loads, pool), places)
                for wheel in batch:
                    yield Passage(
                        stations[wheel], reduce(np.add, islice(stresses, len(wheels[wheel])))
                    )

    def loads(self, patch: ContactPatch) -> NodalLoads:
        wavenumbers = Wavenumbers.up_to(_cutoff(patch), widest_panel=2.5 / patch.half_length)
        return nodal_loads(patch, wavenumbers, self.mesh, self.section, self.arcs)

    def stress(self, loads: NodalLoads, responses: list[Floats], stations: Floats) -> Floats:
        synthesis = loads.wavenumbers.synthesis(stations)
        stress = self._long_waves(loads, responses, synthesis)
        self._add_short_waves(stress, loads.patch, loads.wavenumbers, synthesis, stations)
        self._impose_surface_traction(stress, loads.patch, stations)
        return stress

    def _long_waves(
        self, loads: NodalLoads, responses: list[Floats], synthesis: Complexes
    ) -> Floats:
        basis, solutions = self.factors.solve(loads, responses)
        count = synthesis.shape[1]
        synthesis = np.pad(synthesis, ((0, 0), (0, -count % LANES)))
        slopes = 1j * loads.wavenumbers.values * solutions
        amplitudes = np.hstack([solutions @ synthesis, slopes @ synthesis])
        basis = basis.reshape(3, -1, basis.shape[1])
        motion = aligned(3, basis.shape[1], amplitudes.shape[1])
        # u_z varies as the sine where u_x and u_y vary as the cosine.
        np.matmul(basis, np.stack([amplitudes.real, amplitudes.real, amplitudes.imag]), out=motion)
        return self.recovery.stress(motion.reshape(3, basis.shape[1], 2, -1), count, self.material)

    def _add_short_waves(
        self,
        stress: Floats,
        patch: ContactPatch,
        wavenumbers: Wavenumbers,
        synthesis: Complexes,
        stations: Floats,
    ) -> None:
        """Waves past the cut-off live in a skin thinner than an element, which is a half-plane."""
        half_lengths, _ = patch.chords(self.arcs)
        skin = np.flatnonzero((half_lengths > 0) & (self.depths * wavenumbers.cutoff < _SKIN))
        depths = self.depths[skin, None]
        rows, weights = patch.loads(self.arcs[skin])
        first, second = row_potentials(rows, depths, stations)
        decay = depths * wavenumbers.values
        spectrum = rows.spectrum(wavenumbers.values) * np.exp(-decay)
        local = stress_of_potentials(
            weights * (first - spectrum @ synthesis),
            weights * (second - (decay * spectrum) @ synthesis),
            self.material.poisson_ratio,
        )
        stress[skin] += local @ surface_rotation(self.angles[skin]).transpose(0, 2, 1)

    def _impose_surface_traction(
        self, stress: Floats, patch: ContactPatch, stations: Floats
    ) -> None:
        """Put the known traction on the surface, keeping the strains that lie in it."""
        angles = self.angles[self.surface]
        local = stress[self.surface] @ surface_rotation(-angles).transpose(0, 2, 1)
        pressure, along, across = patch.surface_stress(self.arcs[self.surface], stations)
        poisson_ratio = self.material.poisson_ratio
        sideways = poisson_ratio / (1 - poisson_ratio) * (-pressure - local[..., YY])
        local[..., XX] += sideways
        local[..., ZZ] += sideways
        local[..., YY] = -pressure
        local[..., XY] = across
        local[..., YZ] = along
        stress[self.surface] = local @ surface_rotation(angles).transpose(0, 2, 1)
