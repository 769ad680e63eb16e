"""General convex quadrics as a cone program for the newton rule."""

import numpy as np
from scipy import sparse

from railshake.fd.arrays import Vector
from railshake.fd.general.hessians import damped_inverse
from railshake.fd.general.quadrics import Quadrics, dense
from railshake.fd.general.subspace import Subspace
from railshake.fd.newton.cones import Cones, Scaling
from railshake.fd.newton.iteration import ConeProgram, Iterate, NewtonSolve

_STIFF = 1e10  # times the problem's own stiffness: past this, a row must not be summed in
_NOISE = 1e-13  # of that stiffness: with less damping, rounding would push x along flat directions


class QuadricProgram(ConeProgram[Cones]):
    """About a centre z, g(z + d) <= 0 is |F d|^2 <= 2 s u, where s^2 = -g(z), s u = s^2 - g'(z) d.

    That is a cone with head (u + s) / sqrt 2 and tail (F d, (u - s) / sqrt 2). The centre follows
    the iterate, which changes nothing in exact arithmetic and keeps the slack on the cone's axis.
    """

    damping = 1e-6  # times the barrier, per squared extent: holds directions that nothing else does

    def __init__(
        self, objective: Quadrics, constraints: Quadrics, subspace: Subspace, x: Vector
    ) -> None:
        self._objective, self._constraints, self._subspace = objective, constraints, subspace
        self._hessian = objective.hessian(np.ones(1))
        self._rows = len(constraints.owners)
        self._owners = np.concatenate([constraints.owners, np.arange(len(constraints))])
        self._centre_on(x)

    def multipliers(self, dual: Cones) -> Vector:
        """(m,) those of the quadrics that stand for the duals of the cones."""
        return (dual.head + dual.tail[self._rows :]) / (np.sqrt(2) * self._depths)

    def slack(self, x: Vector) -> Cones:
        change = self.slack_change(x - self._centre)
        return change.like(change.head + np.sqrt(2) * self._depths, change.tail)

    def slack_change(self, direction: Vector) -> Cones:
        head = -(self._gradients @ direction) / (np.sqrt(2) * self._depths)
        curved = self._constraints.roots @ direction if direction.any() else np.zeros(self._rows)
        return Cones(head, np.concatenate([curved, head]), self._owners)

    def pull_back(self, dual: Cones) -> Vector:
        curved = self._constraints.roots.T @ dual.tail[: self._rows]
        return curved - self._gradients.T @ self.multipliers(dual)

    def gradient(self, x: Vector, y: Vector) -> Vector:
        return dense(self._objective.gradients(x))[0]

    def equality_defect(self, x: Vector) -> Vector:
        return np.empty(0)  # every direction lies in the subspace

    def factorise(self, point: Iterate[Cones]) -> tuple[Scaling, NewtonSolve]:
        """Each cone adds its weight times A, and the square of one row."""
        scaling = Scaling(point.slack, point.dual)
        constraints, subspace, axis = self._constraints, self._subspace, scaling.axis
        along = self._gradients * self.multipliers(axis)[:, None]
        rows = constraints.pulled(axis.tail[: self._rows]) - along
        rows = rows * np.sqrt(2 * scaling.weight[:, None])
        rows = sparse.csr_array(rows) if sparse.issparse(rows) else rows
        descent = np.linalg.norm(subspace.reduce(self.gradient(self._centre, np.empty(0))))
        natural = float(point.barrier or descent * self._extent or 1.0) / self._extent**2
        own = descent / self._extent + np.max(np.diag(self._hessian) * subspace.sizes**2)
        stiff = rows**2 @ subspace.sizes**2 > _STIFF * (natural + own)
        matrix = self._hessian + constraints.hessian(scaling.weight)
        matrix += dense(rows[~stiff].T @ rows[~stiff])
        inverse = damped_inverse(
            subspace.reduce_both(matrix),
            self.damping * natural + _NOISE * own,
            subspace.reduce(dense(rows[stiff])),
        )

        def solve(forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
            return subspace.expand(inverse(subspace.reduce(forces))), defect

        return scaling, solve

    def tolerates(self, error: Vector, gap: float) -> bool:
        return bool(np.linalg.norm(self._subspace.reduce(error)) * self._extent < 1e-4 * gap)

    def shorten(self, x: Vector, direction: Vector, step: float) -> float:
        for _ in range(10):
            if np.all(self._constraints.values(x + step * direction) < 0):
                return step
            step /= 2
        return 0.0

    def regroup(self, x: Vector, dual: Cones) -> tuple[Cones, Cones]:
        """Move the centre to x, and carry the duals over to the new cones."""
        constraints, multipliers = self._constraints, self.multipliers(dual)
        tails, moved = dual.tail[: self._rows], constraints.roots @ (x - self._centre)
        constant = (dual.head - dual.tail[self._rows :]) / np.sqrt(2) * self._depths
        pulled = multipliers[constraints.owners] * moved
        constant = constant + constraints.summed((tails + pulled / 2) * moved)
        self._centre_on(x)
        first, second = multipliers * self._depths, constant / self._depths
        tail = np.concatenate([tails + pulled, (first - second) / np.sqrt(2)])
        return self.slack(x), dual.like((first + second) / np.sqrt(2), tail)

    def _centre_on(self, x: Vector) -> None:
        self._centre, self._gradients = x, self._constraints.gradients(x)
        self._extent = 1 + float(np.linalg.norm(x / self._subspace.sizes))
        self._depths = np.sqrt(-self._constraints.values(x))


class LevelProgram(QuadricProgram):
    """The search for a feasible point, in which the barrier alone would drive x far away."""

    damping = 0.1

    def may_need_refining(self) -> bool:
        return False  # refinement would undo the damping
