"""L D L' factors of one sparse matrix at many wavenumbers, which share a pattern.

A pass spends most of its time reading these factors. They are therefore kept in single precision,
with the wavenumbers side by side, so that one sweep serves them all.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import qdldl
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from scipy import sparse

from railshake.core.arrays import Floats, Ints
from railshake.fd.compiled import compiled

_LANES = 16  # wavenumbers side by side


class Factors:
    """Of the quasi-definite sum of `matrices[n] * k**n`, for each k of `wavenumbers`."""

    def __init__(self, matrices: Sequence[sparse.csr_array], wavenumbers: Floats) -> None:
        upper = sparse.triu(sum(map(abs, matrices[1:]), abs(matrices[0])), format="csc")
        upper.sort_indices()
        places = upper.indices, np.repeat(np.arange(upper.shape[1]), np.diff(upper.indptr))
        for matrix in matrices:
            matrix.sort_indices()
        powers = np.array([np.ravel(matrix[places]) for matrix in matrices])
        solver, values, pivots = None, [], []
        for wavenumber in wavenumbers:
            upper.data = wavenumber ** np.arange(len(matrices)) @ powers
            if solver is None:
                solver = qdldl.Solver(upper, upper=True)
            else:
                solver.update(upper, upper=True)
            lower, diagonal, order = solver.factors()
            values.append(lower.data.astype(np.float32))
            pivots.append(diagonal)
        self._starts, self._rows = lower.indptr.astype(np.int32), lower.indices.astype(np.int32)
        self._count = len(wavenumbers)
        self._values = _in_lanes(np.array(values), 0.0)
        self._pivots = _in_lanes(np.array(pivots), 1.0)
        self._places = np.argsort(order)

    def solve(self, forces: Floats) -> Floats:
        """Two right-hand sides for each wavenumber, as columns (n, 2 k).

        Rows that `forces` lacks at the end are zero, and are left out of the solution.
        """
        places, forces = self._places[: len(forces)], forces.reshape(len(forces), 2, self._count)
        solution = np.empty_like(forces)
        for batch, (lower, pivots) in enumerate(zip(self._values, self._pivots, strict=True)):
            some = slice(batch * _LANES, (batch + 1) * _LANES)
            used = forces[..., some].shape[2]
            values = np.zeros((len(pivots), 2, _LANES), dtype=np.float32)
            values[places, :, :used] = forces[..., some]
            _forward(self._starts, self._rows, lower, values)
            values /= pivots[:, None]
            _backward(self._starts, self._rows, lower, values)
            solution[..., some] = values[places, :, :used]
        return solution.reshape(len(forces), -1)


def _in_lanes(values: Floats, filler: float) -> Floats:
    """From (k, n) to (batches, n, lanes)."""
    padded = np.pad(values, ((0, -len(values) % _LANES), (0, 0)), constant_values=filler)
    return np.ascontiguousarray(padded.reshape(-1, _LANES, values.shape[1]).mT, dtype=np.float32)


@compiled
def _forward(starts: Ints, rows: Ints, lower: Floats, values: Floats) -> None:
    for column in range(len(values)):
        for entry in range(starts[column], starts[column + 1]):
            for side in range(2):
                _subtract_product(values, 2 * rows[entry] + side, lower, entry, 2 * column + side)


@compiled
def _backward(starts: Ints, rows: Ints, lower: Floats, values: Floats) -> None:
    """Memory is read in one direction throughout, so that the processor can foresee it."""
    for column in range(len(values) - 1, -1, -1):
        for entry in range(starts[column + 1] - 1, starts[column] - 1, -1):
            for side in range(2):
                _subtract_product(values, 2 * column + side, lower, entry, 2 * rows[entry] + side)


def _generate_subtraction(
    _: Any, values: Any, target: Any, lower: Any, entry: Any, source: Any
) -> Any:
    """`values[target] -= lower[entry] * values[source]`, with both arrays as rows of lanes.

    Numba does not turn a loop this short into vector instructions, so they are spelt out.
    """
    signature = types.void(values, types.intp, lower, types.intp, types.intp)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        def row(array: int, index: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            rows = builder.bitcast(data, ir.VectorType(ir.FloatType(), _LANES).as_pointer())
            return builder.gep(rows, [arguments[index]])

        places = row(0, 1), row(2, 3), row(0, 4)
        total, factor, value = (builder.load(place, align=4) for place in places)
        builder.store(builder.fsub(total, builder.fmul(factor, value)), places[0], align=4)

    return signature, generate


_subtract_product: Any = intrinsic(_generate_subtraction)
