"""Eigenvalues of some plane holes by methods that share nothing with `icefish.shapes`."""

import math

import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy import sparse
from scipy.linalg import eigh, null_space
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from icefish.method.potential import toroidal

DEGREE = 4


def gauss(n):
    x, w = legendre.leggauss(n)
    return (x + 1) / 2, w / 2


def lagrange(x, derivative=0):
    nodes = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
    coefficients = legendre.legder(np.linalg.inv(legendre.legvander(nodes, DEGREE)), derivative)
    return 2**derivative * legendre.legvander(2 * x - 1, DEGREE - derivative) @ coefficients


class Line:
    """Quartic elements on one axis, graded geometrically into each of `breaks`."""

    def __init__(self, breaks, finest, rates):
        x = []
        for a, b in zip(breaks, breaks[1:]):
            steps = math.ceil(math.log((b - a) / finest) / math.log(4))
            d = (b - a) * np.r_[0, 0.2 * 0.25 ** np.arange(steps), 0.35]
            x += [*(a + d), *(b - d[1:]), (a + b) / 2, b]
        x, longest = np.unique(x), np.ptp(breaks) / 14
        pieces = [np.linspace(a, b, 1 + math.ceil((b - a) / longest))[1:] for a, b in zip(x, x[1:])]
        self.x = x = np.concatenate([x[:1], *pieces])
        self.widths, size = np.diff(x), DEGREE * (len(x) - 1) + 1
        self.dofs = DEGREE * np.arange(len(x) - 1)[:, None] + np.arange(DEGREE + 1)
        t, w = gauss(DEGREE + 1)
        self.mass, self.stiffness = ((lagrange(t, d).T * w) @ lagrange(t, d) for d in (0, 1))

        # ∬ φ_i(x) φ_j(x + s) exp(−rate² s²) for each pair of elements, in the gap s and then x.
        cuts, (g, gw) = np.r_[0, 0.3 ** np.arange(12, -1, -1)], gauss(7)
        g, gw = (cuts[:-1, None] + np.outer(np.diff(cuts), g)).ravel(), np.outer(np.diff(cuts), gw)
        self.gaussians = np.zeros((len(rates), len(x) - 1, DEGREE + 1, len(x) - 1, DEGREE + 1))
        for e, (a, b) in enumerate(zip(x, x[1:])):
            for f, (c, d) in enumerate(zip(x[e:], x[e + 1 :]), e):
                ends = np.unique(np.maximum([c - b, c - a, d - b, d - a], 0))
                s = (ends[:-1, None] + np.outer(np.diff(ends), g)).ravel()
                low, high = np.maximum(a, c - s)[:, None], np.minimum(b, d - s)[:, None]
                at = low + (high - low) * t
                one = lagrange((at - a) / (b - a)) * ((high - low) * w)[..., None]
                overlap = one.transpose(0, 2, 1) @ lagrange((at + s[:, None] - c) / (d - c))
                kernel = np.exp(-(np.outer(rates, s) ** 2)) * np.outer(np.diff(ends), gw).ravel()
                block = np.tensordot(kernel, overlap, 1)
                self.gaussians[:, e, :, f] += block
                self.gaussians[:, f, :, e] += block.transpose(0, 2, 1)
        self.size = size
        self.gaussians = self.gaussians.reshape(len(rates), self.dofs.size, self.dofs.size)


def on_boxes(boxes, bond, edge, count, margin=False):
    """For a union of boxes (x0, y0, x1, y1). As 1/r is a sum of Gaussians, L is one of products."""
    boxes = np.array(boxes, dtype=float)
    breaks = [np.unique(boxes[:, [k, k + 2]]) for k in (0, 1)]
    width, extent = min(np.diff(b).min() for b in breaks), max(map(np.ptp, breaks))
    finest = width * (2e-3 if len(boxes) > 1 else 1e-2)
    step = 0.25
    rates = np.exp(np.arange(math.log(1e-3 / extent), math.log(1e3 / width), step))
    X, Y = (Line(b, finest, rates) for b in breaks)

    x, y = ((line.x[1:] + line.x[:-1]) / 2 for line in (X, Y))
    wet = np.any([np.outer((a < x) & (x < c), (b < y) & (y < d)) for a, b, c, d in boxes], axis=0)
    # Values are kept element by element, and are zero on the ice.
    index = X.dofs.reshape(-1, 1) * Y.size + Y.dofs.ravel()
    mask = np.kron(wet, np.ones((DEGREE + 1, DEGREE + 1), bool))
    outside = index[~mask]
    border = np.r_[index[[0, -1]].ravel(), index[:, [0, -1]].ravel(), outside]
    free = np.setdiff1d(index[mask], border if edge == "pinned" and bond < math.inf else [])
    scatter = sparse.csr_array(
        (np.ones(mask.sum()), (np.flatnonzero(mask), index[mask])), (index.size, X.size * Y.size)
    )[:, free]
    (Mx, Kx), (My, Ky) = (
        (sparse.kron(np.diag(s.widths), s.mass), sparse.kron(np.diag(1 / s.widths), s.stiffness))
        for s in (X, Y)
    )
    Mx, Kx, My, Ky = (sparse.csr_array(m.toarray()) for m in (Mx, Kx, My, Ky))
    M = sparse.kron(Mx, My, "csr")
    A = scatter.T @ (M + (sparse.kron(Kx, My, "csr") + sparse.kron(Mx, Ky, "csr")) / bond) @ scatter
    volumes, factors = scatter.T @ M.sum(axis=1), splu(A.tocsc(), "MMD_AT_PLUS_A", 0)
    normal = factors.solve(volumes) / (volumes @ factors.solve(volumes))

    def product(c):
        u = (scatter @ (c - normal * (volumes @ c))).reshape(index.shape)
        total = np.tensordot(step * rates, X.gaussians @ u @ Y.gaussians, 1).ravel()
        # Gaussians beyond the last are points. Those before the first are constants, and vanish.
        total += math.pi * step / (rates[-1] * math.expm1(step)) * (M @ u.ravel())
        force = scatter.T @ total / math.pi**1.5
        return force - volumes * (normal @ force)

    L, inverse = (LinearOperator(A.shape, f, dtype=float) for f in (product, factors.solve))
    start = np.random.default_rng(0).normal(size=len(free))
    found, vectors = eigsh(L, count + 3, A, Minv=inverse, v0=start, tol=1e-9)
    if margin:  # of the lowest mode, among the nodes
        heights = np.abs(vectors[:, found.argmax()])
        return 1 - heights[np.isin(free, border)].max() / heights.max()
    return np.sort(1 / found)[:count]


def on_annulus(inner, bond, edge, count):
    """For inner < r < 1: Legendre polynomials in r, and the ring's Green's function for each m."""
    size, width = 26, 1 - inner
    t, w = gauss(70)
    step = 0.06
    k = np.arange(-3.1, 3.1, step)  # the tanh-sinh rule, in the gap between two rings
    gap = 1 / (1 + np.exp(-np.pi * np.sinh(k)))
    weights = step * np.pi * np.cosh(k) * gap / (1 + np.exp(np.pi * np.sinh(k)))
    near, r = np.outer(1 - gap, t), inner + width * t
    r0, r1 = inner + width * near, inner + width * (near + gap[:, None])
    p0, p1 = (
        legendre.legvander(2 * (v - inner) / width - 1, size).reshape(-1, size + 1)
        for v in (r0, r1)
    )
    p = legendre.legvander(2 * t - 1, size)
    dp = legendre.legvander(2 * t - 1, size - 1) @ legendre.legder(np.eye(size + 1)) * 2 / width

    found = []
    for m in range(count + 1):
        ring = np.sqrt(r0 * r1) * toroidal(m, (width * gap[:, None]) ** 2 / (2 * r0 * r1)) / np.pi
        L = p0.T * (ring * np.outer(weights * (1 - gap), w) * width**2).ravel() @ p1
        dr = width * w * r
        A = p.T * dr * (1 + m**2 / (bond * r**2)) @ p + dp.T * dr @ dp / bond
        conditions = [np.zeros(size + 1), *([dr @ p] if m == 0 else [])]
        if edge == "pinned" and bond < math.inf:
            conditions += list(legendre.legvander([-1, 1], size))
        Z = null_space(conditions)
        inverse = eigh(Z.T @ (L + L.T) @ Z, Z.T @ A @ Z, eigvals_only=True)[-count:]
        found += list(1 / inverse) * (2 if m else 1)
    return np.sort(found)[:count]


@pytest.fixture
def reference():
    return {"boxes": on_boxes, "annulus": on_annulus}
