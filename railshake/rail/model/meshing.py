"""The section of a case, and a mesh of it that suits its wheels."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railshake.case import MeshSettings, Rail
from railshake.contact import ContactPatch
from railshake.core.arrays import Floats
from railshake.core.errors import InputError, naming
from railshake.mesh import Focus, TriangleMesh, section_grading
from railshake.mesh.grading import Grading, LocalScales
from railshake.mesh.refine import coarseness, refine
from railshake.mesh.section_mesh import expected_elements, graded_mesh
from railshake.profile import Section
from railshake.rail.model.reuse import digest, remembered
from railshake.rail.model.sections import rail_section

COARSER = 1.6  # times the edge length: the second mesh of an error bar

_MILD = 0.4  # of the severest patch's stress: a milder one cannot yield below the shakedown limit
_RIDGE_LEVEL = 0.6  # of the peak pressure
_TOO_COARSE = 2.5  # times the default edge length


def section_and_mesh(rail: Rail) -> tuple[Section, TriangleMesh | None]:
    """The section, with the user's own mesh of it if the profile is a mesh file."""
    if not os.path.isfile(rail.profile):  # noqa: PTH113 (never raises)
        return rail_section(rail), None
    # The readers of meshes are slow to import.
    from railshake.rail.model.meshed_rail import meshed_rail
    from railshake.readers.meshes import is_mesh_file

    if not is_mesh_file(rail.profile):
        return rail_section(rail), None
    for key in sorted(rail.model_fields_set - {"profile", "ends", "units"}):
        if getattr(rail, key) is not None:
            raise InputError("does not apply to a rail from a mesh. Remove it.", ("rail", key))
    with naming(("rail", "profile")):
        return meshed_rail(rail.profile, rail.units)


@dataclass(frozen=True, eq=False)
class Meshing:
    """How a rail is meshed: to the `grading`, from nothing or by refining the user's own `base`."""

    grading: Grading
    base: TriangleMesh | None = None
    refines: bool = True

    def mesh(self) -> TriangleMesh:
        grading = self.grading
        if self.base is not None:
            return refine(self.base, grading.section, grading) if self.refines else self.base
        if grading.local:
            return graded_mesh(grading)
        outline = digest(grading.section.points, grading.section.angles)
        key = outline, tuple(grading.foci), grading.size, grading.coarsening, grading.multiples
        return remembered(key, lambda: graded_mesh(grading))

    def expected_elements(self) -> float:
        """About how many triangles `mesh` will have, found without making it."""
        given = 0 if self.base is None else len(self.base.triangles)
        return max(given, expected_elements(self.grading)) if self.refines else given

    def coarser(self, mesh: TriangleMesh, times: float = COARSER) -> "Meshing":
        """For a mesh like this one's `mesh`, with every edge this many `times` as long."""
        if self.base is None:
            return Meshing(replace(self.grading, coarsening=times * self.grading.coarsening))
        return Meshing(self._scaled(mesh, times))

    def finer(self, mesh: TriangleMesh, scales: Floats) -> "Meshing":
        """For this one's `mesh` with the edges of each triangle times its `scales` (m,)."""
        return replace(self, grading=self._scaled(mesh, scales))

    def _scaled(self, mesh: TriangleMesh, scales: Floats | float) -> Grading:
        usual = replace(self.grading, local=None)
        lengths = self.grading(mesh.centroids)
        if self.base is not None:
            lengths = np.sqrt(4 / np.sqrt(3) * mesh.areas)
        local = LocalScales(mesh.centroids, scales * lengths / usual(mesh.centroids))
        return replace(usual, local=local)


def meshing_for(
    section: Section,
    given: TriangleMesh | None,
    patches: Sequence[ContactPatch],
    settings: MeshSettings,
) -> Meshing:
    severities = np.array([_severity(patch) for patch in patches])
    foci = {
        focus
        for patch, severity in zip(patches, severities, strict=True)
        if severity >= _MILD * severities.max()
        for focus in patch_foci(patch)
    }
    base = None if settings.adapt == "remesh" else given
    refines = base is None or settings.adapt == "refine" or settings.tolerance is not None
    if settings.size and not refines:
        raise InputError(
            'has no effect on a mesh that is used as it is. Add adapt = "refine" or "remesh".',
            ("mesh", "size"),
        )
    return Meshing(section_grading(section, sorted(foci), settings.size), base, refines)


def coarseness_under_wheels(meshing: Meshing, mesh: TriangleMesh) -> Floats:
    """For each triangle there, how many times longer it is than the default mesh allows."""
    section, foci = meshing.grading.section, meshing.grading.foci
    return coarseness(mesh, section_grading(section, foci, None))[_near(mesh, section, foci)]


def coarseness_warning(meshing: Meshing, mesh: TriangleMesh) -> list[str]:
    if meshing.grading.local or (meshing.refines and meshing.grading.size is None):
        return []
    excess = coarseness_under_wheels(meshing, mesh).max()
    cure = "Lower or remove mesh.size."
    if not meshing.refines:
        cure = 'Set adapt = "refine" or "remesh" under [mesh].'
    warning = (
        f"The mesh is too coarse under the wheel, with edges up to {excess:.0f} times the usual "
        f"length, so the results may be far off. {cure}"
    )
    return [warning] if excess > _TOO_COARSE else []


def patch_foci(patch: ContactPatch) -> list[Focus]:
    """The whole patch, and its pressure peak too if that is a narrow ridge within it."""
    foci = [Focus(patch.arc, patch.half_width, patch.half_length)]
    arcs = patch.arc + patch.half_width * np.linspace(-1, 1, 401)
    _, peaks = patch.chords(arcs)
    low = np.flatnonzero(peaks < _RIDGE_LEVEL * peaks.max())
    after = np.searchsorted(low, peaks.argmax())
    start, end = arcs[low[after - 1]], arcs[low[after]]
    # The half-width of the ellipse that is as wide at this level.
    half_width = float((end - start) / 2 / np.sqrt(1 - _RIDGE_LEVEL**2))
    if half_width < patch.half_width / 2:
        foci.append(Focus(float(start + end) / 2, half_width, patch.half_length))
    return foci


def _severity(patch: ContactPatch) -> float:
    """Roughly the peak von Mises stress in MPa: below the surface, or on it with much traction."""
    traction = np.hypot(patch.longitudinal_traction, patch.lateral_traction)
    return patch.peak_pressure * max(0.6, 0.2 + 1.6 * traction)


def _near(mesh: TriangleMesh, section: Section, foci: Sequence[Focus]) -> np.ndarray:
    """The triangles within each focus, and at least the nearest one."""
    near = np.zeros(len(mesh.triangles), dtype=bool)
    for focus in foci:
        distances = np.linalg.norm(mesh.centroids - section.point_at(focus.arc), axis=1)
        near |= distances <= max(focus.depth_scale, distances.min())
    return near
