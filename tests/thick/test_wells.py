import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import iv, ive, jnp_zeros, jv

from icefish import (
    ConvergenceWarning,
    Disc,
    Ellipse,
    Strip,
    assemble,
    critical_bond,
    critical_draft,
    enclose,
    fixed_point_iteration,
    solve,
    solve_damped,
    sweep,
)
from icefish.fem import FiniteElements
from icefish.method import basis, high_spot, profiles, solver
from icefish.thick import fluxes, well
from icefish.thick.well import Well

HOLES = {
    "disc": lambda draft: Disc(1, draft),
    "strip": Strip,
    "round": lambda draft: Disc(0, draft),
}


def lowest(hole, bond, **options):
    return solve(hole, bond, 1, **options)[0]


@pytest.mark.parametrize(
    "name, values, drafts",
    [
        ("disc", [2.952333, 6.547376, 2.203933], [0.19945, 0.05929]),
        ("strip", [2.214838, 4.116107, 1.775945], [0.17713, 0.03347]),
    ],
)
def test_values_from_a_separate_prototype(name, values, drafts):
    cases = [(10, "free"), (10, "pinned"), (math.inf, "free")]
    found = [lowest(HOLES[name](0.25), bond, edge=edge).eigenvalue for bond, edge in cases]
    assert_allclose(found, values, atol=5e-7, rtol=0)
    found = [critical_draft(HOLES[name](0), bond) for bond in (math.inf, 20)]
    assert_allclose(found, drafts, atol=5e-6, rtol=0)


@pytest.mark.parametrize("name", HOLES)
def test_finite_elements_in_the_well_agree(name):
    hole = HOLES[name](0.25)
    model = FiniteElements(hole, cells=40)
    for edge in ("free", "pinned"):
        assert_allclose(
            model.eigenvalues(10, 2, edge)[0], lowest(hole, 10, edge=edge).eigenvalue, 1e-5
        )
    assert_allclose(
        model.damped_frequencies(10, 1, 1), solve_damped(hole, 10, 1, 1).frequencies, 1e-5
    )


@pytest.mark.parametrize("hole", [Strip(), Disc(0), Disc(3)])
def test_the_closed_forms_against_quadrature(hole, integrate):
    for mode in solve(hole, 1, 2):
        family, k = mode.family, fluxes.wavenumbers(mode.family, 12)
        power, unit = family.order - family.nu, np.eye(4)
        surface = fluxes.Fluxes(family, 1.0, family.first - 1, family.first + 3)
        for i, j in np.ndindex(4, len(k)):

            def h(r, i=i, family=family, unit=unit):
                return basis.evaluate(family, unit[i] / basis.edge_values(family, 4), r)

            for closed, Z in [
                (surface.on_modes(k) / fluxes.rim_heights(family, k), jv),
                (surface.on_wall(k), iv),
            ]:
                wave = lambda r: h(r) * r**power * Z(family.nu, k[j] * r) / Z(family.nu, k[j])  # noqa: B023, E731
                assert closed[i, j] == pytest.approx(integrate(mode, wave), abs=1e-12)


def test_the_bessel_function_where_scipy_has_it_too():
    a, k = np.meshgrid([-0.5, 0, 2 / 3, 30, 150, 199, 201, 1000], np.geomspace(1e-3, 1e8, 60))
    exact = ive(a, k)
    a, k, exact = a[exact > 1e-280], k[exact > 1e-280], exact[exact > 1e-280]
    assert_allclose(fluxes.log_bessel_i(a, k), np.log(exact), atol=2e-11, rtol=0)


def test_a_large_m_that_once_overflowed():
    assert lowest(Disc(87, draft=1), 10).eigenvalue == pytest.approx(74455.3796, abs=5e-5)


@pytest.mark.parametrize("bond, spot", [(1e4, 0.915397), (1e5, 0.957660), (1e6, 0.976999)])
def test_a_pinned_high_spot_has_six_decimals(bond, spot):
    assert round(lowest(Disc(1, math.inf), bond, edge="pinned").high_spot(), 6) == spot


def test_the_thinnest_meniscus_is_drawn_or_warned_of():
    # The crest's distance from the wall falls like Bo^(−1/4).
    modes = [lowest(Disc(1, math.inf), bond, edge="pinned") for bond in (1e10, 1e14)]
    assert 1 - modes[1].high_spot() == pytest.approx((1 - modes[0].high_spot()) / 10, abs=2e-6)
    beyond = lowest(Disc(1, math.inf), 1.1e16, edge="pinned")
    with pytest.warns(ConvergenceWarning, match="too thin to draw") as caught:
        assert abs(beyond.profile(1)) < 1e-9
    assert caught[0].filename == __file__


def test_a_high_spot_is_refined_until_it_settles_or_warns(monkeypatch):
    monkeypatch.setattr(profiles, "_PROFILE_SIZE", 0)
    monkeypatch.setattr(profiles, "_THIN_LAYER_SIZE", 0)
    monkeypatch.setattr(solver, "first_size", lambda *arguments: 8)
    monkeypatch.setattr(Well, "target", 1e-2)
    monkeypatch.setattr(Well, "accuracy", 1e-2)
    assert round(lowest(Disc(1, math.inf), 1e5, edge="pinned").high_spot(), 6) == 0.957660
    monkeypatch.setattr(profiles, "MAX_PROFILE_SIZE", 40)
    monkeypatch.setattr(profiles, "_meniscus_size", lambda bond, edge: 0)
    with pytest.warns(ConvergenceWarning, match="high spot moved"):
        lowest(Disc(1, math.inf), 1e5, edge="pinned").high_spot()


@pytest.mark.parametrize(
    "hole, star, leaves", [(Disc(10, 0.05), 7861, 7511), (Disc(1, 0.199), 26061, 19131)]
)
def test_the_discs_high_spot_leaves_the_wall_before_the_critical_bond(hole, star, leaves):
    assert round(critical_bond(hole)) == star
    assert lowest(hole, leaves - 2).high_spot() == 1 > lowest(hole, leaves + 2).high_spot()


def test_a_mode_has_a_series_and_a_small_pickle(integrate):
    modes = solve(Disc(1, 0.005), 10)
    mode = modes[0]
    assert mode.series @ mode.series == pytest.approx(
        integrate(mode, lambda r: mode.profile(r) ** 2)
    )
    assert len(pickle.dumps(modes)) < 100_000
    coarse = lowest(Disc(1, 0.005), 10, n=3)
    assert 1e-6 < coarse.eigenvalue / mode.eigenvalue - 1 < 1.1 * coarse.error


@pytest.mark.parametrize("edge", ["free", "pinned"])
@pytest.mark.parametrize("name", HOLES)
def test_from_thin_ice_to_the_cylinder(name, edge):
    drafts = [0, 0.01, 0.02, 0.04, 0.2, 1, 2]
    values = np.array([solve(HOLES[name](d), 10, 2, edge=edge).eigenvalues for d in drafts])
    assert (np.diff(values, axis=0) < 0).all()
    # The gap to thin ice vanishes like d or d log d.
    gaps = 1 - values[1:4] / values[0]
    assert (gaps[0] < 0.03).all() and (gaps[:-1] < 0.7 * gaps[1:]).all()
    x = np.linspace(0, 1, 9)
    thin, nearly = (lowest(HOLES[name](d), 10, edge=edge) for d in (0, 0.01))
    assert_allclose(nearly.profile(x), thin.profile(x), atol=0.03)


@pytest.mark.parametrize("draft", [8, 1e6, math.inf])
def test_a_deep_well_is_a_cylinder(draft):
    for hole, k in [(Disc(2, draft), jnp_zeros(2, 3)), (Strip(draft), np.pi / 2 * np.arange(1, 4))]:
        assert_allclose(solve(hole, 7).eigenvalues, k * (1 + k**2 / 7), rtol=1e-9)
        assert lowest(hole, math.inf).high_spot() == 1


def test_the_piston():
    def piston(draft, bond=math.inf, **options):
        return solve(Disc(0, draft), bond, 2, fixed_volume=False, **options)

    assert piston(0.25)[0].eigenvalue == pytest.approx(0.929210, abs=5e-7)
    assert 1 / piston(50)[0].eigenvalue - 50 == pytest.approx(0.82167, abs=5e-6)
    # Surface tension makes it flat, and a flat piston in thin ice has B = 8/(3π).
    assert piston(0, 1e-6)[0].eigenvalue == pytest.approx(3 * np.pi / 8, rel=1e-7)
    assert piston(0, 1, n=2)[0].eigenvalue >= piston(0, 1)[0].eigenvalue
    for edge in ("free", "pinned"):
        assert_allclose(
            piston(0.01, 10, edge=edge).eigenvalues, piston(0, 10, edge=edge).eigenvalues, 0.03
        )
        endless = piston(math.inf, 10, edge=edge).eigenvalues
        assert endless[1] == pytest.approx(lowest(Disc(0, math.inf), 10, edge=edge).eigenvalue)
        # A long column's λ falls like 1/draft, all the way to the endless one's.
        slow = [piston(draft, 10, edge=edge)[0].eigenvalue * draft for draft in (1e8, 1e10, 1e30)]
        assert_allclose(slow, slow[0], rtol=1e-7)
        assert endless[0] < piston(1e300, 10, edge=edge)[0].eigenvalue
    for draft in (0, 0.3):  # however much slower the piston is than the rest
        tiny, tinier = (piston(draft, bond)[1].eigenvalue * bond for bond in (1e-14, 1e-100))
        assert tinier == pytest.approx(tiny, rel=1e-12)
    assert lowest(Disc(1), 3, fixed_volume=False).eigenvalue == lowest(Disc(1), 3).eigenvalue


def test_the_thin_pistons_potential_balances_the_pressure():
    mode, r = lowest(Disc(0), 10, fixed_volume=False), np.array([0.3, 0.8])
    bend = mode.profile(r, 2) + mode.profile(r, 1) / r
    assert_allclose(mode.profile(r) - bend / 10, mode.frequency * mode.potential(r, 0), atol=1e-6)
    assert mode.edge_curvature() == pytest.approx(mode.profile(1, 2), rel=1e-3)


@pytest.mark.parametrize("law", ["free", "pinned", "hocking"])
@pytest.mark.parametrize("name", HOLES)
def test_profiles_meet_their_edge_law_and_their_energy(name, law, integrate):
    hole = HOLES[name](0.1)
    mode = (solve_damped(hole, 30, 2) if law == "hocking" else solve(hole, 30, edge=law))[0]
    height, slope = mode.profile(1), mode.profile(1, 1)
    law_says = {
        "free": slope,
        "pinned": height,
        "hocking": 2 * slope + 1j * mode.frequency * height,
    }
    assert abs(law_says[law]) < 1e-5
    assert (
        np.abs(mode.profile(np.linspace(0, 1, 200))).max()
        <= abs(mode.profile(mode.high_spot())) + 1e-12
    )

    m, (lift, stretch) = getattr(hole, "m", 0), mode.energy()
    gradient = integrate(
        mode, lambda r: abs(mode.profile(r, 1)) ** 2 + abs(m * mode.profile(r) / r) ** 2
    )
    assert stretch / lift == pytest.approx(
        gradient / integrate(mode, lambda r: abs(mode.profile(r)) ** 2), rel=1e-6
    )
    assert pickle.loads(pickle.dumps(mode)).profile(0.5) == mode.profile(0.5)


@pytest.mark.parametrize("name", ["disc", "strip"])
def test_the_high_spot_reaches_the_wall_at_the_thresholds(name):
    hole = HOLES[name]
    draft, star = critical_draft(hole(0), math.inf), critical_bond(hole(0.1))
    # The disc's third derivative at the rim is not zero, so its crest lingers, and then jumps.
    lag = 1.0008 if name == "disc" else 1
    spots = [lowest(hole(draft * lag * f), math.inf).high_spot() for f in (0.9999, 1.0001)]
    assert spots[0] < 1 == spots[1]
    if name == "disc":
        mode, step = lowest(hole(draft), math.inf), 1e-4
        assert spots[0] < 0.99 and mode.profile(1 - step, 2) / step == pytest.approx(2, rel=0.02)
    assert (
        lowest(hole(0.1), star * 1.001).high_spot()
        < 1
        == lowest(hole(0.1), star * 0.99).high_spot()
    )
    assert critical_draft(hole(0), star) == pytest.approx(0.1, rel=1e-6)
    assert critical_bond(hole(0.3)) == math.inf and critical_draft(hole(0), 1) == 0


def test_thresholds_that_do_not_exist_or_cannot_be_resolved():
    assert critical_bond(Disc(0, 1)) is None and critical_draft(Disc(0), 10) == math.inf
    with pytest.warns(ConvergenceWarning, match="interpolated"):
        assert 0 < critical_draft(Disc(1), 4.8) < 0.005


def test_sweep_and_the_damped_limits():
    hole, bonds = Strip(0.5), np.r_[np.geomspace(1, 500, 60), math.inf]
    result = sweep(hole, bonds, 2, edge="pinned")
    for i in (0, 17, 60):
        assert_allclose(
            result.eigenvalues[i], solve(hole, bonds[i], 2, edge="pinned").eigenvalues, 1e-8
        )
    assert sweep(hole, [9], 1).high_spots[0] == 1 > sweep(Strip(), [9], 1).high_spots[0]
    for edge, power in (("pinned", -1), ("free", 1)):
        for mobility in (1e8**power, math.inf**power):
            damped = solve_damped(hole, 10, mobility)
            assert_allclose(damped.frequencies, solve(hole, 10, edge=edge).frequencies, 1e-7)
            assert isinstance(damped[0].profile(0.5), complex)


def test_a_poor_mouth_is_refined_or_warned_of(monkeypatch):
    def poor(aperture, family, count):
        return Well(family, aperture.draft, 4)

    hole = Disc(1, 0.02)
    refined = solver.solve(hole, solver.pose(hole, 10, water_for=poor))
    assert_allclose(refined.eigenvalues, solve(hole, 10).eigenvalues, rtol=1e-8)
    with pytest.warns(ConvergenceWarning, match="critical_bond reached"):
        high_spot.critical_bond(hole, water_for=poor)
    monkeypatch.setattr(well, "_MOST_FUNCTIONS", 6)
    with pytest.warns(ConvergenceWarning, match="reached a relative error"):
        rough = solver.solve(hole, solver.pose(hole, 10, water_for=poor))
    assert (abs(rough.eigenvalues / refined.eigenvalues - 1) < rough.error).all()


@pytest.mark.parametrize(
    "call, message",
    [
        *((lambda d=d: Strip(d), "draft") for d in (-1, math.nan, "1", None, 1e-4)),
        (lambda: Disc(1, draft=-0.1), "draft must be from 0"),
        (lambda: solve(Strip(), 1, fixed_volume=False), "infinite kinetic energy"),
        (lambda: solve(Strip(1), 1, fixed_volume=False), "infinite kinetic energy"),
        (lambda: solve(Ellipse(1, 1), 1, fixed_volume=False), "is for Disc"),
        (lambda: solve(Disc(0), 1, fixed_volume="no"), "True or False"),
        (lambda: solve(Disc(1, 1), 1, count=101), "count"),
        (lambda: assemble(Disc(1, 1), 5), "assemble is for thin ice"),
        (lambda: enclose(Strip(1), 5), "enclose is for thin ice"),
        (lambda: fixed_point_iteration(Disc(1, 1)), "Algorithm 1 is for thin ice"),
        (lambda: critical_draft(Disc(1, 1), 5), "no draft"),
        (lambda: lowest(Disc(1, 1), 5).potential([0, 1.5], -0.5), "1.5, -0.5. is in the ice"),
        (lambda: lowest(Strip(math.inf), 5).potential(-2, -1e9), "in the ice"),
        (lambda: solve_damped(Disc(0, math.inf), 1, 1, fixed_volume=False), "draft of at most"),
        (lambda: FiniteElements(Strip(math.inf)), "draft"),
    ],
)
def test_what_cannot_take_a_draft_says_so(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
