import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from icefish import Disc, Strip, solve, solve_damped
from icefish.method.potential import toroidal


@pytest.mark.parametrize("edge", ["free", "pinned"])
def test_orthogonality_zero_mean_and_edge_condition(case, edge, integrate):
    hole, bond, _ = case
    modes = solve(hole, bond, count=4, n=60, edge=edge)
    first, other = (modes[1], modes[3]) if hole == Strip() else modes[:2]  # of the same parity
    m = getattr(hole, "m", 0)

    def form(u, v):
        def density(r):
            return (
                u.profile(r) * v.profile(r) * (1 + m**2 / (bond * r**2))
                + u.profile(r, 1) * v.profile(r, 1) / bond
            )

        return integrate(u, density)

    assert abs(form(first, other)) < 1e-10 * math.sqrt(form(first, first) * form(other, other))
    if m == 0:
        assert abs(integrate(first, first.profile)) < 1e-12
    if edge == "free":
        assert_allclose([first.profile(1), first.profile(1, 1)], [1, 0], atol=1e-9)
    else:
        assert_allclose([first.profile(1), first.profile(first.high_spot())], [0, 1], atol=1e-11)


@pytest.mark.parametrize("law", ["free", "pinned", "hocking", "no tension"])
@pytest.mark.parametrize(
    "hole, j", [(Strip(), 0), (Strip(), 1), (Disc(0), 0), (Disc(1), 1), (Disc(6), 0)]
)
def test_potential_solves_the_boundary_problem(hole, j, law):
    bond = math.inf if law == "no tension" else 10
    if law == "hocking":
        mode = solve_damped(hole, bond, 1)[j]
        lift, pressure = 1j * mode.frequency, -1j * mode.frequency
    else:
        mode = solve(hole, bond, edge="pinned" if law == "pinned" else "free")[j]
        lift = pressure = mode.frequency
    disc, m, phi, h = hole != Strip(), getattr(hole, "m", 0), mode.potential, 2e-4
    r, z = np.array([0.35, 0.8, 1.5]), -0.3

    left, centre, right = (phi(r + step, z) for step in (-h, 0, h))
    second = (left + right + phi(r, z - h) + phi(r, z + h) - 4 * centre) / h**2
    assert_allclose(second + disc * (right - left) / (2 * h * r), m**2 * centre / r**2, atol=2e-5)

    x, xi = r[:2], mode.profile(r[:2])
    vertical = (3 * phi(r, 0) - 4 * phi(r, -h) + phi(r, -2 * h)) / (2 * h)
    assert_allclose(vertical, np.r_[lift * xi, 0], atol=2e-5)
    curvature = mode.profile(x, 2) + disc * mode.profile(x, 1) / x - m**2 * xi / x**2
    assert_allclose(xi - curvature / bond, pressure * phi(x, 0), atol=1e-6)


@pytest.mark.parametrize("m", [0, 1, 30, 1000])
@pytest.mark.parametrize("excess", [1e-6, 1e-3, 0.1, 50])
def test_ring_kernel(m, excess):
    def integrand(angle):
        return 1 / math.sqrt(2 * excess + 4 * math.sin(angle / 2) ** 2)

    exact = quad(integrand, 0, math.pi, weight="cos", wvar=m, epsabs=1e-13, epsrel=1e-12, limit=200)
    assert toroidal(m, np.array([excess]))[0] == pytest.approx(exact[0], abs=1e-11)


def test_potential_on_the_axis_and_by_parity():
    assert solve(Disc(1), 10)[0].potential(0, -1) == 0
    mode = solve(Disc(0), math.inf)[0]
    assert mode.frequency * mode.potential(0, 0) == pytest.approx(mode.profile(0), rel=1e-5)
    odd, even = solve(Strip(), 10, 2)
    assert odd.potential(-2, -1) == -odd.potential(2, -1) != 0
    assert even.potential([[-2], [2]], [0, -1]).shape == (2, 2)
    assert even.profile(-0.3) == even.profile(0.3) and odd.profile([]).shape == (0,)


@pytest.mark.parametrize("edge", ["free", "pinned"])
def test_no_point_is_higher_than_the_high_spot(case, edge):
    hole, bond, _ = case
    for mode in solve(hole, bond, 4, edge=edge):
        heights = np.abs(mode.profile(np.sin(np.linspace(0, np.pi / 2, 300))))
        assert heights.max() <= abs(mode.profile(mode.high_spot())) * (1 + 1e-12)


@pytest.mark.parametrize(
    "hole, bond, spot",
    [
        (Strip(), 9, 0.999915),
        (Strip(), 1500, 0.734698),
        (Strip(), math.inf, 0.734796),
        (Disc(6), 0.001, 0.99914),
    ],
)
def test_high_spots_from_a_separate_prototype(hole, bond, spot):
    assert round(solve(hole, bond)[0].high_spot(), 6) == spot


def test_energy_against_quadrature(integrate):
    mode = solve(Disc(2), 7)[1]
    G, C = mode.energy()
    gradient = integrate(mode, lambda r: mode.profile(r, 1) ** 2 + (2 * mode.profile(r) / r) ** 2)
    assert C / G == pytest.approx(gradient / integrate(mode, lambda r: mode.profile(r) ** 2))
    assert G + C / 7 == pytest.approx(mode.eigenvalue, rel=1e-12)


@pytest.mark.parametrize("hole, bond, marker", [(Strip(), 1, "o"), (Disc(1), 50, "*")])
def test_plot_draws_the_profile_and_marks_the_high_spot(hole, bond, marker):
    for mode in (solve(hole, bond)[0], solve_damped(hole, bond, 1e3)[0]):
        curve, spot = mode.plot().lines
        x, y = curve.get_data()
        assert (x[0], x[-1]) == (-1 if hole == Strip() else 0, 1)
        assert spot.get_marker() == marker and spot.get_xdata()[0] == mode.high_spot()
        assert y.max() == pytest.approx(spot.get_ydata()[0], rel=1e-3)
