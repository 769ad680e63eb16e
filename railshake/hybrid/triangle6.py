"""The six-node triangle: linear stress and a bubble, 11 stress parameters in the plane.

Linear stress alone holds a linear pressure that yield does not limit, and that stiffens plastic
flow. The bubble asks for equilibrium inside the cell, which ties that pressure to the deviator.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import simplex_rule

# Radon's rule, of degree 5: a curved ring cell needs that to pass the patch test.
_ROOT = 15**0.5
_NEAR_SIDE, _NEAR_CORNER = (6 + _ROOT) / 21, (6 - _ROOT) / 21
_DEGREE_5 = simplex_rule(
    (9 / 40, (1 / 3, 1 / 3, 1 / 3)),
    ((155 + _ROOT) / 1200, (_NEAR_SIDE, _NEAR_SIDE, 1 - 2 * _NEAR_SIDE)),
    ((155 - _ROOT) / 1200, (_NEAR_CORNER, _NEAR_CORNER, 1 - 2 * _NEAR_CORNER)),
)

TRIANGLE6 = AssumedStress("triangle6", _DEGREE_5, normal="1 a b", shear="1 a b", bubble=True)
