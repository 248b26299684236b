"""Where a profile is highest, and the critical Bond number Bo* at which that leaves the edge."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ..support import checks
from ..support.checks import Array
from .apertures import Aperture, check_aperture, family_sizes
from .eigensolver import Problem
from .water import Water, WaterFor, half_space

#: The search's grid: enough points that no crest and trough share one interval.
_POINTS, _POINTS_PER_NODE = 12, 4
#: Just above Bo* the crest is very near the rim, so six more points each come ten times nearer.
_TOWARDS_THE_RIM = 0.1 ** np.arange(1, 7)
#: The grid starts just off the centre, where the slope of an even profile is zero.
_OFF_CENTRE = 1e-6
#: On that grid, a crest whose neighbours are below this fraction of the top cannot be the highest.
_CONTENDER = 0.7
#: A crest this near a free rim differs from it in height by rounding only.
_TOO_NEAR = 1e-5
#: ξ''(1) rises with Bo, and in thin ice every Bo* lies well inside this bracket.
_BRACKET = (1e-6, 16.0)
#: The basis that gives Bo* to 12 digits. `critical_bond` checks that against one twice as large.
#: At a wall the profile is smooth, and needs far fewer.
_SIZE, _SIZE_AT_A_WALL = 768, 100
#: In a well Bo* can be very sensitive to the curvature, so the promise there is five digits.
_ACCURACY_AT_A_WALL = 1e-5
#: A curvature converges more slowly than λ, so it takes the water that so many modes would need.
CURVATURE_MODES = 8


def find_high_spot(
    profile: Callable[[Array, int], Array],
    nodes: int,
    order: int,
    curvature: float | None,
    tie: float = 1e-14,
) -> float:
    """Where ``|ξ|`` is largest in [0, 1], given ``profile(r, derivative)``.

    The profile has so many `nodes`, and starts like r^ℓ, with the power ℓ = `order`. `curvature` is
    ξ''(1)/ξ(1) if the edge is free, and otherwise None. Heights within `tie` of each other are
    equal but for rounding.
    """

    def rise(r: Array, value: Array | None = None) -> Array:  # half the slope of |ξ|²
        return ((profile(r, 0) if value is None else value).conj() * profile(r, 1)).real

    # Equal steps in angle crowd the points towards the rim, as the profile's features do.
    points = _POINTS + _POINTS_PER_NODE * nodes + 2 * math.isqrt(order)
    angle = np.linspace(np.pi / 2, 0, points)[1:-1]
    grid = np.r_[_OFF_CENTRE, np.cos(angle), 1 - angle[-1] ** 2 * _TOWARDS_THE_RIM]

    # A crest lies wherever |ξ| stops rising. The centre is a candidate too.
    values = profile(grid, 0)
    rising, height = rise(grid, values) > 0, np.abs(values)
    candidates = [0.0]
    for i in np.flatnonzero(rising[:-1] & ~rising[1:]):
        if height[i : i + 2].max() > _CONTENDER * height.max():
            candidates.append(brentq(rise, grid[i], grid[i + 1], xtol=1e-13))

    # So is the rim. Close to a free rim heights cannot decide, but the curvature can.
    if curvature is None:
        candidates.append(1.0)
    elif curvature > 0:  # the rim is a trough, so the crest is inside, if only just
        candidates.append(grid[-1])
    else:
        candidates = [r for r in candidates if r < 1 - _TOO_NEAR] + [1.0]

    # Of those that are equally high, take the innermost.
    heights = np.array([abs(profile(np.array(r), 0)) for r in candidates])
    return float(candidates[np.argmax(heights >= heights.max() * (1 - tie))])


def lowest_curvature(water: Water, bond: float, size: int | None = None) -> float:
    """ξ''(1)/ξ(1) for the lowest mode with a free edge."""
    problem = Problem(water, bond, "free", 1, size or _size(water))
    spectrum = problem.solve(problem.assemble())
    return water.curvature(spectrum.series[0], spectrum.eigenvalues[0], bond)


def _size(water: Water) -> int:
    return _SIZE_AT_A_WALL + 2 * math.isqrt(water.family.order) if water.has_wall else _SIZE


def critical_bond(
    aperture: Aperture, *, n: int | None = None, water_for: WaterFor = half_space
) -> float | None:
    """The zero of ξ''(1) as a function of Bo. `icefish.critical_bond` explains the result."""
    family = check_aperture(aperture).families()[0]
    size = None if n is None else family_sizes(aperture, n, True, 1)[family]
    water = water_for(aperture, family, CURVATURE_MODES)
    if family.order == 0:  # the lowest axisymmetric mode peaks at the centre
        return None

    @cache
    def curvature(bond: float) -> float:
        return lowest_curvature(water, bond, size)

    low, high = _BRACKET
    if curvature(low) > 0:
        return None
    if water.has_wall and curvature(math.inf) <= 0:
        return math.inf
    while water.has_wall and curvature(high) <= 0:  # a wall may put it off to any Bo
        low, high = high, 4 * high
    if curvature(high) <= 0:
        return None
    root = brentq(curvature, low, high, xtol=1e-13, rtol=1e-10 if water.has_wall else 1e-15)
    if size is None:  # one Newton step in a larger basis estimates the error
        slope = (curvature(high) - curvature(low)) / (high - low)
        error = abs(lowest_curvature(water.finer() or water, root, 2 * _size(water)) / slope / root)
        promise = _ACCURACY_AT_A_WALL if water.has_wall else water.accuracy
        if error > promise:
            checks.warn(f"critical_bond reached a relative error of {error:.0e}, not {promise:.0e}")
    return float(root)
