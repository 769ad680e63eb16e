"""Runs each example, and checks a number against a closed form or a published value."""

import re
import runpy

import numpy as np
import pytest

import railshake
from tests.rail.cases import EXAMPLES
from tests.rail.solving import analyse_without_bars

SHEAR = 1 / np.sqrt(3)


def run(name):
    return analyse_without_bars(EXAMPLES / f"{name}.toml")


def half_space_factor(result, patch, across=False):
    """The free-rolling limit of a half-space, from Lundberg and Palmgren's shear amplitude."""
    aspect = (patch.half_width / patch.half_length) ** (-1 if across else 1)
    limit = np.interp(
        np.log(aspect), np.log([0.25, 0.5, 2 / 3, 1, 1.5]), [8.081, 5.777, 5.213, 4.675, 4.354]
    )
    return limit * SHEAR * result.summary.yield_stress / patch.peak_pressure


def assert_reported(result, tmp_path, *phrases):
    page = result.save(tmp_path).read_text(encoding="utf-8")
    assert [phrase for phrase in phrases if phrase not in page] == []
    assert str(railshake.load_result(tmp_path)) == str(result)


def test_overload(tmp_path):
    result = run("overload")
    assert result.verdict == "alternating_plasticity"
    # Under so narrow a patch other components join the shear, and the limit falls a little short.
    bound = half_space_factor(result, result.summary.patches[0])
    assert 0.9 * bound < result.shakedown_factor < bound
    assert_reported(result, tmp_path, "does not shake down", "at the limit load", "approximate")


def test_curve():
    """Traction of 0.26 puts the limit between that of line contact and that of free rolling."""
    result = run("curve")
    patch = result.summary.ranked_patches[0]
    assert (result.verdict, result.summary.mechanism, patch.wheel) == ("shakedown", "ratcheting", 0)
    assert 3.0 < result.shakedown_factor * patch.peak_pressure / (510 * SHEAR) < 1 / 0.25


def test_traffic():
    result = run("traffic")
    patch = result.summary.ranked_patches[0]
    assert result.summary.wheels[patch.wheel].name == "loaded wagon 1"
    # Wheels on either side of a point reverse the shear across the rail, which is the larger one.
    assert result.shakedown_factor == pytest.approx(
        half_space_factor(result, patch, across=True), rel=0.03
    )


def test_winter(tmp_path):
    result = run("winter")
    assert result.shakedown_factor == pytest.approx(
        half_space_factor(result, result.summary.patches[0]), rel=0.02
    )
    assert_reported(
        result, tmp_path, "109 MPa along the rail", "Dang Van", "marks are from", "equilibrium by"
    )


def test_heavy_haul(tmp_path):
    """The surface shear passes k, which only hardening allows, and can never pass 2 k."""
    result = run("heavy_haul")
    assert (result.verdict, result.summary.critical_place.depth) == ("shakedown", 0)
    patch = result.summary.patches[0]
    shear = 0.33 * patch.peak_pressure / (789 * SHEAR)
    assert 1 < shear < result.shakedown_factor * shear < 2
    assert_reported(result, tmp_path, "Kinematic", "575 MPa at 40 mm")


def test_wheel_profile(tmp_path):
    result = run("wheel_profile")
    (patch,) = result.summary.patches
    lean = np.radians(patch.angle) - result.summary.section.cant
    assert patch.normal_force * np.cos(lean) == pytest.approx(1e5, rel=1e-4)  # it wraps a little
    assert_reported(result, tmp_path, "profiles in contact", "unworn base", "1435 mm")


def test_line_contact(capsys):
    runpy.run_path(str(EXAMPLES / "line_contact.py"))
    rows = np.loadtxt(capsys.readouterr().out.splitlines()[1:7])
    assert rows[:, 2] == pytest.approx([4.000, 3.564, 3.202, 2.900, 2.316, 1.882], rel=0.002)
    assert rows[:, 4] == pytest.approx([4.000, 3.987, 3.944, 3.150, 2.404, 1.935], rel=0.002)


def test_the_readme_program(tmp_path, monkeypatch):
    program = re.search(
        r"```python\n(.*?)```", (EXAMPLES.parent / "README.md").read_text("utf-8"), re.S
    )
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(program[1], names)
    result = names["result"]
    assert result.shakedown_factor == pytest.approx(
        half_space_factor(result, result.summary.patches[0]), rel=0.02
    )
    assert (tmp_path / "results" / "report.html").exists()
