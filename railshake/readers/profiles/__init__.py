"""Rail and wheel profiles from MiniProf, SIMPACK, GENSYS, table and DXF files."""

from railshake.readers.profiles.rails import read_rail
from railshake.readers.profiles.reading import Reading, read_profile
from railshake.readers.profiles.wheels import read_wheel

__all__ = ["Reading", "read_profile", "read_rail", "read_wheel"]
