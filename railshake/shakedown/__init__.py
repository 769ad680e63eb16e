"""From a discretised body to its shakedown limit and its checked residual stress."""

from railshake.shakedown.solve import Mechanism, Shakedown, Verdict, solve_shakedown

__all__ = ["Mechanism", "Shakedown", "Verdict", "solve_shakedown"]
