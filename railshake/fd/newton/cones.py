"""Algebra of many second-order cones |tail| <= head at once, with Nesterov-Todd scaling.

The formulae are those of Vandenberghe, "The CVXOPT linear and quadratic cone program solvers".
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.roots import first_exit

# A cone with a huge multiplier is not sent closer to its wall than floats resolve.
CLOSEST = 1e-12


@dataclass(frozen=True, eq=False)
class Cones:
    """One vector for each of m cones: `head` (m,), and a flat `tail` with each entry's `owner`."""

    head: Vector
    tail: Vector
    owner: Indices

    def like(self, head: Vector, tail: Vector) -> "Cones":
        return Cones(head, tail, self.owner)

    def tail_dot(self, other: "Cones") -> Vector:
        return np.bincount(self.owner, self.tail * other.tail, len(self.head)).astype(float)

    def tail_times(self, factors: Vector) -> Vector:
        """The tails, each times its cone's factor (m,)."""
        return self.tail * factors[self.owner]

    def moved(self, direction: "Cones", step: float) -> "Cones":
        return self.like(self.head + step * direction.head, self.tail + step * direction.tail)

    def dots(self, other: "Cones") -> Vector:
        return self.head * other.head + self.tail_dot(other)

    def gap_to(self, dual: "Cones") -> float:
        return float(self.dots(dual).sum())

    @cached_property
    def determinants(self) -> Vector:
        """head^2 - |tail|^2: positive inside the cone."""
        length = np.sqrt(self.tail_dot(self))
        return (self.head - length) * (self.head + length)

    def centred(self, barrier: float) -> "Cones":
        """The duals whose Jordan product with these slacks is `barrier`."""
        factors = barrier / self.determinants
        return self.like(self.head * factors, self.tail_times(-factors))

    def product(self, other: "Cones") -> "Cones":
        """The Jordan product."""
        tail = self.tail_times(other.head) + other.tail_times(self.head)
        return self.like(self.dots(other), tail)

    def divide(self, other: "Cones") -> "Cones":
        """The vector whose Jordan product with this one is `other`."""
        head = (self.head * other.head - self.tail_dot(other)) / self.determinants
        return self.like(head, self.tail_times(-head / self.head) + other.tail_times(1 / self.head))

    def step_to_boundary(self, direction: "Cones", sign: int = 1) -> float:
        """The longest step along `sign` times `direction` that stays in every cone."""
        a = direction.tail_dot(direction) - direction.head**2
        b = 2 * sign * (self.tail_dot(direction) - self.head * direction.head)
        return first_exit(a, b, -self.determinants)


class Scaling:
    """The symmetric map W with W dual = W^-1 slack, and the parts of a Newton step that use it.

    W^-2 is `weight` (2 u u' - J), where u is `axis` and J = diag(1, -1, ..., -1).
    """

    def __init__(self, slack: Cones, dual: Cones) -> None:
        slack_size, dual_size = np.sqrt(slack.determinants), np.sqrt(dual.determinants)
        overlap = np.maximum(slack.dots(dual) / (slack_size * dual_size), 1)
        length = np.sqrt(2 + 2 * overlap)
        of_slack, of_dual = 1 / (slack_size * length), 1 / (dual_size * length)
        head = of_slack * slack.head + of_dual * dual.head
        self.axis = slack.like(head, dual.tail_times(of_dual) - slack.tail_times(of_slack))
        self.weight = dual_size / slack_size
        self._root = np.sqrt(self.weight)
        self._centre = self._inverse(slack)
        self._least_aim = CLOSEST * slack.head * dual.head

    def predict(self, slack_change: Cones) -> tuple[float, Cones]:
        """How far the predictor can be followed, and the second-order term that it leaves."""
        centre, move = self._centre, self._inverse(slack_change)
        retreat = centre.moved(move, 1)
        room = min(centre.step_to_boundary(move), centre.step_to_boundary(retreat, -1))
        return room, move.product(retreat)

    def aim(self, barrier: float, second_order: Cones, trust: float) -> Cones:
        """The duals that would meet this `barrier` if the slacks did not change."""
        head = np.maximum(barrier, self._least_aim) + trust * second_order.head
        wanted = second_order.like(head, trust * second_order.tail)
        return self._inverse(self._centre.divide(wanted))

    def relieve(self, dual: Cones, slack_change: Cones) -> Cones:
        """dual - W^-2 slack_change."""
        return dual.moved(self._inverse(self._inverse(slack_change)), -1)

    def _inverse(self, vector: Cones) -> Cones:
        """W^-1 vector."""
        axis = self.axis
        overlap = axis.tail_dot(vector)
        along = self._root * (vector.head + overlap / (1 + axis.head))
        head = self._root * (axis.head * vector.head + overlap)
        return vector.like(head, axis.tail_times(along) + vector.tail_times(self._root))
