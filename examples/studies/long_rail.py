"""The middle of a long 3D rail, beside the section analysis of the same wheel.

    python examples/studies/long_rail.py [--order 2] [SIZE ...]

Each size is the edge in mm of the bricks under the wheel. The default sizes take some minutes.
"""

import argparse
from pathlib import Path

import numpy as np

from railshake import analyse
from railshake.case.body import BodyCase

LENGTH, PATH = 4000, 48  # mm: the rail, and the stretch in its middle that the wheel rolls over
DEPTHS = np.arange(0.5, 15, 0.5)


def solid_case(size: float, order: int = 1) -> BodyCase:
    """The wheel and the track of tangent_track.toml. The bed's 40 N/mm² lie under a 150 mm foot."""
    wheel = {
        "load": 86708,
        "patch": {"longitudinal": 6, "lateral": 6},
        "start": [0, 172, (LENGTH - PATH) / 2],
        "end": [0, 172, (LENGTH + PATH) / 2],
        "step": size / order,
    }
    rail = {"profile": "60E1", "length": LENGTH, "size": size}
    return BodyCase.model_validate(
        {
            "body": {"model": "solid", "rail": rail, "order": order},
            "material": {"yield_stress": 500},
            "supports": [{"on": "base", "fix": ["x", "y", "z"], "stiffness": 40 / 150}],
            "loads": [{"wheel": wheel}],
        }
    )


def compare(sizes: list[float], order: int = 1) -> list[list[float]]:
    """For each size: the bricks, and the relative differences of the two factors and the stress.

    The last is that of the normal residual stresses down the centre line, as a root mean square.
    """
    section = analyse(Path(__file__).parents[1] / "tangent_track.toml")
    line = np.column_stack([0 * DEPTHS, 172 - DEPTHS, 0 * DEPTHS + LENGTH / 2])
    expected = section.stress_at(line[:, :2])[:, :3]
    rows = []
    for size in sizes:
        solid = analyse(solid_case(size, order))
        misfit = np.linalg.norm(solid.stress_at(line)[:, :3] - expected) / np.linalg.norm(expected)
        first_yield = solid.first_yield_factor / section.first_yield_factor - 1
        shakedown = solid.shakedown_factor / section.shakedown_factor - 1
        rows.append([solid.summary.elements, first_yield, shakedown, misfit])
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sizes", type=float, nargs="*", default=[6, 4, 3, 2])
    parser.add_argument("--order", type=int, default=1, help="2 for 20-node bricks")
    sizes, order = vars(parser.parse_args()).values()
    print(
        "| Size, mm | Bricks | First yield | Shakedown | Residual stress |\n|---|---|---|---|---|"
    )
    for size, (bricks, first, shakedown, misfit) in zip(sizes, compare(sizes, order), strict=True):
        print(f"| {size:g} | {bricks:,} | {first:+.1%} | {shakedown:+.1%} | {misfit:.0%} |")
