"""One plane region at many Bond numbers.

Each row is solved, and has its error measured, just as by `solve`. But the single layer does not
depend on Bo, and the modes of all the rows lie in a space of few dimensions. So the costly products
with it are made once, for a basis of that space.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import qr

from ..method.modes import Modes
from ..support import checks
from ..support.checks import Array, Edge, Numbers
from ..support.progress import Progress
from ..sweeps import Sweep, check_bonds
from .eigenproblem import Subspace
from .estimate import Checker
from .geometry import Region
from .plane_mode import PlaneMode
from .solver import MAX_COUNT, SPARE, Assessed, Level, Refiner, check_problem, check_tolerance

MAX_BONDS = 10_000
#: Rows are taken together until they hold so many values, to bound the memory.
_VALUES_AT_ONCE = 5_000_000
#: After a longer stride in Bo the search starts afresh, since other modes may have come lowest.
_STRIDE = 3.0
#: The search stops when its own error is this part of the tolerance. It keeps so many blocks.
_SEARCH_SHARE, _BLOCKS = 1e-3, 16
#: The basis holds each mode to within this part of the tolerance.
_BASIS_SHARE = 1e-2


def _rows(
    level: Level, bonds: Array, count: int, edge: str, tolerance: float
) -> Iterator[Assessed]:
    """What `Level.solve` gives, for each of some ascending Bond numbers."""
    pairs, last = [], 0.0
    for bond in bonds:
        if bond > _STRIDE * last:
            space = Subspace(level.size, math.sqrt(_SEARCH_SHARE * tolerance), _BLOCKS)
        pairs.append(level.eigenpairs(bond, count + SPARE, edge, space))
        last = bond

    vectors = np.hstack([u / np.linalg.norm(u, axis=0) for _, u, _ in pairs])
    V, R, _ = qr(vectors, mode="economic", pivoting=True)
    V = V[:, np.abs(np.diag(R)) > _BASIS_SHARE * tolerance]
    checker = Checker(level.surface, V)
    for bond, found in zip(bonds, pairs):
        yield level.assessed(checker, found, V.T @ found[1], bond, edge)


def _again(levels: dict[float, Level], edge: str, bond: float, count: int) -> Modes[PlaneMode]:
    return levels[bond].solve(bond, count, edge)[0]


def sweep(
    region: Region, bonds: Numbers, count: int, edge: Edge, tolerance: float | None, progress: bool
) -> Sweep[PlaneMode]:
    """Try every row on one mesh, refine it for the worst, and try again those that fell short."""
    tolerance = check_tolerance(tolerance, 1e-4, 1e-6)
    bonds = check_bonds(bonds, checks.integer("count", count, 1, MAX_COUNT), MAX_BONDS)
    count, finer = check_problem(region, bonds.min(), count, edge)
    distinct, position = np.unique(bonds, return_inverse=True)
    values, error = np.full((2, len(distinct), count), math.inf)
    levels: dict[float, Level] = {}

    with Progress(progress) as report:
        refiner = Refiner(region, finer, tolerance, report)

        def keep(i: int, modes: Modes[PlaneMode]) -> None:
            if modes.error.max() < error[i].max():
                values[i], error[i] = modes.eigenvalues, modes.error
                levels[distinct[i]] = refiner.level

        if edge == "pinned":  # the first mesh seldom does, and the ends of the range need the most
            for i in sorted({0, len(distinct) - 1}):
                found = refiner.level.solve(distinct[i], count, edge)
                keep(i, refiner.settle(distinct[i], edge, found))

        stuck = False  # at the size limit
        while (waiting := np.flatnonzero(error.max(axis=1) > tolerance)).size:
            level, worst = refiner.level, None
            batches = 1 + len(waiting) * level.size * (count + SPARE) // _VALUES_AT_ONCE
            for batch in np.array_split(waiting, min(batches, len(waiting))):
                for i, found in zip(batch, _rows(level, distinct[batch], count, edge, tolerance)):
                    report(f"Bo = {distinct[i]:.3g}, with {level.size:,} unknowns")
                    keep(i, found[0])
                    if worst is None or found[0].error.max() > worst[1][0].error.max():
                        worst = i, found
            if stuck or worst is None:
                break
            keep(worst[0], refiner.settle(distinct[worst[0]], edge, worst[1]))
            stuck = error[worst[0]].max() > tolerance
    refiner.warn_if_short("sweep", error.max())
    return Sweep(
        region, bonds, values[position], error[position], edge, partial(_again, levels, edge)
    )
