"""The inequalities from which the high spot's place follows. Each is a lemma of the book's chapter
"The theorem, proved", and a function here returns True only if ball arithmetic has proved it."""

import numpy as np

from ..method.apertures import Family
from ..support.checks import Array
from .balls import Ball, balls, flint, times
from .eigenvalues import lower_bound
from .mode import SIZE, ExactMatrices, NearMode

#: Terms of the series for F₀. All are positive, so any number of them gives a lower bound.
_TERMS = 200


def m_squared(family: Family) -> int:
    """The m² of the surface equation, which the strip does not have."""
    return family.order**2 if family.dimension == 2 else 0


def rim_bound(family: Family) -> Ball:
    """C_rim, such that |Ŝf(1)| ≤ C_rim max |f|."""
    pi, m = flint.arb.pi(), flint.arb(family.order)
    if family.dimension == 1:
        return 2 * flint.arb(2).log() / pi
    ratio = 1.5 / m  # C_rim = (1/π) ∫ dt/(3/2 + m cosh t)
    if family.order == 1:
        return ratio.acosh() / (pi * (ratio * ratio - 1).sqrt())
    return ratio.acos() / (pi * m * (1 - ratio * ratio).sqrt())


def first_function(family: Family) -> tuple[Ball, Ball, Ball]:
    """M, K and B of the trial function h₁/μ₁ − ϑ h₂/μ₂, which is a multiple of q₁."""
    nu, order = flint.arb(family.nu), family.order
    theta = order / (order + 2 * (nu + 2))
    M = 1 / (2 * (nu + 1)) + theta**2 / (2 * (nu + 3))
    terms = [1 / ((nu + k) ** 2 - 0.25) for k in (1, 2, 3)]
    B = (terms[0] + 2 * theta / 3 * terms[1] + theta**2 * terms[2]) / flint.arb.pi()
    return M, order * (1 - theta), B


def inside_from(family: Family, bond: float) -> bool:
    """Lemma "Large Bo, or large m": the high spot is inside from `bond` up to ∞."""
    (M, K, B), bound, start = first_function(family), rim_bound(family), flint.arb(bond)
    return bool(bound * M < B and bound * (start * M + K) < (m_squared(family) + start) * B)


def odd_mode_is_lowest() -> bool:
    """Lemma "The strip's lowest mode is odd", for every Bo."""
    M, K, B = first_function(Family(1, 1))
    pi = flint.arb.pi()
    tau = 5 / (3 * pi)  # bounds B/M for the even family
    return bool(M / B < flint.arb(lower_bound(Family(1, 0), np.inf, 0)) and K / B < pi**2 / tau)


def curvatures(exact: ExactMatrices, mode: NearMode, low: float, high: float) -> tuple[Ball, ...]:
    """Lemma "The curvature": a bound on its error, and ξ''(1) as ξ̌ gives it at the two ends."""
    height, layer = (values[: SIZE + 1] @ mode.u for values in (exact.mu, exact.layer_at_edge))
    m2, bound, ends = m_squared(exact.family), rim_bound(exact.family), balls([low, high])
    error = (m2 + ends[1] + mode.rayleigh(ends[1]) * bound) * mode.delta + mode.gap * abs(layer)
    return error, *((m2 + bond) * height - mode.rayleigh(bond) * layer for bond in ends)


def rim_height(exact: ExactMatrices, mode: NearMode) -> Ball:
    """A lower bound on ξ(1)."""
    return exact.mu[: SIZE + 1] @ mode.u - mode.delta


def rim_is_trough(exact: ExactMatrices, mode: NearMode, low: float, high: float) -> bool:
    """ξ(1) > 0 and ξ''(1) > 0, so that the high spot is inside."""
    error, *ends = curvatures(exact, mode, low, high)
    return bool(rim_height(exact, mode) > 0) and all(value > error for value in ends)


def rim_is_crest(exact: ExactMatrices, mode: NearMode, low: float, high: float) -> bool:
    """ξ(1) > 0 and ξ''(1) < 0."""
    error, *ends = curvatures(exact, mode, low, high)
    return bool(rim_height(exact, mode) > 0) and all(value < -error for value in ends)


def piston_drop(family: Family, r: float) -> Ball:
    """A lower bound on F₀(r) − F₀(1) = Σ γ_k (1 − r^(2k)), where r^ℓ F₀ is Ŝ of r^ℓ."""
    nu, square = flint.arb(family.nu), flint.arb(r) ** 2
    gamma = -(nu + 0.5).gamma() / ((nu + 1).gamma() * flint.arb.pi().sqrt())  # the constant term
    total = flint.arb(0)
    for k in range(1, _TERMS + 1):
        gamma *= (nu + k - 0.5) * (k - 1.5) / ((nu + k) * k)
        total += gamma * (1 - square**k)
    return total


def rises_to_the_rim(family: Family, r: float, drop: Ball, least: Ball, high: float) -> bool:
    """Lemma "Near the rim": if the rim is a crest then ξ < ξ(1) on [r, 1).

    `drop` is `piston_drop` at r. It holds for every Bo ≤ `high` and Λ ≥ `least`.
    """
    r_, order = flint.arb(r), family.order
    pull = m_squared(family) * (1 / r_ ** (order + 2) - 1) + flint.arb(high) * (1 / r_**order - 1)
    return bool(least > 0 and pull < least * drop)


def low_near_the_centre(exact: ExactMatrices, mode: NearMode, r: float, high: float) -> bool:
    """Lemma "Near the centre": the high spot is not in [0, r]."""
    if exact.family.dimension == 2:
        return bool(flint.arb(r) ** 2 * mode.rayleigh(flint.arb(high)) < m_squared(exact.family))
    return bool(flint.arb(r) * (flint.arb(high) * mode.M + mode.K) < rim_height(exact, mode) ** 2)


def low_in_between(exact: ExactMatrices, mode: NearMode, grid: Array, polynomials: Ball) -> bool:
    """Lemma "In between": ξ < ξ(1) from the first point of `grid` to the last.

    `polynomials` is the matrix of h_j on the grid.
    """
    r, heights, rim = balls(grid), times(polynomials, mode.u), rim_height(exact, mode)
    ceilings = (r[1:] / r[:-1]) ** exact.family.order * (heights[:-1] + mode.delta)
    return bool((np.diff(grid) > 0).all()) and all(ceiling < rim for ceiling in ceilings)
