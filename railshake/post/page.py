"""Fills an HTML template. All text is escaped, and the figures are embedded."""

import base64
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from railshake.post.inputs import listed_inputs
from railshake.post.wording import directions_text

if TYPE_CHECKING:
    from jinja2 import Environment

    from railshake.post.chart import Chart


def render_page(
    template: str, charts: Iterable["Chart"], images: Mapping[str, bytes], **values: object
) -> str:
    """The page from `template`, a path in the package, given each chart's PNG by name."""
    figures = {
        chart.name: {
            "caption": chart.caption,
            "data": base64.b64encode(images[chart.name]).decode(),
        }
        for chart in charts
    }
    return _environment().get_template(template).render(figures=figures, **values)


def prepare_templates(*folders: str) -> None:
    """Compile the templates in these folders of the package, ahead of their use."""
    package = Path(__file__).parents[1]
    for folder in folders:
        for file in (package / folder).rglob("*.html"):
            _environment().get_template(file.relative_to(package).as_posix())


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined  # slow, and needed only here

    environment = Environment(
        loader=PackageLoader("railshake", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.globals.update(directions_text=directions_text, listed_inputs=listed_inputs)
    return environment


def number(value: float, decimals: int = 0) -> str:
    """With thousands apart, a true minus sign, and no negative zero."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "\u2212")
