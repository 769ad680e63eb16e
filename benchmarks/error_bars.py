"""Whether the default error bars hold the answer of a much finer mesh.

    python -m benchmarks.error_bars [--count 20] [--first 40] [--jobs 2]

The fine mesh has edges 0.4 times as long everywhere under the wheels, so about six times the
elements, and its own elastic stress.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

import railshake
from benchmarks.varied_cases import varied_case
from railshake.core.stopwatch import Stopwatch
from railshake.rail.model.discretise import discretise_on
from railshake.shakedown import solve_shakedown

FINER = 0.4


@dataclass(frozen=True)
class Bar:
    value: float
    ends: tuple[float, float]
    fine: float

    @property
    def holds(self) -> bool:
        return self.ends[0] <= self.fine <= self.ends[1]

    @property
    def width(self) -> float:
        return (self.ends[1] - self.ends[0]) / (self.value or 1.0)

    def __str__(self) -> str:
        low, high, fine = (100 * (v / self.value - 1) if self.value else 0 for v in self.numbers)
        verdict = "" if self.holds else " (outside)"
        return f"{self.value:.4g} | {low:+.1f} to {high:+.1f} | {fine:+.2f}{verdict}"

    @property
    def numbers(self) -> tuple[float, float, float]:
        return *self.ends, self.fine


def trial(seed: int) -> tuple[Bar, Bar]:
    case = varied_case(seed)
    summary, model = railshake.analyse(case).summary, railshake.discretise(case)
    grading = model.meshing.grading
    meshing = replace(
        model.meshing, grading=replace(grading, coarsening=FINER * grading.coarsening)
    )
    with threadpool_limits(1):
        fine = discretise_on(meshing, case, model.fleet, Stopwatch())
        answer = solve_shakedown(fine.problem, case.solver, Stopwatch())
    bounds, fine_energy = summary.bounds, fine.elements.energy(answer.least.x)
    factor = Bar(summary.shakedown_factor, bounds.shakedown_factor, answer.shakedown_factor)
    energy = Bar(summary.complementary_energy, bounds.complementary_energy, fine_energy)
    counts = f"{summary.elements:,}, {len(fine.mesh.triangles):,}"
    print(
        f"| {seed} {case.title} | {summary.verdict} | {counts} | {factor} | {energy} |", flush=True
    )
    return factor, energy


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--first", type=int, default=40, help="the first seed")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    columns = "Bar, % | Fine, %"
    print(f"| Case | Verdict | Elements | Factor | {columns} | Energy | {columns} |")
    print("|---" * 9 + "|", flush=True)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        trials = list(pool.map(trial, range(arguments.first, arguments.first + arguments.count)))
    for name, bars in zip(["Factor", "Energy"], zip(*trials, strict=True), strict=True):
        inside, width = sum(bar.holds for bar in bars), np.median([bar.width for bar in bars])
        print(f"{name}: inside on {inside} of {len(bars)}; median width {100 * width:.1f} %.")
