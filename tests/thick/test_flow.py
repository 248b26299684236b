"""The well's potential, held to the boundary problem by finite differences."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from icefish import Disc, Strip, solve, solve_damped

CASES = [  # the hole, which mode, its edge, and whether the volume is fixed
    (Strip(0.3), 0, "free", True),
    (Strip(0.3), 1, "pinned", True),
    (Disc(0, 0.5), 0, "hocking", True),
    (Disc(0, 2), 0, "pinned", False),
    (Disc(0, 0.1), 1, "hocking", False),
    (Disc(1, 0.05), 1, "pinned", True),
    (Disc(12, 0.1), 0, "free", True),
    (Disc(1, math.inf), 0, "pinned", True),
    (Disc(0, math.inf), 1, "pinned", False),
]


@pytest.mark.parametrize("hole, j, law, fixed_volume", CASES)
def test_the_potential_solves_the_boundary_problem(hole, j, law, fixed_volume):
    if law == "hocking":
        mode = solve_damped(hole, 10, 1, fixed_volume=fixed_volume)[j]
        lift, pressure = 1j * mode.frequency, -1j * mode.frequency
    else:
        mode = solve(hole, 10, edge=law, fixed_volume=fixed_volume)[j]
        lift = pressure = mode.frequency
    disc, m, D, h = isinstance(hole, Disc), getattr(hole, "m", 0), hole.draft, 2e-4
    scale, middle = abs(lift) * (1 + m), -min(D, 1) / 2

    def phi(r, z):
        return mode.potential(r, z) / scale

    def derivatives(r, z, dr, dz):  # along one direction, from one side
        f = phi(
            np.add.outer(dr * h * np.arange(3), r), np.add.outer(dz * h * np.arange(3), z + 0 * r)
        )
        return (-3 * f[0] + 4 * f[1] - f[2]) / (2 * h)

    # Laplace's equation, in the well and under the ice.
    r, z = np.array([0.35, 0.95, 0.5, 1.5]), np.array([middle, middle, -D - 0.2, -D - 0.1])
    r, z = r[np.isfinite(z)], z[np.isfinite(z)]
    left, centre, right, low, high = phi(
        r + h * np.c_[[-1, 0, 1, 0, 0]], z + h * np.c_[[0, 0, 0, -1, 1]]
    )
    second = (left + right + low + high - 4 * centre) / h**2
    assert_allclose(second + disc * (right - left) / (2 * h * r), m**2 * centre / r**2, atol=1e-4)

    # The surface follows the water, and the pressures balance. Nothing passes through the wall.
    x = np.array([0.35, 0.8])
    xi, slope, bend = (mode.profile(x, d) for d in range(3))
    assert_allclose(-derivatives(x, 0, 0, -1), lift * xi / scale, atol=1e-5)
    curvature = bend + disc * slope / x - m**2 * xi / x**2
    assert_allclose(xi - curvature / 10, pressure * mode.potential(x, 0), atol=1e-5 * abs(xi).max())
    assert_allclose(derivatives(np.ones(2), np.array([0.6, 1.4]) * middle, -1, 0), 0, atol=1e-5)

    if D < math.inf:
        # Nor through the underside. The potential and the flow are continuous through the mouth.
        assert_allclose(derivatives(np.array([1.2, 3]), -D, 0, -1), 0, atol=1e-5)
        x, inside = np.array([0, 0.4, 0.9, 1]), -D + 1e-12
        assert_allclose(phi(x[:3], inside), phi(x[:3], -D), atol=3e-6)
        assert_allclose(phi(x[3], inside), phi(x[3], -D), atol=2e-4)  # the corner itself
        assert_allclose(derivatives(x[:3], inside, 0, 1), -derivatives(x[:3], -D, 0, -1), atol=1e-4)
        assert abs(phi(x, -D)).max() > 1e-3
        if m or not fixed_volume:
            assert abs(phi(1e6, -D)) < 1e-5
