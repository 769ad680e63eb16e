"""Solves a discretised rail and puts the answer in an engineer's terms."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from railshake.case import Case, Material, Rolling
from railshake.core.arrays import Floats
from railshake.core.errors import InputError, naming
from railshake.core.stopwatch import Progress, Stopwatch
from railshake.core.stress import ZZ
from railshake.hybrid import equilibrium_triangle as triangle
from railshake.post.summary import Extremes, shared_keys
from railshake.rail.fatigue.assessment import rail_fatigue
from railshake.rail.findings import section_arrays, top_at
from railshake.rail.life.assessment import Ratcheting, rail_life
from railshake.rail.model.discretise import RailModel, discretise_rail
from railshake.rail.place import Place
from railshake.rail.refinement import SolvedRail, solve_rail
from railshake.rail.remedy import admissible_traction_share
from railshake.rail.result import RailResult
from railshake.rail.summary import (
    RailSummary,
    SectionSummary,
    WearSummary,
    YieldedZone,
)
from railshake.rail.wheels.arrays import contact_arrays
from railshake.rail.wheels.governing import patch_summaries, wheel_summaries
from railshake.rail.wheels.traffic import traffic_summary
from railshake.readers.stress_tables import read_stress_table
from railshake.shakedown import Shakedown

# Rolling is imported only for a case that asks for it, so that the others start sooner.
if TYPE_CHECKING:
    from railshake.rail.rolled.analysis import RollingFindings


def analyse_rail(case: Case, progress: Progress | None = None) -> RailResult:
    watch = Stopwatch(progress)
    first_model, notes = discretise_rail(case, watch), list[str]()
    measured = _measured(first_model, notes)
    solved = solve_rail(first_model, watch)
    model, answer = solved.model, solved.answer
    fields = _fields(model, answer)
    rolling = fatigue = None
    if case.rolling:
        with watch.stage("rolling"):
            rolling = _rolled(solved, case.rolling, progress)
        fields |= rolling.fields
        notes += rolling.notes
    elif case.material.cyclic:
        notes.append("[material.cyclic] is not used, since it is for rolling. Add [rolling].")
    if case.fatigue:
        with watch.stage("fatigue"):
            estimated, rolled = fields["residual_stress"], fields.get("rolled_stress")
            fatigue, damage = rail_fatigue(model, case.fatigue, estimated, rolled)
        fields |= damage

    traction_share = None
    if answer.shakedown_factor < 1:
        with watch.stage("remedy"):
            traction_share = admissible_traction_share(model, answer.shakedown_factor)

    traffic = traffic_summary(model, answer.shakedown_factor)
    life, life_curves = rail_life(model.fleet, model.section, case.life, Ratcheting.of(rolling))
    if case.life and not life:
        notes.append("[life] is not used, since no wheel has friction and no rolling ratchets.")

    section, bounds = model.section, solved.bars.bounds
    patches = patch_summaries(model, answer)
    energy = model.elements.energy(answer.least.x)
    summary = RailSummary(
        **shared_keys(answer, energy),
        title=case.title,
        date=date.today(),
        bounds=bounds,
        verdict_open=_is_open(bounds.shakedown_factor, case.material),
        yield_stress_range=case.material.strength_range,
        admissible_traction_share=traction_share,
        tolerance_met=solved.meets_tolerance,
        error_basis=solved.bars.basis,
        hardening_energy=answer.least.fun - energy if case.material.hardening else None,
        residual=Extremes.of(fields["residual_stress"]),
        elements=len(model.mesh.triangles),
        quadrics=model.problem.quadric_count,
        section=SectionSummary.of(section, model.fleet.cant),
        wear=WearSummary.model_validate(section.wear, from_attributes=True)
        if section.wear
        else None,
        yield_stress=case.material.strength,
        yield_stress_source=case.material.strength_source,
        required_yield_stress=case.material.strength / answer.shakedown_factor,
        steady_stress=model.steady,
        critical_place=Place.of(section, model.mesh.sites[answer.critical_site]),
        yielded_zone=_yielded_zone(model, answer),
        patches=tuple(patches),
        wheels=tuple(wheel_summaries(model, patches, answer.shakedown_factor)),
        fatigue=fatigue,
        rolling=rolling.summary if rolling else None,
        traffic=traffic,
        life=life,
        notes=(*_shortfall(solved), *notes, *model.notes),
        timings=watch.timings(),
    )
    return RailResult(
        case=case,
        summary=summary,
        nodes=model.mesh.nodes,
        cells={"triangle": model.mesh.triangles},
        fields=fields,
        geometry=section_arrays(section),
        measured=measured,
        contact=contact_arrays(model, summary.ranked_patches),
        rolling=rolling.curves if rolling else {},
        life=life_curves,
    )


def _rolled(solved: SolvedRail, settings: Rolling, progress: Progress | None) -> "RollingFindings":
    from railshake.rail.rolled.analysis import rolling_findings
    from railshake.rail.rolled.run import roll_rail

    def announce(passes: int) -> None:
        if progress:
            progress(f"pass {passes:,}" + (f" of {settings.passes:,}" if settings.passes else ""))

    runs = roll_rail(solved.model, settings, announce)
    return rolling_findings(runs, solved.answer.shakedown_factor)


def _is_open(bar: tuple[float, float], material: Material) -> bool:
    """Whether the error of the mesh and the doubt on the steel leave room for either verdict."""
    weakest, strongest = material.strength_range or (material.strength, material.strength)
    return bar[0] * weakest < material.strength <= bar[1] * strongest


def _shortfall(solved: SolvedRail) -> list[str]:
    if solved.meets_tolerance is not False:
        return []
    factor, energy = (f"{100 * width:.2g} %" for width in solved.widths)
    return [
        f"mesh.tolerance was not met. Refining stopped at {len(solved.model.mesh.triangles):,} "
        f"elements, with the factor known to {factor} and the energy to {energy}. The energy "
        "settles slowly close to first yield and close to the limit."
    ]


def _fields(model: RailModel, answer: Shakedown) -> dict[str, Floats]:
    mesh, sites = model.mesh, model.elements.sites
    nodes = slice(len(mesh.nodes))

    def node_peaks(point_values: Floats) -> Floats:
        peaks = np.zeros(len(mesh.sites))
        np.maximum.at(peaks, sites, point_values[:, : sites.shape[1]])
        return peaks[nodes]

    residual = mesh.node_average(triangle.corner_values(model.elements.stress(answer.least.x)))
    residual[:, ZZ] += model.initial[nodes]
    elastic = model.problem.at_factor(answer.load_factor).usage(np.zeros(model.problem.size))
    fields = {
        "residual_stress": residual,
        "yield_usage": node_peaks(answer.usage),
        "elastic_yield_usage": node_peaks(elastic),
        "yielded": node_peaks(answer.yielded.astype(float)),
        "yield_stress": model.strength[nodes],
    }
    return fields | ({"initial_stress_zz": model.initial[nodes]} if model.initial.any() else {})


def _yielded_zone(model: RailModel, answer: Shakedown) -> YieldedZone | None:
    yielded = answer.yielded[:, : model.elements.sites.shape[1]]
    points = model.mesh.sites[model.elements.sites[yielded]]
    if not len(points):
        return None
    depths = model.section.project(points)[1].clip(min=0).round(3)
    return YieldedZone(
        area=model.mesh.areas @ yielded @ triangle.MASS.sum(axis=1),
        x=(points[:, 0].min(), points[:, 0].max()),
        depth=(depths.min(), depths.max()),
    )


def _measured(model: RailModel, notes: list[str]) -> Floats:
    measured = model.case.measured
    if measured is None:
        return np.empty((0, 4))
    top = top_at(model.section, measured.position)
    if top is None:
        raise InputError(
            "is off the head. Give x from the middle of the rail.", ("measured", "position")
        )
    with naming(("measured", "table")):
        return read_stress_table(Path(measured.table), top, notes)
