"""The 27-node brick: 90 stress parameters.

Each normal stress has the terms of its strain, and each shear those that its two normals share.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

BRICK27 = AssumedStress(
    "hexahedron27",
    gauss_rule(3, 3),
    normal="1 b c bc bb cc bbc bcc bbcc a ab ac abc abb acc abbc abcc abbcc",
    shear="1 a b ab c ac bc abc cc acc bcc abcc",
)
