"""The lowest mode of the true problem, enclosed for a whole interval of Bond numbers at once.

This is the lemma "Near the lowest mode" of the book's chapter "The theorem, proved", whose A_Bo, ε
and δ are A, epsilon and delta here. The problem is multiplied by Bo, so that A = Bo·M + K,
Λ = Bo·λ, and Bo = 0 is an ordinary point. Floating point proposes a polynomial. Nothing is assumed
about it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ..method.apertures import Family
from ..method.assembly import Pencil
from ..support.checks import Array
from .balls import Ball, Balls, ball_matrix, balls, flint, times
from .eigenvalues import lower_bound

#: The polynomial's basis functions. They leave a residual of 1e-9 or less.
SIZE = 128
#: The residual is summed over so many test functions, and bounded beyond them.
_TESTS = 3 * SIZE


class ExactMatrices:
    """μ_j, β_j, K_jj and L̃ for a free edge, as balls, built again from their formulas."""

    def __init__(self, family: Family) -> None:
        self.family, self.nu = family, flint.arb(family.nu)
        self.j = j = balls(range(1, _TESTS + 3))
        self.a = a = j + (self.nu - 1) / 2
        self.mu = mu = 2 * np.sqrt(a)
        slope = mu * (family.order + 2 * (j - 1) * (j + self.nu))
        self.beta = -slope[:-1] / slope[1:]
        self.K = -self.beta * mu[:-1] * mu[1:] * (4 * a[:-1] + 2)

        a_i, a_j = a[: _TESTS + 1, None], a[: SIZE + 1]
        poles = ((a_i + a_j) * (a_i + a_j) - 0.25) * (0.25 - (a_i - a_j) * (a_i - a_j))
        self.layer = ball_matrix(
            mu[: _TESTS + 1, None] * mu[: SIZE + 1] / poles / (4 * flint.arb.pi())
        )
        self.layer_at_edge = mu / (j + self.nu - 0.5) / (j - 0.5) / (2 * flint.arb.pi())
        self.second_eigenvalue = cache(self._second_eigenvalue)

    def _second_eigenvalue(self, whole: int) -> Ball:
        """A lower bound on Λ₂ for every Bo ≥ `whole`. Λ₂ grows with Bo, and M ≤ K/ℓ²."""
        if whole == 0:
            return self.second_eigenvalue(1) / (1 + 1 / flint.arb(self.family.order) ** 2)
        return whole * flint.arb(lower_bound(self.family, float(whole), 1))

    def polynomials(self, points: Array) -> Ball:
        """The matrix of h_j at `points`."""
        rows = [
            [
                mu * r**self.family.order * (2 * r * r - 1).jacobi_p(k, 0, self.nu)
                for k, mu in enumerate(self.mu[: SIZE + 1])
            ]
            for r in balls(points)
        ]
        return flint.arb_mat(rows)


def propose(family: Family, bond: float) -> Array:
    """Coefficients c in the q_j of nearly the lowest mode, with ξ(1) near 1."""
    pencil = Pencil(family, SIZE, 1.0, "free")
    A = bond * pencil.mass() + np.diag(pencil.stiffness)
    c = eigh(pencil.single_layer(), A, subset_by_index=[SIZE - 1, SIZE - 1])[1][:, 0]
    return c / (pencil.expand(c) @ np.sqrt(4 * np.arange(1, SIZE + 2) + 2 * family.nu - 2))


class NearMode(NamedTuple):
    """A polynomial ξ̌ with the series `u`, and its forms.

    For each Bo of the interval there is a lowest mode ξ with |ξ − ξ̌| ≤ `delta` at every r, and with
    K(ξ) ≤ Bo·M + K. Its Λ lies between `rayleigh` and that less `gap`, which is the bound
    ε²/B on the eigenvalue's error, and not the chapter's spectral gap.
    """

    u: Balls
    M: Ball
    K: Ball
    B: Ball
    delta: Ball
    gap: Ball

    def rayleigh(self, bond: Ball) -> Ball:
        """Λ̌ = A(ξ̌, ξ̌)/B(ξ̌, ξ̌)."""
        return (bond * self.M + self.K) / self.B


def enclose_mode(exact: ExactMatrices, low: float, high: float, proposal: Array) -> NearMode | None:
    """Enclose the lowest mode for `low` ≤ Bo ≤ `high`, or return None if the lemma fails."""
    beta, stiffness = exact.beta[:_TESTS], exact.K[:_TESTS]
    c = balls(np.pad(proposal, (0, _TESTS - SIZE)))
    u = np.append(c, flint.arb(0))  # u = Qc
    u[1:] += beta * c
    Lu = times(exact.layer, u[: SIZE + 1])
    M, K, B = u @ u, c @ (stiffness * c), u @ Lu

    # Σ (L̃u)_j² over j beyond the tests, by the lemma "The coupling block".
    distance = exact.a[_TESTS - 1] ** 2 - (exact.a[SIZE] + 0.5) ** 2
    beyond = (exact.mu[: _TESTS + 1] @ np.abs(u)) ** 2 / (24 * flint.arb.pi() ** 2 * distance**3)

    # The residual is linear in Bo, so its norm is greatest at an end. So is Λ̌.
    second, errors = exact.second_eigenvalue(math.floor(low)), []
    largest = (flint.arb(high) * M + K) / B
    if not (B > 0 and largest < second):
        return None
    for bond in balls([low, high]):
        quotient = (bond * M + K) / B
        series = quotient * Lu - bond * u
        residual = series[:-1] + beta * series[1:] - stiffness * c  # R(q_j)
        square = residual @ (residual / stiffness) + 4 * quotient**2 * beyond / exact.K[_TESTS]
        errors.append((square.upper().sqrt() / (1 - largest / second)).upper())
    if not all(error.is_finite() for error in errors):
        return None
    epsilon = max(errors)  # both have radius zero, so the comparison is certain
    delta = epsilon / flint.arb(exact.family.order).sqrt()
    return NearMode(u[: SIZE + 1], M, K, B, delta, epsilon**2 / B)
