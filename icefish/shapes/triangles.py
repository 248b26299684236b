"""Integrals over one triangle: Gauss rules, and the exact potential of a quadratic on it."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..support.checks import Array, ComplexArray
from .libraries import Element, skfem

#: The corners of the reference triangle, and the corners that each of its sides joins.
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])
_SIDES = ((0, 1), (1, 2), (0, 2))


def gauss_rule(degree: int, on_rim: tuple[bool, ...]) -> tuple[Array, Array]:
    """Points (in columns) and weights on the reference triangle, exact to an even `degree`.

    `on_rim` says which of its three sides lie on the rim. At a distance d from such a side a
    potential has a term d log d, on which Gauss's rule is poor. Putting d = t² makes it t³ log t.
    """
    if not any(on_rim):
        return skfem.quadrature.get_quadrature_tri(degree)
    if sum(on_rim) == 1:  # one fan, from the opposite corner
        side = _SIDES[on_rim.index(True)]
        fans = [(_CORNERS[3 - sum(side)], side)]
    else:  # three, from the centre
        fans = [(_CORNERS.mean(axis=0), side) for side in _SIDES]

    (t, dt), (s, ds) = (
        ((x + 1) / 2, w / 2) for x, w in map(leggauss, (degree + 2, degree // 2 + 1))
    )
    d, points, weights = t[:, None, None] ** 2, [], []
    for apex, (i, j) in fans:
        along = _CORNERS[i] + s[:, None] * (_CORNERS[j] - _CORNERS[i])
        points.append((d * apex + (1 - d) * along).reshape(-1, 2))
        weights.append(np.outer((1 - t**2) * 2 * t * dt, ds).ravel() / len(fans))
    return np.concatenate(points).T, np.concatenate(weights)


def shape_values(element: Element, points: Array) -> Array:
    """A scikit-fem element's shape functions, one in each row, at reference `points`."""
    count = len(element.doflocs)
    return np.array([element.lbasis(points, i)[0] for i in range(count)])


def triangle_potentials(corners: ComplexArray, x: ComplexArray) -> Array:
    """∫ φ(y) / (2π|x − y|) dy for a triangle's six shape functions, at x in its plane.

    `corners` has shape (3, k) and `x` shape (k,), with points as complex numbers. The result has
    shape (6, k): the corners, then the sides 01, 12 and 02.

    About x, the triangle is a signed sum of three fans, one on each side. Along a ray the
    integrand is a polynomial, and along the side the moments of 1/R are elementary.
    """
    start = corners - x
    side = corners[[1, 2, 0]] - corners
    length = np.abs(side)
    tangent = side * (1 / length)
    local = start * tangent.conj()
    t0, h = local.real.copy(), -local.imag  # h is the signed distance from x to the side
    t1, h2 = t0 + length, h * h
    R0 = np.sqrt(t0 * t0 + h2)
    R1 = R0[[1, 2, 0]]
    floor = np.maximum(np.abs(h), 1e-150)
    h_log = h * (np.arcsinh(t1 / floor) - np.arcsinh(t0 / floor))  # h ∫ dt/R
    first = h * (R1 - R0)  # h ∫ t dt/R
    ends = h * (t1 * R1 - t0 * R0)  # h ∫ t² dt/R is (ends − h² h_log)/2

    # Moments of v = y − x, with v = h·normal + t·tangent on the side and normal = −i·tangent.
    m0 = h_log.sum(axis=0)
    m1 = (tangent * (first - 1j * (h * h_log))).sum(axis=0) / 2
    m2 = (tangent**2 * ((ends - 3 * h2 * h_log) - 4j * (h * first))).sum(axis=0) / 6  # of v²
    m11 = (ends + h2 * h_log).sum(axis=0) / 6  # of |v|²

    # Barycentric coordinates: b(y) = b(x) + Re(g v).
    area = (side[0].conj() * side[1]).imag  # twice the signed area
    g = side[[1, 2, 0]].conj() * (-1j / area)
    b = 1 - (g * start).real
    linear = (g * m1).real
    turned = g * m2 + g.conj() * m11

    # The integrals of b_i b_j for the three sides, and from those the rest, as Σ b_j = 1.
    i, j = [0, 1, 0], [1, 2, 2]
    single = b * m0 + linear
    pairs = b[i] * single[j] + b[j] * linear[i] + (g[i] * turned[j]).real / 2
    vertex = single - 2 * (pairs[[0, 0, 1]] + pairs[[2, 1, 2]])
    return np.concatenate([vertex, 4 * pairs]) * (np.sign(area) / (2 * np.pi))
