"""Section 2.2: the auxiliary procedure, which never leaves a constraint that it has satisfied."""

import numpy as np

from railshake.fd.geometric.directions import Direction
from railshake.fd.geometric.finder import Finder
from railshake.fd.geometric.standard import summed_normals
from railshake.fd.geometric.steps import auxiliary_step, kept_inside
from railshake.fd.run import Ending, Run
from railshake.fd.space import Lagrangian

_UNRESOLVED = 10  # times the rounding error: a violation that steps cannot be relied on to remove


def auxiliary_procedure(run: Run) -> Ending | None:
    """Seek a feasible point. There is an ending unless one is found."""
    finder = Finder(run)
    while not run.feasible:
        gradient, violations = summed_normals(run)
        direction = finder.propose(gradient, violations)
        if direction is None:
            run.answer("auxiliary", "III", "stalled")
            return Ending("stalled", violations)
        if run.space.is_disproved(run.x, run.values, direction.multipliers):
            case = direction.case if direction.vector is None else "proof"
            run.answer("auxiliary", "II", case, direction.active)
            return Ending("infeasible", direction.multipliers)
        if run.spent:
            run.answer("auxiliary", "III", "out of steps")
            return Ending("out_of_steps", direction.multipliers)
        if not _step(run, direction, violations):
            finder.failed()
    run.answer("auxiliary", "I", "feasible")
    return None


def _step(run: Run, direction: Direction, violations: Lagrangian) -> bool:
    """Take the step (2.10), if it leads anywhere."""
    vector, space = direction.vector, run.space
    if vector is None:
        return False
    entering, leaving = space.crossings(run.x, vector)
    length, enters = auxiliary_step(entering, leaving)
    if direction.length is not None:
        if not entering.max() < length:
            length = direction.length
    elif not enters:
        # k- may be infinite, or far past the point where the violations start to grow again.
        length = min(length, space.line_minimum(run.x, vector, violations))
    length = kept_inside(run, vector, length)
    x = space.moved(run.x, vector, length)
    values = space.values(x)
    mended = run.values[violations.keys] - values[violations.keys]
    resolved = np.any(mended > _UNRESOLVED * space.rounding(run.x)[violations.keys])
    if not np.all(np.isfinite(values)) or not (resolved or np.all(values <= 0)):
        return False
    run.step(x, "auxiliary", direction.case, length, direction.active)
    return True
