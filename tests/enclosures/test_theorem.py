"""The proof of the high-spot theorem: its results, each of its lemmas, and its power to refuse."""

import math
from functools import cache

import flint
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import eigh

from icefish import Disc, Strip, critical_bond, enclose_critical_bond, solve
from icefish.enclosures import criteria, mode, theorem
from icefish.method import basis
from icefish.method.apertures import Family
from icefish.method.assembly import Pencil
from icefish.method.potential import Spline, kernel, single_layer_potential
from icefish.support import progress

HOLES = [Strip(), *map(Disc, range(1, 6))]
R = np.sin(np.linspace(0, np.pi / 2, 200))[1:]


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(theorem.BITS):
        yield


@cache
def prover(hole):
    return theorem.Prover(hole.families()[0], critical_bond(hole) or 0.0)


@pytest.fixture(params=range(8))
def sample(request):
    """A hole, its lowest mode in a much larger basis, and a generator."""
    rng = np.random.default_rng(request.param)
    hole = [Strip(), Disc(1), Disc(3), Disc(6)][request.param % 4]
    return hole, solve(hole, 10 ** rng.uniform(-1.5, 1.3), 1, n=3000)[0], rng


def layer(family, profile, r):
    return single_layer_potential(family, profile, np.asarray(r, float), np.zeros(len(r)), 3)


@pytest.mark.parametrize("hole", HOLES)
def test_the_interval_holds_the_computed_value_and_the_cover_has_no_other_gap(hole):
    pieces = theorem.prove(hole, progress=False)
    lower, upper = theorem.gap(pieces)
    assert lower < critical_bond(hole) < upper < lower * (1 + 1e-6)
    gaps = [(a.high, b.low) for a, b in zip(pieces, pieces[1:]) if a.high != b.low]
    assert gaps == [(lower, upper)] and pieces[0].low == 0 and pieces[-1].high == math.inf
    assert all((piece.argument == "crest") == (piece.high <= lower) for piece in pieces)
    assert hole != Strip() or upper < 8.984605


@pytest.mark.parametrize("m", [6, 7, 8, 9, 10, 29, 1000])
def test_always_inside(m):
    assert enclose_critical_bond(Disc(m)) is None


def test_lemma_the_shape_of_the_mode(sample):
    _, true, _ = sample
    family = true.family
    w = true.profile(R) / R**family.order
    F = layer(family, Spline(family, true.series, 1), R) / R**family.order
    assert (np.diff(w[20:]) < 0).all() and w[-1] > 0 and (np.diff(F[20:]) < 0).all()


def test_lemmas_near_the_lowest_mode_and_the_curvature(sample):
    hole, true, rng = sample
    exact, family, bond = prover(hole).exact, true.family, true.bond
    low, high = bond * rng.uniform(0.8, 1), bond * rng.uniform(1, 1.2)
    proposal = mode.propose(family, low)
    proposal[int(rng.integers(1, 9))] += 10 ** rng.uniform(-6, -4)
    near = mode.enclose_mode(exact, low, high, proposal)

    # The lemma's ξ is the A-orthogonal projection of the polynomial on the true mode.
    u = np.array(near.u, dtype=float)
    x, w = np.polynomial.legendre.leggauss(400)
    r, w = (x + 1) / 2, w / 2 * ((x + 1) / 2) ** (family.dimension - 1)

    def A(f, g):
        weight = bond + criteria.m_squared(family) / r**2
        return w @ (weight * f(r, 0) * g(r, 0) + f(r, 1) * g(r, 1))

    def polynomial(r, derivative=0):
        return basis.evaluate(family, u, r, derivative)

    scale = A(polynomial, true.profile) / A(true.profile, true.profile)
    distance = np.abs(polynomial(R) - scale * true.profile(R)).max()
    assert distance < float(near.delta) < 100 * distance
    rho = float(near.rayleigh(flint.arb(bond)))
    assert rho - float(near.gap) < bond * true.eigenvalue < rho
    second = solve(hole, bond, 3)[2 if hole == Strip() else 1].eigenvalue
    assert float(exact.second_eigenvalue(math.floor(low))) < bond * second

    error, *ends = map(float, criteria.curvatures(exact, near, low, high))
    assert abs(np.interp(bond, [low, high], ends) - scale * true.edge_curvature()) < error


def test_the_residuals_tail_is_bounded(sample, monkeypatch):
    _, true, _ = sample
    proposal, bond = mode.propose(true.family, true.bond)[:4], true.bond
    monkeypatch.setattr(mode, "SIZE", 4)
    sizes = []
    for tests in (7, 300):  # nearly all of the residual is in the tail, and then nearly none
        monkeypatch.setattr(mode, "_TESTS", tests)
        exact = mode.ExactMatrices(true.family)
        sizes.append(float(mode.enclose_mode(exact, bond, bond, proposal).delta))
    assert sizes[0] > sizes[1]


@pytest.mark.parametrize("family", [Family(1, 1), *(Family(2, m) for m in (1, 2, 6, 40))])
def test_lemma_large_bond_or_large_m(family):
    def weight(s):
        return kernel(family, np.ones(1), np.array([s]), np.array([1 - s]))[0]

    true, bound = quad(weight, 0, 1)[0], float(criteria.rim_bound(family))
    assert true < bound + 1e-12 and bound < 1.05 * true
    assert family.dimension == 1 or bound < 1 / (2 * family.order)
    pencil = Pencil(family, 1, 1.0, "free")
    forms = np.array([pencil.mass()[0, 0], pencil.stiffness[0], pencil.single_layer()[0, 0]])
    ours = np.array(criteria.first_function(family), dtype=float)
    np.testing.assert_allclose(ours * basis.edge_values(family, 1) ** 2, forms)


def test_lemma_near_the_rim(sample):
    _, true, _ = sample
    family, r = true.family, np.array([0.7, 0.9, 0.99, 1])
    F0 = layer(family, lambda s: s**family.order, r) / r**family.order
    drops = np.array([float(criteria.piston_drop(family, at)) for at in r[:-1].tolist()])
    assert (drops < F0[:-1] - F0[-1]).all() and (drops > 0.9 * (F0[:-1] - F0[-1])).all()
    F = layer(family, Spline(family, true.series, 1), r) / r**family.order
    assert (F[:-1] - F[-1] > drops).all()

    least = flint.arb(true.bond * true.eigenvalue)
    for at in (0.5, 0.8, 0.95):
        drop = criteria.piston_drop(family, at)
        if true.edge_curvature() < 0 and criteria.rises_to_the_rim(
            family, at, drop, least, true.bond
        ):
            assert (true.profile(np.linspace(at, 0.9999, 50), 1) > 0).all()
    assert not criteria.rises_to_the_rim(
        family, 0.05, criteria.piston_drop(family, 0.05), least / 100, true.bond
    )


def test_lemmas_near_the_centre_and_in_between(sample):
    hole, true, _ = sample
    exact, bond = prover(hole).exact, true.bond
    near = mode.enclose_mode(exact, bond, bond, mode.propose(true.family, bond))
    cleared = [r for r in R.tolist() if criteria.low_near_the_centre(exact, near, r, bond)]
    assert cleared and max(cleared) < true.high_spot()
    assert true.profile(cleared).max() < 1

    for last in (0.3, 0.6, 0.999):
        grid = np.linspace(0.1, last, 12)
        if criteria.low_in_between(exact, near, grid, exact.polynomials(grid)):
            assert last < 0.9 and true.profile(np.linspace(0.1, last, 200)).max() < 1
        else:
            assert last > 0.3
    values = np.array(criteria.times(exact.polynomials(grid), near.u), dtype=float)
    np.testing.assert_allclose(values, true.profile(grid), atol=1e-8)


@pytest.mark.parametrize("bond", [1e-3, 1, 30, 1e4])
def test_lemma_the_strips_lowest_mode_is_odd(bond):
    M, K, B = map(float, criteria.first_function(Family(1, 1)))
    odd, even = solve(Strip(), bond, 2).eigenvalues * bond
    floor = bond * solve(Strip(), math.inf)[1].eigenvalue + 3 * np.pi**3 / 5
    assert criteria.odd_mode_is_lowest() and odd < (bond * M + K) / B < floor < even


@pytest.mark.parametrize("hole", [Strip(), Disc(1), Disc(5)])
def test_a_false_claim_on_either_side_is_refused(hole):
    check, star, family = prover(hole), critical_bond(hole), hole.families()[0]
    for distance in (1e-10, 1e-5, 0.3):
        below, above = star * (1 - distance), star * (1 + distance)
        for proposal in (mode.propose(family, below), mode.propose(family, above)):
            assert not check.on_edge(above, above, proposal)
            assert not check.on_edge(below, above, proposal)
            assert not check.inside(below, below, proposal)
            assert not check.inside(below, above, proposal)
    assert check.on_edge(below, below, mode.propose(family, below))
    assert not criteria.inside_from(family, star)
    with pytest.raises(ArithmeticError, match="could not be proved to be on the edge"):
        check.cover(0.99 * star, 1.0001 * star, "crest", print)


@pytest.mark.parametrize("shift", [-1e-5, 1e-5])
def test_a_wrong_critical_bond_is_refused(monkeypatch, shift):
    star = critical_bond(Disc(1))
    monkeypatch.setattr(theorem.high_spot, "critical_bond", lambda hole: star * (1 + shift))
    with pytest.raises(ArithmeticError, match="could not be proved"):
        enclose_critical_bond(Disc(1), progress=False)


@pytest.mark.parametrize("spoil", ["noise", "second mode", "upside down", "zero", "nan"])
def test_a_spoilt_eigenvector_is_refused(spoil):
    family, check = Family(2, 1), prover(Disc(1))
    pencil = Pencil(family, mode.SIZE, 1.0, "free")
    for claim, bond in ((check.on_edge, 4.6), (check.inside, 4.7)):
        good = mode.propose(family, bond)
        A = bond * pencil.mass() + np.diag(pencil.stiffness)
        bad = {
            "noise": good + 1e-4 * np.random.default_rng(0).normal(size=mode.SIZE),
            "second mode": eigh(pencil.single_layer(), A)[1][:, -2],
            "upside down": -good,
            "zero": 0 * good,
            "nan": math.nan * good,
        }[spoil]
        assert claim(bond, bond, good) and not claim(bond, bond, bad)


@pytest.mark.parametrize(
    "hole, message", [(Disc(0), "m ≥ 1"), (Disc(1, draft=0.1), "thin ice"), ("disc", "Strip")]
)
def test_what_is_not_covered_is_refused(hole, message):
    with pytest.raises((ValueError, TypeError), match=message):
        enclose_critical_bond(hole)


def test_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    enclose_critical_bond(Disc(6))
    assert "proving near Bo" in capsys.readouterr().err


def test_the_prover_sets_its_own_precision():
    (family,) = Disc(1).families()
    with flint.ctx.workprec(53):
        fresh, proposal = theorem.Prover(family, 4.6), mode.propose(family, 4)
        assert fresh.on_edge(4, 4, proposal) and not fresh.on_edge(4.7, 4.7, proposal)
        assert flint.ctx.prec == 53
