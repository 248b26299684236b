"""Closed forms for the mass, stiffness and single-layer matrices M, K and L."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from ..support import checks
from ..support.checks import Array, Edge
from . import basis
from .apertures import Aperture, Family, Strip, check_thin, family_sizes


def single_layer(family: Family, rows: int, columns: int) -> Array:
    """L̃_ij = ⟨Ŝh_j, h_i⟩ = μ_i μ_j / (4π ((a_i + a_j)² − ¼)(¼ − (a_i − a_j)²)), with μ = 2√a."""
    a_i = basis.shifted_indices(family, rows)[:, None]
    a_j = basis.shifted_indices(family, columns)
    return np.sqrt(a_i * a_j) / (np.pi * ((a_i + a_j) ** 2 - 0.25) * (0.25 - (a_i - a_j) ** 2))


def single_layer_product(family: Family, size: int) -> Callable[[Array], Array]:
    """Return x ↦ L̃x in O(size log size), for x with one series in each row.

    It replaces ``x @ single_layer(family, size, size)``. Partial fractions give
    L̃_ij = [1/(¼ − (i − j)²) + 1/((a_i + a_j)² − ¼)] / (4π √(a_i a_j)). The first term (Toeplitz)
    is a convolution and the second (Hankel) a correlation, so one pair of FFTs does both.
    """
    a = basis.shifted_indices(family, size)
    scale = 1 / np.sqrt(4 * np.pi * a)
    length = fft.next_fast_len(2 * size - 1, real=True)  # padded, so that nothing wraps round
    k = np.arange(length, dtype=float)
    toeplitz = fft.rfft(1 / (0.25 - np.minimum(k, length - k) ** 2)).real.copy()
    hankel = fft.rfft(1 / ((2 * a[0] + k) ** 2 - 0.25))

    def product(x: Array) -> Array:
        spectrum = fft.rfft(x * scale, length)
        spectrum = toeplitz * spectrum + hankel * spectrum.conj()
        return fft.irfft(spectrum, length, overwrite_x=True)[..., :size] * scale

    return product


def single_layer_at_edge(family: Family, size: int) -> Array:
    """(Ŝh_j)(1) = μ_j / (2π (j + ν − ½)(j − ½))."""
    j = basis.indices(family, size)
    return basis.edge_values(family, size) / (2 * np.pi * (j + family.nu - 0.5) * (j - 0.5))


def single_layer_mean(family: Family, size: int) -> Array:
    """The mean of Ŝh_j, which the surface equation subtracts to keep the volume at order 0."""
    if family.order or not family.keeps_volume:
        return np.zeros(size)
    # The constant is a multiple of h_1, so the mean is a multiple of the entry L̃_1j.
    a, a_1 = basis.shifted_indices(family, size), family.dimension / 4
    return 2 * a_1 * np.sqrt(a) / (np.pi * ((a + a_1) ** 2 - 0.25) * (0.25 - (a - a_1) ** 2))


class Pencil:
    """The problem (M + K/Bo) c = λ L c for one family, in the basis q_j = h_j + β_j h_{j+1}.

    Write Q for the bidiagonal map from c to a series. Then M = QᵀQ, L = QᵀL̃Q, and K is
    diagonal. At Bo = ∞ there is no edge condition, and β = 0. Vectors are rows throughout.
    """

    def __init__(self, family: Family, size: int, bond: float, edge: str) -> None:
        self.family, self.size, self.bond = family, size, bond
        mu = basis.edge_values(family, size + 1)
        self.beta = np.zeros(size) if bond == math.inf else basis.stencil(family, mu, edge)
        # K_jj = −β_j μ_j μ_{j+1} (s_{j+1} − s_j), and s_{j+1} − s_j = μ_j² + 2.
        self.stiffness = -self.beta * mu[:-1] * mu[1:] * (mu[:-1] ** 2 + 2)

    @cached_property
    def _cholesky(self) -> Array:
        """The two diagonals of C, where M + K/Bo = CCᵀ."""
        diagonal = 1 + self.beta**2 + self.stiffness / self.bond
        return cholesky_banded([diagonal, self.beta], lower=True, check_finite=False)

    def expand(self, c: Array) -> Array:
        """Qc: the series that has coefficients `c` in the q_j."""
        series = np.zeros((*c.shape[:-1], self.size + 1))
        series[..., :-1] = c
        series[..., 1:] += self.beta * c
        return series

    def restrict(self, series: Array) -> Array:
        """Qᵀ times a series."""
        return series[..., :-1] + self.beta * series[..., 1:]

    def solve_lower(self, x: Array) -> Array:
        """C⁻¹x, where M + K/Bo = CCᵀ."""
        return dtbtrs(self._cholesky, x.T, uplo="L")[0].T

    def solve_upper(self, x: Array) -> Array:
        """C⁻ᵀx."""
        return dtbtrs(self._cholesky, x.T, uplo="L", trans="T")[0].T

    def mass(self) -> Array:
        """M as a dense matrix."""
        below = np.diag(self.beta[:-1], -1)
        return np.diag(1 + self.beta**2) + below + below.T

    def in_stencils(self, full: Array) -> Array:
        """QᵀXQ, for a symmetric matrix X in the h_j."""
        return self.restrict(self.restrict(full).T)

    def single_layer(self) -> Array:
        """L as a dense matrix."""
        return self.in_stencils(single_layer(self.family, self.size + 1, self.size + 1))


def rim_response(family: Family, size: int, bond: float) -> tuple[Array, float]:
    """The series of the surface at rest under a force on its rim, with A = 1; and its ξ(1)."""
    # Any profile is a multiple of the first h_j plus a pinned profile, and K does not couple
    # the two. The response is the combination of least energy.
    pencil, h = Pencil(family, size, bond, "pinned"), np.eye(1, size + 1)
    c = pencil.solve_upper(pencil.solve_lower(pencil.restrict(h)))
    series = (h - pencil.expand(c))[0]
    mu, slope = basis.edge_values(family, 1)[0], basis.edge_slopes(family, 1)[0]
    norm = np.sqrt((series**2).sum() + (mu**2 * slope + (pencil.stiffness * c**2).sum()) / bond)
    return series / norm, mu / norm


def assemble(aperture: Aperture, n: int, *, edge: Edge = "free") -> tuple[Array, Array, Array]:
    """Return the dense matrices M, K and L of (M + K/Bo) c = λ L c, in the paper's basis.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole.
    n : int
        The resolution, at most 5000. The matrices have order n − 2 for the strip, n for the
        disc, and n − 1 for the disc at m = 0.
    edge : {"free", "pinned"}
        Whether the basis functions have zero slope or zero height on the rim.

    Notes
    -----
    L is badly conditioned. Ask an eigensolver for the largest 1/λ, as in
    ``eigh(L, M + K / bond)``, so that it never factors L.

    Examples
    --------
    >>> from icefish import Disc
    >>> mass, stiffness, single_layer = assemble(Disc(m=1), n=2)
    >>> stiffness.round(3)
    array([[ 3.429,  0.   ],
           [ 0.   , 32.941]])
    """
    aperture, edge = check_thin(aperture, "assemble"), checks.edge_law(edge)
    n = checks.integer("n", n, 1, checks.MAX_DENSE_N)
    if not any(aperture.sizes(n, True)):
        raise ValueError(f"n={n} leaves no basis function for {aperture}; use n of 3 or more")
    parts = family_sizes(aperture, n, True, 1)
    order = sum(parts.values())
    M, K, L = (np.zeros((order, order)) for _ in range(3))
    for start, (family, size) in enumerate(parts.items()):
        if not size:
            continue
        pencil = Pencil(family, size, 1.0, edge)
        # The paper interleaves the strip's odd and even functions and scales them to norm 1.
        place = slice(start, None, len(parts))
        scale = 1 / np.hypot(1, pencil.beta) if isinstance(aperture, Strip) else np.ones(size)
        M[place, place] = scale[:, None] * pencil.mass() * scale
        K[place, place] = np.diag(scale**2 * pencil.stiffness)
        L[place, place] = scale[:, None] * pencil.single_layer() * scale
    return M, K, L
