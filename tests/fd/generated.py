"""Seeded random convex problems of five kinds, and Clarabel's answer to them."""

from dataclasses import dataclass, replace

import clarabel
import numpy as np
from scipy import sparse

from railshake.fd import Quadric

KINDS = ("feasible", "thin", "empty", "degenerate", "badly scaled")
_STATUSES = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}


@dataclass(frozen=True)
class Factored:
    """|root x|^2 / 2 + b' x + c, in the form that a conic solver needs."""

    root: np.ndarray
    b: np.ndarray
    c: float

    def quadric(self, units=1.0, weight=1.0):
        root = self.root * units
        matrix = weight * root.T @ root if len(root) else None
        if matrix is not None and np.count_nonzero(matrix) < matrix.size / 4:
            matrix = sparse.csr_array(matrix)
        return Quadric(matrix, weight * self.b * units, weight * self.c)


@dataclass(frozen=True)
class Generated:
    """The solvers under test get `objective` and `constraints`, and Clarabel the same unscaled."""

    kind: str
    objective: Quadric
    constraints: list
    start: np.ndarray
    equalities: tuple | None
    factored: list
    plain_equalities: tuple | None
    weight: float

    def reference(self):
        status, value, _ = solve_with_clarabel(self.factored, self.plain_equalities)
        return status, self.weight * value


def generate(seed, most_variables=200, most_constraints=1000):
    random = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    size = round(2 * (most_variables / 2) ** random.random())
    count = round(2 * (most_constraints / 2) ** random.random())
    if seed % 100 >= 95:
        size, count = most_variables, most_constraints
    centre = random.normal(size=size) * random.choice([0.0, 1.0, 3.0])
    curved = random.choice([0.0, 0.5, 1.0], p=[0.2, 0.5, 0.3])

    def through(gradient, value, root=None):
        """A function with this value and gradient at the centre."""
        if root is None:
            root = _root(random, size, count) if random.random() < curved else np.empty((0, size))
        linear = gradient - root.T @ (root @ centre)
        return Factored(root, linear, value - np.sum((root @ centre) ** 2) / 2 - linear @ centre)

    gradients = random.normal(size=(count, size)) / np.sqrt(size)
    values, pull = -random.uniform(0.1, 1, count), 3 * random.normal(size=size) / np.sqrt(size)
    if kind in ("thin", "empty"):
        # A few gradients cancel, so the sum of those functions is least at the centre.
        few = random.integers(2, min(count, size + 1, 8) + 1)
        gradients[few - 1] = -gradients[: few - 1].sum(axis=0)
        values[:few] = (
            -(10 ** random.uniform(-6, -2)) if kind == "thin" else 10 ** random.uniform(-4, 0)
        )
    if kind == "degenerate":
        # The centre is optimal, on more boundaries than it needs, some of them repeated.
        touching = min(count, 2 * size)
        gradients[:touching] *= np.sign(gradients[:touching] @ gradients[0])[:, None]
        values[:touching] = 0
        weights = random.random(touching) * (random.random(touching) < 0.5)
        pull = -weights @ gradients[:touching] if random.random() < 0.6 else pull
    functions = [through(*pair) for pair in zip(gradients, values, strict=True)]
    if kind == "degenerate":
        functions[-1] = replace(functions[0])
        if count > 3 and random.random() < 0.4:
            across = random.normal(size=size)
            across -= gradients[0] * (across @ gradients[0]) / (gradients[0] @ gradients[0])
            functions[-3:-1] = [through(side * across, 0, np.empty((0, size))) for side in (1, -1)]
    rank = random.choice([0, size // 2, size], p=[0.2, 0.2, 0.6])
    root = random.normal(size=(rank, size)) / np.sqrt(size)
    goal = through(pull, random.uniform(1, 3), root)
    planes = None
    if size > 2 and random.random() < 0.25:
        matrix = random.normal(size=(random.integers(1, size // 3 + 1), size))
        planes = matrix, matrix @ centre
    units, weights = np.ones(size), np.ones(count + 1)
    if kind == "badly scaled":
        units, weights = 10 ** random.uniform(-3, 3, size), 10 ** random.uniform(-5, 5, count + 1)
    factored = [goal, *functions]
    given = [each.quadric(units, weight) for each, weight in zip(factored, weights, strict=True)]
    start = random.normal(size=size) * random.choice([0.0, 1.0, 100.0]) / units
    equalities = planes and (planes[0] * units, planes[1])
    return Generated(kind, given[0], given[1:], start, equalities, factored, planes, weights[0])


def _root(random, size, count):
    """A ball's, an ellipsoid's or a cylinder's, on few variables if the problem is large."""
    width = size if size**2 * count < 200_000 else min(size, 8)
    root = np.zeros((random.choice([width, random.integers(1, width + 1)]), size))
    entries = random.normal(size=(len(root), width)) / np.sqrt(width)
    root[:, random.choice(size, width, replace=False)] = entries
    return root


def factored_form(quadric):
    if quadric.A is None:
        return Factored(np.empty((0, len(quadric.b))), quadric.b, quadric.c)
    curvatures, axes = np.linalg.eigh(quadric.A)
    return Factored((axes * np.sqrt(np.maximum(curvatures, 0))).T, quadric.b, quadric.c)


def solve_with_clarabel(factored, equalities=None):
    """The status, optimum and steps, for an objective followed by its constraints."""
    goal, rows, limits, cones = factored[0], [], [], []
    if equalities is not None:
        rows, limits = [np.array(equalities[0], float)], [equalities[1]]
        cones = [clarabel.ZeroConeT(len(limits[0]))]
    for each in factored[1:]:
        if len(each.root):
            # |root x|^2 <= 2 u is |(root x, u - 1/2)| <= u + 1/2.
            rows.append(np.vstack([each.b, each.b, each.root]))
            limits.append(np.append([0.5 - each.c, -0.5 - each.c], np.zeros(len(each.root))))
            cones.append(clarabel.SecondOrderConeT(len(limits[-1])))
        else:
            rows.append(each.b[None])
            limits.append([-each.c])
            cones.append(clarabel.NonnegativeConeT(1))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    hessian = sparse.csc_matrix(np.triu(goal.root.T @ goal.root))
    matrix, limits = sparse.csc_matrix(np.vstack(rows)), np.concatenate(limits, dtype=float)
    result = clarabel.DefaultSolver(hessian, goal.b, matrix, limits, cones, settings).solve()
    name = str(result.status).removeprefix("Almost")
    return _STATUSES.get(name, name), result.obj_val + goal.c, result.iterations
