"""Settings of the whole process that make a run quicker. They are not for a library to make."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Numbers of glibc's `mallopt`, and their values: one heap, which keeps what is freed.
_ALLOCATOR = {
    "M_ARENA_MAX": (-8, 1),
    "M_MMAP_THRESHOLD": (-3, 2**25),
    "M_TRIM_THRESHOLD": (-1, 2**28),
}


def tune_process() -> None:
    """Does nothing if the command is called from a program that is already at work."""
    if "numpy" in sys.modules:
        return
    # The work is many small matrices, and BLAS's idle threads would spin beside the imports.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A thread that is back from compiled code would wait 5 ms for one that runs Python.
    sys.setswitchinterval(2e-4)
    gc.set_threshold(100_000)  # the compiler's objects are many, and few of them are garbage
    keep_freed_memory()


def keep_freed_memory() -> None:
    """Memory that goes back to the system has to be cleared again for the next array."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            for setting in _ALLOCATOR.values():
                ctypes.CDLL(None).mallopt(*setting)


@contextmanager
def collecting_no_garbage() -> Iterator[None]:
    """Imports and figures make many small objects, which the collector would search in vain."""
    gc.disable()
    gc.unfreeze()  # whatever an earlier call in this process left
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
