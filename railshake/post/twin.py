"""Shares the drawing of figures with a forked copy of this process, where that is safe.

Matplotlib cannot draw on two threads, and a new interpreter takes as long to import it as the
figures take to draw. Only Linux forks safely, and only with one thread; elsewhere one core draws.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import IO, TypeVar

T = TypeVar("T")

_WORTH_SHARING = range(3, 4096)  # tasks; a pipe holds a ticket for each


def run_shared(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The results of tasks that may be done twice. The copy works from the last one back."""
    done: dict[int, T] = {}
    if len(tasks) in _WORTH_SHARING and can_fork():
        with Pipe() as tickets, Pipe() as answers:
            tickets.writer.write(bytes(len(tasks)))
            tickets.writer.close()
            done = _with_twin(tasks, tickets.reader, answers)
    # Whatever the copy failed to do is done here, where its error can be raised.
    return [done[index] if index in done else task() for index, task in enumerate(tasks)]


class Pipe:
    def __enter__(self) -> "Pipe":
        reader, writer = os.pipe()
        self.reader, self.writer = os.fdopen(reader, "rb", buffering=0), os.fdopen(writer, "wb")
        return self

    def __exit__(self, *_: object) -> None:
        self.reader.close()
        self.writer.close()


def can_fork() -> bool:
    if sys.platform != "linux":
        return False
    return threading.active_count() == 1 and len(os.sched_getaffinity(0)) > 1


def _with_twin(tasks: Sequence[Callable[[], T]], tickets: IO[bytes], answers: Pipe) -> dict[int, T]:
    def work(order: range) -> Iterator[tuple[int, T]]:
        for index in order:
            if not tickets.read(1):
                return
            yield index, tasks[index]()

    try:
        # Python warns of the idle threads of BLAS, which prepares itself for a fork.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            twin = os.fork()
    except OSError:
        return {}
    if twin == 0:
        try:
            answers.reader.close()
            pickle.dump(dict(work(range(len(tasks))[::-1])), answers.writer)
            answers.writer.flush()
        finally:
            os._exit(0)
    try:
        answers.writer.close()
        done = dict(work(range(len(tasks))))
        with suppress(EOFError, pickle.UnpicklingError):
            done |= pickle.loads(answers.reader.read())
        return done
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(twin, signal.SIGKILL)
            os.waitpid(twin, 0)
