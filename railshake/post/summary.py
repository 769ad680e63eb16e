"""The part of summary.json that every kind of analysis shares."""

import datetime
from typing import TYPE_CHECKING, Self, TypedDict

import numpy as np
from pydantic import BaseModel, ConfigDict

from railshake.core.arrays import Floats
from railshake.core.stress import COMPONENTS
from railshake.core.verdicts import Mechanism, Verdict
from railshake.core.version import __version__

# A result is drawn and saved without importing the solver, which is slow.
if TYPE_CHECKING:
    from railshake.fd import Solution
    from railshake.shakedown import Shakedown

FORMAT = 1


class Record(BaseModel):
    """An immutable part of a summary."""

    model_config = ConfigDict(frozen=True)


class Extremes(Record):
    """The least and greatest value of each stress component, MPa."""

    min: dict[str, float]
    max: dict[str, float]

    @classmethod
    def of(cls, stress: Floats) -> Self:
        least, greatest = (stress.min(axis=0) + 0.0).tolist(), (stress.max(axis=0) + 0.0).tolist()
        return cls(
            min=dict(zip(COMPONENTS, least, strict=True)),
            max=dict(zip(COMPONENTS, greatest, strict=True)),
        )


class Check(Record):
    """How one solve ended. Violations and gaps are relative; `gaps` has one for each iterate."""

    steps: int
    equilibrium_violation: float
    yield_violation: float
    duality_gap: float
    gaps: tuple[float | None, ...]

    @classmethod
    def of(cls, solution: "Solution", overstress: float) -> Self:
        scale = abs(solution.fun) or 1.0
        gaps = [np.nan if step.gap is None else step.gap / scale for step in solution.history]
        return cls(
            steps=solution.steps,
            equilibrium_violation=solution.residuals.equality,
            yield_violation=max(overstress, 0.0),
            duality_gap=solution.residuals.gap,
            gaps=tuple(gap if np.isfinite(gap) else None for gap in gaps),
        )


class Checks(Record):
    limit: Check
    residual: Check


class Summary(Record):
    """The figures of a result. docs/reference/results.md describes each key."""

    format: int = FORMAT
    version: str = __version__
    kind: str
    title: str
    date: datetime.date | None = None
    verdict: Verdict
    mechanism: Mechanism
    first_yield_factor: float
    shakedown_factor: float
    alternating_plasticity_factor: float | None
    field_load_factor: float
    complementary_energy: float
    residual: Extremes
    elements: int
    quadrics: int
    checks: Checks
    directions: tuple[str, ...] = ()
    notes: tuple[str, ...]
    timings: dict[str, float]

    @property
    def overloaded(self) -> bool:
        """Whether the load is above the shakedown limit."""
        return self.verdict == self.mechanism


class SharedKeys(TypedDict):
    """The keys of `Summary` that follow from the solves alone."""

    verdict: Verdict
    mechanism: Mechanism
    first_yield_factor: float
    shakedown_factor: float
    alternating_plasticity_factor: float | None
    field_load_factor: float
    complementary_energy: float
    directions: tuple[str, ...]
    checks: Checks


def shared_keys(answer: "Shakedown", energy: float | None = None) -> SharedKeys:
    """Give the residual field's `energy` if the objective holds more than that."""
    bound = answer.alternating_factor
    return {
        "verdict": answer.verdict,
        "mechanism": answer.mechanism,
        "first_yield_factor": answer.first_yield_factor,
        "shakedown_factor": answer.shakedown_factor,
        "alternating_plasticity_factor": bound if np.isfinite(bound) else None,
        "field_load_factor": answer.load_factor,
        "complementary_energy": answer.least.fun if energy is None else energy,
        "directions": answer.least.directions,
        "checks": Checks(
            limit=Check.of(answer.limit, answer.limit.residuals.violation),
            residual=Check.of(answer.least, float(answer.usage.max()) - 1),
        ),
    }
