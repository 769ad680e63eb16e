"""Error bars on a rail's shakedown factor and energy. docs/reference/method.md explains them."""

from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from railshake.core.arrays import Floats
from railshake.core.stopwatch import Stopwatch
from railshake.fd import minimize_blocks
from railshake.rail.model.discretise import RailModel, discretise_on
from railshake.rail.model.meshing import COARSER, coarseness_under_wheels
from railshake.rail.partner import Partner, PartnerSolve, estimate_of, local_bound, meets
from railshake.rail.summary import Bounds, ErrorBasis, Estimate
from railshake.shakedown import Shakedown, solve_shakedown
from railshake.shakedown.local_bounds import alternating_bound
from railshake.shakedown.rough import solve_roughly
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


def solve_with_bars(model: RailModel, watch: Stopwatch) -> tuple[Shakedown, ErrorBars]:
    """The solves for the bars run on other threads, beside that for the answer."""
    with side_work() as side:
        partner, pending = Partner(model, side), list[Future[PartnerSolve]]()
        coarser = side.start(_on_coarser_mesh, model, partner, side.check)

        def start_partner(factor: float) -> None:
            pending.append(side.start(partner.solve, factor))

        answer = solve_shakedown(model.problem, model.case.solver, watch, on_limit=start_partner)
        with watch.stage("bounds"):
            return answer, _error_bars(model, answer, pending[0].result(), coarser.result())


def _error_bars(
    model: RailModel, answer: Shakedown, with_partner: PartnerSolve, coarser: Estimate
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


def _on_coarser_mesh(model: RailModel, partner: Partner, check: Check) -> Estimate:
    meshing = model.meshing.coarser(model.mesh)
    coarser = discretise_on(meshing, model.case, model.fleet, Stopwatch(check))
    rough = solve_roughly(coarser.problem, alternating_bound(coarser.problem)[0], check)
    if not meets(rough.shakedown_factor, local_bound(coarser)):
        partner.limit_and_field()  # which the answer too is likely to need
    return estimate_of(coarser, rough.shakedown_factor, rough.parameters)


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
