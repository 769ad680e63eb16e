"""A block problem as cone programs for the newton rule: least objective, and largest factor."""

import numpy as np
from scipy import sparse

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.condensed import CondensedSystem
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.blocks.working_set import WorkingSet
from railshake.fd.newton.cones import Cones, Scaling
from railshake.fd.newton.iteration import ConeProgram, NewtonSolve

P = dict(near=0.9, count=2, frac=0.8, drop=0.6, prox=1.0, first=0.8, firstcount=3, join=1.0)


class LeastObjective(ConeProgram):
    """The problem as it is stated, with cones for the working set only."""

    def __init__(self, problem: BlockProblem, base: Vector) -> None:
        self.problem = problem
        self.system = CondensedSystem(problem, base)
        self.working = WorkingSet(problem)
        self._transposed_map = problem.point_map.T.tocsr()
        self._joining: Indices = np.empty(0, dtype=np.int64)

    def split(self, x: Vector) -> tuple[Vector, float]:
        """The block variables and the factor."""
        return x, self.problem.factor

    def split_direction(self, direction: Vector) -> tuple[Vector, float]:
        return direction, 0.0

    def begin(self, trials: list[Vector]) -> None:
        """Start the working set with the quadrics that are near their limit at any of `trials`."""
        for trial in trials:
            variables, factor = self.split(trial)
            values = self.problem.point_values(variables)
            keys, usage = self.working.outsiders(values, factor, P['first'])
            chosen = keys[self.working.worst_at_each_point(keys, usage, P['firstcount'])]
            self.working.assign(np.concatenate([self.working.keys, chosen]))

    def slack(self, x: Vector) -> Cones:
        return Cones(self.working.radii, self._tails(*self.split(x)))

    def slack_change(self, direction: Vector) -> Cones:
        return Cones(0 * self.working.radii, self._tails(*self.split_direction(direction)))

    def _tails(self, variables: Vector, factor: float) -> Vector:
        values = self.problem.point_values(variables).T
        return values.take(self.working.points, axis=1) + factor * self.working.offsets

    def pull_back(self, dual: Cones) -> Vector:
        return self._pull_back(dual.tail)

    def _pull_back(self, tails: Vector) -> Vector:
        count = self.problem.sites.size
        sums = [np.bincount(self.working.points, row, count) for row in tails]
        return self._transposed_map @ np.column_stack(sums).ravel()

    def gradient(self, x: Vector, y: Vector) -> Vector:
        return self.problem.hessian @ x + self.problem.equalities.T @ y

    def equality_defect(self, x: Vector) -> Vector:
        return -(self.problem.equalities @ self.split(x)[0])

    def factorise(self, scaling: Scaling, barrier: float) -> NewtonSolve:
        self.system.factorise(1.0, *self._curvature(scaling))
        return self.system.solve

    def _curvature(self, scaling: Scaling) -> tuple[Indices, Vector]:
        """The blocks that hold cones, and B' W^-2 B summed over the cones of each."""
        _, per_block, depth, width = self.problem.basis.shape
        blocks, within = np.divmod(self.working.points, per_block)
        holds = np.bincount(blocks, minlength=len(self.problem.basis)) > 0
        changed = np.flatnonzero(holds)
        places = (np.cumsum(holds) - 1)[blocks] * per_block + within
        count = len(changed) * per_block

        axis, weighted = scaling.axis.tail, 2 * scaling.weight * scaling.axis.tail
        sums = np.empty((count, depth, depth))
        for i, j in zip(*np.triu_indices(depth), strict=True):
            terms = weighted[i] * axis[j] + (scaling.weight if i == j else 0)
            sums[:, i, j] = sums[:, j, i] = np.bincount(places, terms, count)
        basis = self.problem.basis[changed]
        stiffened = sums.reshape(-1, per_block, depth, depth) @ basis
        flat = (len(changed), per_block * depth, width)
        return changed, basis.reshape(flat).transpose(0, 2, 1) @ stiffened.reshape(flat)

    def shorten(self, x: Vector, direction: Vector, step: float) -> float:
        (variables, factor), (change, factor_change) = self.split(x), self.split_direction(direction)
        values, changes = self.problem.point_values(variables), self.problem.point_values(change)
        # By convexity, a quadric that holds at the end of the step holds all along it.
        keys, usage = self.working.outsiders(
            values + step * changes, factor + step * factor_change, P['near']
        )
        self._joining = keys[self.working.worst_at_each_point(keys, usage, P['count'])]
        self.blocked = P['frac'] * self.working.exit_step(keys[usage > 1], values, factor, changes, factor_change)
        return min(step, self.blocked)

    def regroup(self, x: Vector, dual: Cones, barrier: float) -> Cones:
        slack = self.slack(x)
        keep = slack.tail_dot(slack) > (P['drop'] * slack.head) ** 2
        self.working.assign(np.concatenate([self.working.keys[keep], self._joining]))
        centred = self.slack(x).inverse()
        head, tail = P['join']*barrier * centred.head, P['join']*barrier * centred.tail
        head[: keep.sum()], tail[:, : keep.sum()] = dual.head[keep], dual.tail[:, keep]
        return Cones(head, tail)


class LargestFactor(LeastObjective):
    """Maximise the factor, which is one more variable at the end of x."""

    def __init__(self, problem: BlockProblem) -> None:
        traces = np.einsum("mnn->m", problem.hessian_blocks)
        stiffness = np.einsum("mpdn,mpdn,mp->m", problem.basis, problem.basis, problem.radii**-2.0)
        self._scales = stiffness / traces
        super().__init__(problem, self._scales[:, None, None] * problem.hessian_blocks)
        self._damping = 0.0

    def split(self, x: Vector) -> tuple[Vector, float]:
        return x[:-1], float(x[-1])

    split_direction = split

    def pull_back(self, dual: Cones) -> Vector:
        return np.append(self._pull_back(dual.tail), np.vdot(self.working.offsets, dual.tail))

    def gradient(self, x: Vector, y: Vector) -> Vector:
        pull = self._scales[:, None] * (self.problem.hessian @ x[:-1]).reshape(len(self._scales), -1)
        return np.append(P.get('pull',1)*self._damping * pull.ravel() + self.problem.equalities.T @ y, -1.0)

    def factorise(self, scaling: Scaling, barrier: float) -> NewtonSolve:
        self._damping = P['prox'] * barrier
        self.system.factorise(self._damping, *self._curvature(scaling))
        offsets, axis = self.working.offsets, scaling.axis.tail
        stiffened = scaling.weight * (offsets + 2 * axis * (axis * offsets).sum(axis=0))
        border = self._pull_back(stiffened)
        border_x, border_y = self.system.solve(border, np.zeros(self.problem.equalities.shape[0]))
        pivot = np.vdot(offsets, stiffened) - border @ border_x

        def solve(forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
            dx, dy = self.system.solve(forces[:-1], defect)
            change = (forces[-1] - border @ dx) / pivot
            return np.append(dx - change * border_x, change), dy - change * border_y

        return solve
