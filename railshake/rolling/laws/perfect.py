"""Perfect plasticity: the stress returns radially to a fixed von Mises surface."""

from railshake.core.arrays import Floats
from railshake.fd.compiled import inner
from railshake.rolling.laws.steel import ACCUMULATED, SIZE, Steel


@inner
def flow(trial: Floats, state: Floats, steel: Steel, strength: float) -> None:
    """Update the `state` of a point, `strength` times as strong as `steel`, for a trial stress."""
    squared = 0.0
    for i in range(SIZE):
        squared += trial[i] ** 2
    size = squared**0.5
    amount = (size - strength * steel.limit) / steel.relief
    if amount > 0:
        state[ACCUMULATED] += amount
        for i in range(SIZE):
            state[i] += amount / size * trial[i]
