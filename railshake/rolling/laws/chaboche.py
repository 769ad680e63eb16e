"""Chaboche's law: Armstrong and Frederick's back stresses, and Voce's growth of the limit.

Each back stress X follows dX = c d(strain) - gamma X dp, and the limit grows by dR = b (q - R) dp.
"""

from railshake.core.arrays import Floats
from railshake.fd.compiled import inner
from railshake.rolling.laws.steel import ACCUMULATED, BACK, GROWTH, SIZE, Steel

_MOST_ROUNDS = 50
_TOLERANCE = 1e-3  # MPa


@inner
def flow(
    trial: Floats, state: Floats, steel: Steel, strength: float, amount: float, spare: Floats
) -> None:
    """Update the `state` of a point, `strength` times as strong as `steel`, for a trial stress.

    Backward Euler leaves one equation in the plastic strain `amount`, which Newton's method solves
    from the guess that is given. `spare` (2, 5) is scratch space.
    """
    rate, target = steel.growth_rate, strength * steel.growth
    size, growth = 1.0, state[GROWTH]
    for _ in range(_MOST_ROUNDS):
        kept = 1 / (1 + rate * amount)
        growth = kept * (state[GROWTH] + rate * target * amount)
        stiffness, tangent = steel.relief, steel.relief + kept * rate * (target - growth)
        for i in range(SIZE):
            spare[0, i], spare[1, i] = trial[i], 0.0  # the stress from the centre, and its slope
        for back in range(len(steel.moduli)):
            kept = 1 / (1 + steel.recalls[back] * amount)
            stiffness += strength * steel.moduli[back] * kept
            tangent += strength * steel.moduli[back] * kept**2
            for i in range(SIZE):
                faded = kept * state[BACK + SIZE * back + i]
                spare[0, i] -= faded
                spare[1, i] += steel.recalls[back] * kept * faded
        squared = slope = 0.0
        for i in range(SIZE):
            squared += spare[0, i] ** 2
            slope += spare[0, i] * spare[1, i]
        size = squared**0.5
        excess = size - stiffness * amount - strength * steel.limit - growth
        if excess < _TOLERANCE and (amount == 0 or excess > -_TOLERANCE):
            break
        amount = max(amount + excess / max(tangent - slope / size, steel.relief / 2), 0.0)

    state[ACCUMULATED] += amount
    state[GROWTH] = growth
    for i in range(SIZE):
        spare[0, i] *= amount / size
        state[i] += spare[0, i]
    for back in range(len(steel.moduli)):
        kept, modulus = 1 / (1 + steel.recalls[back] * amount), strength * steel.moduli[back]
        for i in range(SIZE):
            place = BACK + SIZE * back + i
            state[place] = kept * (state[place] + modulus * spare[0, i])
