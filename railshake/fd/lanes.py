"""Eight floats that compiled code treats as one number, so that each operation is one instruction.

The compiler does not vectorise loops as short as an element's or a small front's. With `in_lanes`
a loop is written for one element, one cone or one column, and serves eight. A processor with
narrower registers takes two or four instructions for each operation.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numba.extending import type_callable as typing_of

from railshake.fd.arrays import Vector

LANES = 8

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_CACHE_LINE = 64  # bytes


def runs(count: Any) -> Any:
    """How many runs of lanes hold `count` floats."""
    return -(-count // LANES)


def aligned(*shape: int) -> Vector:
    """An empty array that starts on a cache line, so that no run of lanes straddles two."""
    room = np.empty(math.prod(shape) + LANES)
    start = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[start : start - LANES].reshape(shape)


class _Lanes(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == types.float64 else None


_LANES = _Lanes("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


@intrinsic
def _in_lanes(_: Any, array: Any) -> Any:
    viewed = types.Array(_LANES, array.ndim, "C", aligned=False)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Unrolling and vectorising these loops again would only make them slower to compile.
        builder.function.attributes.add("optsize")
        floats = context.make_array(array)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        shape, strides = (cgutils.unpack_tuple(builder, v) for v in (floats.shape, floats.strides))
        shape[-1] = builder.udiv(shape[-1], shape[-1].type(LANES))
        strides[-1] = strides[-1].type(8 * LANES)
        data = builder.bitcast(floats.data, view.data.type)
        layout = {"shape": shape, "strides": strides, "itemsize": strides[-1]}
        context.populate_array(view, data=data, meminfo=None, **layout)
        return view._getvalue()

    return (viewed(array), generate) if array.layout == "C" else None


# A view of an array of floats, each of whose items is a run of lanes along the last axis.
in_lanes: Any = _in_lanes


@lower_cast(types.float64, _Lanes)
def _in_every_lane(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))


def _define(function: Any, count: int, build: Callable[..., Any], result: Any = _LANES) -> None:
    """Let `function` take `count` runs of lanes, or floats in place of some."""

    def signature(*kinds: Any) -> Any:
        fits = _LANES in kinds and set(kinds) <= {_LANES, types.float64}
        return result(*[_LANES] * count) if fits else None

    typer = (lambda a: signature(a)) if count == 1 else (lambda a, b: signature(a, b))
    typing_of(function)(lambda context: typer)
    lower_builtin(function, *[_Lanes] * count)(lambda _, builder, __, at: build(builder, *at))


def _root(builder: Any, value: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    root = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64")
    return builder.call(root, [value])


def _greater(builder: Any, first: Any, second: Any) -> Any:
    """If either is NaN, the first."""
    return builder.select(builder.fcmp_ordered(">", second, first), second, first)


def _total(builder: Any, value: Any) -> Any:
    terms = [builder.extract_element(value, cgutils.int32_t(lane)) for lane in range(LANES)]
    while half := len(terms) // 2:
        terms = list(map(builder.fadd, terms[:half], terms[half:]))
    return terms[0]


def total(value: Any) -> float:
    """The sum over the lanes."""
    return float(np.sum(value))


def greater(first: Any, second: Any) -> Any:
    """The greater of two, lane by lane."""
    return np.maximum(first, second)


for _functions, _build in (
    ((operator.add, operator.iadd), ir.IRBuilder.fadd),
    ((operator.sub, operator.isub), ir.IRBuilder.fsub),
    ((operator.mul, operator.imul), ir.IRBuilder.fmul),
    ((operator.truediv,), ir.IRBuilder.fdiv),
    ((greater,), _greater),
):
    for _function in _functions:
        _define(_function, 2, _build)
_define(operator.neg, 1, ir.IRBuilder.fneg)
_define(math.sqrt, 1, _root)
_define(total, 1, _total, types.float64)
