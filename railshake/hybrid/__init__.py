"""Hybrid stress elements: from a mesh and elastic stresses to H, equilibrium and yield quadrics."""

from railshake.hybrid.elements import Elements
from railshake.hybrid.section import section_elements

__all__ = ["Elements", "section_elements"]
