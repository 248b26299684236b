import base64
import io
import math
import re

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
    assert drawn["dot"].real == spot

    x, z, h = 0.125, -0.125, 1e-3  # the first particle's place at rest
    lift = 1j * omega if mode.edge == "hocking" else omega
    around = mode.potential(x + h * np.array([1, -1, 0, 0]), z + h * np.array([0, 0, 1, -1]))
    u, w = (size * (around[::2] - around[1::2]) / (2 * h * lift)).real
    assert drawn["particles"][0] == pytest.approx(complex(x + u, z + w), abs=2e-4)


@pytest.mark.parametrize("hysteresis", [0, 0.15])
def test_a_motion_shows_when_the_rim_sticks(hysteresis):
    motion = ring_down(
        Strip(), 10, np.linspace(0, 14, 29), 0.1, hysteresis=hysteresis, tolerance=0.01
    )
    wave = motion.animate()
    first, last = (frame(wave, number) for number in (0, 28))
    expected = motion.profile(last["surface"].real)[28] * first["dot"].imag / 0.1
    assert_allclose(last["surface"].imag, expected, atol=2e-4)
    assert ("stuck" in wave.figure.axes[0].get_title("left")) == bool(hysteresis)


def test_it_plays_in_a_notebook_with_no_script_and_has_a_still():
    shown = animate_disc(solve(Disc(1), 50)[0], "Some words.", 6)._repr_mimebundle_()
    (gif,) = re.findall(r'data:image/gif;base64,([^"]+)', shown["text/html"])
    assert Image.open(io.BytesIO(base64.b64decode(gif))).n_frames > 3
    assert 'alt="Some words."' in shown["text/html"] and "script" not in shown["text/html"]
    assert Image.open(io.BytesIO(base64.b64decode(shown["image/png"]))).width == 640
