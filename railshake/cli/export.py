"""`railshake export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, help="a folder that `railshake run` wrote, a case file or a mesh file"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        action="append",
        required=True,
        help=".msh, .inp, .vtu or .xdmf for the mesh and its fields; "
        ".npz or .mat for the matrices of a case; may be repeated",
    )
    parser.add_argument(
        "--calculix", action="store_true", help="write .inp for CalculiX rather than Abaqus"
    )


def execute(arguments: Namespace) -> None:
    from railshake.export.sources import export

    for note in export(arguments.source, arguments.out, arguments.calculix):
        print(note)
    for path in arguments.out:
        print(f"Wrote {path}.")
