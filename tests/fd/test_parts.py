"""The numerical parts of the geometric method, against scipy and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import nnls

from railshake.fd import minimize, run
from railshake.fd.general.factors import square_root
from railshake.fd.geometric.nonnegative import NonnegativeSolver
from tests.fd.hock_schittkowski import PROBLEMS


@pytest.mark.parametrize("seed", range(12))
def test_nonnegative_least_squares_from_any_start(seed):
    random = np.random.default_rng(seed)
    rows, count = random.integers(2, 40, 2)
    matrix, target = random.normal(size=(rows, count)) + 0.5, random.normal(size=rows)
    solver, weights = NonnegativeSolver(matrix.T @ matrix), random.random(count) * (seed % 2)
    for _ in range(2):
        weights = weights + solver.change(matrix.T @ (target - matrix @ weights), weights)
    assert weights.min() >= 0
    assert matrix @ weights == approx(matrix @ nnls(matrix, target)[0], abs=1e-9)


@pytest.mark.parametrize("size", [6, 350])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_square_roots_of_singular_and_badly_scaled_matrices(size, form):
    units = np.geomspace(1e-5, 1e5, size)
    links = (np.eye(size - 1, size) - np.eye(size - 1, size, 1)) * units
    links[:, 2] = 0
    root = square_root(form(links.T @ links), "a chain")
    error = (root.T @ root - links.T @ links) / np.outer(units, units)
    assert np.abs(error).max() < 1e-12


def test_a_long_history_stops_keeping_points_but_the_callback_still_gets_them(monkeypatch):
    monkeypatch.setattr(run, "_KEPT_NUMBERS", 40)
    problem, seen = PROBLEMS[43], []
    solution = minimize(problem.objective, problem.constraints, callback=seen.append)
    assert 0 < sum(step.x.size for step in solution.history) <= 40
    assert [step.x.size for step in seen] == [4] * len(solution.history)
