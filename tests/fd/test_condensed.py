"""The condensed Newton system, against a dense solve of the whole of it."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from railshake.fd import BlockProblem
from railshake.fd.blocks.condensed import CondensedSystem, Stiffening


def chain(random, count, width=7, depth=3):
    """Blocks in a row, each of which shares two equations with the next."""
    roots = random.normal(size=(count, width, width + 2))
    rows = (2 * np.arange(count)[:, None] + np.arange(4) - 1).clip(max=2 * count - 1)
    basis = random.normal(size=(count, 2, depth, width)) * (random.random((2, depth, width)) < 0.6)
    sites, offsets = np.zeros((count, 2), dtype=int), np.ones((1, 1, depth))
    equalities = random.normal(size=(count, width, 4))
    return BlockProblem(roots @ roots.mT, equalities, rows, basis, sites, offsets, 1.0 + sites)


@pytest.mark.parametrize("count", [1, 8, 21])
def test_each_factorisation_solves_its_own_system(count):
    random = np.random.default_rng(count)
    problem, scales = chain(random, count), random.uniform(1, 2, count)
    system, equalities = CondensedSystem(problem, scales), problem.equalities.toarray()
    for weight, held in [(1.0, 2 * count), (0.3, 1), (2.0, 0)]:
        points = random.permutation(2 * count)[:held]
        roots, owners = random.normal(size=(held, 3, 3)), np.tile([0, count - 1], min(held, 2))
        terms, rows = roots @ roots.mT, random.normal(size=(len(owners), 7))
        upper = terms[:, *np.triu_indices(3)]
        system.factorise(weight, Stiffening(points, np.ascontiguousarray(upper), owners, rows))

        blocks = weight * scales[:, None, None] * problem.hessian_blocks
        basis = problem.basis.reshape(-1, 3, 7)[points]
        np.add.at(blocks, points // 2, basis.mT @ terms @ basis)
        np.add.at(blocks, owners, rows[:, :, None] * rows[:, None])
        matrix = block_diag(*blocks)
        dx, dy = random.normal(size=problem.size), random.normal(size=len(equalities))
        solved = system.solve(matrix @ dx + equalities.T @ dy, equalities @ dx)
        assert np.concatenate(solved) == pytest.approx(np.append(dx, dy), abs=1e-7)
        assert system.block_norm(matrix @ dx) == pytest.approx(dx @ matrix @ dx)


def test_products_in_groups_are_those_of_the_sparse_matrices():
    random = np.random.default_rng(0)
    problem = chain(random, 21)
    x, y = random.normal(size=problem.size), random.normal(size=problem.equalities.shape[0])
    pulls = problem.point_changes(x)
    assert pulls.ravel() == pytest.approx(problem.point_map @ x)
    assert problem.point_forces(pulls) == pytest.approx(problem.point_map.T @ pulls.ravel())
    assert problem.objective_gradient(x) == pytest.approx(problem.hessian @ x)
    assert problem.imbalance(x) == pytest.approx(problem.equalities @ x)
    assert problem.reactions(y) == pytest.approx(problem.equalities.T @ y)


def test_a_block_that_is_not_positive_definite_is_refused():
    problem = chain(np.random.default_rng(0), 3)
    with pytest.raises(np.linalg.LinAlgError, match="not positive definite"):
        CondensedSystem(problem, np.array([1.0, -1.0, 1.0]))
