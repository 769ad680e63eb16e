"""A forked copy of this process gets ready to save a result while the result is still worked out.

Importing and warming up the libraries of the figures is half the time of saving. It holds the
interpreter's lock, so only another process can do it on the core that is idle early in a run.
"""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from railshake.post.document import Document
from railshake.post.twin import Pipe, can_fork

Save = Callable[[Document, Path, Sequence[str]], Path]

_UNPICKLABLE = pickle.PicklingError, TypeError, AttributeError


@contextmanager
def understudy(subject: str, modules: Sequence[str]) -> Iterator[Save]:
    """Gives a function, to be called once, that does what `Document.save` does.

    The copy prepares the templates in the folder `subject`, and imports these `modules` from it.
    """
    if "matplotlib" in sys.modules or not can_fork():
        yield _save
        return
    with Pipe() as orders, Pipe() as answers:
        copy = None
        # Python warns of the idle threads of BLAS, which prepares itself for a fork.
        with suppress(OSError), warnings.catch_warnings(action="ignore"):
            copy = os.fork()
        if copy == 0:
            _stand_by(orders, answers, partial(_warm_up, subject, modules))
        orders.reader.close()
        answers.writer.close()

        def save(document: Document, folder: Path, formats: Sequence[str]) -> Path:
            with suppress(BrokenPipeError, *_UNPICKLABLE), orders.writer:
                pickle.dump((document, folder, formats), orders.writer)
            report = answers.reader.read()
            # Whatever the copy failed to do is done here, where its error can be raised.
            return Path(os.fsdecode(report)) if report else _save(document, folder, formats)

        try:
            yield save
        finally:
            if copy:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(copy, signal.SIGTERM)  # which lets it remove its scratch files
                    os.waitpid(copy, 0)


def _save(document: Document, folder: Path, formats: Sequence[str]) -> Path:
    return document.save(folder, formats)


def _stand_by(orders: Pipe, answers: Pipe, warm_up: Callable[[], None]) -> None:
    try:
        # Only the original heeds Ctrl-C, and passes it on, so that the copy unwinds just once.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        orders.writer.close()
        answers.reader.close()
        warm_up()
        report = _save(*pickle.loads(orders.reader.read()))
        sys.stderr.flush()
        answers.writer.write(os.fsencode(report))
        answers.writer.close()
    finally:
        os._exit(0)


def _warm_up(subject: str, modules: Sequence[str]) -> None:
    from matplotlib.figure import Figure

    from railshake.post.chart import Chart
    from railshake.post.page import prepare_templates

    def draw(figure: Figure) -> None:
        figure.add_subplot().set_title("$r_{zz}$")

    Chart("", "", 1.0, draw).render(("png",))
    prepare_templates("post", subject)
    for name in ("meshio", *(f"railshake.{subject}.{module}" for module in modules)):
        import_module(name)
