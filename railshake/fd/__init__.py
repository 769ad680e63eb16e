"""Convex minimisation by feasible directions. It knows nothing of rails."""

from railshake.fd.blocks.least import minimize_blocks
from railshake.fd.blocks.limit import largest_factor
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.solution import Solution, Step

__all__ = ["BlockProblem", "Solution", "Step", "largest_factor", "minimize_blocks"]
