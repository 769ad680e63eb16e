"""The two sparse factorisations, against a plain sparse product."""

import numpy as np
import pytest
from scipy import sparse

from meshes.make_meshes import box
from railshake.fd.blocks.factors import ColumnFactor, FrontalFactor


@pytest.mark.parametrize("kind", [ColumnFactor, FrontalFactor])
@pytest.mark.parametrize("pieces", [1, 2])
def test_blocks_with_held_and_shared_equations_are_solved(kind, pieces):
    random = np.random.default_rng(0)
    bricks = box("hexahedron", (9, 7, 5), (1, 1, 1)).cells["hexahedron"]
    bricks = np.vstack([bricks + piece * (bricks.max() + 1) for piece in range(pieces)])
    unknowns = (3 * bricks[..., None] + np.arange(3)).reshape(len(bricks), -1)
    # The first forty are held, and the next sixty share one equation.
    rows = np.where(unknowns < 40, -1, (unknowns - 99).clip(min=0))
    roots = random.normal(size=(len(rows), 24, 30))
    blocks = roots @ roots.transpose(0, 2, 1)
    first, second = np.broadcast_arrays(rows[:, :, None] + 1, rows[:, None] + 1)
    matrix = sparse.csr_array((blocks.ravel(), (first.ravel(), second.ravel())))[1:, 1:]
    exact = random.normal(size=(matrix.shape[0], 2))

    factor = kind(rows)
    for scale in (1, 3):
        factor.factorise(scale * blocks[:, *np.triu_indices(24)])
        assert factor.solve(scale * matrix @ exact) == pytest.approx(exact, abs=1e-10)
    assert factor.solve(3 * matrix @ exact[:, 0]) == pytest.approx(exact[:, 0], abs=1e-10)
