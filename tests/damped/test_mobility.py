"""A damped result says which mobility it has."""

import math
import pickle

import pytest

from icefish import Strip, ring_down, solve_damped


@pytest.mark.parametrize(
    "bond, mobility, shown",
    [(10, 2.5, "2.5"), (10, 0, "0"), (10, math.inf, "∞"), (math.inf, 3, "3")],
)
def test_modes_show_their_mobility(bond, mobility, shown):
    made = solve_damped(Strip(), bond, mobility, 2)
    for modes in (made, made[1:], pickle.loads(pickle.dumps(made))):
        assert modes.mobility == modes[0].mobility == mobility
        for text in (repr(modes), modes._repr_html_(), repr(modes[0])):
            assert f"mobility Γ = {shown}" in text
    assert list(pytest.importorskip("pandas").DataFrame(made)["mobility"]) == 2 * [mobility]


def test_a_motion_shows_its_law():
    made = ring_down(Strip(), 10, [0, 1], mobility=3, hysteresis=0.1, tolerance=0.1)
    for motion in (made, pickle.loads(pickle.dumps(made))):
        assert "mobility=3, hysteresis=0.1" in repr(motion)
