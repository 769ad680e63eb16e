"""The same mesh solved with six-node triangles, which err on the other side."""

from concurrent.futures import Future
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

from railshake.core.arrays import Floats
from railshake.rail.model.discretise import RailModel, partner_of
from railshake.rail.summary import Estimate
from railshake.shakedown.local_bounds import SAME_FACTOR, alternating_bound, surface_bound
from railshake.shakedown.rough import CLEAR, RoughAnswer, least_roughly, solve_roughly
from railshake.shakedown.side_work import SideWork


@dataclass(frozen=True, eq=False)
class PartnerSolve:
    """With the partner's residual `stress` (m, 3, 6) in MPa."""

    local_bound: float
    estimate: Estimate
    stress: Floats


class Partner:
    def __init__(self, model: RailModel, side: SideWork) -> None:
        self._own, self._side = model, side
        self._rough: Future[RoughAnswer] | None = None
        self._lock = Lock()

    def limit_and_field(self) -> Future[RoughAnswer]:
        """Start that solve, unless another thread has."""
        with self._lock:
            self._rough = self._rough or self._side.start(
                lambda: solve_roughly(self._model.problem, self._bound, self._side.check)
            )
        return self._rough

    def solve(self, factor: float) -> PartnerSolve:
        """Given the shakedown factor of the equilibrium triangles."""
        partner, bound = self._model, self._bound
        closed, parameters, above = meets(factor, bound), None, None
        # If the bound closes the bar, the partner's limit is wanted only to load it just under it.
        if closed and factor > CLEAR:
            parameters = least_roughly(partner.problem, self._side.check)
        if parameters is None:
            rough = self.limit_and_field().result()
            parameters = rough.parameters
            if not closed and not meets(rough.shakedown_factor, bound):
                above = rough.shakedown_factor
        estimate = estimate_of(partner, above, parameters)
        return PartnerSolve(bound, estimate, partner.elements.stress(parameters))

    @cached_property
    def _model(self) -> RailModel:
        return partner_of(self._own)

    @cached_property
    def _bound(self) -> float:
        return local_bound(self._own)


def meets(factor: float, bound: float) -> bool:
    return factor >= (1 - SAME_FACTOR) * bound


def local_bound(model: RailModel) -> float:
    """The least of the proven upper bounds on the factor."""
    alternating = alternating_bound(model.problem)[0]
    if model.case.material.hardening:
        return alternating
    nodes, section = model.mesh.boundary_nodes, model.section
    angles = section.angle_at(section.project(model.mesh.nodes[nodes])[0])
    on_surface = surface_bound(model.states.deviators[nodes], angles, model.strength[nodes])
    return min(alternating, on_surface)


def estimate_of(model: RailModel, factor: float | None, parameters: Floats) -> Estimate:
    return Estimate(
        elements=len(model.mesh.triangles),
        shakedown_factor=factor,
        complementary_energy=model.elements.energy(parameters),
    )
