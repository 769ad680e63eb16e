"""The wheels of a solved rail: their patches, and which of them govern."""

import numpy as np

from railshake.case import Wheel
from railshake.contact.flange import nadal_limit
from railshake.contact.placing import Stance
from railshake.contact.wheelset import from_top_of_rail
from railshake.core.arrays import Floats
from railshake.rail.model.discretise import RailModel
from railshake.rail.model.fleet import Placement
from railshake.rail.wheels.summary import (
    CreepageSummary,
    CreepForce,
    FlangeSummary,
    PatchSummary,
    WheelSummary,
)
from railshake.shakedown import Shakedown

_ALSO_CRITICAL = 0.999
_NEAR_YIELD = 0.99  # a usage below that of every point that has yielded


def patch_summaries(model: RailModel, answer: Shakedown) -> list[PatchSummary]:
    """Every patch of every wheel, in the order of the case."""
    governs, shares = _governing(model, answer)
    numbers = {patches: index for index, patches in enumerate(model.states.passages)}
    summaries = []
    for placed in model.fleet.placements:
        # A passage that was dropped has no number, and no part in the answer.
        number = numbers.get(placed.contact.patches)
        part = (False, 0.0) if number is None else (bool(governs[number]), float(shares[number]))
        summaries += [_patch(model, placed, i, *part) for i in range(len(placed.contact.patches))]
    return summaries


def wheel_summaries(
    model: RailModel, patches: list[PatchSummary], factor: float
) -> list[WheelSummary]:
    places: list[dict[float, PatchSummary]] = [{} for _ in model.fleet.wheels]
    for patch in patches:
        places[patch.wheel][patch.passage[1]] = patch
    total = sum(wheel.count for wheel in model.fleet.wheels)
    return [
        WheelSummary(
            wheel=index,
            name=wheel.name,
            load=wheel.load,
            admissible_load_fixed_patch=wheel.load * factor,
            admissible_load_growing_patch=wheel.load * factor**3,
            governs_limit=any(patch.governs_limit for patch in places[index].values()),
            share_of_yielding=sum(patch.share_of_yielding for patch in places[index].values()),
            share_of_traffic=wheel.count / total,
            dynamic_factor=wheel.dynamic_factor,
        )
        for index, wheel in enumerate(model.fleet.wheels)
    ]


def _governing(model: RailModel, answer: Shakedown) -> tuple[np.ndarray, Floats]:
    """For each passage: whether it is on yield at the critical place, and its share of the zone."""
    problem, count = model.problem, len(model.states.passages)
    values = problem.point_values(answer.limit.x)[problem.sites.ravel() == answer.critical_site]
    totals = values[:, None] + answer.shakedown_factor * problem.offsets[answer.critical_site]
    worst = np.maximum.reduceat(
        np.linalg.norm(totals, axis=-1).max(axis=0), model.states.starts[:-1]
    )

    points = model.elements.sites.shape[1]
    states, _ = problem.at_factor(answer.load_factor).worst_states(answer.least.x, _NEAR_YIELD)
    passages = model.states.passage_of(states[:, :points])
    areas = model.mesh.areas[:, None] * answer.yielded[:, :points]
    shares = np.bincount(1 + passages.ravel(), areas.ravel(), 1 + count)[1:]
    return worst >= _ALSO_CRITICAL * worst.max(), shares / (shares.sum() or 1.0)


def _patch(
    model: RailModel, placed: Placement, index: int, governs: bool, share: float
) -> PatchSummary:
    section, patch, stance = model.section, placed.contact.patches[index], placed.contact.stance
    creep = placed.contact.creep[index] if placed.contact.creep else None
    along, across = patch.longitudinal_traction, patch.lateral_traction
    x, y = section.point_at(patch.centre)
    from_top = None
    if stance and model.fleet.cant is not None:
        from_top = from_top_of_rail(section, patch.centre, model.fleet.cant)
    return PatchSummary(
        wheel=placed.wheel,
        position=round(x, 6) + 0.0,
        normal_force=patch.normal_force,
        area=patch.area,
        peak_pressure=patch.peak_pressure,
        height=y,
        angle=float(np.degrees(section.angle_at(patch.centre))),
        arc=patch.arc,
        half_length=patch.half_length,
        half_width=patch.half_width,
        longitudinal_traction=patch.longitudinal_traction,
        lateral_traction=patch.lateral_traction,
        shift=placed.place if stance else None,
        from_top_of_rail=from_top,
        governs_limit=governs,
        share_of_yielding=share,
        share_of_passes=placed.share,
        creep_force=CreepForce(
            longitudinal=along * patch.normal_force, lateral=across * patch.normal_force
        ),
        creepage=CreepageSummary(**creep.creepages._asdict()) if creep else None,
        friction=creep.friction if creep else None,
        slip_share=creep.slip_share if creep else float(bool(along or across)),
        t_gamma=creep.t_gamma if creep else None,
        l_over_v=stance.l_over_v if stance else None,
        flange=_flange(stance, model.fleet.wheels[placed.wheel]) if stance else None,
    )


def _flange(stance: Stance, wheel: Wheel) -> FlangeSummary:
    flange, friction = stance.flange, wheel.friction
    return FlangeSummary(
        shift=flange.shift,
        clearance=0.0 if stance.climbed else max(flange.shift - stance.shift, 0.0),
        angle=float(np.degrees(flange.angle)),
        nadal_limit=nadal_limit(flange.angle, friction.gauge_face) if friction else None,
    )
