"""Compiles inner loops with Numba, and keeps the machine code on disk."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted
from numpy.typing import DTypeLike, NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities and NaN keep their meaning.
_RELAXED = {"reassoc", "contract", "arcp", "nsz"}
# No compiled function makes an array, so none needs to count references.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": _RELAXED,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
# These files shape the machine code of others.
_EXTENSIONS = {
    Path(__file__).parent / f"{name}.py" for name in ("compiled", "lanes", "frontal/blas")
}

# An index of this type needs no test for a negative value, so its loop can be vectorised.
unsigned: Any = np.uint64


class _Cache(FunctionCache):
    """Numba's cache on disk, made quicker to open and aware of code that other files lend."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would load its whole compiler here, where the runtime is enough.
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        called = filter(is_jitted, self._py_func.__globals__.values())
        files = {Path(function.py_func.__code__.co_filename) for function in called}
        return super()._index_key(sig, codegen), sum(map(_checksum, files | _EXTENSIONS))


@cache
def _checksum(file: Path) -> int:
    return zlib.crc32(file.read_bytes())


def compiled(function: Function) -> Function:
    """Compile `function` on its first call. It then runs without the interpreter's lock."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder for the cache can be written
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile `function` into the compiled functions that call it. Python cannot call it."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


def read_only(array: NDArray[Any], kind: DTypeLike = np.float64) -> NDArray[Any]:
    """The array row by row and locked, since a function is compiled again for each other layout."""
    if array.dtype != kind or not array.flags.c_contiguous or array.flags.writeable:
        array = np.ascontiguousarray(array, kind).view()
        array.flags.writeable = False
    return array


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], object]) -> None:
        self._waiting = [announce]

    def on_start(self, _: event.Event) -> None:
        if self._waiting:
            self._waiting.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def when_compiling(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce`, once and from any thread, if the body has to wait for the compiler."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
