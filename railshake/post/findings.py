"""The base of every result: the case, the summary, and fields on a mesh."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import BaseModel

from railshake.core.arrays import Floats, Ints, ReadOnlyArrays
from railshake.core.verdicts import Verdict
from railshake.post.summary import Summary

CaseT = TypeVar("CaseT", bound=BaseModel, covariant=True)
SummaryT = TypeVar("SummaryT", bound=Summary, covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Findings(ReadOnlyArrays, Generic[CaseT, SummaryT]):
    """Fields beyond `case` and `summary` are arrays or dictionaries of arrays, and are all saved.

    Attributes:
        nodes: (n, 2) or (n, 3) in mm.
        cells: node numbers for each type of cell, under meshio's names.
        fields: values at the nodes, each (n,) or (n, c). They are written to fields.vtu.
    """

    case: CaseT
    summary: SummaryT
    nodes: Floats
    cells: dict[str, Ints]
    fields: dict[str, Floats]

    def __post_init__(self) -> None:
        super().__post_init__()
        for array in (*self.cells.values(), *self.fields.values()):
            array.flags.writeable = False

    @property
    def residual_stress(self) -> Floats:
        """(n, 6) at the nodes, in MPa: xx, yy, zz, xy, yz, xz."""
        return self.fields["residual_stress"]

    @property
    def verdict(self) -> Verdict:
        return self.summary.verdict

    @property
    def first_yield_factor(self) -> float:
        return self.summary.first_yield_factor

    @property
    def shakedown_factor(self) -> float:
        return self.summary.shakedown_factor

    @property
    def complementary_energy(self) -> float:
        """Of the residual field, in N mm; for a rail, per mm of its length."""
        return self.summary.complementary_energy

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}, factor {self.shakedown_factor:.4g}>"
