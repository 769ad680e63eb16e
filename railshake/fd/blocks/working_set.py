"""The few quadrics that shape the direction, and sums over them."""

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.compiled import compiled, unsigned
from railshake.fd.newton.packed_cones import PackedCones


class WorkingSet:
    """The paper's epsilon-active set. A quadric's key is t times its check point, plus state.

    Attributes:
        keys, points: (k,) of its members.
        offsets: as cones, with the members' radii for heads.
    """

    def __init__(self, problem: BlockProblem) -> None:
        self._problem = problem
        self._sites, self._radii = problem.sites.ravel(), problem.radii.ravel()
        _, self._state_count, self._depth = problem.offsets.shape
        self.keys: Indices = np.empty(0, dtype=np.int64)
        self.points = self.keys
        self.offsets = PackedCones.of(np.empty((1 + self._depth, 0)))

    def renew(self, kept: Indices, joining: Indices) -> None:
        """Keep the members at the places `kept`, and put the keys `joining` after them."""
        points, states = np.divmod(joining, self._state_count)
        rows = self._problem.offsets.reshape(-1, self._depth)
        offsets = rows.take(self._sites[points] * self._state_count + states, axis=0)
        self.keys = np.concatenate([self.keys[kept], joining])
        self.points = np.concatenate([self.points[kept], points])
        self.offsets = self.offsets.renewed(kept, np.vstack([self._radii[points], offsets.T]))

    def outsiders(
        self, values: Vector, factor: float, threshold: Vector | float, count: int
    ) -> tuple[Indices, Vector, Vector]:
        """Keys and usage of the `count` worst other quadrics at each point, above `threshold`.

        Also gives a bound (m p,) on the usage of the rest.
        """
        members = self.points, self.keys - self._state_count * self.points
        floors = threshold * self._radii
        states, lengths = self._problem.scan.worst(values, factor, floors, count, members)
        found = np.flatnonzero(states >= 0)
        points = found // count
        keys = points * self._state_count + states.ravel()[found]
        return keys, lengths.ravel()[found] / self._radii[points], lengths[:, -1] / self._radii

    def spread(self, values: Vector, factor: float, *, radii: bool) -> PackedCones:
        """Each member's share of the point `values` (m p, d), plus its scaled offset, as its tail.

        The heads are the radii, or else zero.
        """
        cones = self.offsets.blank()
        cones.entries[0] = self.offsets.entries[0] if radii else 0.0
        _spread(values, self.points, self.offsets.entries, float(factor), cones.entries)
        return cones

    def summed(self, cones: PackedCones) -> Vector:
        """(m p, d) the sum of the tails at each check point."""
        sums = np.zeros((len(self._sites), self._depth))
        _sum(cones.entries, self.points, sums)
        return sums

    def stiffness(self, evenly: Vector, along: Vector, axes: PackedCones) -> tuple[Indices, Vector]:
        """The check points that hold members, and the sum of S at each, as in `Stiffening`.

        A member's S is `evenly` (k,) times I, plus `along` (k,) times the square of its tail axis.
        """
        held = np.zeros(len(self._sites), dtype=bool)
        held[self.points] = True
        points = np.flatnonzero(held)
        terms = np.zeros((len(points), self._depth * (self._depth + 1) // 2))
        _sum_squares((self.points, evenly, along, axes.entries), np.cumsum(held) - 1, terms)
        return points, terms


@compiled
def _spread(values: Vector, points: Indices, offsets: Vector, factor: float, cones: Vector) -> None:
    for k in range(1, len(cones)):
        for member in range(len(points)):
            cones[k, member] = values[unsigned(points[member]), k - 1] + factor * offsets[k, member]
        for spare in range(len(points), cones.shape[1]):
            cones[k, spare] = cones[k, spare - 1]


@compiled
def _sum(cones: Vector, points: Indices, sums: Vector) -> None:
    for member in range(len(points)):
        for k in range(sums.shape[1]):
            sums[unsigned(points[member]), k] += cones[k + 1, member]


@compiled
def _sum_squares(
    members: tuple[Indices, Vector, Vector, Vector], rows: Indices, terms: Vector
) -> None:
    points, evenly, along, axes = members
    for member in range(len(points)):
        row, place = unsigned(rows[unsigned(points[member])]), unsigned(0)
        for i in range(unsigned(1), unsigned(len(axes))):
            terms[row, place] += evenly[member]
            pull = along[member] * axes[i, member]
            for j in range(i, unsigned(len(axes))):
                terms[row, place] += pull * axes[j, member]
                place += unsigned(1)
