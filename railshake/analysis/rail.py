"""Solves a discretised rail and puts the answer in an engineer's terms."""

from dataclasses import replace

import numpy as np

from railshake.analysis.rail_model import RailModel, discretise_rail
from railshake.arrays import Floats
from railshake.case import Case
from railshake.contact import ContactPatch
from railshake.hybrid import equilibrium_triangle as triangle
from railshake.profile import Section
from railshake.result.rail import (
    PatchSummary,
    Place,
    RailFindings,
    RailSummary,
    SectionSummary,
    WheelSummary,
    YieldedZone,
)
from railshake.result.summary import Extremes, shared_keys
from railshake.shakedown import Shakedown, solve_shakedown
from railshake.stopwatch import Stopwatch


def analyse_rail(case: Case, watch: Stopwatch) -> RailFindings:
    model = discretise_rail(case, watch)
    answer = solve_shakedown(model.problem, case.solver, watch)
    section, mesh = model.section, model.mesh
    fields = _fields(model, answer)
    critical = mesh.sites[answer.critical_site]
    summary = RailSummary.model_validate(
        shared_keys(answer)
        | {
            "title": case.title,
            "residual": Extremes.of(fields["residual_stress"]),
            "elements": len(mesh.triangles),
            "quadrics": model.problem.quadric_count,
            "section": SectionSummary(
                name=section.name,
                area=section.area,
                vertical_inertia=section.inertias[0],
                lateral_inertia=section.inertias[1],
            ),
            "yield_stress": case.material.strength,
            "yield_stress_source": case.material.strength_source,
            "required_yield_stress": case.material.strength / answer.shakedown_factor,
            "critical_place": Place(
                x=critical[0], y=critical[1], depth=_depths(section, critical)[0]
            ),
            "yielded_zone": _yielded_zone(model, answer),
            "patches": [_patch(section, patch) for patch in model.patches],
            "wheels": _wheels(model, answer),
            "notes": section.notes,
            "timings": watch.timings(),
        }
    )
    across = np.linspace(-1, 1, 15)
    lines = section.point_at(np.array([p.arc + p.half_width * across for p in model.patches]))
    outline = np.vstack([section.points[:-1:3], section.points[:1]])
    return RailFindings(
        case, summary, mesh.nodes, {"triangle": mesh.triangles}, fields, outline, lines
    )


def _fields(model: RailModel, answer: Shakedown) -> dict[str, Floats]:
    mesh, problem = model.mesh, replace(model.problem, factor=answer.load_factor)

    def node_peaks(point_values: Floats) -> Floats:
        peaks = np.zeros(len(mesh.sites))
        np.maximum.at(peaks, problem.sites, point_values)
        return peaks[: len(mesh.nodes)]

    residual = triangle.corner_values(model.elements.stress(answer.least.x))
    return {
        "residual_stress": mesh.node_average(residual),
        "yield_usage": node_peaks(answer.usage),
        "elastic_yield_usage": node_peaks(problem.usage(np.zeros(problem.size))),
        "yielded": node_peaks(answer.yielded.astype(float)),
    }


def _depths(section: Section, points: Floats) -> Floats:
    return section.project(np.atleast_2d(points))[1].clip(min=0).round(3)


def _yielded_zone(model: RailModel, answer: Shakedown) -> YieldedZone | None:
    points = model.mesh.sites[model.problem.sites[answer.yielded]]
    if not len(points):
        return None
    depths = _depths(model.section, points)
    return YieldedZone(
        area=model.mesh.areas @ answer.yielded @ triangle.MASS.sum(axis=1),
        x=(points[:, 0].min(), points[:, 0].max()),
        depth=(depths.min(), depths.max()),
    )


def _patch(section: Section, patch: ContactPatch) -> PatchSummary:
    x, y = section.point_at(patch.arc)
    return PatchSummary(
        wheel=patch.wheel,
        position=round(x, 6) + 0.0,
        height=y,
        angle=float(np.degrees(section.angle_at(patch.arc))),
        normal_force=patch.normal_force,
        area=patch.area,
        peak_pressure=patch.peak_pressure,
        half_length=patch.half_length,
        half_width=patch.half_width,
    )


def _wheels(model: RailModel, answer: Shakedown) -> list[WheelSummary]:
    problem, factor = model.problem, answer.shakedown_factor

    def lengths(x: Floats, load_factor: float, points: np.ndarray) -> Floats:
        values = problem.point_values(x)[points.ravel(), None]
        return np.linalg.norm(
            values + load_factor * problem.offsets[problem.sites[points]], axis=-1
        )

    at_limit = lengths(answer.limit.x, factor, problem.sites == answer.critical_site).max(axis=0)
    governing = model.state_wheels[at_limit >= 0.999 * at_limit.max()]
    worst = model.state_wheels[
        lengths(answer.least.x, answer.load_factor, answer.yielded).argmax(axis=1)
    ]
    twins = {patch: patch.wheel for patch in reversed(model.patches)}
    return [
        WheelSummary(
            wheel=index,
            name=wheel.name,
            load=wheel.load,
            admissible_load_fixed_patch=wheel.load * factor,
            admissible_load_growing_patch=wheel.load * factor**3,
            governs_limit=twins[patch] in governing,
            share_of_yielding=np.count_nonzero(worst == twins[patch]) / max(len(worst), 1),
        )
        for index, (wheel, patch) in enumerate(zip(model.case.wheels, model.patches, strict=True))
    ]
