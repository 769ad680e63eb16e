"""Published optima and random problems, by both methods with their default settings."""

import numpy as np
import pytest
from pytest import approx

from railshake.fd import minimize
from tests.fd.by_hand import plane
from tests.fd.generated import factored_form, faults, generate, solve_with_clarabel
from tests.fd.hock_schittkowski import PROBLEMS

METHODS = pytest.mark.parametrize("method", ["geometric", "newton"])


@pytest.mark.parametrize("number", [number for number in PROBLEMS if PROBLEMS[number].constraints])
def test_the_statements_have_their_published_optima(number):
    problem = PROBLEMS[number]
    functions = [factored_form(each) for each in [problem.objective, *problem.constraints]]
    assert solve_with_clarabel(functions)[:2] == ("optimal", approx(problem.optimum, rel=1e-7))


@METHODS
@pytest.mark.parametrize("distance", [0, 1e3, 1e6])
@pytest.mark.parametrize("number", PROBLEMS)
def test_hock_schittkowski(number, distance, method):
    problem = PROBLEMS[number]
    start = problem.start + distance * np.random.default_rng(number).normal(size=len(problem.start))
    solution = minimize(
        problem.objective, problem.constraints, start, method, equalities=problem.equalities
    )
    assert solution.status == "optimal"
    assert solution.fun == approx(problem.optimum, rel=1e-6, abs=1e-10)
    assert not faults(problem, solution)


@pytest.mark.parametrize("directions", ["search", "linear_programme", "projection"])
@pytest.mark.parametrize("number", [12, 35, 43, 65])
def test_each_direction_finder_alone(number, directions):
    problem = PROBLEMS[number]
    solution = minimize(
        problem.objective, problem.constraints, problem.start, directions=directions
    )
    assert solution.fun == approx(problem.optimum, rel=1e-6)
    assert any(step.case == "projection" for step in solution.history) == (
        directions == "projection"
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_problems_agree_with_clarabel(seed):
    problem = generate(seed, most_variables=40, most_constraints=150)
    status, optimum = problem.reference()
    for method in ("geometric", "newton"):
        solution = minimize(
            problem.objective,
            problem.constraints,
            problem.start,
            method,
            equalities=problem.equalities,
        )
        assert solution.status == status
        assert status != "optimal" or solution.fun == approx(optimum, rel=1e-5)
        assert not faults(problem, solution)


@METHODS
@pytest.mark.parametrize("bound", [1e6, 1e12, 1e20])
@pytest.mark.parametrize("number", [12, 28, 35, 43])
def test_very_loose_bounds_change_nothing(number, bound, method):
    problem, axes = PROBLEMS[number], np.eye(len(PROBLEMS[number].start))
    constraints = problem.constraints + [plane(side, bound) for side in (*axes, *-axes)]
    solution = minimize(
        problem.objective,
        constraints,
        np.add(problem.start, 30),
        method,
        equalities=problem.equalities,
    )
    assert (solution.status, solution.fun) == (
        "optimal",
        approx(problem.optimum, rel=1e-6, abs=1e-9),
    )
