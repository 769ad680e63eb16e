"""Error bars on a rail's shakedown factor and energy. docs/reference/method.md explains them."""

from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from railshake.core.arrays import Floats
from railshake.core.stopwatch import Stopwatch
from railshake.fd import minimize_blocks
from railshake.rail.model.discretise import RailModel, discretise_on, partner_of
from railshake.rail.model.meshing import COARSER, coarseness_under_wheels
from railshake.rail.summary import Bounds, ErrorBasis, Estimate
from railshake.shakedown import Shakedown, solve_shakedown
from railshake.shakedown.local_bounds import SAME_FACTOR, alternating_bound, surface_bound
from railshake.shakedown.rough import CLEAR, least_roughly, solve_roughly
from railshake.shakedown.side_work import Check, side_work

# Roache's grid convergence index for two meshes: three times the error, if that is of second order.
_CHANGE_TO_ERROR = 3 / (COARSER**2 - 1)
# Two meshes can agree by chance, so the stress is never trusted more closely than this.
# It is one and a half times the greatest error that benchmarks/stress_error.py finds, rounded up.
_LEAST_STRESS_ERROR = 0.002
_LEAST_SHARE_OF_TOLERANCE = 0.45


@dataclass(frozen=True, eq=False)
class ErrorBars:
    """The bars, what they rest on, and the partner's residual stress (m, 3, 6) in MPa."""

    bounds: Bounds
    basis: ErrorBasis
    partner_stress: Floats


@dataclass(frozen=True, eq=False)
class _PartnerSolve:
    local_bound: float
    estimate: Estimate
    stress: Floats


def solve_with_bars(model: RailModel, watch: Stopwatch) -> tuple[Shakedown, ErrorBars]:
    """The solves for the bars run on other threads, beside that for the answer."""
    with side_work() as side:
        coarser = side.start(_on_coarser_mesh, model, side.check)
        partner: list[Future[_PartnerSolve]] = []

        def start_partner(factor: float, alternating: float) -> None:
            partner.append(side.start(_with_partner, model, factor, alternating, side.check))

        answer = solve_shakedown(model.problem, model.case.solver, watch, on_limit=start_partner)
        with watch.stage("bounds"):
            return answer, _error_bars(model, answer, partner[0].result(), coarser.result())


def _error_bars(
    model: RailModel, answer: Shakedown, with_partner: _PartnerSolve, coarser: Estimate
) -> ErrorBars:
    bound, partner = with_partner.local_bound, with_partner.estimate
    least = _least_stress_error(model)

    factor = answer.shakedown_factor
    margin = max(_CHANGE_TO_ERROR * abs(factor - (coarser.shakedown_factor or 0)), least * factor)
    above = partner.shakedown_factor or bound
    factors = max(factor - margin, 0.0), max(factor, above) + margin

    energy = model.elements.energy(answer.least.x)
    margin = _CHANGE_TO_ERROR * abs(energy - coarser.complementary_energy)
    margin += abs(energy - partner.complementary_energy)
    # Energy goes with the square of the stress, so its least error is twice as large.
    margin = max(margin, 2 * least * energy, _energy_at_onset(model, answer, least))
    energies = max(energy - margin, 0.0), energy + margin

    bounds = Bounds(shakedown_factor=factors, complementary_energy=energies)
    basis = ErrorBasis(local_bound=bound, partner=partner, coarser_mesh=coarser)
    return ErrorBars(bounds, basis, with_partner.stress)


def _local_bound(model: RailModel, alternating: float) -> float:
    """The least of the proven upper bounds on the factor."""
    if model.case.material.hardening:
        return alternating
    nodes, section = model.mesh.boundary_nodes, model.section
    angles = section.angle_at(section.project(model.mesh.nodes[nodes])[0])
    on_surface = surface_bound(model.states.deviators[nodes], angles, model.strength[nodes])
    return min(alternating, on_surface)


def _with_partner(
    model: RailModel, factor: float, alternating: float, check: Check
) -> _PartnerSolve:
    partner, bound = partner_of(model), _local_bound(model, alternating)
    closed = factor >= (1 - SAME_FACTOR) * bound
    # If the bound closes the bar, the partner's own limit is wanted only to load it just under it.
    parameters = least_roughly(partner.problem, check) if closed and factor > CLEAR else None
    above = None
    if parameters is None:
        rough = solve_roughly(partner.problem, bound, check)
        parameters = rough.parameters
        if not closed and rough.shakedown_factor < (1 - SAME_FACTOR) * bound:
            above = rough.shakedown_factor
    estimate = _estimate(partner, above, parameters)
    return _PartnerSolve(bound, estimate, partner.elements.stress(parameters))


def _on_coarser_mesh(model: RailModel, check: Check) -> Estimate:
    meshing = model.meshing.coarser(model.mesh)
    coarser = discretise_on(meshing, model.case, model.fleet, Stopwatch(check))
    rough = solve_roughly(coarser.problem, alternating_bound(coarser.problem)[0], check)
    return _estimate(coarser, rough.shakedown_factor, rough.parameters)


def _estimate(model: RailModel, factor: float | None, parameters: Floats) -> Estimate:
    return Estimate(
        elements=len(model.mesh.triangles),
        shakedown_factor=factor,
        complementary_energy=model.elements.energy(parameters),
    )


def _least_stress_error(model: RailModel) -> float:
    """As a fraction. Agreement says less on a coarse mesh, and more where it was sought."""
    excess = np.median(coarseness_under_wheels(model.meshing, model.mesh))
    least = min(_LEAST_STRESS_ERROR, _LEAST_SHARE_OF_TOLERANCE * (model.case.mesh.tolerance or 1))
    return float(least * np.clip(excess, 1, 10) ** 2)


def _energy_at_onset(model: RailModel, answer: Shakedown, stress_error: float) -> float:
    """What a stress this much higher would store, if the load is so close to first yield."""
    if abs(answer.first_yield_factor - 1) > stress_error:
        return 0.0
    factor = min(1 + stress_error, (1 + answer.shakedown_factor) / 2)
    least = minimize_blocks(model.problem.at_factor(factor), limit=answer.limit, tolerance=1e-3)
    return model.elements.energy(least.x) if least.status == "optimal" else 0.0
