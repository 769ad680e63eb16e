"""Places the wheels of a case on a section."""

import numpy as np

from railshake.case import Case, Material, Wheel
from railshake.contact.hertz import hertz_half_axes
from railshake.contact.patch import ContactPatch
from railshake.errors import InputError
from railshake.profile import Section

_MAX_WRAP = np.radians(100)  # of the surface across one patch


def place_wheels(case: Case, section: Section) -> list[ContactPatch]:
    """The patch of each wheel, in the order of the case. Refuses one that is off the head."""
    return [_place(wheel, index, section, case.material) for index, wheel in enumerate(case.wheels)]


def _place(wheel: Wheel, index: int, section: Section, material: Material) -> ContactPatch:
    left, right = section.point_at(np.array(section.running))[:, 0]
    if not left <= wheel.position <= right:
        raise InputError(
            f"{wheel.position:g} mm is off the head of {section.name}. Give x from the middle of "
            f"the rail, between {np.ceil(10 * left) / 10:g} and {np.floor(10 * right) / 10:g} mm.",
            ("wheels", index, "position"),
        )
    # Rounding gives mirrored positions exactly opposite arcs.
    arc = round(section.arc_above(wheel.position), 9)
    if wheel.patch:
        half_length, half_width = wheel.patch.longitudinal, wheel.patch.lateral
    else:
        assert wheel.radius
        # A wheel that touches at an angle is flatter along the rail (Meusnier's theorem).
        along = float(np.cos(section.angle_at(arc))) / wheel.radius
        half_axes = hertz_half_axes(wheel.load, along, section.curvature_at(arc), material)
        half_length, half_width = (round(half_axis, 6) for half_axis in half_axes)

    rims = arc + half_width * np.array([-1, 1])
    beyond = rims[0] < section.head[0] or rims[1] > section.head[1]
    if beyond or np.ptp(section.angle_at(rims)) > _MAX_WRAP:
        raise InputError(
            f"a patch {2 * half_width:.3g} mm wide at x = {wheel.position:g} mm runs off the head "
            f"of {section.name}. Move it inward or narrow it; its sizes are half-axes.",
            ("wheels", index, "patch" if wheel.patch else "position"),
        )
    traction = wheel.traction
    return ContactPatch(
        arc, half_length, half_width, wheel.load, traction.longitudinal, traction.lateral, index
    )
