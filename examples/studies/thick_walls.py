"""Thick cylinders and spheres under a bore pressure that comes and goes, beside their closed forms.

    python examples/studies/thick_walls.py

Shakedown ends at collapse or at twice first yield, whichever comes first. So the thinner walls
here ratchet, and the thicker ones alternate at the bore.
"""

import math
from pathlib import Path

from railshake import analyse
from railshake.case.body import BodyCase

MESHES = Path(__file__).parents[2] / "meshes"
POISSON_RATIO = 0.3
# For each study: its mesh and model, and each plane that is held with the direction across it.
STUDIES = {
    "cylinder, 2D": ("ring", "plane_strain", [("x", 0), ("y", 0)]),
    "cylinder, 3D": ("tube", "solid", [("x", 0), ("y", 0), ("z", 0), ("z", 40)]),
    "sphere, 2D": ("ring", "axisymmetric", [("y", 0)]),
    "sphere, 3D": ("sphere", "solid", [("x", 0), ("y", 0), ("z", 0)]),
}


def closed_form(study: str, ratio: float) -> tuple[float, float, float]:
    """Pressure over yield stress at first yield, shakedown and collapse, by von Mises."""
    if study.startswith("sphere"):
        first_yield, collapse = 2 / 3 * (1 - ratio**-3), 2 * math.log(ratio)
    else:
        first_yield = (ratio**2 - 1) / math.sqrt(3 * ratio**4 + (1 - 2 * POISSON_RATIO) ** 2)
        collapse = 2 / math.sqrt(3) * math.log(ratio)
    return first_yield, min(2 * first_yield, collapse), collapse


def thick_wall(study: str, ratio: float) -> BodyCase:
    """The pressure equals the yield stress, so each factor is a pressure over yield."""
    mesh, model, planes = STUDIES[study]
    return BodyCase.model_validate(
        {
            "body": {"mesh": MESHES / f"{mesh}_{ratio:g}.msh", "model": model},
            "material": {"yield_stress": 200, "poisson_ratio": POISSON_RATIO},
            "supports": [{"on": {axis: place}, "fix": [axis]} for axis, place in planes],
            "loads": [{"on": "bore", "pressure": 200}],
        }
    )


if __name__ == "__main__":
    print("| Body | b/a | First yield | Shakedown | Collapse | Mechanism |\n" + "|---" * 6 + "|")
    for study in STUDIES:
        for ratio in (1.5, 3):
            summary = analyse(thick_wall(study, ratio)).summary
            found = summary.first_yield_factor, summary.shakedown_factor, summary.collapse_factor
            pairs = zip(found, closed_form(study, ratio), strict=True)
            cells = " | ".join(f"{ours:.4f} ({exact:.4f})" for ours, exact in pairs)
            print(f"| {study} | {ratio:g} | {cells} | {summary.mechanism.replace('_', ' ')} |")
