"""The figures of a rail result."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from railshake.plots.chart import COLOURS, INK, Chart, headline
from railshake.plots.convergence import convergence_chart
from railshake.plots.section_views import HEIGHT, add_colour_bar, draw_field, section_views
from railshake.result.rail import RailFindings
from railshake.stress import COMPONENTS, XX, YY, ZZ

DIRECTIONS = {
    "xx": "lateral",
    "yy": "vertical",
    "zz": "longitudinal",
    "xy": "transverse shear",
    "yz": "vertical-longitudinal shear",
    "xz": "lateral-longitudinal shear",
}


def rail_charts(result: RailFindings) -> list[Chart]:
    """All figures, in the order of the report."""
    stresses = [
        Chart(
            f"residual_{name}",
            f"{DIRECTIONS[name].capitalize()} residual stress."
            + (" Red is tension and blue is compression." if name[0] == name[1] else ""),
            HEIGHT,
            partial(_stress, result, name),
        )
        for name in ("zz", "xx", "yy", "xy", "yz", "xz")
    ]
    profiles = "Residual stress against depth. Under a wheel, depth follows the surface normal."
    usage = (
        "The greatest von Mises stress as the wheels pass, residual stress included, over the "
        "yield stress. The darkest zone has yielded."
    )
    return [
        *stresses,
        Chart(
            "profiles",
            profiles,
            3.2 if len(result.profiles) < 4 else 5.6,
            partial(_profiles, result),
        ),
        Chart("yield_usage", usage, HEIGHT, partial(_usage, result)),
        Chart("mesh", "The mesh, graded toward the contact.", HEIGHT, partial(_mesh, result)),
        convergence_chart(result.summary),
    ]


def field_headline(figure: Figure, result: RailFindings, heading: str) -> None:
    """Head a figure, and say so if its field is not that of the given load."""
    summary = result.summary
    if summary.overloaded:
        heading += (
            f" at the shakedown limit ({summary.field_load_factor:.3f} \u00d7 the given load)"
        )
    headline(figure, heading, summary.section.name, summary.title)


def _stress(result: RailFindings, name: str, figure: Figure) -> None:
    values = result.residual_stress[:, COMPONENTS.index(name)]
    symbol = rf"$r_{{{name}}}$"
    field_headline(
        figure,
        result,
        f"Residual stress {symbol}, {DIRECTIONS[name]},".removesuffix(
            "" if result.summary.overloaded else ","
        ),
    )
    peak = max(float(np.abs(values).max()), 1.0)
    step = np.diff(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(0, peak))[0]
    # Zero lies in the middle of a band, so that unstressed steel is white.
    edges = step * (np.arange(np.ceil(peak / step + 0.5)) + 0.5)
    levels = np.concatenate([-edges[::-1], edges])
    draw_field(figure, result, values, levels, f"{symbol}, MPa", cmap="RdBu_r")
    extent = f"From {values.min():.3g} to {values.max():.3g} MPa".replace("-", "\u2212")
    figure.text(0.98, 0.022, extent if values.any() else "Zero everywhere", ha="right")


def _usage(result: RailFindings, figure: Figure) -> None:
    field_headline(figure, result, "Use of the yield limit")
    place = result.summary.critical_place
    levels = np.append(np.linspace(0, 0.9, 10), [0.99, 1.01])
    for axes, triangles in section_views(figure, result):
        usage = result.fields["yield_usage"]
        filled = axes.tricontourf(triangles, usage, levels=levels, cmap="YlOrRd", vmax=1.15)
        axes.tricontourf(triangles, usage, levels=levels[-2:], colors=["#4a0416"])
        marker = {"marker": "o", "ms": 4, "mfc": "white", "mec": INK, "ls": "", "zorder": 5}
        axes.plot(place.x, place.y, label="Critical place", **marker)
    add_colour_bar(figure, filled, "Greatest von Mises stress / yield stress")
    figure.axes[-1].axhspan(0.99, 1.01, color="#4a0416", zorder=5)


def _mesh(result: RailFindings, figure: Figure) -> None:
    summary = result.summary
    headline(figure, f"Mesh of {summary.elements:,} triangles", summary.section.name, summary.title)
    for axes, triangles in section_views(figure, result):
        axes.triplot(triangles, color="#4a6780", linewidth=0.25)


def _profiles(result: RailFindings, figure: Figure) -> None:
    field_headline(figure, result, "Residual stress in depth")
    profiles = [*result.profiles[1:], result.profiles[0]]
    rows, height = 1 if len(profiles) < 4 else 2, figure.get_figheight()
    columns = -(-len(profiles) // rows)
    grid = figure.add_gridspec(rows, columns, left=0.08, right=0.98, wspace=0.25, hspace=0.38)
    grid.update(top=1 - 0.7 / height, bottom=0.72 / height)
    for index, profile in enumerate(profiles):
        axes = figure.add_subplot(grid[index])
        axes.axvline(0, color=INK, linewidth=0.6)
        for component, colour, dashes in zip(
            (XX, YY, ZZ), COLOURS, ("--", "-.", "-"), strict=False
        ):
            name = COMPONENTS[component]
            label = rf"$r_{{{name}}}$ {DIRECTIONS[name]}"
            axes.plot(
                profile.stress[:, component], profile.depths, dashes, color=colour, label=label
            )
        axes.set(ylim=(profile.depths[-1], 0), xlabel="Residual stress, MPa")
        axes.set_title(profile.label.capitalize())
        axes.grid()
        if index % columns == 0:
            axes.set_ylabel("Depth, mm")
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=6)
