"""The XML of VTU and XDMF files."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

import numpy as np
from numpy.typing import NDArray

from railshake.readers.meshes.draft import AGAIN, fault
from railshake.readers.meshes.files import as_text


def parse_xml(path: Path, raw: bytes) -> ElementTree.Element:
    text = as_text(raw).rstrip("\x1a")
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        cause = f"is cut or damaged XML ({ErrorString(error.code)}). {AGAIN}"
        raise fault(path, blank_lines + error.position[0], cause) from None


def child(parent: ElementTree.Element, pattern: str) -> ElementTree.Element:
    found = parent.find(pattern)
    if found is None:
        raise KeyError(pattern)
    return found


def listed_numbers(element: ElementTree.Element, whole: bool) -> NDArray[Any]:
    """The numbers that an element holds as text."""
    return np.array((element.text or "").split(), dtype=np.int64 if whole else float)
