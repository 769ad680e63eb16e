"""Pian and Sumihara's four-node quadrilateral: 5 stress parameters in the plane.

Each normal stress varies only across its own direction. So the element bends without false shear,
and its only pure pressure is a constant, which cannot lock.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

QUAD4 = AssumedStress("quad", gauss_rule(2, 2), normal="1 b", shear="1")
