"""Convex minimisation by feasible directions. It knows nothing of rails."""

from railshake.fd.blocks.problem import BlockProblem

__all__ = ["BlockProblem"]
