"""The [rail] table of a case."""

from typing import Literal

from railshake.case import values


class Rail(values.Table):
    """The section, and whether it is a cut sample ("free") or welded into track ("restrained")."""

    profile: values.FileOrName
    ends: Literal["free", "restrained"] = "free"
