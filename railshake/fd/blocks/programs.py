"""A block problem as cone programs for the newton rule: least objective, and largest factor."""

import numpy as np

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.condensed import CondensedSystem, Stiffening
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.blocks.working_set import WorkingSet
from railshake.fd.newton.iteration import ConeProgram, Iterate, NewtonSolve
from railshake.fd.newton.packed_cones import PackedCones, PackedScaling

BlockIterate = Iterate[PackedCones]

_MARGIN = 0.03  # of the radius: a quadric that comes this near its limit joins the working set
_LEAVING = 1.7  # times the margin: one that falls this far behind leaves, if it also pulls weakly
_MOVES_AHEAD = 3.0  # the margin shrinks to this many times a point's move
_UNWATCHED = 0.6  # of the margin: a point is not searched while its outsiders must be that far off
_WEAK = 0.1  # of the mean pull
_JOINING = 2  # quadrics that may join at one check point in one step
_TO_OUTSIDER = 0.9  # of the way to a quadric that did not shape the direction
_OVERSHOOT = 1.02  # times the wanted factor: aiming past it lets a shortened step reach it
_ROUNDING = 1e-12
_DAMPING = 2.0
_WELL_CONDITIONED = 1e6  # times the base block: below this, rounding cannot spoil a step
_STIFF = 1e10  # times the base block: past this, a cone's term must not be summed into it


class LeastObjective(ConeProgram[PackedCones]):
    """The problem as it is stated, with cones for the working set only.

    The factor is one more variable at the end of x. If it starts below the problem's own, each
    step also raises it, so the search for a feasible point already follows the least objective.
    """

    steps_apart = True
    least_margin = 0.004

    def __init__(self, problem: BlockProblem, scales: Vector | float = 1.0) -> None:
        """The base blocks of the Newton matrix are those of H times `scales` (m,)."""
        self.problem = problem
        self.system = CondensedSystem(problem, scales)
        self.working = WorkingSet(problem)
        traces = np.einsum("mnn->m", problem.hessian_blocks)
        self._base_scales = scales * traces / problem.basis_squares.sum(axis=1)
        self._stiffest = self._rise = 0.0
        # The point values at the iterate, and the last direction with its change to them.
        self._values: Vector = np.empty(0)
        self._changes: tuple[Vector, Vector] = self._values, self._values
        self._radii = problem.radii.ravel()
        self._margins: Vector = np.full(problem.sites.size, _MARGIN)
        self._reaches = problem.scan.longest[problem.sites.ravel()] / self._radii
        # At each point, no quadric outside the working set is used more than this.
        self._outsider_usage = np.ones(problem.sites.size)
        self._joining: Indices = np.empty(0, dtype=np.int64)

    def is_loaded(self, x: Vector) -> bool:
        """Whether the factor has reached the problem's own."""
        return bool(x[-1] >= (1 - _ROUNDING) * self.problem.factor)

    def overstress_energy(self) -> float:
        """Roughly the objective if each check point could cancel its own excess at x = 0."""
        radii = self._radii
        values = self.problem.steady_values
        lengths = self.problem.scan.worst(values, self.problem.factor, radii)[1]
        excess = (lengths[:, 0] - radii).reshape(self.problem.sites.shape)
        return float(self._base_scales @ (excess**2).sum(axis=1)) / 2

    def begin(self, trials: list[Vector]) -> None:
        """Start the working set with the quadrics that are near their limit at any of `trials`."""
        for trial in trials:
            values = self.problem.point_values(trial[:-1])
            chosen = self.working.outsiders(values, trial[-1], 1 - _MARGIN, _JOINING)[0]
            self.working.renew(np.arange(len(self.working.keys)), chosen)

    def multipliers(self, point: BlockIterate) -> Vector:
        """(m, p) the duals, summed at each check point."""
        sums = np.bincount(self.working.points, point.dual.head, self.problem.sites.size)
        return sums.reshape(self.problem.sites.shape).astype(float)

    def slack(self, x: Vector) -> PackedCones:
        self._values = self.problem.point_values(x[:-1])
        self._rise = 0.0 if self.is_loaded(x) else _OVERSHOOT * self.problem.factor - x[-1]
        return self.working.spread(self._values, x[-1], radii=True)

    def slack_change(self, direction: Vector) -> PackedCones:
        self._changes = direction, self.problem.point_changes(direction[:-1])
        return self.working.spread(self._changes[1], direction[-1], radii=False)

    def pull_back(self, dual: PackedCones) -> Vector:
        return np.append(self.problem.point_forces(self.working.summed(dual)), 0.0)

    def gradient(self, x: Vector, y: Vector) -> Vector:
        return np.append(self.problem.objective_gradient(x[:-1]) + self.problem.reactions(y), 0.0)

    def equality_defect(self, x: Vector) -> Vector:
        return -self.problem.imbalance(x[:-1])

    def factorise(self, point: BlockIterate) -> tuple[PackedScaling, NewtonSolve]:
        scaling, rise = self._factorise(point, 1.0), self._rise
        loading = rise * self.pull_back(self._stiffened_offsets(scaling))[:-1] if rise else 0.0

        def solve(forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
            dx, dy = self.system.solve(forces[:-1] - loading, defect)
            return np.append(dx, rise), dy

        return scaling, solve

    def _stiffened_offsets(self, scaling: PackedScaling) -> PackedCones:
        """W^-2 times the change of the slacks with the factor."""
        return scaling.stiffened_tails(self.working.offsets)

    def may_need_refining(self) -> bool:
        return not self._rise and self._stiffest > _WELL_CONDITIONED

    def tolerates(self, error: Vector, gap: float) -> bool:
        return self.system.base_norm(error[:-1]) < 0.01 * gap

    def _factorise(self, point: BlockIterate, base_weight: float) -> PackedScaling:
        """Add B' W^-2 B of each cone to its block; on tails, W^-2 is weight (I + 2 u u')."""
        scaling = PackedScaling(point.slack, point.dual)
        points, axis, weight = self.working.points, scaling.axis, scaling.weight
        blocks = points // self.problem.sites.shape[1]
        stiffness = weight * axis.head**2 / (base_weight * self._base_scales[blocks])
        self._stiffest = float(stiffness.max(initial=0.0))
        stiff, along = np.flatnonzero(stiffness > _STIFF), 2 * weight
        basis = self.problem.basis.reshape(-1, *self.problem.basis.shape[2:])[points[stiff]]
        rows = np.einsum("ds,sdn->sn", np.sqrt(along[stiff]) * axis.tail[:, stiff], basis)
        along[stiff] = 0
        held, terms = self.working.stiffness(weight, along, axis)
        self.system.factorise(base_weight, Stiffening(held, terms, blocks[stiff], rows))
        return scaling

    def shorten(self, x: Vector, direction: Vector, step: float) -> float:
        if direction[-1]:
            step = min(step, (self.problem.factor - x[-1]) / direction[-1])
        return self._short_of_outsiders(x, direction, step)

    def _short_of_outsiders(self, x: Vector, direction: Vector, step: float) -> float:
        """Also finds the quadrics that the step brings near."""
        if direction is not self._changes[0]:
            self.slack_change(direction)
        values, changes = self._values, self._changes[1]
        factor, factor_change = float(x[-1]), float(direction[-1])
        moves = np.sqrt(np.einsum("pd,pd->p", changes, changes)) / self._radii
        self._margins = np.clip(_MOVES_AHEAD * moves / step, self.least_margin, _MARGIN)
        travel = moves + abs(factor_change) * self._reaches
        bounds = self._outsider_usage + step * travel
        watched = bounds > 1 - _UNWATCHED * self._margins
        thresholds = np.where(watched, 1 - self._margins, np.inf)
        end = values + step * changes, factor + step * factor_change
        self._joining, usage, left_out = self.working.outsiders(*end, thresholds, _JOINING)
        bounds, taken = np.where(watched, left_out, bounds), step
        if usage.max(initial=0.0) >= 1:
            crossed = self._joining[usage >= 1] // self.problem.offsets.shape[1]
            line = (values, factor), (changes, factor_change)
            taken = _TO_OUTSIDER * self.problem.exit_step(*line, step, crossed)
        # Usage is convex along the step.
        self._outsider_usage += (bounds - self._outsider_usage) * (taken / step)
        return taken

    def regroup(self, x: Vector, dual: PackedCones) -> tuple[PackedCones, PackedCones]:
        """Take in the quadrics that came near, and let go of those that fell well behind."""
        slack = self.slack(x)
        barrier = slack.gap_to(dual) / max(slack.count, 1)
        pulls = dual.head * slack.head
        floors = (1 - _LEAVING * self._margins)[self.working.points]
        near = slack.determinants < (1 - floors**2) * slack.head**2
        stays = near | (len(pulls) * pulls > _WEAK * pulls.sum())
        kept, left = np.flatnonzero(stays), self.working.points[~stays]
        self._outsider_usage[left] = np.maximum(self._outsider_usage[left], floors[~stays])
        self.working.renew(kept, self._joining)
        slack = self.working.spread(self._values, x[-1], radii=True)
        joining = PackedCones.of(slack.entries[:, len(kept) : slack.count]).centred(barrier)
        return slack, dual.renewed(kept, joining.entries[:, : joining.count])


class LargestFactor(LeastObjective):
    """Maximise the factor.

    With no H, most of x is undetermined and would run into quadrics outside the working set. So
    the Newton matrix is damped by as much as those quadrics would have added to it.
    """

    least_margin = _MARGIN  # the damping stands for quadrics that are at least this far off

    def __init__(self, problem: BlockProblem) -> None:
        traces = np.einsum("mnn->m", problem.hessian_blocks)
        stiffness = (problem.basis_squares / problem.radii**2).sum(axis=1)
        super().__init__(problem, stiffness / traces)
        self._ascent: Vector = np.empty(0)

    def shorten(self, x: Vector, direction: Vector, step: float) -> float:
        return self._short_of_outsiders(x, direction, step)

    def pull_back(self, dual: PackedCones) -> Vector:
        forces = super().pull_back(dual)
        forces[-1] = sum(map(np.dot, self.working.offsets.tail, dual.tail))
        return forces

    def gradient(self, x: Vector, y: Vector) -> Vector:
        return np.append(self.problem.reactions(y), -1.0)

    def may_need_refining(self) -> bool:
        return False  # refinement would undo the damping

    def predict(self, solve: NewtonSolve, point: BlockIterate) -> Vector:
        return self._ascent  # the rest of the gradient is Q y, which moves nothing

    def factorise(self, point: BlockIterate) -> tuple[PackedScaling, NewtonSolve]:
        scaling = self._factorise(point, _DAMPING * point.barrier)
        last_column = self.pull_back(self._stiffened_offsets(scaling))
        border = last_column[:-1]
        border_x, border_y = self.system.solve(border, 0 * point.defect)
        pivot = last_column[-1] - border @ border_x
        self._ascent = np.append(-border_x, 1.0) / pivot

        def solve(forces: Vector, defect: Vector) -> tuple[Vector, Vector]:
            dx, dy = self.system.solve(forces[:-1], defect)
            change = (forces[-1] - border @ dx) / pivot
            return np.append(dx - change * border_x, change), dy - change * border_y

        return scaling, solve
