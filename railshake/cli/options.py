"""Options that several commands share."""

from argparse import ArgumentParser


def add_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        action="append",
        choices=["png", "svg", "pdf"],
        default=[],
        type=str.lower,
        help="write the figures in this format as well as PNG; may be repeated",
    )
