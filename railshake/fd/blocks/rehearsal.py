"""Lets a second process compile part of the block solver into the cache on disk.

One process can compile only one function at a time. The rehearsal takes those that an analysis
reaches late, so that the two seldom meet.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from railshake.fd.blocks.condensed import CondensedSystem
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.compiled import when_compiling
from railshake.fd.newton.packed_cones import PackedCones, PackedScaling


@contextmanager
def sharing_compilation(announce: Callable[[], object]) -> Iterator[None]:
    """If the body has to wait for the compiler, call `announce` and start the rehearsal."""
    with ExitStack() as stack:

        def start() -> None:
            announce()
            if (os.cpu_count() or 1) > 1:
                with suppress(OSError):
                    stack.callback(_stop, _start())

        with when_compiling(start):
            yield


def rehearse() -> None:
    """Call the functions with the types that a real solve gives them."""
    one, first = np.ones((1, 1, 1)), np.zeros((1, 1), dtype=np.int64)
    problem = BlockProblem(one, one, first, one[None], first, one, one[0])
    system = CondensedSystem(problem)
    system.base_norm(np.ones(1))

    cones = PackedCones.of(np.array([[1.0], [0.0]]))
    scaling = PackedScaling(cones, cones)
    cones.step_to_boundary(cones)
    scaling.relieve(cones, cones)
    scaling.aim(1.0, cones, 1.0)
    scaling.predict(cones)
    system.factorise()
    system.solve(np.ones(1), np.ones(1))


def _start() -> "subprocess.Popen[bytes]":
    program = f"import gc; gc.disable(); from {__name__} import rehearse; rehearse()"
    command = [sys.executable, "-c", program]
    quiet = subprocess.DEVNULL
    above_package = Path(__file__).parents[__name__.count(".")]
    return subprocess.Popen(command, cwd=above_package, stdin=quiet, stdout=quiet, stderr=quiet)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
