import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import iv, jnp_zeros

from icefish import ConvergenceWarning, Disc, Strip, ring_down, solve, solve_damped
from icefish.damped import ringing, stepping
from icefish.damped.oscillators import Oscillators
from icefish.method.water import Water
from icefish.support import progress

HOLES = [Strip(), Disc(0), Disc(1), Strip(0.25), Disc(0, 1), Disc(2, math.inf)]


def test_values_from_a_separate_prototype():
    motion = ring_down(
        Strip(), bond=10, times=[2, 5, 10], amplitude=0.1, mobility=3, hysteresis=0.1
    )
    assert_allclose(motion.rim, [-0.068373, 0.010542, -0.001602], atol=motion.error * 0.1)
    assert motion.error <= 1e-4 and motion.profile([0, 0.5, 1]).shape == (3, 3)
    assert_allclose(motion.profile(1), motion.rim, atol=1e-12)


@pytest.mark.parametrize("hole", HOLES)
def test_a_free_rim_keeps_the_mode(hole):
    mode, t, x = solve(hole, 10)[0], np.linspace(0, 9, 7), np.linspace(0, 1, 5)
    motion = ring_down(hole, 10, t, -2)
    assert_allclose(
        motion.profile(x), -2 * np.outer(np.cos(mode.frequency * t), mode.profile(x)), atol=2e-5
    )
    assert_allclose(motion.energy, motion.energy[0], rtol=1e-10)


@pytest.mark.parametrize("hole", HOLES)
def test_without_hysteresis_it_is_a_sum_of_the_damped_modes(hole):
    modes = solve_damped(hole, 10, 5, 16)
    omega = np.array([mode.frequency for mode in modes if mode.family == modes[0].family])
    t = np.linspace(2, 25, 700)  # by then the root that does not oscillate has died
    rim = ring_down(hole, 10, t, 1, mobility=5).rim

    def misfit(omega):
        waves = np.exp(1j * np.outer(t, omega))
        waves = np.hstack([waves.real, waves.imag])
        return np.abs(waves @ np.linalg.lstsq(waves, rim)[0] - rim).max()

    assert misfit(omega) < 1e-4 < misfit(omega.real + 1.01j * omega.imag)


@pytest.mark.parametrize("hole", [Strip(), Disc(1, 0.5)])
@pytest.mark.parametrize("law", [{"hysteresis": 1e6}, {"hysteresis": math.inf}, {"mobility": 0}])
def test_a_huge_hysteresis_holds_the_rim(hole, law):
    t = np.linspace(0, 8, 33)
    motion = ring_down(hole, 10, t, 0.1, **law)
    assert_allclose(motion.rim, 0.1, rtol=1e-10)
    assert np.ptp(motion.profile(0.5)) > 0.01

    pinned = solve(hole, 10, edge="pinned")[0]
    motion = ring_down(hole, 10, t, initial=pinned.profile, **law)
    assert_allclose(
        motion.profile(0.5), pinned.profile(0.5) * np.cos(pinned.frequency * t), atol=1e-3
    )


@pytest.mark.parametrize("seed", range(12))
def test_energy_lost_is_work_done_at_the_rim_and_the_error_is_honest(seed):
    rng, hole = np.random.default_rng(seed), HOLES[seed % 6]
    bond, hysteresis = 10 ** rng.uniform(0, 2), 10 ** rng.uniform(-2.3, -1)
    mobility = 10 ** rng.uniform(0, 1.5) if seed % 5 else math.inf
    t = np.linspace(0, 15 / solve(hole, bond)[0].frequency, 1501)
    law = {"mobility": mobility, "hysteresis": hysteresis, "progress": False}
    motion = ring_down(hole, bond, t, 0.1, **law)
    moves = np.diff(motion.rim)
    angle = hysteresis * (4 / np.pi if getattr(hole, "m", 0) else 1)
    work = np.cumsum(moves**2 / np.diff(t) / mobility + angle / 2 * np.abs(moves)) / bond
    assert_allclose(motion.energy[0] - motion.energy[1:], work, atol=5e-4 * work[-1])

    rough = ring_down(hole, bond, t[::100], 0.1, tolerance=1e-2, **law)
    assert np.abs(rough.rim - motion.rim[::100]).max() < 0.1 * (rough.error + motion.error)


def test_the_rim_sticks_within_the_range_and_slips_at_its_ends():
    t = np.linspace(0, 8, 801)
    motion = ring_down(Strip(), 10, t, 0.1, mobility=3, hysteresis=0.1)
    slope, speed = motion.profile(1, 1), np.gradient(motion.rim, t)
    still, sliding = np.abs(speed) < 1e-12, np.abs(speed) > 0.02
    assert still.sum() > 50 < sliding.sum() and np.abs(slope[still]).max() < 0.051
    assert_allclose(-slope[sliding], (speed / 3 + 0.05 * np.sign(speed))[sliding], atol=2e-3)


def test_an_even_profile_of_the_strip_and_no_surface_tension():
    even = solve(Strip(), 10)[1]
    motion = ring_down(Strip(), 10, [0, 1], initial=even.profile)
    assert_allclose(motion.rim, [1, math.cos(even.frequency)], atol=1e-5)
    omega = solve(Disc(1), math.inf)[0].frequency
    motion = ring_down(Disc(1), math.inf, 3, 1, mobility=1, hysteresis=1)
    assert motion.rim[0] == pytest.approx(math.cos(3 * omega), abs=1e-5)
    assert not ring_down(Strip(), 10, [0, 1], 0).rim.any()


def test_a_held_rim_does_not_hide_the_surfaces_error():
    fifth = solve(Disc(1), 10, 5, edge="pinned")[4]
    motion = ring_down(Disc(1), 10, [70], initial=fifth.profile, mobility=0)
    assert round(motion.profile(fifth.high_spot())[0], 3) == 0.312

    # The default start, as a sum of the pinned modes and a meniscus that holds the rim up.
    x, t = np.linspace(0, 1, 41), np.array([0, 200])
    free, pinned = solve(Disc(1), 10, n=400)[0], solve(Disc(1), 10, 120, n=400, edge="pinned")
    layer = Water(free.family).product(401)
    expected = np.outer([1, 1], iv(1, 10**0.5 * x) / iv(1, 10**0.5))
    for mode in pinned:
        weight = layer(mode.series) @ free.series / (layer(mode.series) @ mode.series)
        share = weight * free.eigenvalue / mode.eigenvalue
        expected += share * np.outer(np.cos(mode.frequency * t), mode.profile(x))
    for tolerance in (1e-4, 1e-5):
        motion = ring_down(Disc(1), 10, t, 1, mobility=0, tolerance=tolerance)
        assert np.abs(motion.profile(x) - expected).max() < motion.surface_error <= tolerance
        assert motion.error < 1e-9


def test_one_late_time_and_two_that_differ_by_rounding():
    motion = ring_down(Disc(1), 3.8, [4.4], 0.1, hysteresis=0.056, tolerance=1e-3)
    assert abs(motion.rim[0] + 0.020915) < 0.1 * motion.error
    times = np.r_[np.union1d(np.linspace(0, 1, 11), [0.3]), 1]
    for hysteresis in (0, 0.1):
        rim = ring_down(Disc(1), 10, times, hysteresis=hysteresis).rim
        assert rim[3] == pytest.approx(rim[4], abs=1e-15) and rim[-2] == rim[-1]
        assert ring_down(Disc(1), 10, 0, hysteresis=hysteresis).rim == pytest.approx(0.1)


def test_the_estimate_watches_the_whole_motion_and_not_only_its_end():
    law = {"mobility": 1, "tolerance": 0.1}
    once, often = (ring_down(Disc(1), 10, t, **law) for t in (60, np.linspace(0, 60, 300)))
    assert once.surface_error > often.surface_error / 3


def test_the_estimate_covers_slow_convergence_and_a_lucky_agreement():
    errors = [np.full(2, 1.5**-run) for run in range(3)]  # first order in the size
    assert (ringing.estimate([errors[0] - errors[1], errors[1] - errors[2]]) > errors[2]).all()
    assert (ringing.estimate([np.ones(2), np.zeros(2)]) > 0.25).all()


@pytest.mark.parametrize("drag", [0, 0.05])
def test_steps_in_blocks_are_the_plain_loop(drag):
    system, dt, friction = Oscillators(Water(Strip().families()[0]), 30, 10), 0.02, 0.006
    start = np.eye(31)[0] * 0.1 / system.rim[0]
    rotation = stepping.turn(system.inertia, dt)
    kick, z, states = system.rim * (1 - rotation), start + 0j, [start + 0j]
    compliance = system.rim @ kick.real
    for _ in range(1000):
        drift = system.rim @ (z * rotation - z).real
        move = np.sign(drift) * max(abs(drift) - friction * compliance, 0)
        z = z * rotation + (move / (1 + drag * compliance / dt) - drift) / compliance * kick
        states.append(z)
    steps = stepping.Steps(system, start, dt * np.arange(1001), dt, drag, friction, lambda _: None)
    assert_allclose(steps.project(np.eye(31)), np.real(states), atol=1e-10)
    assert_allclose(steps.energy(), (np.abs(states) ** 2).sum(axis=1) / 2, atol=1e-12)


def test_the_piston_bobs_and_is_damped_as_its_mode_is():
    hole, t = Disc(0, 3), np.linspace(0, 300, 50)
    omega = solve(hole, 100, fixed_volume=False)[0].frequency
    assert_allclose(
        ring_down(hole, 100, t, 1, fixed_volume=False).rim, np.cos(omega * t), atol=1e-8
    )
    rate = solve_damped(hole, 100, 1, fixed_volume=False)[0].frequency.imag
    energy = ring_down(hole, 100, t, initial=np.ones_like, mobility=1, fixed_volume=False).energy
    assert np.polyfit(t, np.log(energy), 1)[0] == pytest.approx(-2 * rate, rel=0.01)


@pytest.mark.parametrize("hysteresis", [0, 0.01])
def test_the_most_times_fit_in_memory_at_the_least_draft(hysteresis):
    times = np.linspace(0, 10, ringing.MAX_TIMES)
    tracemalloc.start()
    motion = ring_down(Disc(1, 0.005), 10, times, mobility=3, hysteresis=hysteresis, progress=False)
    assert motion.energy[-1] < motion.energy[0] and tracemalloc.get_traced_memory()[1] < 400e6
    tracemalloc.stop()
    with pytest.raises(ValueError, match="x may have at most 200 points"):
        motion.profile(np.linspace(0, 1, 201))


def test_a_long_run_shows_progress_and_stopping_short_warns(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(ringing, "MAX_SIZE", 70)
    with pytest.warns(ConvergenceWarning, match="ring_down reached"):
        ring_down(Strip(), 10, np.linspace(0, 400, 50), hysteresis=0.002, tolerance=1e-7)
    assert "steps" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options, message",
    [
        ({"times": [-1, 1]}, "times"),
        ({"times": [0, math.nan]}, "times"),
        ({"times": [0, 2, 1]}, r"times\[2\].*sort"),
        ({"times": []}, "times"),
        ({"times": [1e9]}, "periods, and the limit"),
        ({"times": [1e6], "hysteresis": 0.1}, "limit is 30,000"),
        ({"fixed_volume": False}, "is for the disc"),
        ({"times": [1e308]}, "periods, and the limit"),
        ({"hysteresis": -0.1}, "hysteresis"),
        ({"hysteresis": math.nan}, "hysteresis"),
        ({"mobility": -1}, "mobility"),
        ({"amplitude": math.nan}, "amplitude"),
        ({"tolerance": 0}, "tolerance"),
        ({"initial": [0, 1]}, "function"),
        ({"initial": np.exp}, "odd or even"),
        ({"initial": np.cos}, "subtract its mean"),
        ({"initial": np.sin, "amplitude": 1}, "not both"),
        ({"initial": lambda x: 1.0}, "one height for each"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ring_down(Strip(), 10, **{"times": [1], **options})


def test_the_most_times_reach_a_tolerance_that_needs_many_oscillators():
    times, law = np.linspace(0, 30, ringing.MAX_TIMES), {"hysteresis": 0.05, "tolerance": 5e-4}
    motion, few = (ring_down(Disc(1), 10, t, **law) for t in (times, times[::1000]))
    assert len(times) * len(motion._series) > stepping.MAX_DOUBLES and motion.surface_error < 5e-4
    assert np.abs(motion.rim[::1000] - few.rim).max() < 0.1 * (motion.error + few.error)


@pytest.mark.parametrize("m", [0, 1, 7, 100])
@pytest.mark.parametrize("bond", [0.01, 10, math.inf])
def test_rounding_over_the_most_periods_in_a_well_is_stated(m, bond):
    k = jnp_zeros(m, 1)[0]
    omega = math.sqrt(k + k**3 / bond)
    t = 2 * np.pi * (9e6 + np.linspace(0, 1, 9)) / omega
    motion = ring_down(Disc(m, math.inf), bond, t, 1, tolerance=0.1)
    assert np.abs(motion.rim - np.cos(omega * t)).max() < motion.error
