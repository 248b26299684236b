"""The orthonormal basis h_j(r) = μ_j r^ℓ P_{j−1}^{(0,ν)}(2r² − 1), and its edge stencils.

Arrays along j start at ``family.first``. A *series* is an array of coefficients of the h_j.
"""

import numpy as np
from scipy.linalg.lapack import dtbtrs

from .apertures import Family
from .checks import Array

# r^ℓ can underflow where r^ℓ P_j is not small, so the recurrence starts this much higher.
_LOG_HEADROOM = 560.0
_ENTRIES_PER_BLOCK = 100_000


def indices(family: Family, size: int) -> Array:
    """The first `size` values of j."""
    return np.arange(family.first, family.first + size, dtype=float)


def shifted_indices(family: Family, size: int) -> Array:
    """a_j = j + (ν − 1)/2."""
    return np.arange(size) + (family.first + (family.nu - 1) / 2)


def edge_values(family: Family, size: int) -> Array:
    """μ_j = h_j(1) = 2√a_j."""
    return 2 * np.sqrt(shifted_indices(family, size))


def edge_slopes(family: Family, size: int) -> Array:
    """s_j = h_j'(1) / h_j(1)."""
    j = indices(family, size)
    return family.order + 2 * (j - 1) * (j + family.nu)


def stencil(family: Family, mu: Array, edge: str) -> Array:
    """β_j such that q_j = h_j + β_j h_{j+1} has q'(1) = 0 (free) or q(1) = 0 (pinned).

    There is one fewer than there are `edge_values` in `mu`.
    """
    trace = mu * edge_slopes(family, len(mu)) if edge == "free" else mu
    return -trace[:-1] / trace[1:]


def evaluate(family: Family, series: Array, r: Array, derivative: int = 0) -> Array:
    """Sum a series, or its first or second derivative, at the points `r`.

    Nothing confines `r` to the hole: past r = 1 this extrapolates the polynomial.

    >>> evaluate(Family(2, 1), np.array([1.0]), np.array([0.25, 1.0]))  # h_1 = 2r
    array([0.5, 2. ])
    """
    flat = np.ravel(r)
    step = max(1, _ENTRIES_PER_BLOCK // len(series))
    weights = series * edge_values(family, len(series))
    result = np.empty(flat.shape, dtype=weights.dtype)
    for start in range(0, len(flat), step):
        block = slice(start, start + step)
        result[block] = _sum_block(family, weights, flat[block], derivative)
    return result.reshape(np.shape(r))


def _sum_block(family: Family, weights: Array, r: Array, derivative: int) -> Array:
    nu, order = family.nu, family.order
    size = len(weights) + family.first - 1
    t = 2 * r**2 - 1

    # P_k = (A_k t + B_k) P_{k-1} - C_k P_{k-2} is a banded triangular system for each point.
    k = np.arange(2.0, size)
    c = 2 * k + nu
    A = np.r_[(nu + 2) / 2, (c - 1) * c / (2 * k * (k + nu))][: size - 1]
    B = np.r_[-nu / 2, -(c - 1) * nu**2 / (2 * k * (k + nu) * (c - 2))][: size - 1]
    band = np.zeros((len(r), size, 3))
    band[:, :-1, 1] = -(np.outer(t, A) + B)
    band[:, :-2, 2] = (k - 1) * (k + nu - 1) * c / (k * (k + nu) * (c - 2))

    # Carry r^power through the recurrence; the two powers that derivatives use up come after.
    power = max(order - 2, 0)
    forcing = np.zeros((len(r), size))
    with np.errstate(divide="ignore"):
        log_start = power * np.log(np.abs(r)) if power else np.zeros_like(r)
    headroom = np.clip(-log_start, 0, _LOG_HEADROOM)
    forcing[:, 0] = np.exp(log_start + headroom)
    p = []  # r^power times the sum and its derivatives in t
    for d in range(derivative + 1):
        rows, _ = dtbtrs(band.reshape(-1, 3).T, forcing.reshape(-1, 1), uplo="L", diag="U")
        rows = rows.reshape(len(r), size)
        p.append(rows[:, family.first - 1 :] @ weights * np.exp(-headroom))
        forcing[:, 0] = 0
        forcing[:, 1:] = (d + 1) * A * rows[:, :-1]

    e = order - power
    if derivative == 0:
        return r**e * p[0]
    if derivative == 1:
        return order * r ** max(e - 1, 0) * p[0] + 4 * r ** (e + 1) * p[1]
    return order * (order - 1) * p[0] + r**e * ((8 * order + 4) * p[1] + 16 * r**2 * p[2])
