"""The algebra of cones.py for very many cones of one size, in few passes over the memory."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.compiled import compiled, inner
from railshake.fd.lanes import LANES, aligned, greater, in_lanes, runs
from railshake.fd.newton.cones import CLOSEST


@dataclass(frozen=True, eq=False)
class PackedCones:
    """Each column of `entries` (1 + d, whole runs of lanes) is a head and then its tail.

    Columns past the first `count` repeat the last cone.
    """

    entries: Vector
    count: int

    @classmethod
    def of(cls, entries: Vector) -> "PackedCones":
        """From `entries` (1 + d, count)."""
        return cls(entries[:, :0], 0).renewed(np.empty(0, dtype=np.int64), entries)

    def renewed(self, kept: Indices, joining: Vector) -> "PackedCones":
        """The cones at the places `kept`, and then the columns of `joining`."""
        count = len(kept) + joining.shape[1]
        entries = aligned(len(joining), LANES * runs(count))
        for old, new in zip(self.entries, entries, strict=True):
            old.take(kept, out=new[: len(kept)], mode="clip")
        entries[:, len(kept) : count] = joining
        entries[:, count:] = entries[:, count - 1 : count]
        return PackedCones(entries, count)

    @property
    def head(self) -> Vector:
        return self.entries[0, : self.count]

    @property
    def tail(self) -> Vector:
        return self.entries[1:, : self.count]

    @cached_property
    def determinants(self) -> Vector:
        length = np.sqrt(np.einsum("dm,dm->m", self.tail, self.tail))
        return (self.head - length) * (self.head + length)

    def blank(self) -> "PackedCones":
        return PackedCones(aligned(*self.entries.shape), self.count)

    def gap_to(self, dual: "PackedCones") -> float:
        pairs = zip(self.entries[:, : self.count], dual.entries[:, : self.count], strict=True)
        return float(sum(own @ other for own, other in pairs))

    def centred(self, barrier: float) -> "PackedCones":
        return PackedCones.of(np.vstack([self.head, -self.tail]) * (barrier / self.determinants))

    def moved(self, direction: "PackedCones", step: float) -> "PackedCones":
        moved = self.blank()
        _move(self.entries.ravel(), direction.entries.ravel(), float(step), moved.entries.ravel())
        return moved

    def step_to_boundary(self, direction: "PackedCones") -> float:
        rates = np.zeros(LANES)
        _find_exits(self.entries, direction.entries, rates)
        return _first_exit(rates)


class PackedScaling:
    """As `Scaling`."""

    def __init__(self, slack: PackedCones, dual: PackedCones) -> None:
        self.axis, self._slack, self._dual = slack.blank(), slack, dual
        root = aligned(slack.entries.shape[1])
        self._map = self.axis.entries, root
        self._room = aligned(len(slack.entries), LANES), aligned(len(slack.entries), LANES)
        _scale(slack.entries, dual.entries, self._map)
        self.weight = root[: slack.count] ** 2

    def predict(self, slack_change: PackedCones) -> tuple[float, PackedCones]:
        second_order, rates = slack_change.blank(), np.zeros(LANES)
        given = self._slack.entries, slack_change.entries
        _predict(self._map, given, (second_order.entries, rates), self._room)
        return _first_exit(rates), second_order

    def aim(self, barrier: float, second_order: PackedCones, trust: float) -> PackedCones:
        dual = second_order.blank()
        given = self._slack.entries, self._dual.entries, second_order.entries
        _aim(self._map, given, (float(barrier), float(trust)), dual.entries, self._room[0])
        return dual

    def relieve(self, dual: PackedCones, slack_change: PackedCones) -> PackedCones:
        relieved = dual.blank()
        _relieve(self._map, dual.entries, slack_change.entries, relieved.entries, self._room[0])
        return relieved

    def stiffened_tails(self, cones: PackedCones) -> PackedCones:
        """W^-2 times the tails of `cones` alone. Only the tails of the result are set."""
        stiffened = cones.blank()
        _stiffen_tails(self._map, cones.entries, stiffened.entries)
        return stiffened


def _first_exit(rates: Vector) -> float:
    return float(1 / rates.max()) if rates.max() > 0 else np.inf


# In the loops below, a vector is an array of lanes and the column of it that is meant.
_Column = tuple[Any, Any]


@inner
def _tail_dot(first: _Column, second: _Column) -> Any:
    product = 0.0
    for k in range(1, len(first[0])):
        product += first[0][k, first[1]] * second[0][k, second[1]]
    return product


@inner
def _determinant(vector: _Column) -> Any:
    head, length = vector[0][0, vector[1]], math.sqrt(_tail_dot(vector, vector))
    return (head - length) * (head + length)


@inner
def _exit_rate(start: _Column, direction: _Column) -> Any:
    """The inverse of the step to the boundary, as in `first_exit`."""
    head, rise, depth = start[0][0, start[1]], direction[0][0, direction[1]], _determinant(start)
    a = _tail_dot(direction, direction) - rise * rise
    half_b = _tail_dot(start, direction) - head * rise
    return (half_b + math.sqrt(greater(half_b * half_b + a * depth, 0.0))) / depth


@inner
def _inverse(scaling: tuple[Vector, Vector], run: int, vector: _Column, result: _Column) -> None:
    """W^-1 vector, which may be written over the vector."""
    axis, root = in_lanes(scaling[0]), in_lanes(scaling[1])[run]
    head, overlap = vector[0][0, vector[1]], _tail_dot((axis, run), vector)
    along = head + overlap / (1.0 + axis[0, run])
    result[0][0, result[1]] = root * (axis[0, run] * head + overlap)
    for k in range(1, len(axis)):
        result[0][k, result[1]] = root * (along * axis[k, run] + vector[0][k, vector[1]])


@compiled
def _move(start: Vector, direction: Vector, step: float, moved: Vector) -> None:
    for run in range(len(start) // LANES):
        in_lanes(moved)[run] = in_lanes(start)[run] + step * in_lanes(direction)[run]


@compiled
def _find_exits(starts: Vector, directions: Vector, fastest: Vector) -> None:
    start, direction, rates = in_lanes(starts), in_lanes(directions), in_lanes(fastest)
    for run in range(start.shape[1]):
        rates[0] = greater(rates[0], _exit_rate((start, run), (direction, run)))


@compiled
def _scale(slacks: Vector, duals: Vector, scaling: tuple[Vector, Vector]) -> None:
    slack, dual = in_lanes(slacks), in_lanes(duals)
    axis, root = in_lanes(scaling[0]), in_lanes(scaling[1])
    for run in range(len(root)):
        slack_size = math.sqrt(_determinant((slack, run)))
        dual_size = math.sqrt(_determinant((dual, run)))
        overlap = slack[0, run] * dual[0, run] + _tail_dot((slack, run), (dual, run))
        length = math.sqrt(2.0 + 2.0 * greater(overlap / (slack_size * dual_size), 1.0))
        of_slack, of_dual = 1.0 / (slack_size * length), 1.0 / (dual_size * length)
        axis[0, run] = of_slack * slack[0, run] + of_dual * dual[0, run]
        for k in range(1, len(axis)):
            axis[k, run] = of_dual * dual[k, run] - of_slack * slack[k, run]
        root[run] = math.sqrt(dual_size / slack_size)


@compiled
def _predict(
    scaling: tuple[Vector, Vector],
    given: tuple[Vector, Vector],
    results: tuple[Vector, Vector],
    room: tuple[Vector, Vector],
) -> None:
    slack, change = in_lanes(given[0]), in_lanes(given[1])
    second_order, rates = in_lanes(results[0]), in_lanes(results[1])
    centre, move, only = in_lanes(room[0]), in_lanes(room[1]), np.int64(0)
    for run in range(slack.shape[1]):
        _inverse(scaling, run, (slack, run), (centre, only))
        _inverse(scaling, run, (change, run), (move, only))
        rates[0] = greater(rates[0], _exit_rate((centre, only), (move, only)))
        slack_head, dual_head = move[0, 0], centre[0, 0] + move[0, 0]
        second_order[0, run] = slack_head * dual_head
        move[0, 0] = -dual_head
        for k in range(1, len(slack)):
            retreat = centre[k, 0] + move[k, 0]
            second_order[0, run] += move[k, 0] * retreat
            second_order[k, run] = dual_head * move[k, 0] + slack_head * retreat
            move[k, 0] = -retreat
        rates[0] = greater(rates[0], _exit_rate((centre, only), (move, only)))


@compiled
def _aim(
    scaling: tuple[Vector, Vector],
    given: tuple[Vector, Vector, Vector],
    settings: tuple[float, float],
    aimed: Vector,
    room: Vector,
) -> None:
    slack, dual, second_order = in_lanes(given[0]), in_lanes(given[1]), in_lanes(given[2])
    barrier, trust = settings
    target, only = in_lanes(room), np.int64(0)
    for run in range(slack.shape[1]):
        _inverse(scaling, run, (slack, run), (target, only))
        aim = greater(CLOSEST * slack[0, run] * dual[0, run], barrier)
        along = target[0, 0] * (aim + trust * second_order[0, run])
        across = trust * _tail_dot((target, only), (second_order, run))
        head, shrink = (along - across) / _determinant((target, only)), 1.0 / target[0, 0]
        target[0, 0] = head
        for k in range(1, len(slack)):
            target[k, 0] = (trust * second_order[k, run] - head * target[k, 0]) * shrink
        _inverse(scaling, run, (target, only), (in_lanes(aimed), run))


@compiled
def _relieve(
    scaling: tuple[Vector, Vector], duals: Vector, changes: Vector, relieved: Vector, room: Vector
) -> None:
    dual, relief, only = in_lanes(duals), in_lanes(room), np.int64(0)
    for run in range(dual.shape[1]):
        _inverse(scaling, run, (in_lanes(changes), run), (relief, only))
        _inverse(scaling, run, (relief, only), (relief, only))
        for k in range(len(dual)):
            in_lanes(relieved)[k, run] = dual[k, run] - relief[k, 0]


@compiled
def _stiffen_tails(scaling: tuple[Vector, Vector], cones: Vector, stiffened: Vector) -> None:
    axis, root, given = in_lanes(scaling[0]), in_lanes(scaling[1]), in_lanes(cones)
    for run in range(len(root)):
        weight, along = root[run] * root[run], 2.0 * _tail_dot((axis, run), (given, run))
        for k in range(1, len(axis)):
            in_lanes(stiffened)[k, run] = weight * (given[k, run] + along * axis[k, run])
