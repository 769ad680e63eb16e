"""The nine-node quadrilateral: 16 stress parameters in the plane.

Each normal stress has the terms of its strain, and the shear has those that the two share.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

QUAD9 = AssumedStress("quad9", gauss_rule(2, 3), normal="1 a b ab bb abb", shear="1 a b ab")
