"""The alternating-plasticity bound, which needs no solve.

However the residual stress is chosen, each point's elastic stress path must fit inside its yield
surface. So the smallest ball round each path bounds the shakedown factor from above.
"""

import numpy as np

from railshake.arrays import Floats
from railshake.fd import BlockProblem

_TOLERANCE = 1e-7
_MAX_ROUNDS = 2000


def alternating_bound(problem: BlockProblem) -> tuple[float, int]:
    """The bound on the factor, and the site that sets it."""
    radii = np.full(len(problem.offsets), np.inf)
    np.minimum.at(radii, problem.sites, problem.radii)
    # A component that no residual stress has cannot move the ball's centre.
    movable = problem.basis.any(axis=(0, 1, 3))
    reach = problem.offset_lengths.max(axis=1) / radii
    trial = np.argsort(-reach)[:20]
    floor, _ = _largest_ball(problem.offsets[trial] / radii[trial, None, None], movable)
    sites = np.union1d(trial, np.flatnonzero(reach > floor))
    size, index = _largest_ball(problem.offsets[sites] / radii[sites, None, None], movable)
    return (1 / size if size else np.inf), int(sites[index])


def _largest_ball(paths: Floats, movable: np.ndarray) -> tuple[float, int]:
    """Among paths (s, t, d), the largest radius of a smallest enclosing ball, and its path.

    Works on the dual, moving weight from the nearest supporting state to the farthest. That gives
    each radius from both sides, so paths that cannot win are dropped on the way.
    """
    squares = np.einsum("std,std->st", paths, paths)
    paths = paths[..., movable]
    alive = np.arange(len(paths))
    weights = np.zeros_like(squares)
    weights[alive, squares.argmax(axis=1)] = 1
    for _ in range(_MAX_ROUNDS):
        centres = (weights[:, None] @ paths).transpose(0, 2, 1)
        distances = squares - 2 * (paths @ centres)[..., 0] + (centres**2).sum(axis=1)
        low, high = (weights * distances).sum(axis=1), distances.max(axis=1)
        best = float(max(low.max(), 0.0)), int(alive[low.argmax()])
        if high.max() <= best[0] * (1 + _TOLERANCE) + 1e-14 * squares.max():
            break
        keep = (high > best[0]) | (alive == best[1])
        alive, paths, squares = alive[keep], paths[keep], squares[keep]
        weights, distances = weights[keep], distances[keep]

        rows = np.arange(len(alive))
        far, near = (
            distances.argmax(axis=1),
            np.where(weights > 0, distances, np.inf).argmin(axis=1),
        )
        apart = ((paths[rows, far] - paths[rows, near]) ** 2).sum(axis=1).clip(min=1e-300)
        moved = (distances[rows, far] - distances[rows, near]) / (2 * apart)
        moved = np.minimum(moved, weights[rows, near])
        weights[rows, far] += moved
        weights[rows, near] -= moved
    return float(np.sqrt(best[0])), best[1]
