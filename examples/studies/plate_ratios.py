"""The plate of plate_with_hole.toml at three ratios of its tensions, beside the reference values.

python examples/studies/plate_ratios.py
"""

from pathlib import Path

from railshake import analyse, load_case

# The larger tension over the yield stress at first yield, shakedown and collapse.
REFERENCES = {
    1.0: (0.2976, 0.4301, 0.894),
    0.5: (0.2976, 0.4994, None),
    0.0: (0.2976, 0.5952, 0.800),
}


def limits(ratio: float) -> list[float]:
    """Our three values, when the second tension reaches `ratio` times the first."""
    case = load_case(Path(__file__).with_name("plate_with_hole.toml"))
    first, second = case.loads
    changes = {
        "loads": (first, second.model_copy(update={"range": (0.0, ratio)})),
        "body": case.body.model_copy(update={"diagram": 0}),
    }
    summary = analyse(case.model_copy(update=changes)).summary
    factors = summary.first_yield_factor, summary.shakedown_factor, summary.collapse_factor
    return [factor * -first.pressure / case.material.strength for factor in factors]


if __name__ == "__main__":
    print("| Tensions | First yield | Shakedown | Collapse |\n|---|---|---|---|")
    for ratio, references in REFERENCES.items():
        cells = [
            f"{ours:.4f}" + (f" ({reference:g})" if reference else "")
            for ours, reference in zip(limits(ratio), references, strict=True)
        ]
        print(f"| 1, {ratio:g} | {' | '.join(cells)} |")
