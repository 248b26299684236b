"""Measure every ratio on the book's Speed page in one run: ``benchmark.py FOLDER``."""

import itertools
import math
import os
import platform
import sys
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import scipy
from benchmark_points import point_values
from benchmark_shapes import shape_tables
from scipy.linalg import eigh
from threadpoolctl import threadpool_limits

from icefish import (
    COLD_WATER,
    Disc,
    Strip,
    assemble,
    critical_bond,
    enclose,
    ring_down,
    solve,
    sweep,
)
from icefish.damped.oscillators import Oscillators
from icefish.damped.stepping import Steps, turn
from icefish.fem import FiniteElements
from icefish.method import eigensolver
from icefish.method.apertures import Aperture
from icefish.plotting import panels
from icefish.support.checks import Array, Edge
from icefish.tables import Table
from icefish.thick import water_for

THREADS = 1


def seconds(work: Callable[[], object], repeat: int) -> float:
    """The best of `repeat` runs."""
    return min(timeit.repeat(work, number=1, repeat=repeat))


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy held at once."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def dense(matrices: tuple[Array, Array, Array], bond: float) -> Array:
    """The baseline's eigensolve: just the three eigenpairs wanted, never factoring L."""
    M, K, L = matrices
    return 1 / eigh(L, M + K / bond, subset_by_index=[len(L) - 3, len(L) - 1])[0][::-1]


def baseline(hole: Aperture, n: int, bond: float = 10, edge: Edge = "free") -> Array:
    """The paper's matrices, given to a dense eigensolver."""
    return dense(assemble(hole, n, edge=edge), bond)


def ours(hole: Aperture, n: int | None, bond: float = 10, edge: Edge = "free") -> Array:
    """The same three eigenvalues from `solve`."""
    return solve(hole, bond, n=n, edge=edge).eigenvalues


def least_n(hole: Aperture, bond: float, edge: Edge = "free") -> int:
    """The smallest n at which the baseline has 12 digits, which only hindsight can tell."""
    exact = ours(hole, 4000, bond, edge)
    for n in itertools.count(5):
        if np.abs(baseline(hole, n, bond, edge) / exact - 1).max() < 1e-12:
            break
    return n


def race(one: Callable[[], Array], other: Callable[[], Array], repeat: int) -> tuple[float, float]:
    """The best seconds of two routes to the same 12 digits."""
    difference = np.abs(one() / other() - 1).max()
    if difference > 2e-12:  # each may be 1e-12 from the truth
        raise ArithmeticError(f"the two routes differ by {difference:.0e}")
    # Take turns, so that a slow spell of the machine falls on both.
    first, second = np.min([(seconds(one, 2), seconds(other, 2)) for _ in range(repeat)], axis=0)
    return first, second


def equal_digits() -> Table:
    """Both routes to 12 digits, with the baseline at its best n."""
    rows = []
    cases: list[tuple[float, Edge]] = [(10, "free"), (1300, "free"), (1e6, "pinned")]
    for hole in (Disc(1), Strip()):
        for bond, edge in cases:
            n = least_n(hole, bond, edge)
            slow, quick = (
                partial(baseline, hole, n, bond, edge),
                partial(ours, hole, None, bond, edge),
            )
            rows.append((hole.name, f"Bo = {bond:,.0f}, {edge}", n, *race(slow, quick, 30)))
        rows.append((hole.name, "1,000 values of Bo", *sweep_race(hole, least_n(hole, 1000), 2)))
    return Table(
        ["hole", "problem", "best n", "dense (ms)", "icefish (ms)", "dense ÷ icefish"],
        [(*case, 1000 * slow, 1000 * quick, slow / quick) for *case, slow, quick in rows],
        ["", "", "", ".2f", ".2f", ".2f"],
    )


def sweep_race(hole: Aperture, n: int, repeat: int) -> tuple[int, float, float]:
    """`n`, and the seconds for 1,000 Bond numbers from the baseline and from `sweep`."""
    bonds, matrices = np.geomspace(1, 1000, 1000), assemble(hole, n)

    def looped() -> Array:
        return np.array([dense(matrices, bond) for bond in bonds])

    return n, *race(looped, lambda: sweep(hole, bonds).eigenvalues, repeat)


def solves_for_critical_bond(hole: Aperture) -> int:
    """How many eigenproblems `critical_bond` solves."""
    with mock.patch.object(eigensolver, "eigenvectors", wraps=eigensolver.eigenvectors) as spy:
        critical_bond(hole)
    return spy.call_count


def at_scale(hole: Aperture) -> dict[str, float]:
    """Costs at the paper's own resolutions and beyond."""
    slow, quick = race(partial(baseline, hole, 2000), partial(ours, hole, 2000), 3)
    _, looped, swept = sweep_race(hole, 200, 2)
    small, large = partial(ours, hole, 20_000), partial(ours, hole, 200_000)
    holes = [Disc(m) for m in range(1, 7)] if isinstance(hole, Disc) else [hole]
    return {
        "3 modes at n = 2000: dense ÷ icefish": slow / quick,
        "1,000 values of Bo, dense at n = 200: dense ÷ icefish": looped / swept,
        "n from 20,000 to 200,000: growth in time": seconds(large, 3) / seconds(small, 10),
        "n from 20,000 to 200,000: growth in memory": peak_megabytes(large) / peak_megabytes(small),
        "n = 200,000: memory in MB": peak_megabytes(large),
        "Bo*: most solves for one m": max(map(solves_for_critical_bond, holes)),
    }


def motions() -> Table:
    """`ring_down` in a hole 20 cm across, in 30 cm of ice, against its simpler alternatives."""
    hole, bond = Disc(1, 2.75), COLD_WATER.bond(0.1)
    period = 2 * np.pi / solve(hole, bond)[0].frequency

    def linear(periods: float) -> float:
        times = np.linspace(0, periods * period, 1000)
        return seconds(lambda: ring_down(hole, bond, times, mobility=0.05, progress=False), 5)

    # Twenty seconds with dry friction, at one resolution.
    system = Oscillators(water_for(hole, hole.families()[0], 1), 300, bond)
    start, end = np.eye(301)[0] * 0.1 / system.rim[0], 20 / COLD_WATER.time_scale(0.1)
    dt, friction = period / 2048, 0.1 / bond

    def in_blocks() -> float:
        steps = Steps(system, start, np.array([end // dt * dt]), dt, 0, friction, lambda done: None)
        return steps.project(system.rim).item()

    def one_by_one() -> float:
        z, rim, rotation = start + 0j, system.rim, turn(system.inertia, dt)
        kick, height = rim * (1 - rotation), float(rim @ start)
        compliance = float(rim @ kick.real)
        for _ in range(int(end // dt)):
            z *= rotation
            drift = float(rim @ z.real) - height
            move = math.copysign(max(abs(drift) - friction * compliance, 0), drift)
            z += (move - drift) / compliance * kick
            height += move
        return height

    if abs(in_blocks() - one_by_one()) > 1e-8:
        raise ArithmeticError("the two ways of stepping differ")
    times = np.linspace(0, end, 2001)
    whole = seconds(lambda: ring_down(hole, bond, times, hysteresis=0.1, progress=False), 1)
    rows = [
        ("Drag alone: 10,000 periods ÷ 10 periods", linear(1e4) / linear(10)),
        ("Dry friction: step by step ÷ in blocks", seconds(one_by_one, 2) / seconds(in_blocks, 2)),
        ("Dry friction: seconds for the whole call", whole),
    ]
    return Table(["work", "result"], rows, ".3g")


def error_against_time() -> dict[str, list[tuple[float, float]]]:
    """Seconds and the worst error in three λ, for the disc at Bo = 10."""
    hole = Disc(1)
    exact = solve(hole, 10, n=2000).eigenvalues
    lower, upper = enclose(hole, 10).T
    if not ((lower <= exact) & (exact <= upper)).all():
        raise ArithmeticError("the reference values lie outside their enclosures")

    def lanczos(n: int) -> Array:
        with mock.patch.object(eigensolver, "eigenvectors", eigensolver.fast_vectors):
            return solve(hole, 10, n=n).eigenvalues

    def elements(cells: int) -> Array:
        return FiniteElements(hole, cells).eigenvalues(10)

    ns = [8, 12, 16, 24, 32, 64, 200, 600, 2000]
    methods = {
        "dense": [partial(baseline, hole, n) for n in ns],
        "fast": [partial(lanczos, n) for n in ns],
        "finite elements": [partial(elements, cells) for cells in (5, 10, 20, 40, 60)],
    }
    return {
        name: [(seconds(run, 3), float(np.abs(run() / exact - 1).max())) for run in runs]
        for name, runs in methods.items()
    }


def main(output: Path) -> None:
    """Measure, print and save."""
    with threadpool_limits(THREADS):
        disc, strip = at_scale(Disc(1)), at_scale(Strip())
        rows = [(work, disc[work], strip[work]) for work in disc]
        tables = {
            "equal-digits": equal_digits(),
            "motion": motions(),
            "points": point_values(),
            "scale": Table(["work", "disc", "strip"], rows, ".3g"),
        }
        curves = error_against_time()
        tables |= shape_tables()

    machine = (
        f"Measured on {platform.system()} ({platform.machine()}, {os.cpu_count()} cores) with "
        f"{THREADS} BLAS thread, Python {platform.python_version()}, NumPy {np.__version__} and "
        f"SciPy {scipy.__version__}."
    )
    output.mkdir(exist_ok=True)
    (output / "machine.md").write_text(machine + "\n", encoding="utf-8")
    for name, table in tables.items():
        (output / f"{name}.md").write_text(table._repr_markdown_().strip() + "\n", encoding="utf-8")
        print(f"\n{table}")

    figure, ax = panels()
    figure.set_size_inches(4.8, 3.4)
    for (name, points), marker in zip(curves.items(), "os^"):
        ax.loglog(*np.maximum(points, 1e-16).T, f"{marker}-", markersize=4, label=name)
    ax.set(xlabel="seconds", ylabel="relative error")
    ax.legend()
    figure.savefig(output / "error-against-time.svg", metadata={"Date": None, "Creator": None})
    figure.savefig(output / "error-against-time.pdf", metadata={"CreationDate": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
