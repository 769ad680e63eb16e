"""A block problem as the geometric method sees it: in the metric of H, on the subspace Q' x = 0."""

import numpy as np
from scipy import linalg, sparse

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.condensed import CondensedSystem, Stiffening
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.geometric.tangents import products
from railshake.fd.roots import crossings
from railshake.fd.space import Lagrangian, LinearMap, Rows, SparseSpace, parabola_minimum

_ROUNDING = 1e-13
_PAST = 1.001  # times a known exit: rounding cannot hide an earlier one there
_SHORT = 1 - 1e-8  # of an exit: saves the retreats that rounding would call for
_FAR = 1e100  # stands for an infinite step
_RANK = 1e-13  # of a Gram matrix with a unit diagonal
_REACH = 1e3  # times the extent: how far a proof of infeasibility holds where nothing is curved


class BlockSpace(SparseSpace):
    """g = (|B x + steady + factor * offset|^2 / radius^2 - 1) / 2, one for each point and state.

    A quadric's key is its check point times the number of states, plus its state.
    """

    def __init__(self, problem: BlockProblem) -> None:
        self.problem = problem
        self._plain = CondensedSystem(problem)
        self._plain.factorise()
        self._stiffened = CondensedSystem(problem)
        self._transposed = problem.equalities.T.tocsr()
        self._radii = problem.radii.reshape(-1, 1)
        self._offsets = problem.offsets[problem.sites.ravel()].astype(float, copy=False)
        self._offsets *= problem.factor / self._radii[..., None]
        self._constants = (np.einsum("ptd,ptd->pt", self._offsets, self._offsets) - 1) / 2
        self._last_values: tuple[Vector, Vector] = np.empty(0), np.empty(0)
        self._bases = problem.basis / problem.radii[..., None, None]
        whitening = np.linalg.inv(np.linalg.cholesky(problem.hessian_blocks)).transpose(0, 2, 1)
        self._whitening = sparse.csr_array(sparse.block_diag(list(whitening)))
        # The norm of a field that takes every check point to about its radius.
        usage = ((self._bases @ whitening[:, None]) ** 2).sum(axis=(2, 3)).mean(axis=1)
        self._extent = float(np.sqrt(np.sum(whitening.shape[-1] / usage[usage > 0])))

    def objective(self, x: Vector) -> float:
        return self.problem.objective(x)

    def gradient(self, x: Vector) -> Vector:
        return self.problem.hessian @ x

    def objective_scale(self, x: Vector, stalled: bool = False) -> float:
        return self.objective(x)

    def values(self, x: Vector) -> Vector:
        """A step asks for them several times, so the last are kept."""
        if not np.array_equal(x, self._last_values[0]):
            here = self.problem.point_values(x) / self._radii
            values = (self._offsets @ here[..., None])[..., 0]
            values += self._constants
            values += (here**2).sum(axis=1, keepdims=True) / 2
            self._last_values = x.copy(), values.ravel()
        return self._last_values[1]

    def scales(self, x: Vector) -> Vector:
        return np.broadcast_to(1.0, self._constants.size)

    def rounding(self, x: Vector) -> Vector:
        return np.broadcast_to(_ROUNDING, self._constants.size)

    def gradients(self, x: Vector, keys: Indices) -> Rows:
        _, per_block, _, width = self._bases.shape
        points, totals = self._totals(x, keys)
        blocks, within = np.divmod(points, per_block)
        entries = np.einsum("kd,kdn->kn", totals, self._bases[blocks, within])
        columns = width * blocks[:, None] + np.arange(width)
        starts = width * np.arange(len(keys) + 1)
        return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(keys), x.size))

    def slopes(self, x: Vector, direction: Vector) -> Vector:
        here = self.problem.point_values(x) / self._radii
        along = self.problem.point_changes(direction) / self._radii
        slopes = (self._offsets @ along[..., None])[..., 0]
        slopes += (here * along).sum(axis=1)[:, None]
        return slopes.ravel()

    def lengths(self, rows: Rows) -> Vector:
        """Taken within each block: on the subspace, each would cost a solve."""
        return np.sqrt((rows @ self._whitening).power(2).sum(axis=1))

    def frame(self, gradient: Vector, rows: Rows) -> tuple[Vector, LinearMap]:
        """A basis of the span of these gradients alone, from their Gram matrix."""
        metric = self._solver(self._plain)
        rows = sparse.vstack([sparse.csr_array(gradient[None]), rows], format="csr")
        gram = products(rows, rows, metric)
        lengths = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        factor, order, rank, _ = linalg.lapack.dpstrf(gram / np.outer(lengths, lengths), _RANK)
        upper, pivots = np.triu(factor[:rank]), order[:rank] - 1

        def lift(coordinates: Vector) -> Vector:
            weights = linalg.solve_triangular(upper[:, :rank], coordinates) / lengths[pivots]
            return metric(rows[pivots].T @ weights)

        return upper.T[np.argsort(order)] * lengths[:, None], lift

    def crossings(
        self, x: Vector, direction: Vector, level: Vector | float = 0.0
    ) -> tuple[Vector, Vector]:
        """A satisfied quadric that is not among the first to be left counts as never left."""
        along = self.problem.point_changes(direction) / self._radii
        bends, states = (along**2).sum(axis=1) / 2, self._constants.shape[1]
        slopes, excess = self.slopes(x, direction), self.values(x) - level
        worst = excess.reshape(-1, states).argmax(axis=1) + states * np.arange(len(bends))
        exits = crossings(bends, slopes[worst], excess[worst])[1][excess[worst] <= 0]
        reach = min(_PAST * exits.min(initial=np.inf), _FAR)
        ends = (excess + reach * slopes).reshape(-1, states)
        keys = np.flatnonzero((ends >= -(reach**2) * bends[:, None]).ravel() | (excess > 0))
        entering, leaving = np.full(len(excess), -np.inf), np.full(len(excess), np.inf)
        entering[keys], leaving[keys] = crossings(bends[keys // states], slopes[keys], excess[keys])
        leaving[keys] *= _SHORT
        return entering, leaving

    def line_minimum(self, x: Vector, direction: Vector, function: Lagrangian) -> float:
        points = function.keys // self._constants.shape[1]
        along = (self.problem.point_changes(direction) / self._radii)[points]
        bend = function.objective * self.norm(direction) ** 2 + function.weights @ (along**2).sum(1)
        return parabola_minimum(float(bend), float(self._slope(x, function) @ direction))

    def metric(self, x: Vector, function: Lagrangian, damping: float) -> LinearMap:
        """Valid until the next call of this or of `fall`, which share a factorisation."""
        points = function.keys // self._constants.shape[1]
        sums = np.bincount(points, function.weights, len(self._radii)) / self._radii[:, 0] ** 2
        held, depth = np.flatnonzero(sums), self._offsets.shape[-1]
        added = Stiffening(held, np.outer(sums[held], np.eye(depth)[np.triu_indices(depth)]))
        self._stiffened.factorise(function.objective + damping, added)
        return self._solver(self._stiffened)

    def stiffened(self, rows: Rows) -> LinearMap:
        """Valid as long as `metric` is. Each row must lie within one block."""
        width, entries = self._bases.shape[-1], rows.tocoo()
        local, blocks = np.zeros((rows.shape[0], width)), np.zeros(rows.shape[0], dtype=np.int64)
        blocks[entries.row], columns = np.divmod(entries.col, width)
        local[entries.row, columns] = entries.data
        self._stiffened.factorise(1.0, Stiffening(owners=blocks, rows=local))
        none = np.zeros(self.problem.equalities.shape[0])
        return lambda forces: self._stiffened.solve(forces, none)[0]

    def lowered(self, direction: Vector) -> Vector:
        return self.problem.hessian @ direction

    def within(self, direction: Vector) -> Vector:
        """Nearest in the metric of the last call of `metric` or `stiffened`."""
        defect = self.problem.equalities @ direction
        return direction + self._stiffened.solve(np.zeros_like(direction), -defect)[0]

    def norm(self, direction: Vector) -> float:
        return float(np.sqrt(2 * self.objective(direction)))

    def extent(self, x: Vector) -> float:
        return self.norm(x) or self._extent

    def fall(self, x: Vector, function: Lagrangian) -> float:
        """Exact with F in the sum. Without it, exact within a ball of `_REACH` extents."""
        damping = allowance = 0.0
        if not function.objective:
            allowance = function.weigh(self.values(x)) / 4
            damping = 2 * allowance / (_REACH * self._extent) ** 2
        try:
            self.metric(x, function, damping)
        except np.linalg.LinAlgError:
            return np.inf
        slope, defect = self._slope(x, function), self.problem.equalities @ x
        reactions = self._stiffened.solve(-slope, -defect)[1]
        # Any reactions give a bound, so an error in the sparse solve cannot make it false.
        left = slope + self._transposed @ reactions
        unbalanced = self._stiffened.block_norm(left) / 2
        return unbalanced + abs(float(reactions @ defect)) + allowance

    def shortlist(self, keys: Indices, values: Vector) -> Indices:
        """The worst quadric at each check point, since neighbouring states are alike."""
        if not len(keys):
            return keys
        begins = np.diff(keys // self._constants.shape[1], prepend=-1) > 0
        groups = np.cumsum(begins) - 1
        greatest = np.maximum.reduceat(values, np.flatnonzero(begins))
        worst = np.flatnonzero(values == greatest[groups])
        return keys[worst[np.diff(groups[worst], prepend=-1) > 0]]

    def balance(self, x: Vector, function: Lagrangian) -> tuple[Vector, Vector, float]:
        """Multipliers (m, p) for |...| <= radius and for Q' x = 0, and the norm left unbalanced."""
        points, totals = self._totals(x, function.keys)
        pulls = function.weights * np.linalg.norm(totals, axis=1) / self._radii[points, 0]
        sums = np.bincount(points, pulls, len(self._radii)).astype(float)
        none = np.zeros(self.problem.equalities.shape[0])
        left, reactions = self._plain.solve(-self._slope(x, function), none)
        return sums.reshape(self.problem.sites.shape), reactions, self.norm(left)

    def _totals(self, x: Vector, keys: Indices) -> tuple[Indices, Vector]:
        """The check points (k,) of some quadrics, and their vectors (k, d) over the radius."""
        points, states = np.divmod(keys, self._constants.shape[1])
        here = self.problem.point_values(x) / self._radii
        return points, here[points] + self._offsets[points, states]

    def _slope(self, x: Vector, function: Lagrangian) -> Vector:
        pulls = self.gradients(x, function.keys).T @ function.weights
        return function.objective * self.gradient(x) + pulls

    def _solver(self, system: CondensedSystem) -> LinearMap:
        equalities = self.problem.equalities
        none = np.zeros(equalities.shape[0])

        def solve(forces: Vector) -> Vector:
            if forces.ndim == 2:
                return np.array([system.solve(column, none)[0] for column in forces.T]).T
            # A direction is refined, so that the steps do not drift from the subspace.
            direction = system.solve(forces, none)[0]
            return direction + system.solve(0 * forces, -(equalities @ direction))[0]

        return solve
