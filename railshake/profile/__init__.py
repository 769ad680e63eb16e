"""The rail's cross-section: its outline, and the standard sections by name."""

from railshake.profile.section import Section
from railshake.profile.standard import standard_section

__all__ = ["Section", "standard_section"]
