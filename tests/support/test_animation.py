import base64
import io
import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.animation import Animation
from numpy.testing import assert_allclose
from PIL import Image

from icefish import Disc, Strip, ring_down, solve, solve_damped
from icefish.plotting import animate_disc


def frame(wave, number):
    wave.stand_still(number)
    return {name: line.get_xydata() @ [1, 1j] for name, line in wave.artists.items()}


@pytest.mark.parametrize(
    "mode",
    [
        solve(Strip(), math.inf)[1],
        solve(Disc(0, 3), 10, fixed_volume=False)[0],
        solve_damped(Disc(1, 0.3), 10, 1)[0],
    ],
)
def test_a_mode_moves_as_its_profile_and_potential_say(mode):
    wave, omega, spot = mode.animate(frames=8), mode.frequency, mode.high_spot()
    assert isinstance(wave, Animation)
    drawn = frame(wave, 3)
    size = 0.2 * np.exp(0.75j * np.pi * omega / omega.real) / mode.profile(spot)
    right = drawn["surface"][drawn["surface"].real >= 0]
    assert_allclose(right.imag, (size * mode.profile(right.real)).real, atol=2e-4)
    # By now the right side is down. The dot is on the left, unless that is down too.
    up = mode.family.order % 2 == 1
    assert wave.artists["dot"].get_visible() == up and frame(wave, 1)["dot"].real == spot
    if up:
        assert drawn["dot"] == pytest.approx(
            -spot - 1j * (size * mode.profile(spot)).real, abs=2e-4
        )

    x, z, h = 0.125, -0.125, 1e-3  # the first particle's place at rest
    lift = 1j * omega if mode.edge == "hocking" else omega
    around = mode.potential(x + h * np.array([1, -1, 0, 0]), z + h * np.array([0, 0, 1, -1]))
    u, w = (size * (around[::2] - around[1::2]) / (2 * h * lift)).real
    assert drawn["particles"][0] == pytest.approx(complex(x + u / 2, z + w / 2), abs=1e-4)


@pytest.mark.parametrize("hysteresis", [0, 0.15])
def test_a_motion_shows_when_the_rim_sticks(hysteresis):
    motion = ring_down(
        Strip(), 10, np.linspace(0, 14, 29), 0.1, hysteresis=hysteresis, tolerance=0.01
    )
    wave = motion.animate()
    first, last = (frame(wave, number) for number in (0, 28))
    expected = motion.profile(last["surface"].real)[28] * first["dot"].imag / 0.1
    assert_allclose(last["surface"].imag, expected, atol=2e-4)
    assert any("stuck" in title for title in titles(motion)) == bool(hysteresis)


def test_it_plays_in_a_notebook_with_no_script_and_has_a_still():
    shown = animate_disc(solve(Disc(1), 50)[0], "Some words.", 6)._repr_mimebundle_()
    (gif,) = re.findall(r'data:image/gif;base64,([^"]+)', shown["text/html"])
    assert Image.open(io.BytesIO(base64.b64decode(gif))).n_frames > 3
    assert 'alt="Some words."' in shown["text/html"] and "script" not in shown["text/html"]
    assert Image.open(io.BytesIO(base64.b64decode(shown["image/png"]))).width == 640


def titles(motion):
    wave = motion.animate()
    wave.stand_still()
    return [wave.draw(frame)[-1].get_text() for frame in range(min(len(motion.times), 100))]


def test_the_rim_is_called_stuck_only_when_the_solver_holds_it():
    t = np.linspace(0, 60, 100)
    assert not any("stuck" in title for title in titles(ring_down(Strip(), 10, t, mobility=1)))
    assert all("stuck" in title for title in titles(ring_down(Strip(), 10, t[:3], mobility=0)))

    # A free rim swings back to the same height in a period, and is not stuck for that.
    period = 2 * np.pi / solve(Strip(), 10)[0].frequency
    assert not any("stuck" in title for title in titles(ring_down(Strip(), 10, [0, period])))

    t = np.linspace(0, 8, 100)
    motion = ring_down(Strip(), 10, t, 0.1, mobility=3, hysteresis=0.1)
    stuck = np.array(["stuck" in title for title in titles(motion)])
    slope = np.abs(motion.profile(1, 1))  # the law: it is stuck within half the hysteresis
    assert stuck[slope < 0.047].all() and not stuck[slope > 0.053].any() and 10 < stuck.sum() < 90


def test_it_draws_in_a_subfigure():
    figure = plt.figure()
    wave = solve(Disc(1), 10)[0].animate(4, ax=figure.subfigures(1, 2)[1].subplots())
    assert wave.figure is figure and "image/gif" in wave._repr_mimebundle_()["text/html"]


def on_paper(ax, artist, points):
    """Where `points` of `artist` are drawn, as x + iz in the water's coordinates."""
    return (artist.get_transform() - ax.transData).transform(points) @ [1, 1j]


def outlines(ax, name):
    parts = [part for part in ax.collections if part.get_gid() == name]
    return np.concatenate([on_paper(ax, p, path.vertices) for p in parts for path in p.get_paths()])


@pytest.mark.parametrize("draft", [0, 0.06, 0.3, 3])
@pytest.mark.parametrize("m", [0, 1])
def test_nothing_is_a_wall_but_the_draft_and_the_particles_stay_in_the_water(m, draft):
    # With m = 0 the whole surface rises at once, which takes the particles farthest.
    wave = solve(Disc(m, draft), 10, fixed_volume=False)[0].animate(4)
    (ax,) = wave.figure.axes
    ice, water, paths = (outlines(ax, name) for name in ("ice", "water", "paths"))
    assert ice.imag.min() == pytest.approx(max(-draft, ax.get_ylim()[0]))
    assert 0 < ice.imag.max() < 0.05 and abs(ice.real).min() == pytest.approx(1)
    assert water.imag.max() == pytest.approx(0)
    assert (paths.imag < 0).all() and (paths.imag > water.imag.min()).all()
    assert ((abs(paths.real) < 1) | (paths.imag < -draft)).all()

    for number in range(4):
        wave.stand_still(number)
        drawn = {name: on_paper(ax, line, line.get_xydata()) for name, line in wave.artists.items()}
        graph = np.r_[drawn["surface"], drawn["dot"]].imag
        assert ice.imag.max() + 0.1 < graph.min() and graph.max() < ax.get_ylim()[1]
        assert_allclose(drawn["particles"], paths[number::4], atol=1e-9)
