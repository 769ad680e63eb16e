"""Primal-dual Newton steps that keep every iterate strictly feasible."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from railshake.fd.arrays import Vector
from railshake.fd.newton.cones import Cones
from railshake.fd.newton.packed_cones import PackedCones

AnyCones = TypeVar("AnyCones", Cones, PackedCones)

# Given r and e, solves (H + G' W^-2 G) dx + A' dy = r and A dx = e for dx and dy.
NewtonSolve = Callable[[Vector, Vector], tuple[Vector, Vector]]

_TO_BOUNDARY = 0.99
_SHORTEST_STEP = 1e-9
_TRUSTED_ROOM = 0.2
_REFINEMENTS = 4


class ConeProgram(ABC, Generic[AnyCones]):
    """Minimise a convex quadratic f(x) subject to A x = b and slack(x) = G x + h in the cones."""

    steps_apart = False  # whether the duals go as far as they can, however far x goes

    @abstractmethod
    def slack(self, x: Vector) -> AnyCones:
        """G x + h."""

    @abstractmethod
    def slack_change(self, direction: Vector) -> AnyCones:
        """G direction."""

    @abstractmethod
    def pull_back(self, dual: AnyCones) -> Vector:
        """G' dual."""

    @abstractmethod
    def gradient(self, x: Vector, y: Vector) -> Vector:
        """The gradient of f, plus A' y."""

    @abstractmethod
    def equality_defect(self, x: Vector) -> Vector:
        """b - A x."""

    @abstractmethod
    def factorise(self, point: "Iterate[AnyCones]") -> tuple[Any, NewtonSolve]:
        """The scaling of the cones, such as `Scaling`, and the Newton system."""

    def predict(self, solve: NewtonSolve, point: "Iterate[AnyCones]") -> Vector:
        """The direction that heads straight for the optimum."""
        return solve(-point.gradient, point.defect)[0]

    def may_need_refining(self) -> bool:
        """Whether the last factorisation is worth checking for rounding."""
        return True

    def tolerates(self, error: Vector, gap: float) -> bool:
        """Whether this error in the Newton equations can stand, or calls for refinement."""
        return True

    def shorten(self, x: Vector, direction: Vector, step: float) -> float:
        """The step that constraints outside the cones allow, if the program keeps any there."""
        return step

    @abstractmethod
    def regroup(self, x: Vector, dual: AnyCones) -> tuple[AnyCones, AnyCones]:
        """After a step, a program may change its cones; it returns their slacks and duals."""


@dataclass(frozen=True, eq=False)
class Iterate(Generic[AnyCones]):
    """A strictly feasible `x`, its multipliers, and the length of the step that led to it.

    `gradient` and `defect` are the program's, at this point.
    """

    x: Vector
    y: Vector
    slack: AnyCones
    dual: AnyCones
    step: float
    gradient: Vector
    defect: Vector

    @cached_property
    def gap(self) -> float:
        return self.slack.gap_to(self.dual)

    @property
    def barrier(self) -> float:
        """The mean of slack times dual."""
        return self.gap / max(len(self.slack.head), 1)


def newton_iterates(
    program: ConeProgram[AnyCones], x: Vector, gap: float
) -> Iterator[Iterate[AnyCones]]:
    """Iterates from a strictly feasible `x`, starting with centred duals that have this `gap`.

    The caller decides when to stop. The sequence ends by itself only when rounding stalls it.
    """
    slack = program.slack(x)
    dual = slack.centred(gap / max(len(slack.head), 1))
    point = _iterate(program, x, np.zeros_like(program.equality_defect(x)), (slack, dual), 0.0)
    while True:
        yield point
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                point = _advance(program, point)
        except (np.linalg.LinAlgError, FloatingPointError):
            return
        is_inside = np.all(point.slack.determinants > 0) and np.isfinite(point.gap)
        if not (point.step > _SHORTEST_STEP and is_inside):
            return


def _iterate(
    program: ConeProgram[AnyCones],
    x: Vector,
    y: Vector,
    cones: tuple[AnyCones, AnyCones],
    step: float,
) -> Iterate[AnyCones]:
    return Iterate(x, y, *cones, step, program.gradient(x, y), program.equality_defect(x))


def _advance(program: ConeProgram[AnyCones], point: Iterate[AnyCones]) -> Iterate[AnyCones]:
    """One step with Mehrotra's predictor and corrector."""
    scaling, solve = program.factorise(point)
    room, second_order = scaling.predict(program.slack_change(program.predict(solve, point)))
    centring = (1 - min(room, 1.0)) ** 3
    # A predictor that can hardly be followed says little about curvature, and would mislead.
    trust = min(room / _TRUSTED_ROOM, 1.0) ** 2
    dual = scaling.aim(centring * point.barrier, second_order, trust)

    dx, dy = solve(program.pull_back(dual) - point.gradient, point.defect)
    slack_change = program.slack_change(dx)
    dual = scaling.relieve(dual, slack_change)
    for _ in range(_REFINEMENTS if program.may_need_refining() else 0):
        error = program.gradient(point.x + dx, point.y + dy) - program.pull_back(dual)
        if program.tolerates(error, point.gap):
            break
        more_x, more_y = solve(-error, program.equality_defect(point.x + dx))
        dx, dy = dx + more_x, dy + more_y
        # Adding to the dual, rather than forming it afresh, keeps the scaling's rounding out of it.
        more_change = program.slack_change(more_x)
        slack_change, dual = slack_change.moved(more_change, 1), scaling.relieve(dual, more_change)
    dual_change = dual.moved(point.dual, -1)
    step = min(1.0, _TO_BOUNDARY * point.slack.step_to_boundary(slack_change))
    dual_step = min(1.0, _TO_BOUNDARY * point.dual.step_to_boundary(dual_change))
    step = program.shorten(point.x, dx, step if program.steps_apart else min(step, dual_step))
    dual_step = dual_step if program.steps_apart else step

    x = point.x + step * dx
    cones = program.regroup(x, point.dual.moved(dual_change, dual_step))
    return _iterate(program, x, point.y + dual_step * dy, cones, step)
