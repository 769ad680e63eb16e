"""The keys of summary.json under `life`. docs/reference/results.md describes each."""

from typing import Literal

from railshake.post.summary import Record

NEWTONS_IN_MGT = 9.80665e9

Winner = Literal["cracks", "wear"]


class Span(Record):
    """An amount of traffic, in axles and in million gross tonnes, and the x that decides it."""

    axles: float
    mgt: float
    position: float


class Zone(Record):
    """A stretch of the head, from one x to another, and what ends its life first."""

    x: tuple[float, float]
    winner: Winner


class Grinding(Record):
    interval: Span
    depth: float


class Constant(Record):
    key: str
    value: float
    unit: str
    source: str
    standing: str


class LifeSummary(Record):
    """A life is None where its law predicts no end, or does not apply.

    Attributes:
        t_gamma_life, ratchet_life: to a crack by each law alone.
        crack_life: the shorter of the two where cracks win, with ratcheting slowed by wear.
        wear_life: to the wear limit.
        wear_rate, worn_area: the greatest depth in mm, and the section in mm^2, for each MGT.
        share_without_creep: of the passes, whose T-gamma is unknown.
    """

    winner: Winner | None
    crack_life: Span | None
    wear_life: Span | None
    t_gamma_life: Span | None
    ratchet_life: Span | None
    wear_rate: float
    worn_area: float
    grinding: Grinding | None
    zones: tuple[Zone, ...]
    axle_load: float
    share_without_creep: float
    constants: tuple[Constant, ...]
