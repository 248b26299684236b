"""Measure every ratio on the book's Speed page in one run: ``benchmark.py FOLDER``."""

import math
import os
import platform
import sys
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import scipy
from benchmark_shapes import shape_growth
from scipy.linalg import eigh
from threadpoolctl import threadpool_limits

from icefish import Disc, Strip, assemble, critical_bond, eigensolver, enclose, solve, sweep
from icefish.fem import FiniteElements
from icefish.plotting import panels
from icefish.tables import Table

THREADS = 1


def seconds(work: Callable[[], Any], repeat: int) -> float:
    """The best of `repeat` runs."""
    return min(timeit.repeat(work, number=1, repeat=repeat))


def peak_megabytes(work: Callable[[], Any]) -> float:
    """The most memory that Python and NumPy held at once."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def dense(matrices: Any, bond: float) -> Any:
    """The baseline's eigensolve: just the three eigenpairs wanted, never factoring L."""
    M, K, L = matrices
    return 1 / eigh(L, M + K / bond, subset_by_index=[len(L) - 3, len(L) - 1])[0][::-1]


def baseline(hole: Any, n: int) -> Any:
    """The paper's method done well, at Bo = 10."""
    return dense(assemble(hole, n), 10)


def solves_for_critical_bond(hole: Any) -> int:
    """How many eigenproblems `critical_bond` solves."""
    with mock.patch.object(eigensolver, "eigenvectors", wraps=eigensolver.eigenvectors) as spy:
        critical_bond(hole)
    return spy.call_count


def ratios(hole: Any) -> list[float]:
    """One column of the table of targets."""
    bonds, matrices = np.geomspace(1, 1000, 1000), assemble(hole, 200)

    def looped() -> Any:
        return np.array([dense(matrices, bond) for bond in bonds])

    def fast(n: int | None) -> Any:
        return solve(hole, 10, n=n).eigenvalues

    def speedup(slow: Any, quick: Any, repeat: int) -> float:
        difference = np.abs(slow() / quick() - 1).max()
        if difference > 1e-12:
            raise ArithmeticError(f"the two routes differ by {difference:.0e} for {hole}")
        # Take turns, so that a slow spell of the machine falls on both.
        best = np.min([(seconds(slow, 1), seconds(quick, 5)) for _ in range(repeat)], axis=0)
        return best[0] / best[1]

    small, large = partial(fast, 20_000), partial(fast, 200_000)
    disc = isinstance(hole, Disc)
    return [
        speedup(partial(baseline, hole, 2000), partial(fast, 2000), 3),
        speedup(looped, lambda: sweep(hole, bonds).eigenvalues, 2),
        speedup(partial(baseline, hole, 200), partial(fast, None), 100),
        seconds(large, 3) / seconds(small, 10),
        peak_megabytes(large) / peak_megabytes(small),
        peak_megabytes(large),
        max(map(solves_for_critical_bond, map(Disc, range(1, 7)) if disc else [hole])),
    ]


def error_against_time() -> dict[str, list[tuple[float, float]]]:
    """Seconds and the worst error in three λ, for the disc at Bo = 10."""
    hole = Disc(1)
    exact = solve(hole, 10, n=2000).eigenvalues
    lower, upper = enclose(hole, 10).T
    if not ((lower <= exact) & (exact <= upper)).all():
        raise ArithmeticError("the reference values lie outside their enclosures")

    def lanczos(n: int) -> Any:
        with mock.patch.object(eigensolver, "eigenvectors", eigensolver.fast_vectors):
            return solve(hole, 10, n=n).eigenvalues

    def elements(cells: int) -> Any:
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
    targets = [
        ("3 modes at n = 2000: speed-up", 100, math.inf),
        ("1,000 Bond numbers: speed-up", 30, math.inf),
        ("default solve: speed-up", 5, math.inf),
        ("n = 20,000 to 200,000: growth in time", 0, 20),
        ("n = 20,000 to 200,000: growth in memory", 0, 11),
        ("n = 200,000: memory in MB", 0, 500),
        ("Bo*: most solves for one m", 0, 15),
    ]
    with threadpool_limits(THREADS):
        rows = [
            (work, f"≥ {low}" if low else f"≤ {high}", *values)
            + ("met" if all(low <= value <= high for value in values) else "MISSED",)
            for (work, low, high), *values in zip(targets, ratios(Disc(1)), ratios(Strip()))
        ]
        curves, (growth, comparison) = error_against_time(), shape_growth()

    machine = (
        f"Measured on {platform.system()} ({platform.machine()}, {os.cpu_count()} cores) with "
        f"{THREADS} BLAS thread, Python {platform.python_version()}, NumPy {np.__version__} and "
        f"SciPy {scipy.__version__}."
    )
    results = Table(["work", "target", "disc", "strip", "verdict"], rows, ".3g", machine)
    output.mkdir(exist_ok=True)
    for name, table in {"targets": results, "growth": growth, "comparison": comparison}.items():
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
