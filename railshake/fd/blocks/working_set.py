"""The few quadrics that shape the direction, and the watch kept on all the others."""

import numpy as np

from railshake.fd.arrays import Indices, Mask, Vector
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.roots import first_exit

_BATCH = 100_000  # quadrics evaluated at a time, to stay in the cache


class WorkingSet:
    """The paper's epsilon-active set. A quadric's key is t times its check point, plus state."""

    def __init__(self, problem: BlockProblem) -> None:
        self._problem = problem
        self._sites, self._radii = problem.sites.ravel(), problem.radii.ravel()
        self._states = problem.offsets.shape[1]
        self._squares = problem.offset_lengths**2
        self._reach = problem.offset_lengths.max(axis=1)[self._sites]
        self.assign(np.empty(0, dtype=np.int64))

    def assign(self, keys: Indices) -> None:
        self.keys = keys
        self.points, self.offsets, self.radii = self.describe(keys)

    def describe(self, keys: Indices) -> tuple[Indices, Vector, Vector]:
        """The check points (k,), offsets (d, k) and radii (k,) of some quadrics."""
        points, states = np.divmod(keys, self._states)
        offsets = self._problem.offsets[self._sites[points], states]
        return points, np.ascontiguousarray(offsets.T), self._radii[points]

    def outsiders(self, values: Vector, factor: float, threshold: float) -> tuple[Indices, Vector]:
        """Keys and usage of the quadrics outside the set whose usage passes `threshold`."""
        lengths = np.sqrt(np.einsum("pd,pd->p", values, values))
        near = np.flatnonzero(lengths + abs(factor) * self._reach > threshold * self._radii)
        found, usages = [np.empty(0, dtype=np.int64)], [np.empty(0)]
        batch = max(1, _BATCH // self._states)
        for start in range(0, len(near), batch):
            points = near[start : start + batch]
            sites = self._sites[points]
            squares = (self._problem.offsets[sites] @ (2 * factor * values[points, :, None]))[
                ..., 0
            ]
            squares += factor**2 * self._squares[sites] + lengths[points, None] ** 2
            rows, states = np.nonzero(squares > (threshold * self._radii[points, None]) ** 2)
            found.append(points[rows] * self._states + states)
            usages.append(np.sqrt(squares[rows, states]) / self._radii[points[rows]])
        keys, usage = np.concatenate(found), np.concatenate(usages)
        outside = ~np.isin(keys, self.keys, assume_unique=True)
        return keys[outside], usage[outside]

    def worst_at_each_point(self, keys: Indices, usage: Vector, count: int) -> Mask:
        """Marks the `count` quadrics of greatest usage at each check point, among sorted `keys`."""
        points = keys // self._states
        order = np.argsort(points - usage / (2 * usage.max(initial=1.0)))
        chosen = np.empty(len(keys), dtype=bool)
        chosen[order] = np.arange(len(keys)) - np.searchsorted(points, points) < count
        return chosen

    def exit_step(
        self, keys: Indices, values: Vector, factor: float, changes: Vector, factor_change: float
    ) -> float:
        """The step at which the first of these quadrics is reached."""
        points, offsets, radii = self.describe(keys)
        here = values[points].T + factor * offsets
        along = changes[points].T + factor_change * offsets
        inside = np.minimum((here**2).sum(axis=0) - radii**2, -1e-300)
        return first_exit((along**2).sum(axis=0), 2 * (here * along).sum(axis=0), inside)
