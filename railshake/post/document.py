"""Anything that can draw its figures and save itself as a folder with a report.

Matplotlib and Jinja are slow to import, so results import them only to draw or save.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from railshake.case.names import suggest
from railshake.core.errors import InputError
from railshake.post.folder import staged
from railshake.post.twin import run_shared

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railshake.post.chart import Chart


class Document(ABC):
    @abstractmethod
    def _charts(self) -> list[Chart]:
        """The figures, the most telling first."""

    @abstractmethod
    def _report(self, charts: list[Chart], images: Mapping[str, bytes]) -> str:
        """The HTML page, given each chart's PNG."""

    @abstractmethod
    def _tables(self) -> dict[str, str]:
        """The text of each CSV file, by file name."""

    def _write_arrays(self, folder: Path) -> None:  # noqa: B027 (optional)
        """Write any files that need not wait for the figures."""

    def _write_data(self, folder: Path, seconds: float) -> None:  # noqa: B027 (optional)
        """Write any further files; the figures and the report took `seconds`."""

    @property
    def figure_names(self) -> list[str]:
        """The names that `plot` takes."""
        return [chart.name for chart in self._charts()]

    def plot(self, name: str | None = None) -> Figure:
        """Draw a figure in pyplot and return it. A component such as "xx" will do as a name."""
        from matplotlib import pyplot

        from railshake.post.chart import PAGE_WIDTH, house_style

        charts = {chart.name: chart for chart in self._charts()}
        name = name or next(iter(charts))
        chart = charts.get(name) or charts.get(f"residual_{name}")
        if chart is None:
            raise InputError(f'there is no figure "{name}". {suggest(name, charts)}')
        with house_style():
            figure = pyplot.figure(figsize=(PAGE_WIDTH, chart.height))
            chart.draw_whole(figure)
        return figure

    def save(self, folder: str | Path, formats: Iterable[str] = ()) -> Path:
        """Write the report, figures and data into `folder`, and return the report's path.

        Figures are PNG; `formats` may add "svg" and "pdf". The folder changes all at once or not
        at all, and other files in it are left alone.
        """
        from railshake.post.chart import FORMATS, Press

        folder, start = Path(folder), perf_counter()
        wanted = {"png", *([formats] if isinstance(formats, str) else formats)}
        if unknown := wanted.difference(FORMATS):
            name = min(unknown)
            raise InputError(f'"{name}" is not a figure format. {suggest(name, FORMATS)}')
        charts, press = self._charts(), Press()

        def place(chart: Chart, kind: str) -> Path:
            return Path("figures", f"{chart.name}.{kind}")

        def draw(chart: Chart) -> dict[str, bytes]:
            # A format that an earlier run wrote is drawn again, so that it cannot go stale.
            earlier = {kind for kind in FORMATS if (folder / place(chart, kind)).exists()}
            return press.render(chart, tuple(kind for kind in FORMATS if kind in wanted | earlier))

        with staged(folder) as scratch:
            (scratch / "figures").mkdir()
            images = {}
            tasks: list[Callable[[], Any]] = [partial(draw, chart) for chart in charts]
            tasks.append(partial(self._write_arrays, scratch))
            drawn = run_shared(tasks)[:-1]
            for chart, files in zip(charts, drawn, strict=True):
                for kind, image in files.items():
                    (scratch / place(chart, kind)).write_bytes(image)
                images[chart.name] = files["png"]
            for name, text in {
                "report.html": self._report(charts, images),
                **self._tables(),
            }.items():
                (scratch / name).write_text(text, encoding="utf-8")
            self._write_data(scratch, perf_counter() - start)
        return folder / "report.html"
