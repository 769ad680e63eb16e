"""`railshake run`."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

from railshake.cli.options import add_format
from railshake.cli.process import collecting_no_garbage, tune_process
from railshake.cli.progress import say_compiling, stage_lines
from railshake.post.folder import check_writable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", type=Path, help="the case file (TOML)")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: NAME-results for a case NAME.toml"
    )
    parser.add_argument(
        "--rolling", action="store_true", help="roll the wheels pass by pass, as [rolling] does"
    )
    parser.add_argument("--units", choices=["metric", "us"], help="of a rail's report and figures")
    add_format(parser)


def execute(arguments: Namespace) -> None:
    tune_process()
    with collecting_no_garbage():
        from railshake.case import Case
        from railshake.case.flags import with_flags
        from railshake.case.reading import opened_case
        from railshake.post.understudy import understudy

    folder = arguments.out or Path(f"{arguments.case.stem}-results")
    with opened_case(arguments.case) as given, stage_lines() as progress, ExitStack() as stack:
        check_writable(folder)
        case = with_flags(given, arguments.rolling, arguments.units)
        subject = "rail" if isinstance(case, Case) else "body"
        figures = ["figures.charts"] + ["rolled.figures"] * bool(getattr(case, "rolling", None))
        with collecting_no_garbage():
            import_module(f"railshake.{subject}.result")  # which both processes need
            save = stack.enter_context(understudy(subject, figures))
            from railshake.api import analyse  # only now, so that bad input is refused at once
            from railshake.fd.blocks.rehearsal import sharing_compilation
        with sharing_compilation(say_compiling):
            result = analyse(case, progress)
        progress("output")
        with collecting_no_garbage():
            report = save(result, folder, arguments.format)
    print(f"{result}\n\nReport: {report}")
