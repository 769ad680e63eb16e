"""The ten-node tetrahedron: linear stress and a bubble, 27 stress parameters.

A mesh has about four displacements for each tetrahedron, so four free pressures in each would lock
it. As in the triangle, the bubble leaves only the constant one free.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import simplex_rule

_NEAR_FACE, _NEAR_CORNER, _NEAR_EDGE = 0.3108859192633006, 0.0927352503108912, 0.0455037041256496
_DEGREE_5 = simplex_rule(
    (0.1126879257180159, (*[_NEAR_FACE] * 3, 1 - 3 * _NEAR_FACE)),
    (0.0734930431163620, (*[_NEAR_CORNER] * 3, 1 - 3 * _NEAR_CORNER)),
    (0.0425460207770815, (*[_NEAR_EDGE] * 2, *[0.5 - _NEAR_EDGE] * 2)),
)

TETRA10 = AssumedStress("tetra10", _DEGREE_5, normal="1 a b c", shear="1 a b c", bubble=True)
