"""Every closed form against quadrature of its definition, with polynomials from SciPy."""

import numpy as np
import pytest
from numpy.polynomial import Legendre, Polynomial
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import eval_jacobi, jacobi, jv, roots_legendre

from icefish import Disc, Strip, assemble
from icefish.method import assembly, basis
from icefish.method.apertures import Family
from icefish.method.potential import single_layer_potential

X, W = roots_legendre(80)
R, DR = (X + 1) / 2, W / 2
FAMILIES = [Family(1, 0), Family(1, 1), Family(2, 0), Family(2, 1), Family(2, 2), Family(2, 7)]


def radial(family, j):
    p = Polynomial(jacobi(j - 1, 0, family.nu).coef[::-1])(Polynomial([-1, 0, 2]))
    return np.sqrt(2 * (2 * j + family.nu - 1)) * Polynomial.basis(family.order) * p


def constrained(low, high, edge):
    order = 1 if edge == "free" else 0
    return low - high * (low.deriv(order)(1) / high.deriv(order)(1))


@pytest.mark.parametrize("edge", ["free", "pinned"])
def test_strip_matrices(edge):
    p = [Legendre.basis(j) * np.sqrt(j + 0.5) for j in range(8)]
    q = [constrained(p[j], p[j + 2], edge) for j in range(1, 6)]
    q = [f / np.sqrt(W @ f(X) ** 2) for f in q]

    def layer(f, g):
        def overlap(gap):
            x = -1 + (2 - gap) * R
            return (2 - gap) * DR @ (f(x) * g(x + gap) + g(x) * f(x + gap))

        return -quad(overlap, 0, 2, weight="alg-loga", wvar=(0, 0))[0] / np.pi

    M, K, L = assemble(Strip(), 7, edge=edge)
    assert_allclose(M, [[W @ (f * g)(X) for f in q] for g in q], atol=1e-12)
    assert_allclose(K, [[W @ (f.deriv() * g.deriv())(X) for f in q] for g in q], atol=1e-10)
    assert_allclose(L, [[layer(f, g) for f in q] for g in q], atol=1e-12)


@pytest.mark.parametrize("edge", ["free", "pinned"])
@pytest.mark.parametrize("m", [0, 1, 4])
def test_disc_matrices(m, edge):
    family = Family(2, m)
    q = [
        constrained(radial(family, j), radial(family, j + 1), edge) for j in range(family.first, 5)
    ]
    values, slopes = (np.array([f.deriv(d)(R) for f in q]) for d in (0, 1))
    # Hankel transforms by quadrature; past k = 300 each is ξ(1) times a Bessel function over k.
    t, w = roots_legendre(240)
    s, ds = (t + 1) / 2, w / 2
    k, dk = (50 * (np.arange(6)[:, None] + R)).ravel(), np.tile(50 * DR, 6)
    transforms = np.array([f(s) * s * ds for f in q]) @ jv(m, np.outer(s, k))
    rim = np.array([f(1) for f in q])

    M, K, L = assemble(Disc(m), 4, edge=edge)
    assert_allclose(M, values * R * DR @ values.T, atol=1e-11)
    assert_allclose(K, slopes * R * DR @ slopes.T + m**2 * values / R * DR @ values.T, atol=1e-8)
    tail = np.outer(rim, rim) / (2 * np.pi * 300**2)
    assert_allclose(L, transforms * dk @ transforms.T + tail, atol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_layer_forms_against_the_greens_function(family):
    r, dr = np.sin(np.pi / 2 * R), np.pi / 2 * np.cos(np.pi / 2 * R) * DR
    h = [radial(family, j) for j in range(family.first, family.first + 3)]
    points = np.r_[r, 1]
    layer = np.array([single_layer_potential(family, f, points, 0 * points, 4) for f in h])
    weight = r ** (family.dimension - 1) * dr
    inside, rim = layer[:, :-1], layer[:, -1]
    assert_allclose(
        assembly.single_layer(family, 3, 3),
        inside * weight @ np.transpose([f(r) for f in h]),
        atol=1e-9,
    )
    assert_allclose(assembly.single_layer_at_edge(family, 3), rim, atol=1e-11)
    if family.order == 0:
        assert_allclose(
            assembly.single_layer_mean(family, 3), inside @ weight / weight.sum(), atol=1e-9
        )


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("size", [1, 2, 5, 301])
def test_fft_product(family, size):
    x = np.random.default_rng(size).normal(size=(2, size))
    expected = x @ assembly.single_layer(family, size, size)
    assert_allclose(assembly.single_layer_product(family, size)(x), expected, atol=1e-14)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("size", [1, 2, 4])
@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_evaluate(family, size, derivative):
    series = np.random.default_rng(0).normal(size=size)
    exact = sum(c * radial(family, family.first + i) for i, c in enumerate(series))
    r = np.linspace(0, 1, 9)
    assert_allclose(
        basis.evaluate(family, series, r, derivative), exact.deriv(derivative)(r), atol=1e-8
    )


@pytest.mark.parametrize("a, b", [(0, -0.5), (0, 0), (1, 1.5), (2, 9)])
def test_jacobi_sum_against_scipy(a, b):
    weights, t = np.random.default_rng(0).normal(size=30), np.linspace(-0.9, 1, 7)
    expected = weights @ eval_jacobi(np.arange(30)[:, None], a, b, t)
    assert_allclose(basis.jacobi_sum(weights, a, b, t, np.ones(7)), expected, rtol=1e-11)


def test_evaluate_where_the_power_underflows():
    family, series = Family(2, 1000), np.eye(900)[-1]
    r, w = roots_legendre(2900)
    r = (r + 1) / 2
    values = basis.evaluate(family, series, r)
    assert w / 2 @ (values**2 * r) == pytest.approx(1, abs=1e-9)
    assert np.abs(values[r**1000 == 0]).max() > 0.5
    direct = np.sqrt(2 * 2799) * r[-500] ** 1000 * eval_jacobi(899, 0, 1000, 2 * r[-500] ** 2 - 1)
    assert values[-500] == pytest.approx(direct, rel=1e-8)
