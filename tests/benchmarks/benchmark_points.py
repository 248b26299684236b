"""The time for point values."""

import math
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

from icefish import Disc, LineMode, Strip, solve
from icefish.tables import Table

MODES: dict[str, Callable[[], LineMode]] = {
    "disc, Bo = 10": lambda: solve(Disc(1), 10)[0],
    "disc, Bo = ∞": lambda: solve(Disc(1), math.inf)[0],
    "strip, Bo = 10, pinned": lambda: solve(Strip(), 10, edge="pinned")[0],
    "well of draft 0.5, Bo = ∞": lambda: solve(Disc(1, 0.5), math.inf)[0],
}
_MANY = np.linspace(0, 1, 1000)
CALLS: dict[str, Callable[[LineMode], object]] = {
    "profile, 1 point": lambda mode: mode.profile(0.5),
    "profile, 1,000": lambda mode: mode.profile(_MANY),
    "potential, 1 point": lambda mode: mode.potential(0.5, -0.3),
    "potential, 1,000": lambda mode: mode.potential(_MANY, -0.3),
}
_SPOT = "solve and high spot"


def _afresh(make: Callable[[], LineMode]) -> float:
    """A solve and its high spot, with no series kept from the last time."""
    for name, module in list(sys.modules.items()):
        if name.startswith("icefish") and not name.startswith("icefish.thick"):
            for value in list(vars(module).values()):
                if isinstance(getattr(value, "__wrapped__", None), type(_afresh)):
                    getattr(value, "cache_clear", dict)()
    return timeit.timeit(lambda: make().high_spot(), number=1)


def point_values() -> Table:
    """The best milliseconds of each call on each mode."""
    rows = []
    for name, make in MODES.items():
        spot, mode = min(_afresh(make) for _ in range(15)), make()
        works = [partial(work, mode) for work in CALLS.values()]
        seconds = [min(timeit.repeat(work, number=1, repeat=21)) for work in works]
        rows.append((name, *(1000 * each for each in [*seconds, spot])))
    return Table(["mode", *CALLS, _SPOT], rows, ".3g")
