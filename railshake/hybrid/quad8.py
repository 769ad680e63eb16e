"""The eight-node quadrilateral: 14 stress parameters in the plane.

Bilinear stress alone would leave one motion without energy. The square terms hold it.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

QUAD8 = AssumedStress("quad8", gauss_rule(2, 3), normal="1 a b ab bb", shear="1 a b ab")
