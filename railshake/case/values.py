"""The kinds of value in a case, each with the range outside which it is a mistake."""

import math
import numbers
import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from railshake.core.units import quantity

MAX_TEXT_LENGTH = 200


class Table(BaseModel):
    """A table of the case: immutable, and strict about unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)


@dataclass(frozen=True)
class Range:
    """Accepts a finite number from `low` to `high` in `unit`, or text such as "36 kip".

    The hints name the likely slip of a bare number on each side.
    """

    low: float
    high: float
    unit: str = ""
    if_small: str = ""
    if_large: str = ""

    def __call__(self, value: object) -> float:
        unit = f" {self.unit}" if self.unit else ""
        cure = f"Give a number from {self.low:,.10g} to {self.high:,.10g}{unit}"
        number = self._number(value, cure)
        if not math.isfinite(number):
            raise ValueError(f"{number} is not a finite number. {cure}.")
        if self.low <= number <= self.high:
            return number
        if number <= 0 < self.low:
            raise ValueError(f"must be positive, not {number:g}. {cure}.")
        side, hint = ("small", self.if_small) if number < self.low else ("large", self.if_large)
        if isinstance(value, str):
            raise ValueError(f'"{value}" is {number:g}{unit}, which is too {side}. {cure}.')
        raise ValueError(f"{number:g}{unit} is too {side}{hint}. {cure}.")

    def _number(self, value: object, cure: str) -> float:
        if isinstance(value, str):
            return quantity(value, self.unit)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"{value!r:.60} is not a number. {cure}.")
        try:
            return float(value)
        except OverflowError:
            return math.inf


def _one_line(text: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise ValueError("holds a line break or a control character. Use one line of plain text.")
    return text


def _beside_case(name: object, info: ValidationInfo) -> object:
    """A file named in a case file is relative to that file. Any other name is left alone."""
    if isinstance(name, Path):
        name = str(name)
    folder = (info.context or {}).get("folder")
    if not isinstance(name, str) or folder is None:
        return name
    path = Path(folder) / _one_line(name).replace("\\", "/")
    return str(path) if path.suffix or os.path.isfile(path) else name  # noqa: PTH113 (never raises)


_IN_METRES = "; it may be in metres"
_IN_PASCALS = "; it may be in Pa or psi"
_A_FRACTION = "; traction is a fraction of the pressure, not a force or a percentage"

_LOAD = Range(1e3, 2e6, "N", '; it may be in kN or tonnes (write "100 kN" or "10 tf")')
YIELD = Range(100, 2e4, "MPa", "; it may be in GPa or ksi", _IN_PASCALS)
_MODULUS = Range(5e4, 1e6, "MPa", "; it may be in GPa or ksi (steel is 210000)", _IN_PASCALS)
_FOUNDATION = Range(1, 2e3, "N/mm per mm", "; it may be in kN/mm per mm", _IN_PASCALS)

Load = Annotated[float, BeforeValidator(_LOAD)]
YieldStress = Annotated[float, BeforeValidator(YIELD)]
YoungsModulus = Annotated[float, BeforeValidator(_MODULUS)]
FoundationModulus = Annotated[float, BeforeValidator(_FOUNDATION)]
PoissonRatio = Annotated[float, BeforeValidator(Range(0, 0.49))]
Position = Annotated[float, BeforeValidator(Range(-1e3, 1e3, "mm"))]
HalfAxis = Annotated[float, BeforeValidator(Range(0.2, 60, "mm", _IN_METRES))]
WheelRadius = Annotated[float, BeforeValidator(Range(50, 5e3, "mm", f"{_IN_METRES} or inches"))]
MeshSize = Annotated[float, BeforeValidator(Range(0.01, 20, "mm", _IN_METRES))]
Fraction = Annotated[float, BeforeValidator(Range(-1, 1, "", _A_FRACTION, _A_FRACTION))]
Text = Annotated[str, Field(max_length=MAX_TEXT_LENGTH), AfterValidator(_one_line)]
FileOrName = Annotated[str, BeforeValidator(_beside_case), Field(max_length=1000)]
