"""Damage and wear along the profile of the head."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railshake.core.arrays import Floats
from railshake.post.chart import COLOURS, INK, Chart, headline
from railshake.profile import Section
from railshake.rail.life.summary import NEWTONS_IN_MGT, LifeSummary

_CRACKS, _WEAR, _RATCHETING = COLOURS[5], COLOURS[0], COLOURS[3]
_WINNERS = [(1, "Cracks win", _CRACKS), (-1, "Wear wins", _WEAR)]
_MARGIN = 6.0  # mm beside the running band


def life_chart(life: LifeSummary, curves: dict[str, Floats], section: Section, title: str) -> Chart:
    arcs, axles = curves["arcs"], NEWTONS_IN_MGT / life.axle_load

    def draw(figure: Figure) -> None:
        headline(figure, "Damage and wear across the head", section.name, title)
        damage = figure.add_axes((0.1, 0.52, 0.52, 0.3))
        wear = figure.add_axes((0.1, 0.13, 0.52, 0.3), sharex=damage)
        if life.t_gamma_life or not life.ratchet_life:
            damage.plot(arcs, axles * curves["damage"], color=_CRACKS, label="T-gamma")
        if life.ratchet_life:
            damage.plot(arcs, axles * curves["exhaustion"], color=_RATCHETING, label="Ratcheting")
        damage.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)
        damage.set_ylabel("Damage per MGT")
        damage.tick_params(labelbottom=False)
        wear.plot(arcs, axles * curves["wear"], color=_WEAR)
        wear.set(xlabel="Along the surface from the crown, mm", ylabel="Wear per MGT, mm")
        band = arcs[curves["winner"] != 0]
        wear.set_xlim(band.min(initial=0) - _MARGIN, band.max(initial=0) + _MARGIN)
        for axes in (damage, wear):
            for value, _, colour in _WINNERS:
                won, frame = curves["winner"] == value, axes.get_xaxis_transform()
                axes.fill_between(arcs, 0, 1, won, color=colour, alpha=0.1, lw=0, transform=frame)
            _from_zero(axes)
        if life.t_gamma_life and life.ratchet_life:  # the two are often orders apart
            peaks = [1 / span.mgt for span in (life.t_gamma_life, life.ratchet_life)]
            damage.set_ylim(min(peaks) / 20, 2 * max(peaks))
            damage.set_yscale("log")
        _draw_head(figure.add_axes((0.7, 0.13, 0.28, 0.69)), curves, section)

    caption = (
        "Crack damage and wear along the head for a million gross tonnes (MGT), and which of them "
        "ends the life first in each place. A crack starts at a damage of 1. The gauge side is on "
        "the left."
    )
    return Chart("life", caption, 4.0, draw)


def _from_zero(axes: Axes) -> None:
    """A curve that is zero throughout says so, in place of a meaningless scale."""
    axes.set_ylim(bottom=0)
    if not any(np.any(line.get_ydata()) for line in axes.lines):
        axes.set_yticks([0])
        axes.text(0.5, 0.5, "None", transform=axes.transAxes, ha="center", va="center")


def _draw_head(axes: Axes, curves: dict[str, Floats], section: Section) -> None:
    head = section.point_at(curves["arcs"])
    axes.fill(*section.points.T, facecolor="#e6e6e6", edgecolor=INK, linewidth=0.7)
    for value, label, colour in _WINNERS:
        stretch = np.where(curves["winner"][:, None] == value, head, np.nan)
        axes.plot(*stretch.T, color=colour, linewidth=3.5, solid_capstyle="butt", label=label)
    (left, _), (right, top) = head.min(axis=0), head.max(axis=0)
    axes.set(xlim=(left - 4, right + 4), ylim=(top - 55, top + 6), aspect="equal")
    axes.set(xlabel="x, mm", ylabel="y, mm")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.05))
