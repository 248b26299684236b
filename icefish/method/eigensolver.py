"""One family's `Problem`: its lowest eigenpairs, densely or by Lanczos, and their error.

Both routes find the largest eigenvalues 1/λ of L c = (1/λ)(M + K/Bo) c. Factoring L instead,
as ``eigh(M + K / bond, L)`` does, loses every digit at high resolution.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh

from ..support.checks import Array, edge_law
from .apertures import Family
from .assembly import Pencil
from .water import Water

#: Added to every estimate. Rounding stays below it in the comparisons with ball arithmetic.
ROUNDING = 2e-14
#: Automatic refinement gives up here, after about a second.
MAX_AUTOMATIC_SIZE = 40_000
#: Up to this many basis functions, dense matrices are quicker than FFTs and Lanczos.
DENSE_SIZE = 100
#: A residual measures the error only once the mode has its shape, which it has below this.
_RESOLVED = 1e-4
#: The error falls at least like size⁻⁶, a rate set by the profile's singularity at the rim.
_ORDER = 6
#: A refinement aims 15% past the size that this rate predicts, so that one is usually enough.
_OVERSHOOT = 1.15
#: Its growth is at least enough to be worth a solve, and at most what the rate can foretell.
_LEAST_GROWTH, _MOST_GROWTH = 1.3, 4


class Spectrum(NamedTuple):
    """Eigenvalues, with a row for each: its eigenvector c, and the series of its profile."""

    eigenvalues: Array
    vectors: Array
    series: Array


def dense_vectors(pencil: Pencil, water: Water, count: int) -> Array:
    """Eigenvectors c, one in each row, in O(size³)."""
    energy = pencil.mass() + np.diag(pencil.stiffness / pencil.bond)
    largest = [pencil.size - count, pencil.size - 1]
    L = pencil.in_stencils(water.matrix(pencil.size + 1, pencil.size + 1))
    _, vectors = eigh(L, energy, subset_by_index=largest, check_finite=False)
    return vectors.T[::-1]


def _symmetric_form(pencil: Pencil, water: Water) -> Callable[[Array], Array]:
    """With M + K/Bo = CCᵀ and y = Cᵀc, the problem is C⁻¹LC⁻ᵀ y = y/λ. This is that product."""
    layer = water.product(pencil.size + 1)
    scale = 1 + 1 / pencil.bond  # ARPACK's stopping test is absolute for tiny eigenvalues

    def product(y: Array) -> Array:
        c = pencil.solve_upper(np.atleast_2d(y))
        Lc = pencil.restrict(layer(pencil.expand(c)))  # L = QᵀL̃Q
        return scale * pencil.solve_lower(Lc)

    return product


def _lanczos(product: Callable[[Array], Array], size: int, count: int) -> Array:
    """The eigenvectors of a symmetric matrix's largest eigenvalues, from a few dozen products."""
    operator = LinearOperator((size, size), product, dtype=float)
    start = np.arange(1.0, size + 1) ** -2  # smooth, as the lowest modes are
    kept = min(size, max(2 * count + 1, count + 12))  # enough that it seldom restarts
    return eigsh(operator, count, which="LA", v0=start, ncv=kept, tol=1e-15)[1].T[::-1]


def fast_vectors(pencil: Pencil, water: Water, count: int) -> Array:
    """As `dense_vectors`, in O(size log size) time and O(size) memory, by the Lanczos method."""
    return pencil.solve_upper(_lanczos(_symmetric_form(pencil, water), pencil.size, count))


def piston_vectors(pencil: Pencil, water: Water, count: int) -> Array:
    """The same when the volume may change.

    The piston's 1/λ can be so large that its rounding would swamp the others. So it is found first,
    and they are sought at right angles to it.
    """
    product, size = _symmetric_form(pencil, water), pencil.size

    def largest(product: Callable[[Array], Array], count: int) -> Array:
        if size > max(DENSE_SIZE, 4 * count):
            return _lanczos(product, size, count)
        return eigh(product(np.eye(size)), subset_by_index=[size - count, size - 1])[1].T[::-1]

    piston = product(largest(product, 1))  # one more product makes even its tiny entries right
    piston /= np.abs(piston).max()
    piston /= np.linalg.norm(piston)

    def across(y: Array) -> Array:
        return y - (y @ piston.T) @ piston

    others = largest(lambda y: across(product(across(np.atleast_2d(y)))), count - 1)
    return pencil.solve_upper(np.vstack([piston, across(others)]))


def eigenvectors(pencil: Pencil, water: Water, count: int) -> Array:
    """Eigenvectors by whichever route is quicker. Lanczos pays only for a small part of them."""
    if count > 1 and not water.family.keeps_volume:
        return piston_vectors(pencil, water, count)
    if pencil.size <= max(DENSE_SIZE, 4 * count):
        return dense_vectors(pencil, water, count)
    return fast_vectors(pencil, water, count)


def first_size(family: Family, bond: float, count: int) -> int:
    """A size that usually has twelve digits. It is fitted to trials, and affects only the speed."""
    lowest_mode = 16 + 3 * math.sqrt(max(family.nu, 0))  # a high order crowds towards the rim
    # The layer at the rim is 1/√Bo wide, and n functions resolve 1/n². The cap suits Bo = ∞.
    boundary_layer = 1.7 * min(bond, 1e7) ** (1 / 4)
    higher_modes = 3 + 4 * count  # each has one more node
    return math.ceil(lowest_mode + boundary_layer + higher_modes)


@dataclass(frozen=True)
class Problem:
    """To find the lowest `count` modes of the `water`'s family, with `size` basis functions."""

    water: Water
    bond: float
    edge: str
    count: int
    size: int

    def __post_init__(self) -> None:
        edge_law(self.edge)

    def assemble(self) -> Pencil:
        """M and K, and the recombination coefficients that turn L̃ into L."""
        return Pencil(self.water.family, self.size, self.bond, self.edge)

    def solve(self, pencil: Pencil) -> Spectrum:
        """The eigenpairs. The Rayleigh quotient A/B gives every λ to full relative accuracy."""
        c = eigenvectors(pencil, self.water, self.count)
        series = pencil.expand(c)
        A = (series**2).sum(axis=1) + c**2 @ pencil.stiffness / self.bond
        B = (series * self._layer(series, self.size + 1)).sum(axis=1)
        return Spectrum(A / B, c / np.sqrt(A)[:, None], series / np.sqrt(A)[:, None])  # now A = 1

    def _layer(self, series: Array, terms: int) -> Array:
        """So many `terms` of the series of Ŝξ."""
        if self.size <= DENSE_SIZE:
            return series[:, : self.size + 1] @ self.water.matrix(self.size + 1, terms)
        return self.water.product(terms)(series)

    def estimate(self, spectrum: Spectrum, is_last: bool = False) -> Array:
        """The relative error of each λ. If no refinement is to follow, it holds however large.

        The residual r is taken in a space over twice as large. One more step of minimisation there
        would lower λ by the fraction rᵀ(M + K/Bo)⁻¹r. The estimate is twice that, to cover the
        functions that are still left out.
        """
        wide = Pencil(self.water.family, 2 * self.size + 16, self.bond, self.edge)
        c = np.zeros((self.count, wide.size))
        c[:, : self.size] = spectrum.vectors
        series = wide.expand(c)

        # r = (M + K/Bo − λL) c, and rᵀ(M + K/Bo)⁻¹r = |C⁻¹r|².
        pushed = spectrum.eigenvalues[:, None] * self._layer(series, wide.size + 1)
        residual = wide.restrict(series - pushed) + wide.stiffness / self.bond * c
        if not self.water.family.keeps_volume:  # the piston's entry is rounding, but can be huge
            residual[:, 0] = 0
        error = 2 * (wide.solve_lower(residual) ** 2).sum(axis=1) + ROUNDING

        if is_last and not error.max() < _RESOLVED:  # then compare with a much larger basis
            finer = replace(self, size=4 * self.size + 32)
            truth = finer.solve(finer.assemble())
            error = np.abs(spectrum.eigenvalues / truth.eigenvalues - 1) + finer.estimate(truth)
        return error

    def refined(self, excess: float) -> Self | None:
        """The problem that should divide the error by `excess`. None if no more is to be had."""
        if excess <= 1 or self.size >= MAX_AUTOMATIC_SIZE:
            return None
        growth = np.clip(_OVERSHOOT * excess ** (1 / _ORDER), _LEAST_GROWTH, _MOST_GROWTH)
        return replace(self, size=min(math.ceil(growth * self.size), MAX_AUTOMATIC_SIZE))
