"""Pickle small results with a release, and note what that release said about each.

    git archive COMMIT icefish | tar -x -C FOLDER
    PYTHONPATH=FOLDER python tests/released/make_results.py tests/released/results/COMMIT.tar.xz

A call that the release does not offer is left out. Each result is stored twice: fresh, and after
`facts` has used its methods, which fills its caches.
"""

import contextlib
import io
import json
import math
import pickle
import sys
import tarfile

import numpy as np

import icefish

ROUGH = "tolerance=0.1, progress=False"
CALLS = [
    "solve(Disc(1), 10)",
    "solve(Disc(1), 10)[1]",
    "solve(Strip(), 10, 4)[1:3]",
    "solve(Strip(), 10, n=40)",
    "solve(Disc(0), 30, 2, edge='pinned')",
    "solve(Disc(2), math.inf, 2, n=12)",
    "solve(Disc(0), 5, 2, fixed_volume=False)",
    "solve(Disc(1, 0.5), 10, 2)",
    "solve(Strip(math.inf), 10, 2, edge='pinned')",
    "solve(Disc(0, 2), 10, 2, fixed_volume=False)",
    "solve(Disc(1, 1), 10, 2, n=6)",
    "solve(Disc(0, 40), 10, 2, fixed_volume=False, edge='pinned')",
    "solve(Disc(3, 0.05), math.inf, 1)",
    "solve_damped(Strip(), 10, 1, 2)",
    "solve_damped(Disc(1), 10, 0, 1)",
    "solve_damped(Disc(1), 10, math.inf, 1)",
    "solve_damped(Disc(1, 1), 10, 2, 1)",
    "sweep(Disc(1), [1, 10, math.inf], 2)",
    "sweep(Strip(), [10, 50], 2, n=8, edge='pinned')",
    "sweep(Disc(0, 1), [10, 50], 2, fixed_volume=False)",
    "ring_down(Strip(), 10, [0, 1, 2], mobility=3, tolerance=0.01)",
    "ring_down(Disc(1), 10, [0, 1, 2], hysteresis=0.1, tolerance=0.01)",
    "ring_down(Disc(1, 1), 10, [0, 1, 2], hysteresis=0.1, tolerance=0.1)",
    f"solve(Polygon([(0, 0), (2, 0), (0, 1)]), 10, 2, {ROUGH})",
    f"solve(Polygon([(0, 0), (2, 0), (0, 1)]), 10, 1, {ROUGH})[0].high_spot()",
    f"sweep(Polygon([(0, 0), (2, 0), (0, 1)]), [1, 50], 1, {ROUGH})",
    "Openings(Ellipse(1, 0.5, (3, 0), 1), Polygon([(0, 0), (1, 0), (0, 1)]))",
    "Polygon(Ellipse(2, 1), [[(0, 0), (0.5, 0), (0, 0.5)]])",
    "fixed_point_iteration(Disc(1))",
    "enclose(Disc(1), 10, 1, n=10)",
    "enclose_critical_bond(Disc(1))",
    "COLD_WATER",
]
NUMBERS = ["eigenvalues", "frequencies", "eigenvalue", "frequency", "error", "bond", "bonds", "n"]
NUMBERS += ["times", "rim", "on_edge", "margin", "iterates", "steps", "density", "lower", "upper"]


def facts(result):
    """What a result holds, which must stay as it is, and what its methods give."""
    kind = type(result).__name__
    held = {name: getattr(result, name) for name in NUMBERS if hasattr(result, name)}
    held |= {
        name: repr(getattr(result, name)) for name in ("aperture", "edge") if name in dir(result)
    }
    given = {}
    if kind in ("LineMode", "DampedMode", "WellMode", "DampedWellMode"):
        given = {"profile": result.profile([0.3, 0.8]), "high_spot": result.high_spot()}
        with contextlib.suppress(ValueError):  # not every release has these for a well
            given |= {"potential": result.potential(0.4, -0.3), "energy": result.energy()}
    elif kind == "PlaneMode":
        given = {"profile": result.profile(0.3, 0.1), "high_spot": np.abs(result.high_spot())}
    elif kind == "Sweep":
        given = {"high_spots": result.high_spots}
    elif kind == "Motion":
        given = {"profile": result.profile([0.3, 0.8]), "energy": result.energy}
    elif kind == "HighSpot":
        held["point"] = tuple(result)
    elif hasattr(result, "geometry"):
        held |= {"repr": repr(result), "bounds": result.geometry.bounds}
    elif kind in ("Modes", "DampedModes", "tuple", "list"):
        for i, item in enumerate(result):
            more = facts(item) if not np.isscalar(item) else ({"value": item}, {})
            held |= {f"{i}.{name}": value for name, value in more[0].items()}
            given |= {f"{i}.{name}": value for name, value in more[1].items()}
    return held, given


def as_text(values):
    return {name: [str(x) for x in np.ravel(value).tolist()] for name, value in values.items()}


def run(call):
    return eval(call, vars(icefish) | {"math": math})


def add(archive, name, content):
    entry = tarfile.TarInfo(name)
    entry.size = len(content)
    archive.addfile(entry, io.BytesIO(content))


if __name__ == "__main__":
    index = {}
    with tarfile.open(sys.argv[1], "w:xz", preset=9) as archive:
        for i, call in enumerate(CALLS):
            try:
                fresh = pickle.dumps(result := run(call))
                held, given = facts(result)
                used = pickle.dumps(result)
            except (
                TypeError,
                NameError,
                ValueError,
                AttributeError,
                pickle.PicklingError,
            ) as error:
                print(f"left out: {call}: {error}")
                continue
            add(archive, f"{i}-fresh.pickle", fresh)
            add(archive, f"{i}-used.pickle", used)
            index[call] = {"number": i, "held": as_text(held), "given": as_text(given)}
        add(archive, "index.json", json.dumps(index, indent=1).encode())
