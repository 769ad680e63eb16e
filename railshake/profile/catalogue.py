"""Dimensions of the standard rails.

The EN figures follow rohrbecka/EN13674, a public transcription of EN 13674-1. The AREMA overall
sizes are from suppliers' tables, but their radii and slopes are not from the standard's drawings.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Dimensions:
    """A symmetric rail of tangent arcs and lines. Lengths are in `unit` mm; a slope n means 1:n.

    Head and foot depths are measured to where the sloping faces, extended, meet the centre line.
    """

    height: float
    foot_width: float
    web_thickness: float
    crown_radii: tuple[float, ...]  # from the centre outward
    crown_widths: tuple[float, ...]  # full widths at which the radius changes
    side_slope: float
    head_corner: float
    underside_slope: float
    head_depth: float
    head_fillet: float
    upper_web: tuple[tuple[float, float], ...]  # (radius, centre height), from the waist outward
    lower_web: tuple[tuple[float, float], ...]
    foot_fillet: float
    foot_depth: float
    foot_slope: float
    toe_radii: tuple[float, float]  # top and bottom
    outer_foot: tuple[float, float, float] | None = None  # blend radius, slope, edge thickness
    unit: float = 1.0
    approximate: bool = False

    def has_body_of(self, other: "Dimensions") -> bool:
        """Whether the two rails differ in their crowns at most."""
        return other == replace(
            self, crown_radii=other.crown_radii, crown_widths=other.crown_widths
        )


_60E1 = Dimensions(
    height=172,
    foot_width=150,
    web_thickness=16.5,
    crown_radii=(300, 80, 13),
    crown_widths=(20.456, 52.053),
    side_slope=20,
    head_corner=3,
    underside_slope=2.75,
    head_depth=51,
    head_fillet=7,
    upper_web=((120, 92.25), (35, 111.75)),
    lower_web=((120, 60.25), (35, 40.75)),
    foot_fillet=7,
    foot_depth=31.5,
    foot_slope=2.75,
    toe_radii=(4, 2),
    outer_foot=(40, 14, 11.5),
)

_132RE = Dimensions(
    height=7 + 1 / 8,
    foot_width=6,
    web_thickness=21 / 32,
    crown_radii=(10, 1.25, 3 / 8),
    crown_widths=(1.4, 2.6299),
    side_slope=40,
    head_corner=1 / 16,
    underside_slope=4,
    head_depth=1.75,
    head_fillet=0.5,
    upper_web=((8, 3.875),),
    lower_web=((16, 3.875),),
    foot_fillet=7 / 8,
    foot_depth=1 + 3 / 16,
    foot_slope=4,
    toe_radii=(1 / 8, 1 / 16),
    unit=25.4,
    approximate=True,
)

_136RE = replace(
    _132RE,
    height=7 + 5 / 16,
    web_thickness=11 / 16,
    crown_radii=(8, 1.75, 9 / 16),
    crown_widths=(1.1, 2.1969),
    head_corner=5 / 16,
    head_depth=1 + 15 / 16,
    lower_web=((20, 3.875),),
    foot_fillet=0.75,
)

RAILS = {
    "60E1": _60E1,
    "60E2": replace(_60E1, crown_radii=(200, 70, 16, 8), crown_widths=(23.778, 48.913, 70.774)),
    "54E1": replace(
        _60E1,
        height=159,
        foot_width=140,
        web_thickness=16,
        crown_widths=(20.024, 49.727),
        head_depth=49.4,
        head_fillet=8,
        upper_web=((508, 76.2), (22, 101.6)),
        lower_web=((508, 76.2),),
        foot_fillet=16,
        foot_depth=30.2,
        toe_radii=(3, 2),
        outer_foot=(20, 10, 11),
    ),
    "49E1": replace(
        _60E1,
        height=149,
        foot_width=125,
        web_thickness=14,
        crown_widths=(15.267, 46.835),
        side_slope=17.2,
        head_corner=2,
        underside_slope=3,
        head_depth=51.5,
        upper_web=((80, 82),),
        lower_web=((120, 52),),
        foot_depth=27.5,
        foot_slope=3,
        toe_radii=(3, 1.5),
        outer_foot=(40, 7.81, 10.5),
    ),
    "115RE": replace(
        _132RE,
        height=6 + 5 / 8,
        foot_width=5.5,
        web_thickness=5 / 8,
        crown_radii=(10, 1.5, 3 / 8),
        crown_widths=(1.25, 2.2125),
        head_depth=1 + 11 / 16,
        head_fillet=0.75,
        upper_web=((14, 3.25), (3, 4.0)),
        lower_web=((14, 3.25),),
        foot_fillet=0.75,
        foot_depth=1 + 1 / 8,
    ),
    "132RE": _132RE,
    "136RE": _136RE,
    "141RE": replace(
        _136RE,
        height=7 + 7 / 16,
        crown_widths=(1.1, 2.1893),
        side_slope=11.43,
        underside_slope=3,
        head_depth=2 + 5 / 32,
        head_fillet=0.75,
    ),
}

SUCCESSORS = {"UIC60": "60E1", "UIC54": "54E1", "S49": "49E1"}
