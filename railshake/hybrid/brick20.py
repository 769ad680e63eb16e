"""The twenty-node brick: 63 stress parameters.

Trilinear stress alone would leave six motions without energy. The square terms hold them.
"""

from railshake.hybrid.assumed_stress import AssumedStress
from railshake.hybrid.shapes import gauss_rule

BRICK20 = AssumedStress(
    "hexahedron20",
    gauss_rule(3, 3),
    normal="1 a b c ab bc ac abc bb cc bbc bcc",
    shear="1 a b c ab bc ac abc cc",
)
