"""The load states: the unloaded rail, and every station of every wheel that can matter."""

from dataclasses import dataclass, replace

import numpy as np

from railshake.case import Case
from railshake.contact import ContactPatch
from railshake.core.arrays import Floats, Ints, ReadOnlyArrays
from railshake.core.errors import InputError
from railshake.core.stress import DEVIATOR
from railshake.elastic import wheel_passages, wheel_stations
from railshake.mesh import TriangleMesh
from railshake.profile import Section
from railshake.rail.model.fleet import Fleet
from railshake.rail.model.reuse import digest, is_reusing, remembered

MAX_SITE_STATES = 300_000_000

_BYTES_PER_SITE_STATE = 28
_SITES_PER_ELEMENT = 1.5  # its centroid, and half a node
_SINGLE_PRECISION_FROM = 5_000_000  # site-states

Patches = tuple[ContactPatch, ...]


@dataclass(frozen=True, eq=False)
class LoadStates(ReadOnlyArrays):
    """Elastic stress in MPa. State 0 is the unloaded rail, and each passage is a run of states.

    Attributes:
        passages: the patches of each passage that was computed.
        starts: (passages + 1,) the first state of each, and the number of states.
        deviators: (sites + 1, states, 5). The extra site is unloaded; hardening uses it.
        mean_stress: (nodes, states), or empty unless fatigue needs it.
    """

    passages: tuple[Patches, ...]
    starts: Ints
    deviators: Floats
    mean_stress: Floats

    def passage_of(self, states: Ints) -> Ints:
        """The passage that each state belongs to; -1 for the unloaded rail."""
        return np.searchsorted(self.starts, states, side="right") - 1


def refuse_over_memory(fleet: Fleet, elements: float) -> None:
    """Refuse wheels whose stress on so many triangles would pass the limit of memory."""
    passages, starts = _passages(fleet)
    size = _SITES_PER_ELEMENT * elements * starts[-1]
    if size > MAX_SITE_STATES:
        needed, limit = (_BYTES_PER_SITE_STATE * n / 1e9 for n in (size, MAX_SITE_STATES))
        raise InputError(
            f"{len(passages)} passages over about {round(elements, -2):,.0f} elements need about "
            f"{needed:.1f} GB, over the limit of {limit:.1f} GB. "
            "Set a larger size, or use fewer wheels.",
            ("mesh", "size"),
        )


def load_states(case: Case, section: Section, mesh: TriangleMesh, fleet: Fleet) -> LoadStates:
    passages, starts = _passages(fleet)
    # Stress is linear in the load, so cases that differ only in that can share one solve.
    force = passages[0][0].normal_force
    unit = [_over(patches, force) for patches in passages]
    is_large = len(mesh.sites) * starts[-1] > _SINGLE_PRECISION_FROM

    def per_newton() -> tuple[Floats, Floats]:
        return _stresses(case, section, mesh, unit, starts, np.float32 if is_large else np.float64)

    if is_large or not is_reusing():
        stresses = per_newton()
    else:
        geometry = digest(section.points, section.angles, mesh.nodes, mesh.triangles)
        elasticity = case.material.youngs_modulus, case.material.poisson_ratio, case.track.moduli
        kept = remembered((geometry, elasticity, tuple(unit), bool(case.fatigue)), per_newton)
        stresses = kept[0].copy(), kept[1].copy()
    for stress in stresses:
        stress *= force
    return LoadStates(tuple(passages), starts, *stresses)


def _passages(fleet: Fleet) -> tuple[list[Patches], Ints]:
    """Those that must be computed, and the first state of each, as in `LoadStates`."""
    passages = _heaviest({placed.contact.patches for placed in fleet.placements})
    return passages, np.cumsum([1, *map(len, wheel_stations(passages))])


def _stresses(
    case: Case,
    section: Section,
    mesh: TriangleMesh,
    passages: list[Patches],
    starts: Ints,
    precision: type[np.floating],
) -> tuple[Floats, Floats]:
    """The deviators and the mean stress, as in `LoadStates`."""
    deviators = np.zeros((len(mesh.sites) + 1, starts[-1], len(DEVIATOR)), precision)
    nodes = len(mesh.nodes) if case.fatigue else 0
    mean_stress = np.zeros((nodes, starts[-1]), precision)
    for index, passage in enumerate(
        wheel_passages(section, mesh, passages, case.material, case.track)
    ):
        states = slice(starts[index], starts[index + 1])
        np.matmul(passage.stress, DEVIATOR.T, out=deviators[:-1, states])
        mean_stress[:, states] = passage.stress[:nodes, :, :3].mean(axis=-1)
    return deviators, mean_stress


def _heaviest(passages: set[Patches]) -> list[Patches]:
    """Drop each passage that is a lighter copy of another.

    Its stress lies between that one's and the unloaded rail's, so by convexity it cannot yield.
    """
    heaviest = {}
    for patches in sorted(passages):
        heaviest[_over(patches, patches[0].normal_force)] = patches
    return sorted(heaviest.values())


def _over(patches: Patches, force: float) -> Patches:
    return tuple(replace(patch, normal_force=patch.normal_force / force) for patch in patches)
