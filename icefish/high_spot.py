"""Where a profile is highest, and the critical Bond number Bo* at which that leaves the edge."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from . import assembly, basis, checks, eigensolver
from .apertures import Aperture, Family, check_thin, family_sizes
from .checks import Array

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
#: ξ''(1) rises with Bo, and every Bo* of the strip and the disc lies well inside this bracket.
_BRACKET = (1e-3, 16.0)
#: The basis that gives Bo* to 12 digits. `critical_bond` checks that against one twice as large.
_SIZE = 768


def find_high_spot(
    profile: Callable[[Array, int], Array], nodes: int, order: int, curvature: float | None
) -> float:
    """Where ``|ξ|`` is largest in [0, 1], given ``profile(r, derivative)``.

    The profile has so many `nodes`, and starts like r^ℓ, where ℓ is the `order`. `curvature` is
    ξ''(1)/ξ(1) if the edge is free, and otherwise None.
    """

    def rise(r: Array) -> Array:  # half the slope of |ξ|²
        return (profile(r, 0).conj() * profile(r, 1)).real

    # Equal steps in angle crowd the points towards the rim, as the profile's features do.
    points = _POINTS + _POINTS_PER_NODE * nodes + 2 * math.isqrt(order)
    angle = np.linspace(np.pi / 2, 0, points)[1:-1]
    grid = np.r_[_OFF_CENTRE, np.cos(angle), 1 - angle[-1] ** 2 * _TOWARDS_THE_RIM]

    # A crest lies wherever |ξ| stops rising. The centre is a candidate too.
    rising, height = rise(grid) > 0, np.abs(profile(grid, 0))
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

    # Of those that are equally high but for rounding, take the innermost.
    heights = np.array([abs(profile(np.array(r), 0)) for r in candidates])
    return float(candidates[np.argmax(heights >= heights.max() * (1 - 1e-14))])


def edge_curvature(family: Family, series: Array, eigenvalue: float, bond: float) -> float:
    """ξ''(1)/ξ(1) = m² + Bo (1 − λ Ŝξ(1)/ξ(1)) on a free edge. The strip has no m².

    This is the surface equation at r = 1. Its error falls like n⁻⁶, and that of the polynomial's
    own second derivative like n⁻².
    """
    size = len(series)
    layer = assembly.single_layer_at_edge(family, size) - assembly.single_layer_mean(family, size)
    ratio = (series @ layer) / (series @ basis.edge_values(family, size))
    m = family.order if family.dimension == 2 else 0
    return float(m**2 + bond * (1 - eigenvalue * ratio))


def critical_bond(aperture: Aperture, *, n: int | None = None) -> float | None:
    """The zero of ξ''(1) as a function of Bo. `icefish.critical_bond` explains the arguments."""
    family = check_thin(aperture, "this search").families()[0]
    size = _SIZE if n is None else family_sizes(aperture, n, True, 1)[family]
    if family.order == 0:  # the lowest axisymmetric mode peaks at the centre
        return None

    @cache
    def curvature(bond: float, size: int = size) -> float:
        spectrum = eigensolver.solve_with_residual(family, size, bond, "free", 1)
        return edge_curvature(family, spectrum.series[0], spectrum.eigenvalues[0], bond)

    low, high = _BRACKET
    if curvature(low) * curvature(high) > 0:
        return None
    root = brentq(curvature, low, high, xtol=1e-13)
    if n is None:  # one Newton step in a larger basis estimates the error
        slope = (curvature(high) - curvature(low)) / (high - low)
        error = abs(curvature(root, 2 * size) / (slope * root))
        if error > 1e-12:
            checks.warn_unconverged(
                f"critical_bond reached a relative error of {error:.0e}, not 1e-12; pass n"
            )
    return float(root)
