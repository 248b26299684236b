"""Every recorded curve of the paper's figures is right, and not merely unchanged.

Each is computed again by `second_galerkin`, which shares no code with the package. Profiles and
energies are computed a third time by finite elements, which need no Green's function either.
book/_paper/checks.md states the tolerances below, so change the two together.
"""

import math
from dataclasses import replace

import element_profiles
import numpy as np
import pytest
from recorded_curves import one
from second_galerkin import Family, critical_bond, mode

EVEN, ODD, DISC = Family(1, 0), Family(1, 1), Family(2, 1)

#: The reference has polynomials of degree FINE in r². Its errors fall at least like the fourth
#: power of the degree, so its change from COARSE is a generous bound on them.
COARSE, FINE = 200, 400

# Absolute tolerances. Where the reference converges, each is its largest change from COARSE to
# FINE, given in brackets, rounded up to a power of ten that leaves room for another CPU.
HIGH_SPOT = 1e-9  # (2e-10)
PROFILE = 1e-10  # at a finite Bo (1.4e-11)
SHAPE = 1e-8  # at Bo = ∞ (4e-9)
TENSION = 1e-9  # Figure 9(b), whose boundary layer at Bo = 1e7 is 3e-4 wide (9e-11)
# These references have converged, or have the record's own n, so only rounding is left. The
# brackets give the most that was seen, with several builds of the linear algebra.
ERROR = 1e-13  # Figures 3 and 5: a few dozen roundings of numbers of size 1 (8e-15)
ROUNDING = 1e-12  # the same for numbers up to 10, such as Bo* (1.3e-13)
ZERO = 1e-9  # Figure 8: outside the hole, a polynomial of degree 81 magnifies rounding (7e-11)

#: This one is set by the record, and not by the reference. At Bo = ∞ the true slope is infinite at
#: the rim, so a series of N terms is wrong there by up to 10/N², and the record's has 4096.
#: Scaling to ξ(1) = 1 spreads that over the curve. A test below confirms this account.
PROFILE_WITHOUT_TENSION = 1e-6
RECORDED_TERMS = 4096

#: Figure 7 has this resolution and this α.
MAP_DEGREE, ALPHA = 20, 3

#: How many curves each figure has, so that none can go missing.
COUNTS = {1: 6, 2: 12, 3: 14, 4: 13, 5: 14, 6: 27, 7: 11, 8: 9, 9: 2}


# Each function named for a figure returns three things for a curve: its recorded values, the
# reference's at this `degree`, and the tolerance. For an unknown curve it returns None.


def containers(curve, degree):
    """Figure 1, from the numbers in the paper's TikZ source."""
    points = np.array([curve.x, curve.y])
    if "small container" in curve.name:
        x = np.linspace(-1, 1, len(curve.x))
        return points, np.array([x, x**4 + 2 * x**3 - 2 * x - 1]), ROUNDING
    if "large container" in curve.name:  # an arc of radius 1.55, from (−1, 0) at 130° to 410°
        turn = np.exp(1j * np.radians(np.linspace(130, 410, len(curve.x))))
        arc = -1 + 1.55 * (turn - turn[0])
        return points, np.array([arc.real, arc.imag]), ROUNDING
    if curve.name in ("free surface", "edge"):
        return points, np.array([[-1, 1], [0, 0]]), ROUNDING
    if curve.name == "wetted boundary":  # the ice lies on z = 0, and comes in as far as x = ±1
        ends = np.nanmax(curve.x[curve.x < 0]), np.nanmin(curve.x[curve.x > 0])
        return np.array([*ends, np.nanmax(abs(curve.y))]), np.array([-1, 1, 0]), ROUNDING
    if curve.name == "fluid domain":  # the water comes up to z = 0
        return np.nanmax(curve.y), 0, ROUNDING
    return None


def which_profile(curve):
    """The family, Bond number and rank of the mode that a curve draws, or None if it draws none."""
    bond, j, m = curve.fact("Bo"), curve.fact("j"), curve.fact("m")
    if curve.figure == 2 and curve.letter == "c":
        return (ODD if "strip" in curve.name else DISC), bond, 0
    if curve.figure == 4 and j:  # the strip's modes are odd and even by turns
        bond = 1000 if "(b) inset" in curve.panel else bond
        return (ODD if j % 2 else EVEN), bond, int(j - 1) // 2
    if curve.figure == 6 and j:
        return Family(2, int(m)), bond, int(j - 1)
    return None


def profiles(curve, degree):
    """Figures 2(c), 4 and 6."""
    if drawn := which_profile(curve):
        family, bond, rank = drawn
        recorded, reference = curve.y, mode(family, bond, degree, rank).profile(curve.x)
    elif curve.figure == 4 and "high spot" in curve.name:
        bond = curve.fact("Bo")
        lowest = mode(ODD, bond, degree)
        recorded, reference = np.r_[curve.x, curve.y], [lowest.high_spot, *lowest.profile(curve.x)]
        height = PROFILE if bond < math.inf else PROFILE_WITHOUT_TENSION
        return recorded, np.array(reference), np.array([HIGH_SPOT, height])
    else:
        return None
    return recorded, reference, PROFILE if bond < math.inf else PROFILE_WITHOUT_TENSION


def high_spots(curve, degree):
    """Figure 2, which has Bo on its vertical axis."""
    if curve.letter == "c":
        return profiles(curve, degree)
    family = {"a": ODD, "b": DISC}[curve.letter]
    if "high spot" in curve.name:
        spots = [mode(family, bond, degree).high_spot for bond in curve.y]
        return curve.x, np.array(spots), HIGH_SPOT
    if "Bo*" in curve.name:
        return np.r_[curve.x, curve.y], np.array([1, critical_bond(family, degree)]), ROUNDING
    if curve.fact("Bo") == math.inf:
        return curve.x, mode(family, math.inf, degree).high_spot, HIGH_SPOT
    return None


def errors(curve, degree):
    """Figures 3 and 5. A Galerkin solution depends on its space alone, and not on the basis."""
    if "rounding level" in curve.name:  # it marks what this test cannot see
        return curve.y / ERROR, 1, ROUNDING
    if "first mode" not in curve.name and "second mode" not in curve.name:
        return None
    bond, is_second = curve.fact("Bo"), "second mode" in curve.name
    if curve.figure == 3:  # n is the degree in x
        family, rank = (EVEN if is_second else ODD), 0
        degrees = [(int(n) - family.order) // 2 for n in curve.x]
    else:  # n functions that are level at the rim have degree n in r²
        family, rank, degrees = DISC, int(is_second), [int(n) for n in curve.x]

    true = mode(family, bond, degree, rank)
    found = [mode(family, bond, size, rank, level=True) for size in degrees]
    if curve.letter == "a":
        return curve.y, np.array([abs(f.eigenvalue / true.eigenvalue - 1) for f in found]), ERROR
    r, weights = true.space.points, true.space.weights
    xi = true.polynomial(r)
    squares = np.array([weights @ (f.polynomial(r) - xi) ** 2 for f in found])
    return curve.y, np.sqrt(squares / (weights @ xi**2)), ERROR


def reciprocal_map(x):
    """1/T(1/x) = λŜξ(1) − 1, for m = 1 and Bo = 1/x."""
    modes = [mode(DISC, 1 / value, MAP_DEGREE, level=True) for value in x]
    return np.array([found.eigenvalue * found.potential(1.0)[0] - 1 for found in modes])


def new_map(x):
    """The map that the paper iterates."""
    return (reciprocal_map(x) - ALPHA * np.asarray(x)) / (1 - ALPHA)


def maps(curve, degree):
    """Figure 7."""
    if "diagonal" in curve.name:
        return curve.y, curve.x, ROUNDING
    if "fixed point" in curve.name:
        star = critical_bond(DISC, MAP_DEGREE, level=True)
        return np.r_[curve.x, curve.y], star if curve.letter == "a" else 1 / star, ROUNDING
    if curve.name == "map" and curve.letter == "a":  # compare 1/T, which has no pole
        drawn = ~np.isnan(curve.y)
        return 1 / curve.y[drawn], reciprocal_map(1 / curve.x[drawn]), ROUNDING
    function = {"b": reciprocal_map, "c": new_map}.get(curve.letter)
    if curve.name == "map":
        return curve.y, function(curve.x), ROUNDING
    if "iterates" in curve.name:  # from the diagonal to the map, and back at the next iterate
        x, path = curve.x[0], []
        while len(path) < len(curve.x):
            path += [(x, x), (x, function([x])[0])]
            x = new_map([x])[0]
        return np.column_stack([curve.x, curve.y]), np.array(path), ROUNDING
    return None


def zeros(curve, degree):
    """Figure 8."""
    if "other zero" in curve.name:
        n = int(curve.fact("n"))
        found = [mode(DISC, bond, n, level=True).other_zero() for bond in curve.x]
        return curve.y, np.array(found), ZERO
    if curve.fact("r") == 1:
        return curve.y, 1, ROUNDING
    if "Bo*" in curve.name:
        return np.r_[curve.x, curve.y], np.array([critical_bond(DISC, degree), 1]), ROUNDING
    if curve.name == "limit at Bo = ∞":
        return curve.y, mode(DISC, math.inf, degree).high_spot, HIGH_SPOT
    return None


def energies(curve, degree):
    """Figure 9."""
    if "energy" not in curve.name:
        return None
    modes = [mode(DISC, bond, degree) for bond in curve.x]
    if curve.letter == "a":
        return curve.y, np.array([found.gravity for found in modes]), ROUNDING
    return curve.y, np.array([found.tension for found in modes]), TENSION


REFERENCES = {
    1: containers,
    2: high_spots,
    3: errors,
    4: profiles,
    5: errors,
    6: profiles,
    7: maps,
    8: zeros,
    9: energies,
}


def compare(curve, degree=FINE):
    found = REFERENCES[curve.figure](curve, degree)
    assert found is not None, f"no check covers {curve}"
    return found


def check(curve):
    recorded, reference, tolerance = compare(curve)
    miss = np.abs(recorded - reference)
    assert np.all(miss <= tolerance), f"{curve} is wrong by {np.max(miss):.1e}"


@pytest.mark.parametrize("figure", REFERENCES)
def test_every_curve_agrees_with_its_reference(record, figure):
    assert len(record[figure]) == COUNTS[figure]
    for curve in record[figure]:
        check(curve)


@pytest.mark.parametrize("figure", range(2, 10))
def test_the_reference_has_converged_to_within_each_tolerance(record, figure):
    for curve in record[figure]:
        (_, coarse, _), (_, fine, tolerance) = compare(curve, COARSE), compare(curve, FINE)
        assert np.all(np.abs(coarse - fine) <= tolerance), curve


def test_without_surface_tension_a_profile_errs_only_by_its_value_at_the_rim(record):
    curves = [c for c in record[4] + record[6] if which_profile(c) and c.fact("Bo") == math.inf]
    assert len(curves) == 12
    for curve in curves:
        family, bond, rank = which_profile(curve)
        inside = curve.x < 0.99  # the series' error is confined to a thin ring at the rim
        r, recorded = curve.x[inside], curve.y[inside]
        coarse, true = (mode(family, bond, size, rank).profile(r) for size in (COARSE, FINE))
        assert np.abs(coarse - true).max() <= SHAPE, curve

        # But for a common factor, the curve is as accurate as the reference.
        factor = recorded @ true / (true @ true)
        assert np.abs(recorded - factor * true).max() <= SHAPE, curve

        # That factor is no larger than the reference's own polynomial would have with as many
        # terms. The law 1/N² is the leading term only, so allow a tenth more.
        own = mode(family, bond, FINE, rank).polynomial(r) @ true / (true @ true)
        assert abs(factor - 1) <= 1.1 * abs(own - 1) * (FINE / RECORDED_TERMS) ** 2, curve


# Finite elements. Halving the cells divides the error of a quadratic element by 8 at a point, and
# by 16 in an energy. So the error on the finer mesh is about 1/7 or 1/15 of the change between
# the meshes. That is an estimate and no bound, so each curve is allowed twice as much.
CELLS = 24, 48
PROFILE_SHARE, ENERGY_SHARE = 2 / 7, 2 / 15
#: No curve's allowance may exceed this, or else a poor mesh would pass anything.
MOST_ALLOWED = 1e-3


def check_by_elements(curve):
    if curve.figure == 9:
        part, share = "ab".index(curve.letter), ENERGY_SHARE
        coarse, fine = (
            np.array([element_profiles.energies(DISC, bond, cells)[part] for bond in curve.x])
            for cells in CELLS
        )
    else:
        (family, bond, rank), share = which_profile(curve), PROFILE_SHARE
        coarse, fine = (
            element_profiles.profile(family, bond, cells, rank, curve.x) for cells in CELLS
        )
    miss, allowed = np.abs(curve.y - fine).max(), share * np.abs(coarse - fine).max()
    assert miss <= allowed <= MOST_ALLOWED, f"{curve} is wrong by {miss:.1e}"


@pytest.mark.parametrize("figure, count", [(2, 6), (4, 10), (6, 27), (9, 2)])
def test_profiles_and_energies_agree_with_finite_elements(record, figure, count):
    curves = [curve for curve in record[figure] if figure == 9 or which_profile(curve)]
    assert len(curves) == count
    for curve in curves:
        check_by_elements(curve)


# Near the rim a profile has a term d³ ln d, where d = 1 − r. A polynomial of degree N resolves
# distances down to 1/N², so it misses the height there by 1/N⁶, and the slope by 1/N⁴. The error
# in λ is the slope's error squared, times that width: 1/N¹⁰. Each profile is scaled to ξ(1) = 1,
# which spreads the error in the height over the whole hole, so its L² error is 1/N⁶.
RATES = {"a": 10, "b": 6}
#: The next term of the error changes the rate by about 1/N, and N is at least 10 where it is read.
RATE = 0.1
#: The rate is read from the last two errors above this, which rounding changes by under 1%.
CLEAR_OF_ROUNDING = 1e-12


def check_rate(curve):
    # To leading order the Jacobi polynomial of degree N oscillates with frequency N + (ν + 1)/2.
    if curve.figure == 3:
        family = EVEN if "second mode" in curve.name else ODD
        degree = (curve.x - family.order) // 2
    else:
        family, degree = DISC, curve.x
    frequency = degree + (family.nu + 1) / 2
    i, k = np.flatnonzero(curve.y > CLEAR_OF_ROUNDING)[-2:]
    rate = math.log(curve.y[i] / curve.y[k]) / math.log(frequency[k] / frequency[i])
    assert abs(rate - RATES[curve.letter]) <= RATE, f"{curve} is wrong: its rate is {rate:.2f}"


@pytest.mark.parametrize("figure", [3, 5])
@pytest.mark.parametrize("letter", RATES)
def test_errors_fall_at_the_rate_that_the_rim_allows(record, figure, letter):
    for bond in (0.1, 1, 10):
        for words in ("first mode", "second mode"):
            check_rate(one(record[figure], letter, words, Bo=bond))


@pytest.mark.parametrize("figure", REFERENCES)
def test_no_curve_can_be_moved_unnoticed(record, figure):
    step = 3 * PROFILE_WITHOUT_TENSION  # the widest tolerance
    for curve in record[figure]:
        moved = replace(curve, y=curve.y + step)
        if figure == 2 and curve.letter != "c":  # its values are on the horizontal axis
            moved = replace(curve, x=curve.x + step)
        with pytest.raises(AssertionError, match="is wrong"):
            check(moved)


@pytest.mark.parametrize("figure", REFERENCES)
def test_a_curve_that_no_check_covers_fails(record, figure):
    with pytest.raises(AssertionError, match="no check covers"):
        check(replace(record[figure][0], name="something new"))


def test_high_spots_raised_to_a_power_fail(record):
    curve = one(record[2], "b", "high spot")
    with pytest.raises(AssertionError, match="is wrong"):
        check(replace(curve, x=curve.x**1.15))


@pytest.mark.parametrize("figure", [3, 5])
@pytest.mark.parametrize("letter", RATES)
def test_errors_squared_or_doubled_fail(record, figure, letter):
    curve = one(record[figure], letter, "second mode", Bo=10)
    for test, wrong in [(check, 2 * curve.y), (check, curve.y**2), (check_rate, curve.y**1.1)]:
        with pytest.raises(AssertionError, match="is wrong"):
            test(replace(curve, y=wrong))


def test_finite_elements_notice_a_tenth_of_a_percent(record):
    for curve in one(record[6], "c", m=0, j=3), one(record[9], "b"):
        with pytest.raises(AssertionError, match="is wrong"):
            check_by_elements(replace(curve, y=1.001 * curve.y))
