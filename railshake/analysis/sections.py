"""The section that the [rail] table of a case describes."""

from railshake.case import Rail
from railshake.profile import Section, standard_section


def rail_section(rail: Rail) -> Section:
    """The upright section, with its origin at the middle of the underside of the foot."""
    return standard_section(rail.profile)
