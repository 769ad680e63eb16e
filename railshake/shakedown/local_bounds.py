"""Bounds on the shakedown factor that single points set, and that need no solve.

However the residual stress is chosen, each point's elastic stress path must fit inside its yield
surface. So the smallest ball round each path bounds the shakedown factor from above.
"""

from weakref import WeakKeyDictionary

import numpy as np

from railshake.core.arrays import Bools, Floats, Ints
from railshake.core.stress import DEVIATOR, XX, XZ, ZZ, surface_rotation
from railshake.fd import BlockProblem
from railshake.fd.compiled import compiled, read_only

SAME_FACTOR = 1e-3  # a factor this close to a bound has met it

_TOLERANCE = 1e-7
_MAX_ROUNDS = 2000

_found: WeakKeyDictionary[BlockProblem, tuple[float, int]] = WeakKeyDictionary()


def alternating_bound(problem: BlockProblem) -> tuple[float, int]:
    """The bound of alternating plasticity, and the site that sets it."""
    if problem not in _found:
        _found[problem] = _alternating_bound(problem)
    return _found[problem]


def _alternating_bound(problem: BlockProblem) -> tuple[float, int]:
    radii = np.full(len(problem.offsets), np.inf)
    np.minimum.at(radii, problem.sites, problem.radii)
    # A component that no residual stress has cannot move the ball's centre.
    return _bound(problem.offsets, problem.scan.longest, radii, problem.reached)


def surface_bound(paths: Floats, angles: Floats, strength: Floats) -> float:
    """The bound at free surfaces, where no residual stress can relieve the traction.

    `paths` (s, t, 5) are elastic deviators at points whose normals lean by `angles` (s,), and whose
    yield stress is `strength` (s,). It does not hold for a steel that hardens.
    """
    to_surface = DEVIATOR @ surface_rotation(-angles) @ np.linalg.pinv(DEVIATOR)
    movable = np.asarray(DEVIATOR[:, [XX, ZZ, XZ]].any(axis=1))
    local = read_only(paths @ to_surface.mT)
    return _bound(local, np.linalg.norm(local, axis=-1).max(axis=1), strength, movable)[0]


def _bound(paths: Floats, longest: Floats, radii: Floats, movable: Bools) -> tuple[float, int]:
    """The factor at which one of `paths` (s, t, d) outgrows its ball of `radii` (s,), and which."""
    reach = longest / radii
    order = np.argsort(-reach, kind="stable")
    room = np.empty(paths.shape[1]), np.empty(paths.shape[2])
    # The length of a tuple is known to the compiler, which then unrolls the sums over it.
    free = tuple(map(float, movable))
    square, path = _largest_ball(paths, order, reach, read_only(radii), free, room)
    return (float(square**-0.5) if square else np.inf), path


@compiled
def _largest_ball(
    paths: Floats,
    order: Ints,
    reach: Floats,
    radii: Floats,
    free: tuple[float, ...],
    room: tuple[Floats, Floats],
) -> tuple[float, int]:
    """The greatest squared ratio of a path's smallest ball to its radius, and that path.

    The centre is a weighted mean of the states, and weight moves from the nearest state to the
    farthest (the pairwise Frank-Wolfe method). That brackets the ball at every round, so a path is
    left as soon as it cannot be the largest.
    """
    weights, centre = room
    largest, leader = 0.0, order[0]
    for path in order:
        if reach[path] ** 2 <= largest:
            break
        for state in range(len(weights)):
            weights[state] = 0.0
        for k in range(len(free)):
            centre[k] = free[k] * paths[path, 0, k]
        weights[0] = 1.0
        for _ in range(_MAX_ROUNDS):
            mean, farthest, nearest, far, near = 0.0, -1.0, np.inf, 0, 0
            for state in range(len(weights)):
                square = 0.0
                for k in range(len(free)):
                    square += (paths[path, state, k] - centre[k]) ** 2
                mean += weights[state] * square
                if square > farthest:
                    farthest, far = square, state
                if weights[state] > 0 and square < nearest:
                    nearest, near = square, state
            if mean > largest * radii[path] ** 2:
                largest, leader = mean / radii[path] ** 2, path
            if farthest <= largest * radii[path] ** 2 * (1 + _TOLERANCE):
                break
            apart = 1e-200
            for k in range(len(free)):
                apart += free[k] * (np.float64(paths[path, far, k]) - paths[path, near, k]) ** 2
            moved = (farthest - nearest) / (2 * apart)
            moved = moved if moved < weights[near] else weights[near]
            weights[far] += moved
            weights[near] -= moved
            for k in range(len(free)):
                step = np.float64(paths[path, far, k]) - paths[path, near, k]
                centre[k] += moved * free[k] * step
    return largest, leader
