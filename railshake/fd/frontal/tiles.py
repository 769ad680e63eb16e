"""The inner loop of every factorisation here: a few sums of products, side by side."""

from typing import Any

from railshake.fd.compiled import inner, unsigned

TILE = 4  # sums at once, which keep the processor's pipeline full


@inner
def subtract_products(
    target: tuple[Any, int, int],
    left: tuple[Any, int, int, int],
    right: tuple[int, int],
    count: int,
) -> None:
    """target[r] -= the sum over k < `count` of left[r, k] right[k], for each r of a tile.

    Each is an array, the place of its first item, and its steps in r and in k. `right` lies in the
    array of `target`, which holds lanes.
    """
    items, first, step = target
    factors, factor, across, down = left
    source, source_step = right
    a, b = items[unsigned(first)], items[unsigned(first + step)]
    c, d = items[unsigned(first + 2 * step)], items[unsigned(first + 3 * step)]
    for k in range(count):
        common, place = items[unsigned(source + k * source_step)], factor + k * down
        a -= factors[unsigned(place)] * common
        b -= factors[unsigned(place + across)] * common
        c -= factors[unsigned(place + 2 * across)] * common
        d -= factors[unsigned(place + 3 * across)] * common
    items[unsigned(first)], items[unsigned(first + step)] = a, b
    items[unsigned(first + 2 * step)], items[unsigned(first + 3 * step)] = c, d
