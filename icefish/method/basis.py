"""The orthonormal basis h_j(r) = μ_j r^ℓ P_{j−1}^{(0,ν)}(2r² − 1), and its edge stencils.

Arrays along j start at ``family.first``. A *series* is an array of coefficients of the h_j.
"""

from functools import lru_cache

import numpy as np

from ..support.checks import Array, edge_law, unwrap
from .apertures import Family

#: r^ℓ can underflow where r^ℓ P_j is not small, so the recurrence starts up to e^560 times too
#: high. That leaves room below the largest float, e^709, for the sum and its derivatives.
_LOG_HEADROOM = 560.0


def indices(family: Family, size: int) -> Array:
    """The first `size` values of j."""
    return np.arange(family.first, family.first + size, dtype=float)


def shifted_indices(family: Family, size: int) -> Array:
    """a_j = j + (ν − 1)/2."""
    return indices(family, size) + (family.nu - 1) / 2


def edge_values(family: Family, size: int) -> Array:
    """μ_j = h_j(1) = 2√a_j."""
    return 2 * np.sqrt(shifted_indices(family, size))


def edge_slopes(family: Family, size: int) -> Array:
    """s_j = h_j'(1) / h_j(1) = ℓ + 2(j − 1)(j + ν)."""
    j = indices(family, size)
    return family.order + 2 * (j - 1) * (j + family.nu)


def stencil(family: Family, mu: Array, edge: str) -> Array:
    """β_j such that q_j = h_j + β_j h_{j+1} has q'(1) = 0 (free) or q(1) = 0 (pinned).

    There is one fewer than there are `edge_values` in `mu`.
    """
    trace = mu * edge_slopes(family, len(mu)) if edge_law(edge) == "free" else mu
    return -trace[:-1] / trace[1:]


@lru_cache(maxsize=8)  # a search for the high spot sums one series many times
def _recurrence(count: int, a: float, b: float) -> list[tuple[float, float, float]]:
    """A_k, B_k and C_k in P_{k+1} = (A_k t + B_k) P_k − C_k P_{k−1} (DLMF 18.9.2)."""
    k = np.arange(1.0, count)  # the formulas are 0/0 at k = 0, so that comes first
    c, d = 2 * k + a + b, 2 * (k + 1) * (k + a + b + 1)
    A = [(a + b) / 2 + 1, *((c + 1) * (c + 2) / d).tolist()]
    B = [(a - b) / 2, *((a**2 - b**2) * (c + 1) / (c * d)).tolist()]
    C = [0.0, *(2 * (k + a) * (k + b) * (c + 2) / (c * d)).tolist()]
    return list(zip(A, B, C))[:count]


def jacobi_sum(weights: Array, a: float, b: float, t: Array, start: Array) -> Array:
    """Σ_k weights[k] · start · P_k^(a,b)(t), by the three-term recurrence.

    If `weights` is a matrix, there is a sum for each of its columns.
    """
    steps = _recurrence(len(weights), a, b)
    x, current = unwrap(t), unwrap(start)  # for one point, plain floats are quicker than NumPy's
    total = previous = 0 * current
    if weights.ndim == 2:  # then it pays to keep every P_k, and sum by a matrix product
        table = np.empty((len(weights), *t.shape))
        for row, (A_k, B_k, C_k) in enumerate(steps):
            table[row] = current
            previous, current = current, (A_k * x + B_k) * current - C_k * previous
        return np.tensordot(weights.T, table, 1)
    for weight, (A_k, B_k, C_k) in zip(weights.tolist(), steps):
        total = total + weight * current
        previous, current = current, (A_k * x + B_k) * current - C_k * previous
    return np.asarray(total)


def evaluate(family: Family, series: Array, r: Array, derivative: int = 0) -> Array:
    """Sum a series, or its first or second derivative, at the points `r`.

    Several series, in rows, give a row of values each. Nothing confines `r` to the hole: past
    r = 1 this extrapolates the polynomial.

    >>> evaluate(Family(2, 1), np.array([1.0]), np.array([0.25, 1.0]))  # h_1 = 2r
    array([0.5, 2. ])
    """
    # The series is r^ℓ p(t), where t = 2r² − 1 and p = Σ weights[k] P_k^(0,ν).
    r, order = np.asarray(r, dtype=float), family.order
    skipped = np.zeros((*series.shape[:-1], family.first - 1))
    weights = np.concatenate([skipped, series * edge_values(family, series.shape[-1])], axis=-1)

    # All of r^ℓ goes into the recurrence, but for the two powers that derivatives may use up.
    inside = max(order - 2, 0)
    with np.errstate(divide="ignore"):
        log_start = inside * np.log(np.abs(r)) if inside else 0 * r
    headroom = np.clip(-log_start, 0, _LOG_HEADROOM)
    start = np.exp(log_start + headroom)

    # p[d] is r^inside times the d-th derivative of p. Each derivative is again a Jacobi series,
    # because P_k^(a,b) has the derivative ½(k + a + b + 1) P_{k−1}^(a+1,b+1) (DLMF 18.9.15).
    p = []
    for d in range(derivative + 1):
        a, b = d, family.nu + d
        p.append(jacobi_sum(weights.T, a, b, 2 * r**2 - 1, start) * np.exp(-headroom))
        weights = (weights * (np.arange(weights.shape[-1]) + a + b + 1) / 2)[..., 1:]

    # The product and chain rules, with dt/dr = 4r.
    left = order - inside
    if derivative == 0:
        values = r**left * p[0]
    elif derivative == 1:
        values = order * r ** max(left - 1, 0) * p[0] + 4 * r ** (left + 1) * p[1]
    else:
        values = order * (order - 1) * p[0] + r**left * ((8 * order + 4) * p[1] + 16 * r**2 * p[2])
    return np.asarray(values)
