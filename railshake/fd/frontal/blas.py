"""SciPy's BLAS and LAPACK, for compiled code.

Each routine takes one tuple of Fortran's arguments. Fortran reads a matrix that is stored by rows
as its transpose, so our upper triangles are its lower ones.
"""

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

RIGHT, LOWER, PLAIN, TRANSPOSED, OWN_DIAGONAL = b"RLNTN"


def _routine(library: str, name: str) -> Any:
    # Linked by name, since machine code that holds an address cannot be kept on disk.
    symbol = f"railshake_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def by_reference(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.Integer):  # a letter is read from its lowest byte
            value = context.cast(builder, value, kind, types.intc)
        return cgutils.alloca_once_value(builder, value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arguments = zip(signature.args[0], cgutils.unpack_tuple(builder, values[0]), strict=True)
        pointers = [
            builder.bitcast(by_reference(context, builder, kind, value), cgutils.voidptr_t)
            for kind, value in arguments
        ]
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), pointers)

    return intrinsic(lambda typing, arguments: (types.void(arguments), generate))


cholesky = _routine("lapack", "dpotrf")
solve_triangular = _routine("blas", "dtrsm")
add_square = _routine("blas", "dsyrk")
