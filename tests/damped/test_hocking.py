import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigvals

from icefish import ConvergenceWarning, Disc, Strip, solve, solve_damped
from icefish.method import basis, eigensolver
from icefish.method.assembly import single_layer


def test_values_from_a_separate_prototype():
    found = [solve_damped(hole, 10, 1)[0].frequency for hole in (Strip(), Disc(1))]
    expected = [1.6343913539 + 0.1804528018j, 2.0503042609 + 0.3574660704j]
    assert_allclose(found, expected, atol=8e-11, rtol=0)


@pytest.mark.parametrize("hole", [Strip(), Disc(0), Disc(1)])
@pytest.mark.parametrize("edge, power", [("pinned", -1), ("free", 1)])
def test_limits_of_the_mobility(hole, edge, power):
    limit = solve(hole, 10, edge=edge).frequencies
    near, nearer, there = (solve_damped(hole, 10, g**power) for g in (1e7, 1e9, math.inf))
    assert_allclose(nearer.frequencies, limit, rtol=1e-8)
    assert_allclose(there.frequencies, limit, rtol=1e-15)
    # The decay rate is first order in Γ or 1/Γ, and keeps its own digits however tiny it is.
    assert_allclose(near.frequencies.imag, 100 * nearer.frequencies.imag, rtol=1e-9)
    assert_allclose(nearer[0].profile([0.3, 1]), there[0].profile([0.3, 1]), atol=1e-7)


@pytest.mark.parametrize("spread", [2, 9])
def test_decay_is_dissipation_over_twice_the_energy(case, spread, integrate):
    hole, bond, rng = case
    mobility, m = 10 ** rng.uniform(-spread, spread), getattr(hole, "m", 0)
    modes = solve_damped(hole, bond, mobility)
    assert (modes.frequencies.imag > 0).all() and (np.diff(modes.frequencies.real) > 0).all()

    mode = modes[int(rng.integers(3))]
    omega, u = mode.frequency, mode.series

    def density(r):
        return (
            abs(mode.profile(r)) ** 2 * (1 + m**2 / (bond * r**2))
            + abs(mode.profile(r, 1)) ** 2 / bond
        )

    kinetic = abs(omega) ** 2 * (u.conj() @ single_layer(mode.family, len(u), len(u)) @ u).real
    energy = (kinetic + integrate(mode, density)) / 4
    dissipation = abs(omega * mode.profile(1)) ** 2 / (2 * mobility * bond)
    # For tiny Γ, ξ(1) is a small difference of terms of size one, so take the slope instead.
    if mobility < 1e-2:
        dissipation = mobility * abs(mode.profile(1, 1)) ** 2 / (2 * bond)
    assert omega.imag == pytest.approx(dissipation / (2 * energy), rel=1e-6, abs=0)


def test_no_oscillating_root_is_missed_or_invented(case):
    hole, bond, rng = case
    bond = min(bond, 100)
    mobility = 10 ** rng.uniform(-0.5, 1) * math.sqrt(1 + 1 / bond)  # where damping is strong
    roots = []
    for family in hole.families():
        mu, s, one = basis.edge_values(family, 60), basis.edge_slopes(family, 60), np.eye(60)
        A = one + np.outer(mu, mu) * np.minimum.outer(s, s) / bond
        terms = np.hstack([single_layer(family, 60, 60), np.outer(mu, mu) / (mobility * bond)])
        t = eigvals(np.vstack([np.hstack([0 * one, one]), -np.linalg.solve(A, terms)]))
        roots += list(1 / (1j * t[t.imag < 0]))
    expected = np.sort(sorted(roots, key=abs)[:10])[:6]
    assert_allclose(solve_damped(hole, bond, mobility, 6).frequencies, expected, rtol=1e-6)


def test_an_absurdly_small_decay_rate_keeps_its_sign_and_digits():
    small, absurd = (solve_damped(Disc(1), 1e12, g, 1)[0].frequency.imag for g in (1e-19, 1e-99))
    assert absurd == pytest.approx(1e-80 * small, rel=1e-9, abs=0)


def test_no_damping_without_surface_tension():
    modes = solve_damped(Disc(1), math.inf, 1)
    assert_allclose(modes.frequencies, solve(Disc(1), math.inf).frequencies + 0j)
    assert "+0.0" in str(modes) and isinstance(modes[0].profile(0.5), complex)


def test_reaching_the_size_limit_warns(monkeypatch):
    monkeypatch.setattr(eigensolver, "MAX_AUTOMATIC_SIZE", 200)
    with pytest.warns(ConvergenceWarning, match="the eigenvalues reached"):
        solve_damped(Disc(1), 1e12, 1e-9, count=1)


@pytest.mark.parametrize("draft", [0, 1, 1e3, 1e6])
def test_the_piston_is_right_at_the_least_bond_number_and_refused_below_it(draft):
    hole, bond = Disc(0, draft), 1e-8
    for mobility, edge in ((1e-12, "pinned"), (1e22, "free")):
        limit = solve(hole, bond, edge=edge, fixed_volume=False).eigenvalues
        found = solve_damped(hole, bond, mobility, fixed_volume=False).eigenvalues
        assert_allclose(found, limit, rtol=1e-7)
    with pytest.raises(ValueError, match="bond of at least 1e-08"):
        solve_damped(hole, 1e-12, 1e-6, 1, fixed_volume=False)


@pytest.mark.parametrize("hole", [Strip(), Disc(0), Disc(1, 0.5), Disc(0, 1e3)])
@pytest.mark.parametrize("mobility", [1e-6, 1, 1e6])
def test_without_gravity_every_bond_number_gives_one_answer(hole, mobility):
    # As Bo → 0, ω and Γ both scale like 1/√Bo.
    runs = {bond: solve_damped(hole, bond, mobility / bond**0.5) for bond in (1e-14, 1e-40, 1e-100)}
    first, *others = (modes.eigenvalues * bond for bond, modes in runs.items())
    assert_allclose(others, [first, first], rtol=1e-11)
