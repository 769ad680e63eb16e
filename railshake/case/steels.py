"""Named rail steels, with the yield stress that stands in for each and how sure it is."""

from dataclasses import dataclass

from railshake.case.names import plain, suggest


@dataclass(frozen=True)
class Steel:
    name: str
    yield_stress: float  # MPa
    certainty: str


def _typical(name: str, low: float, high: float) -> Steel:
    certainty = (
        f"Uncertain: the middle of {low:g} to {high:g} MPa, a commonly quoted range that has not "
        "been checked against a source. Use a tested value for design."
    )
    return Steel(name, (low + high) / 2, certainty)


def _specified(name: str, minimum: float) -> Steel:
    certainty = (
        "The specified minimum, as given in a supplier's table (Wirth Rail). "
        "Delivered rail is usually stronger."
    )
    return Steel(name, minimum, certainty)


STEELS = (
    _typical("R260", 480, 540),
    _typical("R350HT", 750, 850),
    _typical("R400HT", 850, 950),
    _specified("AREMA standard", 510),
    _specified("AREMA intermediate", 724),
    _specified("AREMA head hardened", 827),
)


def find_steel(grade: str) -> Steel:
    """The steel of this name, forgiving case and spaces."""
    for steel in STEELS:
        if plain(steel.name) == plain(grade):
            return steel
    cure = suggest(grade, (steel.name for steel in STEELS))
    raise ValueError(f'"{grade}" is not a known grade. {cure} Or give yield_stress.')


HARDNESS_SOURCE = (
    "Uncertain by about 15 %: estimated from the hardness as 2.85 HB - 280, a line through "
    "commonly quoted values for R260, R350HT and R400HT. Use tested values for design."
)


def yield_from_hardness(brinell: float) -> float:
    """In MPa, for pearlitic rail steel."""
    return 2.85 * brinell - 280
