"""The plots draw what the history holds."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from railshake.fd import Smooth, minimize
from railshake.plots.fd import plot_convergence, plot_path
from tests.fd.by_hand import ball

DISCS = [ball([4, 0], 2), Smooth(ball([7, 0], 2), ball([7, 0], 2).gradient)]


def drawn(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_path_and_convergence():
    solution = minimize(ball([0, 0]), DISCS)
    lines = drawn(plot_path(solution, DISCS, ball([0, 0]), axes=Figure().subplots()))
    assert lines["standard"][:2] == approx(np.array([[0, 0], [5.5, 0]]))
    assert lines["optimal"] == approx(np.array([[5, 0]]))
    lines = drawn(plot_convergence(solution, axes=Figure().subplots()))
    assert lines["largest violation"] == approx(np.array([[0, 45]]))


def test_a_path_needs_two_variables():
    with pytest.raises(ValueError, match="2 variables, not in 3"):
        plot_path(minimize(ball([1, 2, 3])), [])


def test_the_example_draws_the_images_of_the_docs(tmp_path, capsys):
    top = Path(__file__).resolve().parents[2]
    runpy.run_path(top / "examples" / "feasible_directions.py")["main"](tmp_path)
    published = {path.name for path in (top / "docs" / "images").glob("fd-*.png")}
    assert {path.name for path in tmp_path.iterdir()} == published
    assert capsys.readouterr().out.count("They do not: infeasible") == 2
