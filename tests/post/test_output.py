import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.image import imread

import railshake
from railshake.post.chart import Press
from railshake.post.folder import staged
from railshake.rail.figures.charts import rail_charts
from tests.rail.cases import COARSE_TOML, EXAMPLES, rail_case, wheel

TRUE_FIGURES = True  # see conftest.py
TITLE = r"<script>alert(1)</script> $\frac{$ 鋼"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    result = railshake.analyse(rail_case(wheel(name="=1+1"), title=TITLE))
    result.save(folder, ["svg", "pdf"])
    return result, folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_files_hold_the_result(saved):
    result, folder = saved
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["format"], summary["verdict"]) == (1, "shakedown")
    assert {"elastic", "residual", "limit", "total"} <= set(summary["timings"])
    assert summary["patches"][0]["peak_pressure"] == pytest.approx(1150, rel=1e-5)
    fields = meshio.vtu.read(folder / "fields.vtu")
    assert len(fields.cells_dict["triangle"]) == summary["elements"]
    least = fields.point_data["residual_stress"].min(axis=0)
    assert list(least) == [
        summary["residual"]["min"][n] for n in ("xx", "yy", "zz", "xy", "yz", "xz")
    ]
    with (folder / "profiles.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["depth_mm"] == "3")
    assert float(row["r_zz_MPa"]) == pytest.approx(result.stress_at([0, 169])[0, 2], rel=1e-5)
    for kind in ("png", "svg", "pdf"):
        assert {path.stem for path in folder.glob(f"figures/*.{kind}")} == set(result.figure_names)


def test_figures_that_share_a_frame_are_as_if_drawn_alone(saved):
    result, folder = saved  # with its further formats, each of these was drawn alone
    press, charts = Press(), {chart.name: chart for chart in rail_charts(result)}
    for name in ("residual_zz", "yield_usage", "mesh"):
        shared = imread(io.BytesIO(press.render(charts[name], ("png",))["png"]))
        assert shared.shape == (1040, 1400, 3)
        assert np.array_equal(shared, imread(folder / "figures" / f"{name}.png"))


def test_a_standard_rail_is_analysed_without_the_slow_imports():
    slow = "matplotlib", "jinja2", "meshio", "h5py", "ezdxf", "scipy.ndimage", "railshake.body"
    script = f"import sys, railshake.api; print(*sys.modules.keys() & {slow})"
    assert not subprocess.check_output([sys.executable, "-c", script], text=True).strip()


def test_the_report_stands_alone_and_names_stay_text(saved):
    page = (saved[1] / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert all(link == "data:" for link in re.findall(r'(?:src|href)="(.{5})', page))
    assert re.search(r"</h1>\s*<p[^>]*>The rail shakes down", page)
    assert "'=1+1" in (saved[1] / "wheels.csv").read_text()


def test_a_saved_result_loads_and_plots(saved):
    result, folder = saved
    loaded = railshake.load_result(folder)
    assert (loaded.case, str(loaded)) == (result.case, str(result))
    assert np.array_equal(loaded.residual_stress, result.residual_stress)
    figure = loaded.plot("xx")
    assert figure.axes[0].get_aspect() == 1
    low, high = figure.axes[-1].get_ylim()
    assert -low == high >= np.abs(result.residual_stress[:, 0]).max()
    pyplot.close(figure)
    with pytest.raises(ValueError, match="read-only"):
        loaded.residual_stress[0] = 0


@pytest.mark.parametrize("name", ["summary.json", "arrays.npz"])
def test_a_damaged_result_is_named(saved, tmp_path, command, name):
    for kept in ("summary.json", "arrays.npz"):
        data = (saved[1] / kept).read_bytes()
        (tmp_path / kept).write_bytes(data[: len(data) // 2] if kept == name else data)
    code, _, errors = command("report", tmp_path)
    assert code == 2
    assert "damaged" in errors


def test_failed_and_interrupted_runs_leave_earlier_results_whole(
    saved, tmp_path, command, monkeypatch
):
    folder, case = saved[1], tmp_path / "case.toml"
    before = contents(folder)
    case.write_text(COARSE_TOML + "[solver]\nmax_steps = 1\n")
    assert command("run", case, "--out", folder)[0] == 1

    def interrupt(*_):
        raise KeyboardInterrupt

    case.write_text(COARSE_TOML)
    monkeypatch.setattr("railshake.post.chart.Press.render", lambda *_: {"png": b""})
    monkeypatch.setattr("railshake.post.result.write_summary", interrupt)
    assert command("run", case, "--out", folder)[0] == 130
    assert contents(folder) == before


def test_a_locked_file_rolls_the_folder_back(tmp_path, monkeypatch):
    for name in ("a", "b", "mine"):
        (tmp_path / name).write_text("old")
    before, replace = contents(tmp_path), Path.replace

    def refuse(source, target):
        if source == tmp_path / "b":
            raise PermissionError(13, "in use")
        return replace(source, target)

    def write():
        with staged(tmp_path) as scratch:
            (scratch / "a").write_text("new")
            (scratch / "b").write_text("new")

    with monkeypatch.context() as patch, pytest.raises(railshake.InputError, match="in use"):
        patch.setattr(Path, "replace", refuse)
        write()
    assert contents(tmp_path) == before
    write()
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["new", "new", "old"]


def test_compare_puts_results_on_one_scale(saved, coarse, tmp_path, command):
    measured = EXAMPLES / "data" / "measured_stress.csv"
    arguments = saved[1], saved[1], "--labels", "new", "=worn", "--measured", measured
    code, output, _ = command("compare", *arguments, "--out", tmp_path)
    assert code == 0
    assert "same shakedown factor" in output
    with (tmp_path / "comparison.csv").open() as file:
        assert [row["Result"] for row in csv.DictReader(file)] == ["new", "'=worn"]

    harder = railshake.analyse(rail_case(material={"grade": "R350HT"}))
    comparison = railshake.compare([coarse, harder], ["R260", "R350HT"])
    assert 'highest for "R350HT"' in str(comparison)
    figure = comparison.plot("zz")
    assert figure.axes[0].get_xlim() == figure.axes[2].get_xlim()
    assert figure.axes[-1].get_ylim()[1] >= -coarse.summary.residual.min["zz"]
    pyplot.close(figure)
