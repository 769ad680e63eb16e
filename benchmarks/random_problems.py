"""Both methods against Clarabel on seeded random problems.

Run from the top of the repository: python -m benchmarks.random_problems [first seed] [count]
"""

import sys
import time
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from railshake.fd import minimize
from railshake.fd.solution import Method
from tests.fd.generated import KINDS, Generated, faults, generate

METHODS: tuple[Method, ...] = ("geometric", "newton")
AGREEMENT = 1e-5


@dataclass(frozen=True)
class Outcome:
    """`agrees` is None where Clarabel gave no answer."""

    agrees: bool | None
    error: float
    faults: int
    steps: int
    seconds: float


def solve(seed: int, problem: Generated, method: Method, reference: tuple[str, float]) -> Outcome:
    """Prints a line for anything that is not plain agreement."""
    status, optimum = reference
    began = time.perf_counter()
    solution = minimize(
        problem.objective, problem.constraints, problem.start, method, equalities=problem.equalities
    )
    seconds = time.perf_counter() - began
    error = abs(solution.fun / optimum - 1) if status == solution.status == "optimal" else 0.0
    agrees = None if status == "failed" else status == solution.status and error <= AGREEMENT
    found = faults(problem, solution)
    if not agrees or found:
        ours = f"{method} {solution.status} {solution.fun:.9g}"
        print(f"Seed {seed}: {ours}, Clarabel {status} {optimum:.9g}", *found, flush=True)
    return Outcome(agrees, error, len(found), solution.steps, seconds)


def row(kind: str, method: str, outcomes: list[Outcome]) -> str:
    steps = [each.steps for each in outcomes]
    judged = [each.agrees for each in outcomes if each.agrees is not None]
    cells = (
        kind,
        method,
        f"{sum(judged)} of {len(judged)}",
        f"{max(each.error for each in outcomes):.0e}",
        sum(each.faults for each in outcomes),
        f"{np.median(steps):.0f} / {max(steps)}",
        f"{sum(each.seconds for each in outcomes):.1f}",
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main(first: int = 0, count: int = 500) -> None:
    outcomes = defaultdict(list)
    for seed in range(first, first + count):
        problem = generate(seed)
        reference = problem.reference()
        for method in METHODS:
            outcomes[problem.kind, method].append(solve(seed, problem, method, reference))
    print("\n| Kind | Method | Agree | Largest error | Faults | Steps, median / most | Seconds |")
    print("|---" * 7 + "|")
    for kind, method in sorted(outcomes, key=lambda pair: KINDS.index(pair[0])):
        print(row(kind, method, outcomes[kind, method]))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*map(int, sys.argv[1:]))
