"""Triangle meshes of a section, graded toward the contact patches."""

from railshake.mesh.grading import Focus
from railshake.mesh.section_mesh import mesh_section, section_grading
from railshake.mesh.triangles import TriangleMesh

__all__ = ["Focus", "TriangleMesh", "mesh_section", "section_grading"]
