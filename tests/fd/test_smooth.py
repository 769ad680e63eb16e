"""Smooth convex functions, given directly and through scipy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.special import logsumexp, softmax

from railshake.fd import Smooth, minimize, scipy_method
from tests.fd.by_hand import ball, plane
from tests.fd.hock_schittkowski import PROBLEMS


def quartic(centre):
    return Smooth(lambda x: np.sum((x - centre) ** 4) - 1, lambda x: 4 * (x - centre) ** 3)


@pytest.mark.parametrize("start", [[0, 0], [30, -200]])
def test_a_quartic_region(start):
    solution = minimize(plane([-1, -1]), [quartic(0)], start)
    assert (solution.status, solution.fun) == ("optimal", approx(-(2**0.75)))


def test_numerical_roots_give_the_step_of_the_closed_form():
    discs = [ball([4, 0], 2), ball([7, 0], 2)]
    solution = minimize(ball([0, 0]), [Smooth(disc, disc.gradient) for disc in discs])
    assert solution.history[1].length == approx(5.5, rel=1e-12)
    assert solution.fun == approx(25)


def test_entropy_on_the_simplex_is_undefined_outside_it():
    costs = np.array([0.0, 1.0, 3.0, 9.0])
    objective = Smooth(
        lambda x: costs @ x + sum(share * math.log(share) for share in x),
        lambda x: costs + np.log(x) + 1,
    )
    solution = minimize(objective, x0=np.full(4, 0.25), equalities=(np.ones(4), 1))
    assert (solution.status, solution.fun) == ("optimal", approx(-logsumexp(-costs)))


def test_hock_schittkowski_66():
    def exponential(axis):
        here, following = np.eye(3)[axis], np.eye(3)[axis + 1]
        return Smooth(
            lambda x: np.exp(x @ here) - x @ following,
            lambda x: np.exp(x @ here) * here - following,
        )

    bounds = [*map(plane, -np.eye(3)), *map(plane, np.eye(3), [100, 100, 10])]
    for start in ([0, 1.05, 2.9], [20, 30, -40]):
        solution = minimize(plane([-0.8, 0, 0.2]), [exponential(0), exponential(1), *bounds], start)
        assert (solution.status, solution.fun) == ("optimal", approx(0.5181632741))


def test_a_given_hessian_is_used():
    calls = []

    def hessian(x):
        calls.append(x)
        return np.diag(softmax(x)) - np.outer(softmax(x), softmax(x))

    solution = minimize(Smooth(logsumexp, softmax, hessian), [ball(np.zeros(4), 2)], [5, 1, 0, 2])
    assert solution.fun == approx(np.log(4) - 1)
    assert calls


def test_smooth_regions_that_do_not_meet():
    assert minimize(ball([0, 0]), [quartic(0), quartic([3, 1])], [9, -4]).status == "infeasible"


def test_a_step_may_land_on_the_kink_of_a_norm():
    disc = Smooth(lambda x: np.linalg.norm(x) - 1, lambda x: x / np.linalg.norm(x))
    assert minimize(plane([3, 4]), [disc], [8, 0]).fun == approx(-5)


def test_a_smooth_objective_without_a_floor():
    objective = Smooth(lambda x: np.exp(x[1]) - x[0], lambda x: [-1, np.exp(x[1])])
    assert minimize(objective, [plane([0, -1])], [0, 1]).status == "unbounded"


@pytest.mark.parametrize(
    ("objective", "method", "message"),
    [
        (Smooth(lambda x: np.nan, lambda x: x), "geometric", "objective at the start holds a NaN"),
        (Smooth(np.sum, lambda x: x[:1]), "geometric", "gradient of the objective .* has shape"),
        (Smooth(lambda x: -x @ x, lambda x: -2 * x), "geometric", "the objective is not convex"),
        (quartic(0), "newton", "takes quadrics only"),
    ],
)
def test_refusals(objective, method, message):
    with pytest.raises(ValueError, match=message):
        minimize(objective, [ball([0, 0], 5)], [1, 2], method)


@pytest.mark.parametrize("with_gradients", [True, False])
@pytest.mark.parametrize("number", [21, 43, 65])
def test_scipy_with_a_vector_constraint(number, with_gradients):
    problem = PROBLEMS[number]
    constraint = NonlinearConstraint(lambda x: [g(x) for g in problem.constraints], -np.inf, 0)
    if with_gradients:
        constraint.jac = lambda x: [g.gradient(x) for g in problem.constraints]
    result = optimize.minimize(
        lambda x: problem.objective(x),
        problem.start,
        jac=problem.objective.gradient if with_gradients else None,
        method=scipy_method,
        constraints=constraint,
    )
    assert result.success
    assert result.fun == approx(problem.optimum)
    assert result.maxcv == 0


@pytest.mark.parametrize("bounds", [Bounds([0, 0, 2], [np.inf, 9, 2]), [(0, None), (0, 9), (2, 2)]])
@pytest.mark.parametrize(
    "total",
    [
        LinearConstraint(sparse.csr_array([[1, 1, 1]]), 3, 3),
        LinearConstraint([1, 1, 1], 1, 3),
        {"type": "eq", "fun": lambda x, total: x.sum() - total, "args": (3,)},
        {"type": "ineq", "fun": lambda x: 3 - x.sum()},
    ],
)
def test_scipy_bounds_and_linear_constraints(bounds, total):
    def distance(x, target):
        return np.sum((x - target) ** 2), 2 * (x - target)

    target = (np.array([4, -1, 0]),)
    result = optimize.minimize(
        distance, [7, 7, 7], target, scipy_method, jac=True, bounds=bounds, constraints=[total]
    )
    assert result.success
    assert result.x == approx([1, 0, 2], abs=1e-6)


def test_scipy_options_and_callbacks():
    disc, points, results = NonlinearConstraint(ball([0, 0]), -np.inf, 1), [], []

    def solve(callback, **options):
        return optimize.minimize(
            ball([3, 4]),
            [0, 0.5],
            method=scipy_method,
            constraints=disc,
            callback=callback,
            options=options,
        )

    assert solve(points.append, rule="newton").fun == approx(16)
    assert points[-1] == approx([0.6, 0.8], abs=1e-4)
    cut = solve(lambda intermediate_result: results.append(intermediate_result), maxiter=1)
    assert (cut.success, cut.nit, [each.fun for each in results]) == (False, 1, [cut.fun])


def test_scipy_refuses_a_curved_equality():
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    with pytest.raises(ValueError, match="constraint 0 is a nonlinear equality"):
        optimize.minimize(np.sum, [1, 0], method=scipy_method, constraints=circle)
