"""The error estimate against the truth. For a long survey set SHAPE_CASES=300 EVERY_ROW=1."""

import math
import os

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

from icefish import Ellipse, Polygon, solve, sweep
from icefish.shapes import refinements

KINDS = ["slot", "neck", "comb", "annulus", "cross"]


def rectangle(a, b):
    return Polygon([(0, 0), (a, 0), (a, b), (0, b)])


def random_boxes(kind, rng):
    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    if kind == "slot":
        return [(0, 0, between(1, 60), 1)]
    if kind == "neck":
        width, length, far = between(0.02, 0.5), between(0.2, 2), between(0.5, 1.5)
        return [(-1, 0, 0, 1), (0, 0, length, width), (length, 0, length + far, 1)]
    if kind == "comb":
        tooth, gap, height = between(0.1, 0.6), between(0.03, 0.6), between(0.7, 2.5)
        starts = np.arange(3) * (tooth + gap)
        return [(0, -0.4, starts[-1] + tooth, 0), *((x, 0, x + tooth, height) for x in starts)]
    arm = between(0.05, 0.7)  # the cross has a square's symmetry, and so double eigenvalues
    return [(-1, -arm, 1, arm), (-arm, -1, arm, 1)]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SHAPE_CASES", 5))))
def test_the_true_error_is_within_the_estimate(seed, reference):
    rng, kind, edge = np.random.default_rng(seed), KINDS[seed % 5], ["free", "pinned"][seed % 2]
    bond = math.inf if rng.random() < 0.1 else 10 ** rng.uniform(-1.5, 2.7)
    count, tolerance = int(rng.integers(1, 6)), 10 ** rng.uniform(-4, -1.5)
    if kind == "annulus":
        inner = rng.uniform(0.1, 0.9)
        shape = Polygon(Ellipse(1, 1), [Ellipse(inner, inner)])
        exact = reference["annulus"](inner, bond, edge, count)
    else:
        boxes = random_boxes(kind, rng)
        water = shapely.union_all([shapely.box(*box) for box in boxes])
        shape = Polygon(shapely.affinity.rotate(water, rng.uniform(0, 360)))
        exact = reference["boxes"](boxes, bond, edge, count)
    modes = solve(shape, bond, count, edge=edge, tolerance=tolerance, progress=False)
    ratio = (np.abs(modes.eigenvalues / exact - 1) / modes.error).max()
    print(
        f"\nratio {ratio:.3f} {kind} {edge} Bo={bond:.3g} error={modes.error.max():.0e} n={modes.n}"
    )
    assert ratio < 1 and modes.error.max() <= tolerance


def test_the_references_meet_values_known_from_elsewhere(reference):
    assert_allclose(reference["boxes"]([(0, 0, 2, 2)], 1, "free", 2), 8.889624, rtol=3e-6)
    assert_allclose(reference["boxes"]([(0, 0, 40, 1)], 1, "pinned", 1), 10.430166, rtol=3e-7)
    assert_allclose(reference["annulus"](1e-4, 10, "free", 2), 3.775803, rtol=1e-6)


@pytest.mark.parametrize(
    "length, bond, options, values, rounding",
    [
        (40, 1, {"edge": "pinned"}, [10.430166, 11.813156, 13.270194], 5e-7),
        (100, 10, {"edge": "pinned", "tolerance": 5e-4}, [1.53387], 5e-6),
        (300, math.inf, {}, [0.544760], 5e-7),
    ],
)
def test_slots(length, bond, options, values, rounding):
    modes = solve(rectangle(length, 1), bond, **options)[: len(values)]
    assert (np.abs(modes.eigenvalues - values) < modes.error * values + rounding).all()
    assert_allclose(modes.eigenvalues, values, rtol=1e-5)


def test_a_multiple_eigenvalue_comes_whole():
    hexagon = Polygon(np.exp(1j * np.pi / 3 * np.arange(6)))
    values = solve(hexagon, math.inf, count=22, tolerance=1e-2).eigenvalues
    assert values[-1] == pytest.approx(10.0133, rel=2e-5)
    assert np.isclose(values, 9.88464, rtol=1e-5).sum() == 2


def test_each_refinement_is_finer_across_a_slot_too():
    meshes = refinements(rectangle(100, 1), 10, count=1, edge="pinned")
    errors = [next(meshes).error[0] for _ in range(3)]
    assert errors[2] < errors[1] < 0.9 * errors[0]


def test_a_mesh_that_the_mesher_could_not_mend_is_refused():
    spike = Polygon([(0, 0), (1, 0), (3, 5e-5), (1, 1e-4), (1, 1), (0, 1)])
    with pytest.raises(ValueError, match=r"near \([12].* too thin to mesh"):
        solve(spike, 1)


def test_two_vertices_all_but_together_do_no_harm():
    chipped = Polygon([(0, 0), (2, 0), (2, 2 - 2e-8), (2 - 2e-8, 2), (0, 2)])
    assert solve(chipped, 1)[0].eigenvalue == pytest.approx(8.889624, rel=1e-5)


def test_a_sharp_corner_is_solved():
    needle = Polygon([(0, 0), (10, 0), (10, 0.2)])
    rough, fine = (solve(needle, 1, 1, tolerance=tolerance)[0] for tolerance in (1e-2, 1e-5))
    assert abs(rough.eigenvalue / fine.eigenvalue - 1) < rough.error


def test_two_squares_peak_inside_by_both_methods(reference):
    boxes = [(0, 0, 1, 1), (2, 0, 3.5, 1)]
    spot = solve(Polygon([shapely.box(*box) for box in boxes]), 1, 1)[0].high_spot()
    assert spot.margin == pytest.approx(
        reference["boxes"](boxes, 1, "free", 1, margin=True), rel=0.03
    )
    assert not spot.on_edge


@pytest.mark.parametrize("edge", ["free", "pinned"])
@pytest.mark.parametrize(
    "boxes", [[(0, 0, 8, 1)], [(0, 0, 2, 1), (0, 1, 1, 2)], [(0, 0, 1, 1), (2, 0, 3.5, 1)]]
)
def test_a_sweeps_true_error_is_within_its_estimate(boxes, edge, reference):
    bonds = np.r_[math.inf, np.geomspace(100, 0.3, 12), 100]
    shape = Polygon([shapely.box(*box) for box in boxes])
    result = sweep(shape, bonds, 2, edge=edge, tolerance=2e-3, progress=False)
    assert result.error.max() <= 2e-3 and (result.eigenvalues[1] == result.eigenvalues[-1]).all()
    rows = range(13) if "EVERY_ROW" in os.environ else [4 if edge == "free" else 9]
    for row in rows:
        exact = reference["boxes"](boxes, bonds[row], edge, 2)
        ratio = (np.abs(result.eigenvalues[row] / exact - 1) / result.error[row]).max()
        print(f"\nsweep ratio {ratio:.3f} {edge} Bo={bonds[row]:.3g}")
        assert ratio < 1
