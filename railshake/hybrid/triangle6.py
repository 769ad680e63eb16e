"""The six-node triangle: linear stress and a bubble, 11 stress parameters in the plane.

Linear stress alone holds a linear pressure that yield does not limit, and that stiffens plastic
flow. The bubble asks for equilibrium inside the cell, which ties that pressure to the deviator.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import simplex_rule

_NEAR_SIDE, _NEAR_CORNER = 0.445948490915965, 0.091576213509771
_DEGREE_4 = simplex_rule(
    (0.223381589678011, (_NEAR_SIDE, _NEAR_SIDE, 1 - 2 * _NEAR_SIDE)),
    (0.109951743655322, (_NEAR_CORNER, _NEAR_CORNER, 1 - 2 * _NEAR_CORNER)),
)

TRIANGLE6 = AssumedStress("triangle6", _DEGREE_4, normal="1 a b", shear="1 a b", bubble=True)
