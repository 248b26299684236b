"""What the paper says about each figure, tested on the recorded curves alone.

Where the paper is wrong, the test says what is true. book/_paper/checks.md has the verdicts.
"""

import math

import numpy as np
import pytest
from recorded_curves import one
from scipy.integrate import simpson

#: At Bo = 1000, the last that is drawn, a high spot is about 1/Bo from its limit.
NEAR_THE_LIMIT = 2e-3


def rises(values):
    return bool((np.diff(values) > 0).all())


def crest(curve):
    """Where a profile is furthest from the level."""
    return curve.x[np.argmax(np.abs(curve.y))]


def sign_changes(values):
    return np.count_nonzero(np.diff(np.sign(values[values != 0])))


def slope_at(curve, x):
    """The slope of the chord that spans x."""
    after = np.searchsorted(curve.x, x)
    return (curve.y[after] - curve.y[after - 1]) / (curve.x[after] - curve.x[after - 1])


def test_figure_1_has_the_small_container_inside_the_large_one(record):
    small, large = (one(record[1], "", f"{size} container") for size in ("small", "large"))
    centre = -1 - 1.55 * np.exp(1j * np.radians(130))
    assert (np.abs(small.x + 1j * small.y - centre)[1:-1] < 1.55).all()
    assert (small.y[1:-1] < 0).all()
    # They should share both ends, but the paper's arc stops a little short of the right one.
    assert round(small.x[-1] - large.x[-1], 3) == 0.007


@pytest.mark.parametrize("letter", "ab")
def test_figure_2_has_the_high_spot_on_the_edge_just_when_bo_is_below_critical(record, letter):
    curve, star = one(record[2], letter, "high spot"), one(record[2], letter, "Bo*").y[0]
    spots, bonds = curve.x, curve.y
    assert (bonds[0], bonds[-1]) == pytest.approx((1, 1000))
    assert (spots[bonds < star] == 1).all() and (spots[bonds > star] < 1).all()
    assert rises(-spots[bonds > star])
    assert abs(spots[-1] - one(record[2], letter, Bo=math.inf).x[0]) < NEAR_THE_LIMIT


def test_figure_2_has_the_papers_numbers_but_for_the_strips_critical_value(record):
    assert f"{one(record[2], 'a', 'Bo*').y[0]:.5f}" == "8.98417"  # printed as 8.98461
    assert f"{one(record[2], 'b', 'Bo*').y[0]:.5f}" == "4.63462"
    assert f"{one(record[2], 'b', Bo=math.inf).x[0]:.6f}" == "0.650312"


def test_figure_2_has_the_strips_high_spot_pass_its_asymptote(record):
    for letter, passes in [("a", True), ("b", False)]:
        spots, limit = one(record[2], letter, "high spot").x, one(record[2], letter, Bo=math.inf).x
        assert (spots.min() < limit[0]) == passes


@pytest.mark.parametrize("hole", ["strip", "disc"])
def test_figure_2_has_profiles_whose_crest_moves_inside(record, hole):
    low, middle, high = (crest(one(record[2], "c", hole, Bo=bond)) for bond in (1, 20, 100))
    assert 1 == low > middle > high > 0.5


@pytest.mark.parametrize("figure, estimate", [(3, 0.5), (5, 1)])
def test_figures_3_and_5_converge_much_faster_than_the_papers_estimates(record, figure, estimate):
    for letter in "ab":
        for bond in (0.1, 1, 10):
            for words in ("first mode", "second mode"):
                curve = one(record[figure], letter, words, Bo=bond)
                clear = curve.y > 1e-12  # of rounding
                assert rises(-curve.y[clear])
                rate = -np.polyfit(np.log(curve.x[clear]), np.log(curve.y[clear]), 1)[0]
                assert rate > 4 * estimate


@pytest.mark.parametrize("letter", "abc")
def test_figure_4_has_modes_that_are_odd_and_even_by_turns(record, letter):
    first, second, third = (one(record[4], letter, j=j) for j in (1, 2, 3))
    assert first.y[0] == third.y[0] == 0 and first.x[0] == 0
    assert [sign_changes(curve.y) for curve in (first, second, third)] == [0, 1, 1]
    # The even mode keeps the volume. Simpson's rule on 120 points is good to about 1e-6.
    assert abs(simpson(second.y, x=second.x)) < 1e-5


@pytest.mark.parametrize("letter, on_edge", [("a", True), ("b", False), ("c", False)])
def test_figures_4_and_6_have_the_high_spot_on_the_edge_only_at_small_bo(record, letter, on_edge):
    assert (crest(one(record[4], letter, j=1)) == 1) == on_edge
    for m in (1, 2):
        assert (crest(one(record[6], letter, m=m, j=1)) == 1) == on_edge
    assert crest(one(record[6], letter, m=0, j=1)) == 0  # this mode is not the fundamental


@pytest.mark.parametrize("letter", "abc")
def test_figure_6_has_the_first_three_modes_of_each_m(record, letter):
    for m in (0, 1, 2):
        for j in (1, 2, 3):  # for m = 0, keeping the volume costs one more nodal circle
            assert sign_changes(one(record[6], letter, m=m, j=j).y) == j - (m > 0)


def test_figure_7a_has_a_pole_and_is_too_steep_to_iterate(record):
    curve, star = one(record[7], "a", "map"), one(record[7], "a", "fixed point").x[0]
    assert (curve.x[0], curve.x[-1]) == (1, 10) and f"{star:.7f}" == "4.6346165"  # as in Table 4
    drawn = curve.y[~np.isnan(curve.y)]
    (jump,) = np.flatnonzero(np.diff(drawn) < 0)  # T rises everywhere but at one place
    assert drawn[jump] == drawn.max() > 30 and drawn[jump + 1] == drawn.min() < -30
    assert slope_at(curve, star) > 1


def test_figure_7b_has_no_pole_but_is_still_too_steep(record):
    curve, star = one(record[7], "b", "map"), one(record[7], "b", "fixed point").x[0]
    assert np.abs(np.diff(curve.y) / np.diff(curve.x)).max() < 3  # so there is no jump, nor a gap
    assert slope_at(curve, star) > 1
    # The new map has slope (s − α)/(1 − α), which is above −1 only if α > (1 + s)/2.
    # So it is not true that every α > 1 converges.
    assert round((1 + slope_at(curve, star)) / 2, 2) == 1.66


def test_figure_7c_converges_to_the_same_fixed_point(record):
    curve, star = one(record[7], "c", "map"), one(record[7], "c", "fixed point").x[0]
    assert 1 / star == pytest.approx(one(record[7], "a", "fixed point").x[0], rel=1e-14)
    assert np.array_equal(curve.y > curve.x, curve.x < star)  # on which the paper's theorem rests
    assert abs(slope_at(curve, star)) < 1
    distances = np.abs(one(record[7], "c", "iterates").x[::2] - star)
    assert rises(-distances) and distances[-1] < distances[0] / 1000


@pytest.mark.parametrize("letter, span", [("a", (0.01, 1000)), ("b", (0.1, 5))])
@pytest.mark.parametrize("n", [10, 40])
def test_figure_8_has_no_zero_inside_the_hole_below_the_critical_value(record, letter, span, n):
    curve, star = one(record[8], letter, n=n), one(record[8], letter, "Bo*").x[0]
    assert (curve.x[0], curve.x[-1]) == pytest.approx(span)
    assert (curve.y[curve.x < star] > 1).all()
    assert rises(-curve.y) and curve.y[-1] < 1  # so it crosses r = 1 once


@pytest.mark.parametrize("n, percent", [(10, 3.5), (40, 0.2)])
def test_figure_8_crosses_just_after_the_critical_value(record, n, percent):
    # A polynomial's curvature at the rim is wrong by about 1/n², and so is the crossing.
    curve, star = one(record[8], "b", n=n), one(record[8], "b", "Bo*").x[0]
    crossing = np.interp(-1, -curve.y, curve.x)
    assert round(100 * (crossing / star - 1), 1) == percent


def test_figure_8_tends_to_the_high_spot_without_surface_tension(record):
    limit = one(record[8], "a", Bo=math.inf).y[0]
    assert f"{limit:.6f}" == "0.650312"
    for n in (10, 40):
        assert 0 < one(record[8], "a", n=n).y[-1] - limit < NEAR_THE_LIMIT


def test_figure_9_trades_one_energy_for_the_other(record):
    gravity, tension = one(record[9], "a"), one(record[9], "b")
    assert (gravity.x[0], gravity.x[-1]) == pytest.approx((1, 1e7))
    assert rises(-gravity.y) and rises(tension.y)
    # The weighted sum is λ, which Table 2 gives for Bo = 1 and for Bo = ∞.
    eigenvalues = gravity.y + tension.y / tension.x
    assert f"{eigenvalues[0]:.4f} {eigenvalues[-1]:.4f}" == "12.4245 2.7548"
