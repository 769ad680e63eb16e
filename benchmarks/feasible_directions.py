"""Steps, linear programmes and time for each direction finder, beside SLSQP and Clarabel.

Run from the top of the repository: python -m benchmarks.feasible_directions [general] [rail]
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from railshake import MeshSettings, discretise, load_case
from railshake.fd import BlockProblem, Solution, largest_factor, minimize, minimize_blocks
from tests.fd.generated import factored_form, generate, solve_with_clarabel
from tests.fd.hock_schittkowski import PROBLEMS, Published

CASE = Path(__file__).resolve().parents[1] / "examples" / "tangent_track.toml"
MESH_SIZE = 2.5
SEEDS = (70, 40)
GENERAL_STEPS = 500
RAIL_STEPS = 100
TOLERANCE = 1e-6
RULES: dict[str, dict[str, Any]] = {
    "paper's search": {"method": "geometric", "directions": "search"},
    "programme at once": {"method": "geometric", "directions": "linear_programme"},
    "geometric, default": {"method": "geometric"},
    "newton": {"method": "newton"},
}

Outcome = tuple[str, float, int, int]  # status, objective, steps and linear programmes


def ours(solve: Callable[[], Solution]) -> Outcome:
    solution = solve()
    return solution.status, solution.fun, solution.steps, solution.linear_programmes


def slsqp(problem: Published) -> Outcome:
    constraint = {
        "type": "ineq",
        "fun": lambda x: [-each(x) for each in problem.constraints],
        "jac": lambda x: [-each.gradient(x) for each in problem.constraints],
    }
    result = optimize.minimize(
        problem.objective,
        problem.start,
        jac=problem.objective.gradient,
        method="SLSQP",
        constraints=constraint,
        options={"maxiter": GENERAL_STEPS, "ftol": TOLERANCE},
    )
    return "optimal" if result.success else "failed", result.fun, result.nit, 0


def clarabel(functions: list[Any]) -> Outcome:
    return *solve_with_clarabel(functions, attempts=({},)), 0


def report(problem: str, solver: str, solve: Callable[[], Outcome], optimum: float) -> None:
    began = time.perf_counter()
    status, value, steps, programmes = solve()
    seconds = time.perf_counter() - began
    error = "no feasible point" if np.isnan(value) else f"{abs(value / optimum - 1):.0e}"
    cells = problem, solver, status.replace("_", " "), error, steps, programmes, f"{seconds:.3g}"
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading() -> None:
    print("\n| Problem | Solver | Ending | Error | Steps | Linear programmes | Seconds |")
    print("|---" * 7 + "|")


def general() -> None:
    problems = {f"HS{number}": (PROBLEMS[number], None) for number in (43, 65, 113)}
    for seed in SEEDS:
        made = generate(seed)
        optimum = solve_with_clarabel(made.centred)[1]
        name = f"random, n = {len(made.start)}, m = {len(made.constraints)}"
        problems[name] = (
            Published(made.objective, made.constraints, made.start, optimum),
            made.centred,
        )
    heading()
    for name, (problem, factored) in problems.items():
        arguments = problem.objective, problem.constraints, problem.start
        for rule, options in RULES.items():
            solve = partial(
                minimize, *arguments, tolerance=TOLERANCE, max_steps=GENERAL_STEPS, **options
            )
            report(name, rule, partial(ours, solve), problem.optimum)
            name = ""
        report("", "SLSQP", partial(slsqp, problem), problem.optimum)
        factored = factored or list(map(factored_form, [problem.objective, *problem.constraints]))
        report("", "Clarabel", partial(clarabel, factored), problem.optimum)


def rail() -> None:
    case = load_case(CASE).model_copy(update={"mesh": MeshSettings(size=MESH_SIZE)})
    problem: BlockProblem = discretise(case).problem
    near_limit = problem.at_factor(0.999 * largest_factor(problem).fun)
    name = f"rail, {len(problem.basis)} triangles"
    heading()
    optimum = minimize_blocks(problem).fun
    for rule, options in RULES.items():
        solve = partial(minimize_blocks, problem, max_steps=RAIL_STEPS, **options)
        report(name, rule, partial(ours, solve), optimum)
        name = ""
    name, optimum = "at 99.9 % of its limit", minimize_blocks(near_limit).fun
    for rule in list(RULES)[2:]:
        report(
            name, rule, partial(ours, partial(minimize_blocks, near_limit, **RULES[rule])), optimum
        )
        name = ""


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in (general, rail):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
