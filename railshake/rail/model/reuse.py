"""Lets a run of similar cases share their meshes and elastic stresses."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from hashlib import blake2b
from threading import Lock
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")

_KEPT = 8  # a mesh and its elastic stress, for the answer and for its error bar, twice over

_enabled = ContextVar("reusing", default=False)
_kept: OrderedDict[Hashable, Any] = OrderedDict()
_lock = Lock()


@contextmanager
def reusing() -> Iterator[None]:
    """Analyses inside this block draw on the last few results of this process, and add to them.

    The answers are the same to the last bit with and without it.
    """
    token = _enabled.set(True)
    try:
        yield
    finally:
        _enabled.reset(token)


def is_reusing() -> bool:
    return _enabled.get()


def remembered(key: Hashable, compute: Callable[[], Value]) -> Value:
    """`compute()`, whose result must never be changed, and depend on nothing but `key`."""
    if not is_reusing():
        return compute()
    with _lock:
        value = _kept.pop(key, None)
    if value is None:
        value = compute()
    with _lock:
        _kept[key] = value
        while len(_kept) > _KEPT:
            _kept.popitem(last=False)
    return value


def digest(*arrays: np.ndarray) -> bytes:
    """A key that stands for the contents of some arrays."""
    return blake2b(b"".join(array.tobytes() for array in arrays)).digest()
