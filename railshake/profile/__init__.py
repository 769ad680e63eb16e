"""The shapes of rails and wheels: standard sections by name, measured heads and their wear."""

from railshake.profile.section import Section, Wear
from railshake.profile.standard import standard_section
from railshake.profile.wheel import WheelProfile

__all__ = ["Section", "Wear", "WheelProfile", "standard_section"]
