"""From a discretised body to its shakedown limit and its checked residual stress."""

from railshake.core.verdicts import Mechanism, Verdict
from railshake.shakedown.solve import Shakedown, solve_shakedown

__all__ = ["Mechanism", "Shakedown", "Verdict", "solve_shakedown"]
