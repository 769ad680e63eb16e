"""A section from a measured head on a standard rail."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from railshake.case.rail import Rail
from railshake.core.arrays import Floats
from railshake.core.errors import InputError
from railshake.profile.alignment import Alignment, place
from railshake.profile.catalogue import RAILS
from railshake.profile.curves import distances, mirrored
from railshake.profile.gaps import gap_notes
from railshake.profile.gauge_side import Side, SideHint, find_gauge_side
from railshake.profile.joining import completed_outline
from railshake.profile.outline import section_from_outline
from railshake.profile.section import Section
from railshake.profile.shapes import crown_sign, head_part, rightward
from railshake.profile.smoothing import smooth
from railshake.profile.standard import standard_section
from railshake.profile.tidying import Scan
from railshake.profile.unworn import with_standard_radii
from railshake.profile.wear import with_wear

_CLOSE_COST = 4.0  # between two bases that fit about equally well
_CHANCE_COST = 0.2  # per mm of worn scan
_WELL_MATCHED = 25.0  # mm of scan on the base
_SHOWS_WIDTH = 5.0  # mm that a scan must reach down both sides
_NOTABLE_EXCESS = 0.5  # mm outside the base
_MOST_EXCESS = 10.0  # mm
_TOUCHED_DEPTH = 22.0  # mm below the top, to which flanges reach
_MOST_LEAN = 0.21  # radians
_LIKELY_LEANS = (-0.015, 0.065)  # radians toward the gauge side
_UNKNOWN_LEAN = (
    "Ambiguous: too little of the head is unworn to show its lean, so it is taken as upright. "
    "Set inclination to settle it."
)


def measured_section(name: str, scan: Scan, rail: Rail, hint: SideHint) -> Section:
    """The upright section of a head in any position, gauge side at -x, on `rail.base` or a guess.

    `hint` is what the file shows of the gauge side, apart from the shape.
    """
    scan, up_notes = _crown_up(scan, rail)
    smoothed = smooth(scan, rail.noise)
    head = smoothed.points
    alignment, base_note = _best_alignment(head, rail, None)
    base = given_base(rail) or standard_section(alignment.base)

    doubtful = alignment.matched < _WELL_MATCHED and abs(alignment.angle) > _LIKELY_LEANS[1]
    lean = 0.0 if doubtful else -alignment.angle
    side, side_note = gauge_side_of(alignment(head), base, lean, rail, hint)
    if side == "right":
        head, scan = mirrored(head), Scan(mirrored(scan.points), scan.counts[::-1])
        alignment = replace(alignment, angle=-alignment.angle, shift=alignment.shift * [-1, 1])
    low, high = _LIKELY_LEANS
    unfounded = alignment.matched < _WELL_MATCHED and not low < -alignment.angle < high
    if rail.inclination is not None or unfounded:
        alignment, base_note = _best_alignment(head, rail, -(rail.inclination or 0.0))
        base = given_base(rail) or standard_section(alignment.base)

    head = alignment(head)
    fit_notes = _fit_notes(head, base, alignment, rail)
    placed = Scan(alignment(scan.points), scan.counts)
    fit_notes += head_gap_notes(placed.points, smoothed.noise)
    if (unworn := with_standard_radii(head, placed, base, smoothed.noise)) is not None:
        head = unworn
        fit_notes.append(
            f"Within the noise the head is unworn, so its arcs are given the radii of {base.name} "
            "(key noise)."
        )
    lean = 0.0 - alignment.angle
    known = not unfounded or rail.inclination is not None
    leaning = lean_note(lean, rail) if known else _UNKNOWN_LEAN
    notes = (*up_notes, side_note, leaning, base_note, *fit_notes, smoothed.note)
    section = section_from_outline(name, completed_outline(head, base))
    section = replace(section, inclination=lean, inclination_known=known)
    return with_wear(replace(section, notes=(*notes, *base.notes)), base)


def given_base(rail: Rail) -> Section | None:
    return None if rail.base is None else standard_section(rail.base, asked_by="base")


def gauge_side_of(
    upright: Floats, base: Section | None, lean: float, rail: Rail, hint: SideHint
) -> tuple[Side, str]:
    if rail.gauge_side:
        return rail.gauge_side, f"The gauge side is on the {rail.gauge_side} of the file, as given."
    return find_gauge_side(upright, base, lean, hint)


def lean_note(lean: float, rail: Rail) -> str:
    source = "as given" if rail.inclination is not None else "from its shape (key inclination)"
    if abs(lean) < 1e-3:
        return f"The rail in the file is upright, {source}."
    toward = "gauge" if lean > 0 else "field"
    ratio = 1 / np.tan(abs(lean))
    return f"The rail in the file leans 1:{ratio:.3g} toward the {toward} side, {source}."


def head_gap_notes(upright: Floats, noise: float) -> list[str]:
    """What was bridged in the scan (n, 2) of an upright head or whole rail."""
    lowest = upright[:, 1].max() - _TOUCHED_DEPTH
    return gap_notes(upright, noise, lambda points: points[:, 1] > lowest)


def _crown_up(scan: Scan, rail: Rail) -> tuple[Scan, list[str]]:
    """The part of the scan above the web, crown up and clockwise."""
    sign = crown_sign(scan.points)
    vertical = "up" if sign > 0 else "down"
    if rail.vertical not in (None, vertical):
        raise InputError(
            f'would be a hollow, not a head, with vertical = "{rail.vertical}". '
            "Correct or remove vertical."
        )
    points = scan.points * [1, sign]
    ordered = rightward(points)
    counts = scan.counts if ordered is points else scan.counts[::-1]
    head = head_part(ordered)
    source = "as given" if rail.vertical else "from the bulge of the crown (key vertical)"
    notes = [f"The vertical coordinate points {vertical}, {source}."]
    if below := round(counts.sum() - counts[head].sum()):
        notes.append(f"The base stands in for {below} points under the head and on the web.")
    return Scan(ordered[head], counts[head]), notes


def _best_alignment(head: Floats, rail: Rail, angle: float | None) -> tuple[Alignment, str]:
    if base := given_base(rail):
        alignment = place(head, base.name, angle, rail.height)
        return alignment, f"The web and foot are those of {base.name}, as given."
    with ThreadPoolExecutor(2) as pool:
        placements = list(pool.map(lambda name: place(head, name, angle, rail.height), RAILS))
    closest = min(placements, key=lambda alignment: alignment.cost)
    # A worn crown may resemble another rail's by chance, so it cannot part two of one body.
    by_chance = _CHANCE_COST * (distances(head)[-1] - closest.matched)
    handicaps = [
        alignment.cost
        - closest.cost
        - by_chance * RAILS[alignment.base].has_body_of(RAILS[closest.base])
        for alignment in placements
    ]
    # In a near tie the order of the catalogue decides, so that noise cannot.
    best = placements[int(np.argmax(np.less(handicaps, _CLOSE_COST / 2)))]
    rivals = [
        alignment
        for alignment, handicap in zip(placements, handicaps, strict=True)
        if handicap < _CLOSE_COST and alignment is not best
    ]
    if not rivals and head[:, 1].max() - head[[0, -1], 1].max() < _SHOWS_WIDTH:
        return best, (
            f"Ambiguous: the web and foot are taken from {best.base}, but the scan does not show "
            "the width of the head. Set base to settle it."
        )
    if rivals:
        others = " or ".join(rival.base for rival in rivals)
        return best, (
            f"Ambiguous: the web and foot are taken from {best.base}, but {others} fits the head "
            "as well. Set base to settle it."
        )
    return best, f"Assumed: the web and foot are those of {best.base}, which fits best (key base)."


def _fit_notes(head: Floats, base: Section, alignment: Alignment, rail: Rail) -> list[str]:
    """What limits trust in the alignment. Refuses a head that cannot belong to the base."""
    arcs, depths = base.project(head)
    excess = -float(depths.min())
    if excess > _MOST_EXCESS or abs(alignment.angle) > _MOST_LEAN or not arcs[0] < 0 < arcs[-1]:
        raise InputError(
            f"does not fit the head of {base.name}, or does not reach across its centre line. "
            "If the file is cut short, export it again; otherwise check base, height and units."
        )
    notes = []
    if excess > _NOTABLE_EXCESS:
        notes.append(
            f"The head stands up to {excess:.1f} mm outside {base.name}: a lip, or another section."
        )
    if alignment.matched < _WELL_MATCHED:
        notes.append(
            f"Ambiguous: only {alignment.matched:.0f} mm of the scan lies on {base.name}, so its "
            "alignment and the wear figures are rough. Set base, inclination and height."
        )
    elif not alignment.anchored and rail.height is None:
        notes.append(
            "Ambiguous: the scan shows no unworn lower corner of the head, so the vertical wear "
            "rests on the side faces and upper corners and is uncertain (key height)."
        )
    for side, arc in (("gauge", -arcs[0]), ("field", arcs[-1])):
        if arc < base.running[1] - 3:
            notes.append(
                f"Assumed: the scan stops short of the {side} face, so from there the surface is "
                f"that of {base.name}, worn as deeply as at the end of the scan."
            )
    return notes
