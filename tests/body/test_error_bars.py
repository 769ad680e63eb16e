"""A body's error bars, against known answers. `benchmarks/body_error_bars.py` tries more meshes."""

import json

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from examples.studies.thick_walls import closed_form
from meshes.make_meshes import box, plate, ring, sphere
from railshake import load_result
from tests.body.building import YIELD, solve

NO_COLLAPSE = {"collapse": False}
BORE = [{"on": "bore", "pressure": YIELD}]


def holed_plate(kind, counts):
    tensions = [{"on": side, "pressure": -YIELD} for side in ("right", "top")]
    return solve(plate(kind, counts), "plane_stress", tensions, body=NO_COLLAPSE)


def assert_contained_and_narrowing(results, key, known):
    bars = np.array([getattr(result.summary.bounds, key) for result in results])
    assert (bars[:, 0] <= known).all()
    assert (known <= bars[:, 1]).all()
    widths = np.ptp(bars, axis=1) / known
    assert (np.diff(widths) < 0).all()
    return widths[-1]


@pytest.mark.parametrize(("kind", "widest"), [("quad", 0.25), ("quad8", 0.05)])
def test_the_bars_hold_the_plates_factor(kind, widest):
    results = [holed_plate(kind, counts) for counts in ((4, 4), (7, 8), (14, 16))]
    assert assert_contained_and_narrowing(results, "shakedown_factor", 0.4301) < widest


@pytest.mark.parametrize("ratio", [1.5, 3])
@pytest.mark.parametrize(
    ("study", "model", "kind"),
    [("cylinder", "plane_strain", "quad"), ("sphere", "axisymmetric", "triangle6")],
)
def test_the_bars_hold_the_factors_of_thick_walls(study, model, kind, ratio):
    meshes = [ring(kind, (count, count), 100 * ratio) for count in (2, 4, 8)]
    results = [solve(mesh, model, BORE, body=NO_COLLAPSE) for mesh in meshes]
    known = closed_form(study, ratio)[1]
    assert assert_contained_and_narrowing(results, "shakedown_factor", known) < 0.2


def test_the_bars_hold_the_factor_of_a_sphere_of_bricks():
    meshes = [sphere("hexahedron", (count, count // 2, count // 2), 200) for count in (2, 4, 6)]
    results = [solve(mesh, "solid", BORE, body=NO_COLLAPSE) for mesh in meshes]
    assert_contained_and_narrowing(results, "shakedown_factor", closed_form("sphere", 2)[1])


def test_the_bars_hold_the_energy_of_a_partly_yielded_sphere():
    """Hill's solution, less Lame's, between radii of 100 and 200 under the yield stress."""

    def pressure(front):
        return 2 * np.log(front / 100) + 2 / 3 * (1 - (front / 200) ** 3)

    front = brentq(lambda radius: pressure(radius) - 1, 100, 200)

    def lame(radius, scale):
        return scale * np.array([1 - (200 / radius) ** 3, 1 + (200 / radius) ** 3 / 2])

    def energy(radius):
        loaded = lame(radius, 2 / 3 * (front / 200) ** 3)
        if radius < front:
            loaded = 2 * np.log(radius / 100) - 1 + np.array([0, 1])
        radial, hoop = YIELD * (loaded - lame(radius, 1 / 7))
        density = (radial**2 + 2 * 0.7 * hoop**2 - 4 * 0.3 * radial * hoop) / (2 * 210_000)
        return 2 * np.pi * radius**2 * density

    known = quad(energy, 100, 200, points=[front])[0]
    meshes = [ring("quad8", (count, count), 200) for count in (2, 4, 8)]
    results = [solve(mesh, "axisymmetric", BORE, body=NO_COLLAPSE) for mesh in meshes]
    assert assert_contained_and_narrowing(results, "complementary_energy", known) < 0.2


def test_an_even_stress_has_no_error_to_speak_of():
    summary = solve(
        box("quad", (2, 2), (1, 1)), "plane_stress", [{"on": "top", "pressure": 50}]
    ).summary
    assert summary.bounds.shakedown_factor == pytest.approx((2, 2), rel=1e-3)
    assert summary.bounds.complementary_energy == (0, 0)
    assert not summary.notes


def test_the_bar_reaches_down_to_a_weak_part_that_is_one_cell_across():
    """The weak part is long, so it would neck at little more than its own yield stress."""
    weak = {"on": {"x": [10, 20]}, "yield_stress": YIELD / 2}
    load = {"on": "right", "pressure": -YIELD}
    result = solve(box("quad", (3, 1), (30, 1)), "plane_stress", [load], materials=[weak])
    assert result.shakedown_factor > 0.55
    assert result.summary.bounds.shakedown_factor[0] == pytest.approx(0.5)


def test_a_coarse_plate_is_warned_of_and_told_to_refine_at_its_hole():
    result = holed_plate("quad", (5, 6))
    assert result.shakedown_factor > 1.1 * 0.4301
    assert np.hypot(*result.summary.refine_at.values()) == pytest.approx(20)
    assert "The mesh is coarse" in result.summary.notes[0]
    assert "refine at x =" in str(result)
    assert np.hypot(*result.nodes[result.fields["stress_error"].argmax()]) < 30


def test_a_result_saved_without_bars_opens(tmp_path):
    result = holed_plate("quad", (2, 2))
    result._write_arrays(tmp_path)
    result._write_data(tmp_path, 0.0)
    saved = json.loads((tmp_path / "summary.json").read_text())
    assert saved.pop("bounds")["shakedown_factor"][0] < saved["shakedown_factor"]
    del saved["refine_at"]
    (tmp_path / "summary.json").write_text(json.dumps(saved))
    assert "error bar" not in str(load_result(tmp_path)).split("Note")[0]
