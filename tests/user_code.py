"""What a type checker must know about a user's program. `make lint` gives this file to mypy.

Each `type: ignore` marks a mistake that mypy must find, since an unused one is an error.
"""

from typing import assert_type

import numpy as np
from numpy.typing import NDArray

from icefish import (
    COLD_WATER,
    Disc,
    Ellipse,
    LineMode,
    Modes,
    PlaneMode,
    Strip,
    critical_bond,
    ring_down,
    solve,
    solve_damped,
    sweep,
)
from icefish.shapes import HighSpot, capillary_limit

Floats = NDArray[np.float64]


def right() -> None:
    modes = solve(Disc(1), 10)
    assert_type(modes[0], LineMode)
    assert_type(modes[:2], Modes[LineMode])
    assert_type(modes[:2].eigenvalues, Floats)
    assert_type([mode.high_spot() for mode in modes], list[float])
    assert_type(modes[0].profile(0.5), float)
    assert_type(modes[0].profile(np.linspace(0, 1, 5)), Floats)
    assert_type(solve(Strip(), np.array([10.0]), edge="pinned")[0].eigenvalue, float)
    assert_type(solve(Ellipse(1, 2), 10)[0], PlaneMode)
    assert_type(capillary_limit(Ellipse(1, 2))[0].high_spot(), HighSpot)
    assert_type(solve_damped(Strip(), 10, 1)[0].frequency, complex)
    assert_type(solve_damped(Strip(), 10, 1)[0].profile(0.5), complex)
    assert_type(sweep(Strip(), [1, 10]).fundamentals[0], LineMode)
    assert_type(sweep(Ellipse(1, 2), [1, 10]).fundamentals[0], PlaneMode)
    assert_type(critical_bond(Strip()), float | None)
    assert_type(solve(Disc(0, draft=3), 10, fixed_volume=False)[0], LineMode)
    assert_type(ring_down(Strip(), 10, [0, 1]).profile(0.5), Floats)
    assert_type(COLD_WATER.bond(0.1), float)
    assert_type(COLD_WATER.bond([0.1, 0.2]), Floats)


def wrong() -> None:
    solve("disc", 10)  # type: ignore[call-overload]
    solve(Disc, 10)  # type: ignore[call-overload]
    solve(Disc(1), "10")  # type: ignore[call-overload]
    solve(Disc(1), 10, edge="pined")  # type: ignore[call-overload]
    solve(Ellipse(1, 2), 10, n=20)  # type: ignore[call-overload]
    solve(Ellipse(1, 2), 10)[0].potential(0, 0)  # type: ignore[attr-defined]
    sweep(Ellipse(1, 2), [1, 10], n=20)  # type: ignore[call-overload]
