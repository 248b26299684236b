"""The kinetic form B of a well of depth D above the half-space, in the well's own modes.

The book's chapter "Real ice" derives it, with these symbols. The surface is Σ c_j f_j, where the
f_j are orthonormal, have f_j'(1) = 0, and have wavenumbers k_j. The flux through the well's mouth
is a sum of functions w_i that have the flow's singularity at the ice's lower corner.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import cholesky, solve_triangular
from scipy.special import erfc, gamma, gammaln, gammasgn, hankel1e, jnp_zeros, jv, jvp

from ..apertures import Family
from ..checks import Array

#: A mode with k·D beyond this does not reach the mouth: exp(−25) is 1e-11.
_REACH = 25.0
#: The sum over modes hands over to an integral across ±5 of these widths in k. The modes are π
#: apart, so the two then differ by about exp(−width²).
_WIDTH = 6.0
#: The integral stops here. One node stands for all that lies beyond.
_LAST_WAVENUMBER = 1e9


def wavenumbers(family: Family, largest: float) -> Array:
    """The positive k up to `largest` at which a well's mode has a level edge."""
    count = math.ceil(largest / math.pi)
    if family.dimension == 1:
        k = np.pi * (np.arange(1, count + 1) - family.order / 2)
    else:
        k = jnp_zeros(family.order, count)
    return k[k <= largest]


def _norms(family: Family, k: Array) -> Array:
    """The norm of r^(ℓ−ν) J_ν(kr), which is f_j but for that factor."""
    if family.dimension == 1:
        return 1 / np.sqrt(np.pi * k)
    return np.sqrt((1 - (family.order / k) ** 2) / 2) * np.abs(jv(family.order, k))


def mode_values(family: Family, k: Array, r: Array, derivative: int = 0) -> Array:
    """f_j or a derivative at the points `r`, with j along the last axis."""
    x = r[..., None] * k
    if family.dimension == 1:  # √2 sin or √2 cos; each derivative is a quarter of a period
        return np.sqrt(2) * k**derivative * np.cos(x + np.pi / 2 * (derivative - family.order))
    return k**derivative * jvp(family.order, x, derivative) / _norms(family, k)


def mouth_layer(orders: Array) -> Array:
    """⟨Ŝw_i, w_l⟩ = ∫ J_a J_b k^(−4/3) dk for the `orders` a and b (DLMF 10.22.57)."""
    mean, half = (orders[:, None] + orders) / 2, (orders[:, None] - orders) / 2
    logs = gammaln(mean - 1 / 6) - gammaln(mean + 7 / 6)
    logs -= gammaln(7 / 6 + half) + gammaln(7 / 6 - half)
    return gamma(4 / 3) / 2 ** (4 / 3) * gammasgn(7 / 6 - abs(half)) * np.exp(logs)


def _tail(family: Family, middle: float, orders: Array) -> tuple[Array, Array]:
    """Wavenumbers, and J of each of `orders` over the norm, that stand for all k beyond `middle`.

    A sum of squares over those modes converges slowly. But at the k_j, and up to a common sign,
    each J is a function that does not oscillate: the part of its Hankel function that is out of
    phase with the slope of f. So the sum is an integral with the measure k dk, and the nodes of
    Gauss's rule for that can be used just as if they were modes.
    """

    def gauss(low: float, high: float, count: int) -> tuple[Array, Array]:
        x, w = leggauss(count)
        return low + (high - low) * (x + 1) / 2, (high - low) * w / 2

    start = middle + 5 * _WIDTH
    pieces = [gauss(middle - 5 * _WIDTH, start, 32)]
    # Next come the k over which the phases of the J still drift. They do so evenly in 1/k.
    inverse, weight = gauss(1 / start, 1 / (10 * start), 20 + int(orders.max() / 4))
    pieces.append((1 / inverse, -weight / inverse**2))
    for low in np.arange(math.log(10 * start), math.log(_LAST_WAVENUMBER) - 1, 1):
        logarithm, weight = gauss(low, low + 1, 8)
        pieces.append((np.exp(logarithm), weight * np.exp(logarithm)))
    end = np.exp([low + 1])
    pieces.append((end, end))  # exact for the slowest sum of all, a pinned rim's, which is of 1/k²
    k, dk = (np.concatenate(part) for part in zip(*pieces))

    nu = family.nu
    slope = k * hankel1e(nu - 1, k) + (family.order - 2 * nu) * hankel1e(nu, k)
    smooth = (hankel1e(orders[:, None], k) * slope.conj()).imag / abs(slope)
    return k, smooth * np.sqrt(k * dk * erfc((middle - k) / _WIDTH) / 2)


class Well:
    """B for one family, with `size` functions in the mouth and true modes up to `least` in k.

    Attributes
    ----------
    k : ndarray
        The wavenumbers. The first `true` are the well's own, with 0 first if the volume may
        change. The rest stand for all the others.
    rim : ndarray
        f_j(1).
    closed : ndarray
        The diagonal of B if no water passed through the mouth.
    relief : ndarray
        B = diag(closed) − reliefᵀ relief. It has a row for each function in the mouth, and a
        column for each of the first modes, which are those that reach it.
    coupling : ndarray
        Further entries in the first row and column of B, for the piston.
    """

    def __init__(self, family: Family, draft: float, size: int, least: float) -> None:
        self.family = family
        # w_i has the Hankel transform J_a(k)/k^(2/3). Of order 0, only the first has a volume.
        orders: Array = family.nu + 2 / 3 + 2 * np.arange(family.first - 1, size, dtype=float)
        middle = max(_REACH / draft, 3 * orders[-1], least) + 5 * _WIDTH
        own = wavenumbers(family, middle + 5 * _WIDTH)
        every = np.r_[family.nu, orders]
        bessel = jv(every[:, None], own) / _norms(family, own)
        others, tail = _tail(family, middle, every)
        bessel = np.hstack([bessel * np.sqrt(erfc((own - middle) / _WIDTH) / 2), tail])

        k, self.true = np.r_[own, others], int((own < middle - 5 * _WIDTH).sum())
        self.k, self.rim, W = k, bessel[0], bessel[1:] / k ** (2 / 3)  # W_ij = ∫ w_i f_j
        self.closed = 1 / (k * np.tanh(k * draft))

        # B is the least value over the flux e of  cᵀXc − 2 eᵀWYc + eᵀGe.
        # Here X is `closed`, WY is `through`, and G is `mouth`.
        mouth = (W * self.closed) @ W.T + mouth_layer(orders)
        reaching = k[k * draft < _REACH]
        through = W[:, : len(reaching)] / (reaching * np.sinh(reaching * draft))
        self.coupling = np.zeros(len(reaching))
        if not family.keeps_volume:
            # The piston f_0 = √2 sends its whole volume through the mouth, by way of w_0.
            b = 2 ** (2 / 3) * gamma(5 / 3) / np.sqrt(2)
            self.k, self.rim, self.true = np.r_[0, k], np.r_[np.sqrt(2), self.rim], self.true + 1
            self.closed = np.r_[draft + b**2 * mouth[0, 0], self.closed]
            self.coupling = np.r_[0, -b * through[0]]
            mouth, through = mouth[1:, 1:], np.c_[-b * mouth[1:, 0], through[1:]]
        self.relief = solve_triangular(cholesky(mouth, lower=True), through, lower=True)

    def coupled(self) -> Array:
        """The block of B for the modes that reach the mouth. The rest of B is `closed`."""
        count = self.relief.shape[1]
        B = np.diag(self.closed[:count]) - self.relief.T @ self.relief
        B[:1] += self.coupling
        B[:, :1] += self.coupling[:, None]
        return B

    def values(self, r: Array, derivative: int = 0) -> Array:
        """The `true` modes at the points `r`."""
        if self.family.keeps_volume:
            return mode_values(self.family, self.k[: self.true], r, derivative)
        piston = np.full((*r.shape, 1), 0.0 if derivative else np.sqrt(2))
        others = mode_values(self.family, self.k[1 : self.true], r, derivative)
        return np.concatenate([piston, others], axis=-1)


#: B does not depend on Bo, so a sweep or a search builds it once.
cached_well = lru_cache(maxsize=16)(Well)
