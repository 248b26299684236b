"""Bo* for a plane region."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import brentq

from ..support import checks
from ..support.progress import Progress
from .geometry import Region
from .plane_mode import PlaneMode, eigenspace
from .solver import COARSE, Level, check_tolerance, finer_meshes, solve_to_tolerance

#: The search's range, for a region of area π.
_LEAST, _MOST = 1e-2, 1e4
#: On the meshes used here, a double eigenvalue splits by less than twice this. So may a pair.
_SPLIT = 5e-4


def _inwardness(mode: PlaneMode) -> float:
    """Positive if the high spot is inside. Near the threshold it is smooth in Bo."""
    curvature = mode.edge_curvature() * mode.region.unit**2
    return curvature if mode.is_close_call() else abs(curvature)


def _threshold(
    level: Level, guess: float, step: float, tolerance: float, is_double: Callable[[], bool]
) -> float | None:
    area = level.region.unit**2

    @cache
    def worst(bond: float) -> float:
        modes = level.modes(*level.eigenpairs(bond, 3, "free"), np.full(2, _SPLIT), bond, "free")
        blends = eigenspace(modes)
        members = [
            _inwardness(mode) for mode in (blends if blends[1:] and is_double() else modes[:1])
        ]
        # The largest of many noisy values is biased, so let neighbouring members vote first.
        return float(median_filter(members, min(5, len(members)), mode="wrap").max())

    if worst(_LEAST / area) > 0:
        return None
    low = high = guess
    while worst(low) > 0:
        high, low, step = low, max(low / step, _LEAST / area), step**1.5
    while worst(high) <= 0:
        if high * area > _MOST:
            raise ArithmeticError(
                f"the high spot is still on the edge at bond={high:.3g}, beyond which this mesh "
                "cannot place it; look at solve(...)[0].high_spot() with a small tolerance"
            )
        low, high, step = high, high * step, min(step**1.5, 4)
    return float(brentq(worst, low, high, rtol=tolerance / 10, xtol=1e-300))


def critical_bond(region: Region, tolerance: float | None, progress: bool) -> float | None:
    """Refine until two successive meshes give the same Bo* within `tolerance`."""
    tolerance = check_tolerance(tolerance, 0.02, 1e-3)
    found: list[float | None] = []
    change = math.inf

    @cache
    def is_double() -> bool:  # as a solve to the usual four digits finds it
        modes = solve_to_tolerance(region, 5 / region.unit**2, 2, "free", None, progress)
        return len(eigenspace(modes, samples=2)) > 1

    with Progress(progress) as report:
        for level in finer_meshes(region, COARSE):
            report(f"searching for Bo* with {level.size:,} unknowns")
            last = found[-1] if found else None
            bond = _threshold(
                level, last or 5 / region.unit**2, 1.05 if last else 1.6, tolerance, is_double
            )
            if found and bond is None and last is None:
                return None
            found.append(bond)
            change = abs(last / bond - 1) if last and bond else math.inf
            if change <= tolerance:
                return bond
    checks.warn(
        f"critical_bond gave {found[-2]} and then {found[-1]} on its last two meshes, which "
        f"differ by more than tolerance={tolerance:g}; a finer mesh would pass the size limit"
    )
    return found[-1]
