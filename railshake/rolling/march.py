"""Follows each point of the section along its path, from ahead of the wheel to behind it.

Backward Euler's error in the turning of the stress is of first order, and would outweigh that of
the mesh. The two-step backward difference formula (BDF2) is of second order and as stable. It is
backward Euler after a third of the last step's change has been added to the state.
"""

import numpy as np

from railshake.core.arrays import Floats
from railshake.fd.compiled import compiled
from railshake.rolling.laws.chaboche import flow as chaboche_flow
from railshake.rolling.laws.linear import flow as linear_flow
from railshake.rolling.laws.perfect import flow as perfect_flow
from railshake.rolling.laws.steel import ACCUMULATED, BACK, GROWTH, LINEAR, PERFECT, SIZE, Steel

BDF2, BACKWARD_EULER = 1 / 3, 0.0  # the share of the last step that is carried into the next

# Where the flow dies away, no more than this share of the coming step is taken from the last.
_MOST_FORESEEN = 0.5
_MOST_GROWTH = 2.0  # that is expected of the flow, from one step to the next


def march(
    elastic: Floats,
    standing: Floats,
    feedback: Floats,
    steel: Steel,
    strengths: Floats,
    carry: float,
    states: Floats,
    relieved: Floats,
) -> None:
    """Advance the `states` (p, s) through one pass, in place.

    Args:
        elastic: (p, steps, 5) the wheel's elastic deviator in MPa, in the order in which it is met.
        standing: (p, 5) the deviator before the wheel came.
        feedback: (p, 5, stations) the trial stress that this pass's plastic strain adds. Stations
            are evenly spaced among the steps, and include the first and the last.
        strengths: (p,) each point's strength as a multiple of the steel's.
        carry: `BDF2` or `BACKWARD_EULER`.
        relieved: (p, 5, stations) is filled with the plastic strain that the pass has added, times
            `steel.relief`.
    """
    room = np.zeros((3, states.shape[1])), np.empty((5, SIZE))
    _march((elastic, standing, feedback), steel, strengths, float(carry), (states, relieved), room)


@compiled
def _march(
    stresses: tuple[Floats, Floats, Floats],
    steel: Steel,
    strengths: Floats,
    carry: float,
    results: tuple[Floats, Floats],
    room: tuple[Floats, Floats],
) -> None:
    (elastic, standing, feedback), (states, relieved) = stresses, results
    width, stations = states.shape[1], feedback.shape[2]
    between = (elastic.shape[1] - 1) // (stations - 1)
    state, before, change = room[0][0], room[0][1], room[0][2]
    loaded, trial, centre, spare = room[1][0], room[1][1], room[1][2], room[1][3:]
    for point in range(len(states)):
        strength, last_excess, moved = strengths[point], 0.0, True
        for j in range(width):
            state[j] = states[point, j]
        limit, station, step_in = 0.0, 0, between
        for step in range(elastic.shape[1]):
            if moved:
                limit = strength * steel.limit + state[GROWTH]
                for i in range(SIZE):
                    centre[i] = steel.relief * (state[i] - states[point, i])
                    for place in range(BACK + i, width, SIZE):
                        centre[i] += state[place]
            squared, behind, earlier = 0.0, 1 - step_in / between, max(station - 1, 0)
            for i in range(SIZE):
                added = feedback[point, i, station]
                added += behind * (feedback[point, i, earlier] - added)
                loaded[i] = standing[point, i] + elastic[point, step, i] + added
                squared += (loaded[i] - centre[i]) ** 2

            moved = squared > limit**2
            if moved:
                excess = squared**0.5 - limit
                growth = min(excess / last_excess, _MOST_GROWTH) if last_excess else 0.0
                share = min(carry, _MOST_FORESEEN * growth)
                for j in range(width):
                    before[j] = state[j]
                    state[j] += share * change[j]
                for i in range(SIZE):
                    trial[i] = loaded[i] - steel.relief * (state[i] - states[point, i])
                if steel.law == PERFECT:
                    perfect_flow(trial, state, steel, strength)
                elif steel.law == LINEAR:
                    linear_flow(trial, state, steel, strength)
                else:
                    guess = (growth - share) * change[ACCUMULATED]
                    chaboche_flow(trial, state, steel, strength, guess, spare)
                for j in range(width):
                    change[j] = state[j] - before[j]
                last_excess = excess
            else:
                last_excess = 0.0

            if step_in == between:
                for i in range(SIZE):
                    relieved[point, i, station] = steel.relief * (state[i] - states[point, i])
                station, step_in = station + 1, 0
            step_in += 1
        for j in range(width):
            states[point, j] = state[j]
