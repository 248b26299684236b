"""The single-layer potential Sξ in the water, by quadrature of its Green's function."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ellipe, ellipkm1, roots_genlaguerre

from ..support.checks import Array
from . import basis
from .apertures import Family

#: The tanh-sinh rule's weights are below rounding beyond |t| = 3.2.
_REACH = 3.2
#: Its nodes in each unit of t: enough for ten digits of the kernel, and more for a wavy profile.
_NODES_PER_UNIT, _NODES_PER_WAVE = 28, 4
#: Field points are taken in blocks, to bound the memory.
_NODES_PER_BLOCK = 200_000
#: Enough points that a spline follows a profile with no nodes, and more for each wave.
_SPLINE_POINTS, _POINTS_PER_WAVE = 1024, 32
#: A Gauss–Laguerre rule that gives the integral in `toroidal` to ten digits.
_LAGUERRE = list(zip(*roots_genlaguerre(24, -0.5)))


class Spline:
    """A profile of about so many `waves`, as a spline in arccos r.

    It replaces `basis.evaluate`, for the millions of values that a potential needs.
    """

    def __init__(self, family: Family, series: Array, waves: int) -> None:
        angle = np.linspace(0, np.pi / 2, _SPLINE_POINTS + _POINTS_PER_WAVE * waves)
        heights = basis.evaluate(family, series, np.cos(angle))
        self.waves, self._in_angle = waves, make_interp_spline(angle, heights, k=7)

    def __call__(self, r: Array) -> Array:
        """ξ(r)."""
        return self._in_angle(np.arccos(r))


def toroidal(m: int, excess: Array) -> Array:
    """The Legendre function Q_{m−½}(1 + excess), accurate however small `excess` is."""
    eta = 2 * np.arcsinh(np.sqrt(excess / 2))
    result = np.empty_like(eta)

    # Upward recurrence from the elliptic integrals amplifies rounding by exp(2mη) at most.
    near = m * eta < 2
    x = excess[near]
    k = np.sqrt(2 / (2 + x))
    current = k * ellipkm1(x / (2 + x))
    step = x * current - 2 / k * ellipe(2 / (2 + x))  # Q_{1/2} − Q_{−1/2}
    for j in range(1, m + 1):
        current = current + step
        step = (2 * j * x * current + (j - 0.5) * step) / (j + 0.5)
    result[near] = current

    # Elsewhere use Q = ∫ exp(−mt) / √(2 cosh t − 2 cosh η) dt, from η to ∞.
    if m:
        far = eta[~near]
        total = np.zeros_like(far)
        for u, weight in _LAGUERRE:
            t = u / (m + 0.5)
            total += weight / np.sqrt(np.expm1(-2 * far - t) * np.expm1(-t) / u)
        result[~near] = total * np.exp(-(m + 0.5) * far) / (m + 0.5)
    return result


def kernel(family: Family, r: Array, s: Array, gap: Array) -> Array:
    """The potential at r of a unit source at s, weight included; gap² = (r − s)² + z²."""
    if family.dimension == 1:
        image = np.hypot(gap, 2 * np.sqrt(r * s))
        if family.order:
            return np.log(image / gap) / np.pi
        return -(np.log(gap) + np.log(image)) / np.pi
    r = np.clip(r, 1e-30, 1e60)  # the formula is 0/0 on the axis, and continuous there
    excess = np.minimum(gap, 1e60) ** 2 / (2 * r * s)
    return np.sqrt(s / r) * toroidal(family.order, excess) / np.pi


def single_layer_potential(
    family: Family, profile: Callable[[Array], Array], r: Array, z: Array, waves: float
) -> Array:
    """Sξ at points r ≥ 0, z ≤ 0, for a profile with about `waves` oscillations.

    The integral is split above the field point. The tanh-sinh rule on each part then absorbs
    both the kernel's logarithm and the profile's singularity at the rim.
    """
    step = 1 / (_NODES_PER_UNIT + _NODES_PER_WAVE * waves)
    t = np.arange(-_REACH, _REACH, step)
    fraction = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    weight = step * np.pi * np.cosh(t) * fraction / (1 + np.exp(np.pi * np.sinh(t)))

    def block(r: Array, z: Array) -> Array:
        split = np.minimum(r, 1)
        total = 0
        for end in (0.0, 1.0):
            offset = (end - split) * fraction
            s = np.clip(split + offset, 1e-30, 1)
            gap = np.maximum(np.hypot(r - split - offset, z), 1e-100)
            total += np.abs(end - split[:, 0]) * ((kernel(family, r, s, gap) * profile(s)) @ weight)
        return np.asarray(total)

    pieces = 1 + r.size * len(t) // _NODES_PER_BLOCK
    blocks = map(block, *(np.array_split(v.reshape(-1, 1), pieces) for v in (r, z)))
    return np.concatenate(list(blocks)).reshape(r.shape)
