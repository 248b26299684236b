"""The functions in which a well's two fluxes are expanded, and their integrals in closed form.

Function i of power p is a multiple of r^ℓ (1 − r²)^(p−1) P_i^(p−1,ν)(2r² − 1), scaled so that its
Hankel transform is (−1)^i J_a(k)/k^p, with a = ν + p + 2i. At the surface p = 1, and these are the
h_j over μ_j. In the mouth p = 2/3, which gives them the flow's singularity at the ice's corner.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gamma, gammaln, gammasgn, hyp0f1, jnp_zeros, jv, k0e, k1e

from ..method.apertures import Family
from ..method.basis import jacobi_sum
from ..support.checks import Array

#: Where √(a² + k²) is beyond this, four terms of Debye's series give I_a(k) to twelve digits.
_DEBYE_FROM = 200.0
#: Those terms (DLMF 10.41.10), as polynomials in a²/(a² + k²).
_DEBYE = [
    np.array([-5, 3]) / 24,
    np.array([385, -462, 81]) / 1152,
    np.array([-425425, 765765, -369603, 30375]) / 414720,
    np.array([185910725, -446185740, 349922430, -94121676, 4465125]) / 39813120,
]


def wavenumbers(family: Family, largest: float) -> Array:
    """The positive k up to `largest` at which f(r) = r^(ℓ−ν) J_ν(kr) has zero slope at the wall."""
    count = max(math.ceil((largest - family.m) / math.pi), 0) + 1
    if family.dimension == 1:
        k = np.pi * (np.arange(1, count + 1) - family.order / 2)
    else:
        k = jnp_zeros(family.order, count)
    return k[k <= largest]


def rim_heights(family: Family, k: Array) -> Array:
    """f(1) for the well's modes f, each with norm 1."""
    return np.sqrt(2 / (1 - (family.m / k) ** 2))


def log_bessel_i(a: float | Array, k: Array) -> Array:
    """ln(I_a(k) exp(−k)), for orders and arguments at which SciPy's I_a would underflow or fail."""
    a, k = np.broadcast_arrays(a, k)
    s = np.hypot(a, k)
    far, series = np.maximum(s, _DEBYE_FROM), 0 * s
    for term in _DEBYE[::-1]:
        series = (series + np.polyval(term, (a / far) ** 2)) / far
    result = a**2 / (s + k) - a * np.arcsinh(a / k) - np.log(2 * np.pi * s) / 2 + np.log1p(series)
    near = s < _DEBYE_FROM
    a, k = a[near], k[near]
    result[near] = a * np.log(k / 2) - gammaln(a + 1) + np.log(hyp0f1(a + 1, k**2 / 4)) - k
    return result


def wall_strength(family: Family, k: Array) -> Array:
    """How strongly the wall reflects a wave cos kz: (2/π) I_ν² times −K′/I′, all at the wall.

    The primes are slopes of r^(ℓ−ν) K_ν(kr) and of the same with I_ν. Only ratios are formed.
    """
    up = np.exp(log_bessel_i(family.nu + 1, k) - log_bessel_i(family.nu, k))  # I_(ν+1)/I_ν
    down = k1e(k) / k0e(k) if family.dimension == 2 else np.ones_like(k)  # K_(ν+1)/K_ν at order 0
    for nu in np.arange(family.nu - family.order, family.nu) + 1:
        down = 1 / down + 2 * nu / k
    product = 1 / (k * (up + down))  # I_ν K_ν, from their Wronskian
    return 2 / np.pi * product * (k * down - family.order) / (k * up + family.order)


class Fluxes(NamedTuple):
    """The functions of one `power` whose indices run from `start` up to `stop`."""

    family: Family
    power: float
    start: int
    stop: int

    @property
    def indices(self) -> Array:
        """i, in a column."""
        return np.arange(self.start, self.stop, dtype=float)[:, None]

    @property
    def orders(self) -> Array:
        """a, in a column."""
        return self.family.nu + self.power + 2 * self.indices

    def sum(self, coefficients: Array, r: Array) -> Array:
        """Their sum with these `coefficients`, at points of [0, 1]."""
        p, i = self.power, self.indices[:, 0]
        scale = 2 ** (1 - p) * np.exp(gammaln(i + 1) - gammaln(i + p))
        weights = np.r_[np.zeros(self.start), scale * coefficients]
        polynomial = jacobi_sum(weights, p - 1, self.family.nu, 2 * r**2 - 1, r**self.family.order)
        return polynomial * np.maximum(1 - r**2, 1e-16) ** (p - 1)  # r is rounded near the corner

    def on_modes(self, k: Array) -> Array:
        """Their integrals against the well's modes, with a column for each of its `wavenumbers`."""
        nu, p, top = self.family.nu, self.power, k.max(initial=0)
        # Each J_a/J_(a−1), by recurrence downward from an order at which J is below rounding.
        # The tiny term keeps a zero of J from dividing by zero.
        last = max(math.ceil(top + 14 * top ** (1 / 3) - nu), 0) + 20
        steps, ratio = np.zeros((self.stop, len(k))), np.zeros_like(k)
        for n in range(last, -1, -1):
            above, ratio = ratio, k / (2 * (nu + p + n) - k * ratio + 1e-100)
            if n % 2 and (n + 1) // 2 < self.stop:
                steps[(n + 1) // 2] = -ratio * above  # −J_a/J_(a−2)
        steps[0] = ratio * (jv(nu + p - 1, k) / jv(nu, k))  # the first J_a, over J_ν
        return np.cumprod(steps, axis=0)[self.start :] * rim_heights(self.family, k) / k**p

    def on_wall(self, k: Array) -> Array:
        """Their integrals against r^(ℓ−ν) I_ν(kr)/I_ν(k), with a column for each k."""
        return (
            np.exp(log_bessel_i(self.orders, k) - log_bessel_i(self.family.nu, k)) / k**self.power
        )

    def layer(self, other: "Fluxes") -> Array:
        """⟨Ŝu, v⟩ for u of these and v of the `other`: ±∫ J_a J_b k^(−q) dk (DLMF 10.22.57)."""
        q = self.power + other.power
        mean, half = (self.orders + other.orders.T) / 2, abs(self.orders - other.orders.T) / 2
        logs = gammaln(mean + (1 - q) / 2) - gammaln(mean + (1 + q) / 2)
        logs -= gammaln((1 + q) / 2 + half) + gammaln((1 + q) / 2 - half)
        sign = (-1) ** (self.indices + other.indices.T) * gammasgn((1 + q) / 2 - half)
        return gamma(q) / 2**q * sign * np.exp(logs)
