"""`railshake run`."""

import gc
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from railshake.cli.options import add_format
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
    # The work is many small matrices, and BLAS's idle threads would spin beside the imports.
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with _collecting_no_garbage():
        from railshake.case import Case
        from railshake.case.flags import with_flags
        from railshake.case.reading import opened_case
        from railshake.post.understudy import understudy

    folder = arguments.out or Path(f"{arguments.case.stem}-results")
    with opened_case(arguments.case) as given, stage_lines() as progress, ExitStack() as stack:
        check_writable(folder)
        case = with_flags(given, arguments.rolling, arguments.units)
        subject, modules = "body", ["result", "figures.charts"]
        if isinstance(case, Case):
            subject, modules = "rail", modules + ["rolled.figures"] * bool(case.rolling)
        with _collecting_no_garbage():
            save = stack.enter_context(understudy(subject, modules))
            from railshake.api import analyse  # only now, so that bad input is refused at once
            from railshake.fd.blocks.rehearsal import sharing_compilation
        with sharing_compilation(say_compiling):
            result = analyse(case, progress)
        progress("output")
        with _collecting_no_garbage():
            report = save(result, folder, arguments.format)
    print(f"{result}\n\nReport: {report}")


@contextmanager
def _collecting_no_garbage() -> Iterator[None]:
    """Imports and figures make many small objects, which the collector would search in vain."""
    gc.disable()
    gc.unfreeze()  # whatever an earlier call in this process left
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
