"""Pian and Tong's eight-node brick: 18 stress parameters, the fewest that hold 24 displacements."""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

BRICK8 = AssumedStress("hexahedron", gauss_rule(3, 2), normal="1 b c bc", shear="1 c")
