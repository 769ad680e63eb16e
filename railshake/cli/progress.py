"""Shows the stages of a run on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from railshake.stopwatch import Progress

_LABELS = {
    "contact": "Placing the wheels",
    "mesh": "Meshing",
    "elastic": "Elastic stress",
    "elements": "Hybrid elements",
    "limit": "Shakedown limit",
    "residual": "Residual stress",
    "collapse": "Collapse limit",
    "diagram": "Interaction diagram",
    "output": "Figures and report",
}


@contextmanager
def stage_lines() -> Iterator[Progress]:
    """One line for each stage, closed with its time. Silent unless on a terminal."""
    started: list[float] = []

    def close_line() -> None:
        if started:
            print(f"{perf_counter() - started.pop():6.1f} s", file=sys.stderr, flush=True)

    def announce(stage: str) -> None:
        if sys.stderr.isatty():
            close_line()
            print(
                f"{_LABELS.get(stage, stage.capitalize()):<22}", end="", file=sys.stderr, flush=True
            )
            started.append(perf_counter())

    try:
        yield announce
    finally:
        if started:
            close_line()
            print(file=sys.stderr)
