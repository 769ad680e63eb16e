import numba

from railshake.fd.blocks import block_factors
from railshake.fd.blocks.rehearsal import rehearse
from railshake.fd.compiled import when_compiling
from railshake.fd.frontal import panels
from railshake.fd.newton import packed_cones


def test_only_the_first_wait_for_the_compiler_is_announced():
    double, halve = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2)
    announced = []
    with when_compiling(lambda: announced.append("first")):
        assert halve(double(3)) == 3
    with when_compiling(lambda: announced.append("again")):
        assert double(4) == 8
    assert announced == ["first"]


def test_the_rehearsal_compiles_what_a_real_solve_calls(coarse):
    kernels = block_factors.condense, block_factors.substitute, packed_cones._predict, panels._solve
    known = [list(kernel.signatures) for kernel in kernels]
    rehearse()
    assert all(known)
    assert [kernel.signatures for kernel in kernels] == known
