"""Prager's linear kinematic hardening, whose back stress may be bounded.

At the bound the back stress slides round a sphere, which is the model whose shakedown limit
`hybrid.hardening` finds.
"""

from railshake.core.arrays import Floats
from railshake.fd.compiled import inner
from railshake.rolling.laws.steel import ACCUMULATED, BACK, SIZE, Steel

_MOST_ROUNDS = 100
_TOLERANCE = 1e-6  # MPa


@inner
def flow(trial: Floats, state: Floats, steel: Steel, strength: float) -> None:
    """Update the `state` of a point, `strength` times as strong as `steel`, for a trial stress.

    The back stress ends as `kept` times the unbounded one. Each round is a radial return for the
    last value of `kept`, which stays at 1 unless the bound is met.
    """
    modulus, kept, share, amount = steel.moduli[0], 1.0, 0.0, 0.0
    for _ in range(_MOST_ROUNDS):
        squared = 0.0
        for i in range(SIZE):
            squared += (trial[i] - kept * state[BACK + i]) ** 2
        excess = max(squared**0.5 - strength * steel.limit, 0.0)
        amount = excess / (steel.relief + kept * modulus)
        share = amount / squared**0.5
        squared = 0.0
        for i in range(SIZE):
            back = state[BACK + i]
            squared += (back + modulus * share * (trial[i] - kept * back)) ** 2
        bounded = min(1.0, strength * steel.reserve / squared**0.5)
        if abs(bounded - kept) * squared**0.5 < _TOLERANCE:
            break
        kept = bounded
    state[ACCUMULATED] += amount
    for i in range(SIZE):
        strain = share * (trial[i] - kept * state[BACK + i])
        state[i] += strain
        state[BACK + i] = kept * (state[BACK + i] + modulus * strain)
