"""Writes meshes with their fields, and the convex problem, for other programs."""

from railshake.export.matrices import write_problem
from railshake.export.meshes import write_mesh

__all__ = ["write_mesh", "write_problem"]
