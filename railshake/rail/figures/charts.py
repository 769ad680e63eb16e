"""The figures of a rail result."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from railshake.core.stress import COMPONENTS, DIRECTIONS
from railshake.post.chart import INK, Chart, headline
from railshake.post.convergence import convergence_chart
from railshake.rail.fatigue.figure import fatigue_chart
from railshake.rail.figures.depth import (
    measured_chart,
    profiles_chart,
    rolled_profiles_chart,
    symbol,
)
from railshake.rail.figures.profile import wear_chart
from railshake.rail.figures.section_views import (
    HEIGHT,
    SectionViews,
    add_colour_bar,
    draw_stress,
    field_headline,
)
from railshake.rail.findings import RailFindings
from railshake.rail.life.figure import life_chart
from railshake.rail.wheels.figures import wheel_charts

_YIELDED_COLOUR = "#4a0416"


def rail_charts(result: RailFindings) -> list[Chart]:
    """All the figures that this result has."""
    views = SectionViews(result)

    def field_chart(name: str, caption: str, draw: Callable[..., None]) -> Chart:
        return Chart(name, caption, HEIGHT, partial(draw, result, views), views.frame)

    charts = []
    if result.rolling:
        from railshake.rail.rolled.figures import rolling_charts  # needs the compiler

        charts += [*rolling_charts(result, views), rolled_profiles_chart(result)]
    for name in ("zz", "xx", "yy", "xy", "yz", "xz"):
        caption = f"{DIRECTIONS[name].capitalize()} residual stress, by the estimate."
        caption += " Red is tension and blue is compression." if name[0] == name[1] else ""
        charts.append(field_chart(f"residual_{name}", caption, partial(_stress, name)))
    usage = (
        "The greatest von Mises stress as the wheels pass, residual stress included, over the "
        "yield stress. The darkest zone has yielded."
    )
    charts += [
        profiles_chart(result),
        field_chart("yield_usage", usage, _usage),
        field_chart("mesh", "The mesh of equilibrium triangles.", _mesh),
        convergence_chart(result.summary),
    ]
    charts += wheel_charts(result)
    if life := result.summary.life:
        charts.append(life_chart(life, result.life, result.section, result.summary.title))
    if result.section.wear:
        charts.append(wear_chart(result.section))
    if result.summary.fatigue:
        charts.append(fatigue_chart(result, result.summary.fatigue))
    if result.case.measured:
        charts.append(measured_chart(result, result.case.measured.position))
    return charts


def _stress(name: str, result: RailFindings, views: SectionViews, figure: Figure) -> None:
    values = result.residual_stress[:, COMPONENTS.index(name)]
    field_headline(figure, result, f"Residual stress {symbol(name)}, {DIRECTIONS[name]}")
    draw_stress(figure, views, values, symbol(name))


def _usage(result: RailFindings, views: SectionViews, figure: Figure) -> None:
    field_headline(figure, result, "Use of the yield limit")
    place, usage = result.summary.critical_place, result.fields["yield_usage"]
    levels = np.append(np.linspace(0, 0.9, 10), [0.99, 1.01])
    for axes, triangles in views.panels(figure):
        filled = axes.tricontourf(triangles, usage, levels=levels, cmap="YlOrRd", vmax=1.15)
        axes.tricontourf(triangles, usage, levels=levels[-2:], colors=[_YIELDED_COLOUR])
        marks = axes.plot(place.x, place.y, "o", ms=4, mfc="w", mec=INK, zorder=5)
    figure.legend(marks, ["Critical place"], loc="lower left", bbox_to_anchor=(0.18, 0))
    add_colour_bar(figure, filled, "Greatest von Mises stress / yield stress")
    figure.axes[-1].axhspan(0.99, 1.01, color=_YIELDED_COLOUR, zorder=5)


def _mesh(result: RailFindings, views: SectionViews, figure: Figure) -> None:
    summary = result.summary
    headline(figure, f"Mesh of {summary.elements:,} triangles", summary.section.name, summary.title)
    for axes, triangles in views.panels(figure):
        axes.triplot(triangles, color="#4a6780", linewidth=0.25)
