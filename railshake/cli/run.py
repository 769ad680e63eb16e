"""`railshake run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from railshake.cli.options import add_format
from railshake.cli.progress import stage_lines
from railshake.output.folder import check_writable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", type=Path, help="the case file (TOML)")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: NAME-results for a case NAME.toml"
    )
    add_format(parser)


def execute(arguments: Namespace) -> None:
    from railshake.case.reading import opened_case

    folder = arguments.out or Path(f"{arguments.case.stem}-results")
    with opened_case(arguments.case) as case, stage_lines() as progress:
        check_writable(folder)
        from railshake.api import analyse  # only now, so that bad input is refused at once

        result = analyse(case, progress)
        progress("output")
        report = result.save(folder, arguments.format)
    print(f"{result}\n\nReport: {report}")
