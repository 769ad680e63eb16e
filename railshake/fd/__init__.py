"""Convex minimisation by feasible directions. It knows nothing of rails."""

from railshake.fd.blocks.least import minimize_blocks
from railshake.fd.blocks.limit import largest_factor
from railshake.fd.blocks.problem import BlockProblem
from railshake.fd.functions import Quadric, Smooth
from railshake.fd.general.scipy_method import scipy_method
from railshake.fd.general.solve import minimize
from railshake.fd.settings import Settings
from railshake.fd.solution import Solution, Step

__all__ = [
    "BlockProblem",
    "Quadric",
    "Settings",
    "Smooth",
    "Solution",
    "Step",
    "largest_factor",
    "minimize",
    "minimize_blocks",
    "scipy_method",
]
