"""A named figure, and the style that all figures share."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
PAGE_WIDTH = 7.0  # inches: the text width of A4 or Letter
INK = "#222222"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")

_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "figure.titlesize": 10.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "railshake",
    "text.usetex": False,
}


@dataclass(frozen=True)
class Chart:
    """One figure of a result: its file name, its caption, its height in inches and its drawing."""

    name: str
    caption: str
    height: float
    draw: Callable[[Figure], None]

    def render(self, formats: tuple[str, ...]) -> dict[str, bytes]:
        """The image file in each format."""
        images = {}
        with house_style():
            figure = Figure(figsize=(PAGE_WIDTH, self.height))
            self.draw(figure)
            for extension in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=extension, dpi=200)
                images[extension] = buffer.getvalue()
        return images


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A title in a script that the font lacks is still whole in the report's text.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def headline(figure: Figure, heading: str, *details: str) -> None:
    """Head a figure. The details may be a user's words, so they are never read as mathematics."""
    height = figure.get_figheight()
    figure.text(0.015, 1 - 0.08 / height, heading, va="top", size=10.5)
    line = " · ".join(filter(None, details))
    line = line if len(line) <= 115 else line[:114] + "…"
    figure.text(0.015, 1 - 0.29 / height, line, va="top", color="#555555", parse_math=False)
