"""The time for point values, today and in release 0.2. Run alone, it prints one set of times."""

import io
import json
import math
import os
import subprocess
import sys
import tarfile
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from icefish import Disc, LineMode, Strip, solve
from icefish.tables import Table

ROOT = Path(__file__).resolve().parents[2]
#: The commit of 0.2, whose point values no later release may be much slower than.
BASELINE = "8f6e144"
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


def seconds() -> dict[str, dict[str, float]]:
    """The best time of each call on each mode, for whichever icefish is imported."""
    times: dict[str, dict[str, float]] = {}
    for name, make in MODES.items():
        times[name], mode = {_SPOT: min(_afresh(make) for _ in range(5))}, make()
        for call, work in CALLS.items():
            try:
                times[name][call] = min(timeit.repeat(partial(work, mode), number=1, repeat=7))
            except ValueError:  # 0.2 had no potential in a well
                times[name][call] = math.nan
    return times


def point_values() -> Table:
    """Today's milliseconds, and their ratio to the baseline's. The two take turns."""
    with tempfile.TemporaryDirectory() as old:
        command = ["git", "archive", BASELINE, "icefish"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise SystemExit(f"This needs the commit {BASELINE}, so use a clone with its history.")
        tarfile.open(fileobj=io.BytesIO(archive.stdout)).extractall(old, filter="data")

        def run(package: Path | str) -> dict[str, dict[str, float]]:
            environment = os.environ | {"PYTHONPATH": str(package), "OPENBLAS_NUM_THREADS": "1"}
            return json.loads(subprocess.check_output([sys.executable, __file__], env=environment))

        turns = [(run(ROOT), run(old)) for _ in range(3)]

    def entry(name: str, call: str) -> str:
        now, then = (min(turn[i][name][call] for turn in turns) for i in (0, 1))
        return f"{1000 * now:.3g}" + ("" if math.isnan(then) else f" (×{now / then:.2f})")

    calls = [*CALLS, _SPOT]
    return Table(["mode", *calls], [(name, *(entry(name, c) for c in calls)) for name in MODES])


if __name__ == "__main__":
    print(json.dumps(seconds()))
