"""Three views of a rail, all at true aspect: the section, the head, and the zone under the wheels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from railshake.arrays import Floats
from railshake.plots.chart import INK
from railshake.result.rail import RailFindings

HEIGHT = 5.2  # inches
_PATCH_COLOUR = "#00875a"
_FRAMES = ((0.08, 0.14, 0.33, 0.70), (0.49, 0.555, 0.37, 0.30), (0.49, 0.14, 0.37, 0.305))


def section_views(figure: Figure, result: RailFindings) -> Iterator[tuple[Axes, Triangulation]]:
    """Each view's axes, with the outline and patches drawn, and the triangles that it shows."""
    corners = result.mesh.corners
    titles = (
        "Section",
        "Head",
        "Under the wheels" if len(result.patch_lines) > 1 else "Under the wheel",
    )
    for frame, title, (low, high) in zip(_FRAMES, titles, _windows(result), strict=True):
        axes = figure.add_axes(frame)
        axes.plot(*result.outline.T, color=INK, linewidth=0.6, zorder=3)
        lines = LineCollection(list(_lifted(result, 0.014 * (high - low).max())), zorder=4)
        lines.set(color=_PATCH_COLOUR, linewidth=2, label="Contact patch", capstyle="butt")
        axes.add_collection(lines)
        shown = np.all((corners.max(axis=1) > low) & (corners.min(axis=1) < high), axis=1)
        yield (
            axes,
            Triangulation(result.nodes[:, 0], result.nodes[:, 1], result.mesh.triangles[shown]),
        )
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_title(title, y=1.0, pad=3)
        axes.locator_params(nbins=5)
        axes.set_ylabel("y, mm")
        if title != "Head":
            axes.set_xlabel("x, mm (gauge side at left)")
    figure.legend(*axes.get_legend_handles_labels(), loc="lower left", ncols=4)


def draw_field(
    figure: Figure, result: RailFindings, values: Floats, levels: Floats, label: str, **style: Any
) -> None:
    """Filled contours of nodal `values` in all three views, with one colour bar."""
    for axes, triangles in section_views(figure, result):
        filled = axes.tricontourf(triangles, values, levels=levels, **style)
    add_colour_bar(figure, filled, label)


def add_colour_bar(figure: Figure, filled: Any, label: str) -> None:
    bar_axes = figure.add_axes((0.885, 0.2, 0.018, 0.6))
    figure.colorbar(filled, cax=bar_axes, label=label, ticks=MaxNLocator(9, steps=[1, 2, 5, 10]))


def _windows(result: RailFindings) -> list[tuple[Floats, Floats]]:
    low, high = result.outline.min(axis=0), result.outline.max(axis=0)
    head = result.outline[result.outline[:, 1] > 0.7 * high[1]]
    scale = max(min(patch.half_length, patch.half_width) for patch in result.summary.patches)
    loaded = result.patch_lines.reshape(-1, 2)
    near_low = loaded.min(axis=0) - scale * np.array([1.1, 2.0])
    near_high = loaded.max(axis=0) + scale * np.array([1.1, 0.3])
    # Widen the close view to the shape of its frame.
    width, height = near_high - near_low
    near_low -= [max(1.6 * height - width, 0) / 2, max(width / 1.6 - height, 0)]
    near_high += [max(1.6 * height - width, 0) / 2, 0]
    return [
        (low - 4, high + 6),
        (head.min(axis=0) - [4, -4], head.max(axis=0) + 4),
        (near_low, near_high),
    ]


def _lifted(result: RailFindings, gap: float) -> Floats:
    """The patch lines, held `gap` mm clear of the surface so that they hide no stress."""
    tangents = np.gradient(result.patch_lines, axis=1)
    normals = tangents[..., ::-1] * [-1, 1] / np.linalg.norm(tangents, axis=-1, keepdims=True)
    return result.patch_lines + gap * normals
