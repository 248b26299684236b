"""The sloshing problem solved again, with every matrix found by quadrature.

Nothing here comes from the package, and none of the paper's formulas for M, K or L is used.

A profile is ξ(r) = r^ℓ p(r²) on 0 ≤ r ≤ 1, where p is a polynomial. The order ℓ is m for the disc,
and 0 (even) or 1 (odd) for the strip. With the dimension d, 1 for the strip and 2 for the disc, put
ν = ℓ + (d − 2)/2. The potential that ξ makes on the surface is then

    Ŝξ(r) = ∫ G(r, s) ξ(s) s^(d−1) ds,    G(r, s) = (rs)^(ℓ−ν) ∫ J_ν(kr) J_ν(ks) dk.

Here (rs)^(ℓ−ν) is 1 for the disc and √(rs) for the strip, whose G is the logarithm and its image.
G is singular at r = s, but Copson's integral splits it into a factor in r and a factor in s:

    ∫ J_ν(kr) J_ν(ks) dk = (2/π) (rs)^(−ν) ∫ t^(2ν) / √((r² − t²)(s² − t²)) dt,  0 < t < r, s.

Integrate over s first, and substitute s² = t² + (1 − t²) v². That leaves √(1 − t²) a(t), where

    a(t) = ∫ p(t² + (1 − t²) v²) dv,   0 < v < 1,

is a polynomial, the Abel mean of p. Doing the same in r gives the kinetic form

    B(ξ, ξ) = ∫ ξ Ŝξ r^(d−1) dr = (2/π) ∫ t^(2ν) (1 − t²) a(t)² dt,   0 < t < 1.

Each integrand is now a polynomial, so Gauss's rule is exact.
"""

import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, legendre
from scipy import linalg, optimize

#: Nearer to the rim than this, the slope is too near its own error for its sign to be trusted.
NEAREST_TO_THE_RIM = 1e-5
#: At Bo = ∞ both holes have their crest in this range. There ξ is analytic, and a Chebyshev series
#: of this degree holds it to rounding, since the rim is nearly a half-width further on.
CREST_RANGE, CREST_DEGREE = (0.5, 0.85), 24


class Family(NamedTuple):
    """The profiles of one symmetry."""

    dimension: int
    order: int

    @property
    def nu(self):
        return self.order + (self.dimension - 2) / 2


@cache
def gauss(count):
    """Gauss's points and weights on (0, 1)."""
    x, _ = legendre.leggauss(count)
    # The weights are 2/((1 − x²) P′(x)²). NumPy's own lose digits when there are hundreds.
    before, last = list(jacobi(count + 1, 0, 0, x))[-2:]
    slope = count * (before - x * last) / ((1 - x) * (1 + x))
    return (x + 1) / 2, 1 / ((1 - x) * (1 + x) * slope**2)


def jacobi(count, a, b, x):
    """The first `count` Jacobi polynomials P^(a,b) at x, by their recurrence (DLMF 18.9.1)."""
    before, last = np.ones_like(x), ((a + b + 2) * x + a - b) / 2
    for k in range(1, count + 1):
        yield before
        s = 2 * k + a + b
        divisor = 2 * (k + 1) * (k + a + b + 1) * s
        gain = (s + 1) * (s + 2) * s / divisor
        shift = (s + 1) * (a * a - b * b) / divisor
        loss = 2 * (k + a) * (k + b) * (s + 2) / divisor
        before, last = last, (gain * x + shift) * last - loss * before


def polynomials(family, degree, y):
    """A basis for p(y), where y = r²: the constant, and then (1 − y) P_k^(1,ν)(2y − 1).

    Any basis gives the same solution. This one keeps rounding small, since its gradients are
    orthogonal.
    """
    yield np.ones_like(y)
    for values in jacobi(degree, 1, family.nu, 2 * y - 1):
        yield (1 - y) * values


def shapes(family, degree, r):
    """The basis functions r^ℓ p(r²), with a row for each."""
    return r**family.order * np.array(list(polynomials(family, degree, r**2)))


def slopes(family, degree, r):
    """Their derivatives, ℓ r^(ℓ−1) p + 2 r^(ℓ+1) p′, for r > 0."""
    # The derivative of (1 − y) P_k^(1,ν) with respect to y is −(k + 1) P_k^(0,ν+1).
    raised = jacobi(degree, 0, family.nu + 1, 2 * r**2 - 1)
    dp = np.array([0 * r, *(-(k + 1) * values for k, values in enumerate(raised))])
    return family.order / r * shapes(family, degree, r) + 2 * r ** (family.order + 1) * dp


def abel_means(family, degree, t):
    """a(t) for each basis function, with a row for each."""
    v, dv = gauss(degree + 1)
    y = t[:, None] ** 2 + np.outer(1 - t**2, v**2)
    return np.array([values @ dv for values in polynomials(family, degree, y)])


class Space:
    """The profiles whose p has at most this `degree`, and the three forms on them.

    If `level` is true, they all have ξ′(1) = 0, as in the paper's spaces. Otherwise the weak form
    is left to impose that by itself, which it does unless Bo = ∞.
    """

    def __init__(self, family, degree, level):
        self.family, self.degree = family, degree
        r, dr = gauss(2 * degree + family.order + 2)
        self.points, self.weights = r, dr * r ** (family.dimension - 1)
        value, slope = shapes(family, degree, r), slopes(family, degree, r)

        # Each condition is a row that the coefficients must be orthogonal to.
        conditions = np.zeros((0, degree + 1))
        if family.order == 0:  # the volume of water is fixed
            conditions = np.vstack([conditions, value @ self.weights])
        if level:
            conditions = np.vstack([conditions, slopes(family, degree, np.ones(1)).T])
        size = np.sqrt((value**2 + slope**2) @ self.weights)  # puts the functions on one scale
        self.admissible = linalg.null_space(conditions / size) / size[:, None]

        # From here on, a row is an admissible profile.
        value, slope = self.admissible.T @ value, self.admissible.T @ slope
        self.means = self.admissible.T @ abel_means(family, degree, r)

        # ∫ ξ², ∫ |∇ξ|² and B(ξ, ξ). Only the disc has a gradient round the hole, mξ/r.
        around = family.order * value / r * (family.dimension - 1)
        self.kernel = 2 / np.pi * r ** (2 * family.nu) * (1 - r**2) * dr
        self.mass = (value * self.weights) @ value.T
        self.stiffness = (slope * self.weights) @ slope.T + (around * self.weights) @ around.T
        self.inertia = (self.means * self.kernel) @ self.means.T


space = cache(Space)


class Mode:
    """The mode of one `rank` (0 is the lowest) in a family, scaled so that ξ(1) = 1."""

    def __init__(self, family, bond, degree, rank=0, level=False):
        self.family, self.bond, self.degree = family, bond, degree
        self.space = space(family, degree, level)
        mass, stiffness, inertia = self.space.mass, self.space.stiffness, self.space.inertia

        # The lowest λ are the largest 1/λ in L c = (1/λ)(M + K/Bo) c.
        index = len(mass) - 1 - rank
        _, vector = linalg.eigh(inertia, mass + stiffness / bond, subset_by_index=[index, index])
        c = vector[:, 0]
        c /= self.space.admissible[0] @ c  # every basis function but the first vanishes at the rim
        self.coefficients, self.abel_mean = self.space.admissible @ c, c @ self.space.means

        # The two energies, when B(ξ, ξ) = 1. Their weighted sum is λ.
        self.gravity = c @ mass @ c / (c @ inertia @ c)
        self.tension = c @ stiffness @ c / (c @ inertia @ c)
        self.eigenvalue = self.gravity + self.tension / bond

    def polynomial(self, r):
        """The Galerkin solution at the points r."""
        return self.coefficients @ shapes(self.family, self.degree, np.atleast_1d(r))

    def slope(self, r):
        """Its derivative."""
        return self.coefficients @ slopes(self.family, self.degree, np.atleast_1d(r))

    def potential(self, r):
        """Ŝξ at the points r."""
        # The Abel mean is a polynomial, so its values at the Gauss points fix it everywhere.
        t, dt = gauss(len(self.space.points))
        vandermonde = legendre.legvander(2 * t - 1, 2 * self.degree)
        series = (dt * self.abel_mean) @ vandermonde
        series *= 2 * np.arange(len(series)) + 1

        # In Copson's integral put t = r sin θ, which removes the singularity at t = r.
        r, sine = np.atleast_1d(r), np.sin(np.pi / 2 * t)
        inner = np.outer(r, sine)
        integrand = np.sqrt(1 - inner**2) * legendre.legval(2 * inner - 1, series)
        return r**self.family.order * (integrand @ (sine ** (2 * self.family.nu) * dt))

    def profile(self, r):
        """The best estimate of the true ξ at the points r."""
        if self.bond < math.inf:
            return self.polynomial(r)
        # Without surface tension ξ has an infinite slope at the rim, which polynomials follow
        # badly. But ξ is proportional to Ŝξ, less its mean if ℓ = 0, and Ŝ smooths the error away.
        mean = 0
        if self.family.order == 0:  # ∫ Ŝξ = B(1, ξ), and the Abel mean of 1 is 1
            mean = self.space.kernel @ self.abel_mean / self.space.weights.sum()
        return (self.potential(r) - mean) / (self.potential(1.0) - mean)

    def edge_curvature(self):
        """ξ″(1) for ℓ = 1, from the equation ξ − Δξ/Bo = λŜξ, where ξ = 1 and ξ′ = 0."""
        around = self.family.dimension - 1  # m² for the disc, and nothing for the strip
        return around + self.bond * (1 - self.eigenvalue * self.potential(1.0)[0])

    @cached_property
    def high_spot(self):
        """Where the lowest profile with ℓ = 1 is highest."""
        if self.bond == math.inf:
            slope = Chebyshev.interpolate(self.profile, CREST_DEGREE, CREST_RANGE).deriv()
            return optimize.brentq(slope, *CREST_RANGE, xtol=1e-15)
        # The crest lies where ξ′ first turns negative. If it never does, the crest is the rim.
        r = 1 - np.geomspace(0.5, NEAREST_TO_THE_RIM, 100)
        falling = np.flatnonzero(self.slope(r) < 0)
        if not len(falling):
            return 1.0
        first = falling[0]
        return optimize.brentq(lambda s: self.slope(s)[0], r[first - 1], r[first], xtol=1e-15)

    def other_zero(self):
        """The first zero of the polynomial's slope, but for r = 1. It may be outside the hole."""
        r = np.linspace(0.5, 1.5, 1000)  # an even count, so that no point is r = 1
        first = np.flatnonzero(self.slope(r) / (1 - r) < 0)[0]
        return optimize.brentq(
            lambda s: self.slope(s)[0] / (1 - s), r[first - 1], r[first], xtol=1e-15
        )


mode = cache(Mode)


@cache
def critical_bond(family, degree, level=False):
    """The Bond number at which ξ″(1) changes sign."""
    return optimize.brentq(
        lambda bond: Mode(family, bond, degree, level=level).edge_curvature(), 1, 16, xtol=1e-13
    )
