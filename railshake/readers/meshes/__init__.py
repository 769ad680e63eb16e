"""Reads users' meshes with their groups and fields, and checks them."""

from railshake.readers.meshes.description import describe_mesh
from railshake.readers.meshes.formats import is_mesh_file, read_mesh

__all__ = ["describe_mesh", "is_mesh_file", "read_mesh"]
