"""Section 3: the search for the optimum, and the three procedures in their order."""

from railshake.fd.geometric.auxiliary import auxiliary_procedure
from railshake.fd.geometric.directions import Direction
from railshake.fd.geometric.finder import Finder
from railshake.fd.geometric.standard import standard_procedure
from railshake.fd.geometric.steps import optimum_step
from railshake.fd.run import Ending, Run
from railshake.fd.space import Lagrangian

_LEAST_FALL = 1e-15  # of the objective: less is rounding


def geometric_method(run: Run) -> Ending:
    """Find a feasible point or prove that there is none, and then go to the optimum."""
    ending = None
    # A run that is resumed has left the standard procedure behind.
    if not run.feasible and len(run.history) == 1:
        ending = standard_procedure(run)
    if ending is None and not run.feasible:
        ending = auxiliary_procedure(run)
    return ending or search_optimum(run)


def search_optimum(run: Run) -> Ending:
    """The auxiliary procedure with F for f, from a feasible point."""
    finder, start = Finder(run), run.x
    while not run.space.is_unbounded(start, run.x):
        direction = finder.propose(run.space.gradient(run.x), Lagrangian(1.0))
        if direction is None:
            run.offer(run.space.polished(run.x, run.multipliers))
            optimal = run.is_optimal(stalled=True)
            run.answer("optimum", "II" if optimal else "III", "proof" if optimal else "stalled")
            return Ending("optimal" if optimal else "stalled", run.multipliers)
        run.offer(direction.multipliers)
        if run.is_optimal():
            case = direction.case if direction.vector is None else "proof"
            run.answer("optimum", "II", case, direction.active)
            return Ending("optimal", run.multipliers)
        if run.spent:
            run.answer("optimum", "III", "out of steps")
            return Ending("out_of_steps", run.multipliers)
        if not _step(run, direction):
            finder.failed()
    return Ending("unbounded", Lagrangian(1.0))


def _step(run: Run, direction: Direction) -> bool:
    """Take the step, if it lowers F."""
    if direction.vector is None:
        return False
    length = direction.length or optimum_step(run, direction.vector)
    x = run.space.moved(run.x, direction.vector, length)
    if not run.space.objective(x) < run.fun - _LEAST_FALL * abs(run.fun):
        return False
    run.step(x, "optimum", direction.case, length, direction.active)
    return True
