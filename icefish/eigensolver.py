"""The lowest eigenpairs of one family, densely or by Lanczos, with an error estimate.

Both routes find the largest eigenvalues 1/λ of C⁻¹LC⁻ᵀ, where M + K/Bo = CCᵀ. Factoring L
instead, as ``eigh(M + K / bond, L)`` does, loses every digit at high resolution.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsyevx
from scipy.sparse.linalg import LinearOperator, eigsh

from .apertures import Family
from .assembly import Pencil, single_layer, single_layer_product
from .checks import Array

#: The estimated relative error at which automatic refinement stops: 12 digits, with a margin.
TARGET = 4e-13
#: Added to every estimate. Rounding stays below it in the comparisons with ball arithmetic.
ROUNDING = 2e-14
MAX_AUTOMATIC_SIZE = 40_000


class Spectrum(NamedTuple):
    """Eigenvalues, their estimated relative errors, and a series for each."""

    eigenvalues: Array
    error: Array
    series: Array
    size: int


def dense_vectors(pencil: Pencil, count: int) -> Array:
    """Eigenvectors c, one in each row, in O(size³)."""
    matrix = pencil.forward(pencil.forward(pencil.single_layer()).T)
    _, vectors, _, _, info = dsyevx(
        matrix / matrix[0, 0], range="I", il=pencil.size - count + 1, iu=pencil.size, lower=1
    )
    if info:
        raise np.linalg.LinAlgError("the dense eigensolver did not converge; try another n")
    return pencil.backward(vectors.T[::-1])


def fast_vectors(pencil: Pencil, count: int) -> Array:
    """Eigenvectors c, one in each row, in O(size log size) time and O(size) memory."""
    product = single_layer_product(pencil.family, pencil.size + 1)
    scale = 1 + 1 / pencil.bond  # ARPACK's stopping test is absolute for tiny eigenvalues

    def apply(y: Array) -> Array:
        series = pencil.expand(pencil.backward(y[None]))
        return scale * pencil.forward(pencil.restrict(product(series)))

    operator = LinearOperator((pencil.size, pencil.size), apply, dtype=float)
    start = np.arange(1.0, pencil.size + 1) ** -2
    width = min(pencil.size, max(2 * count + 1, count + 12))
    _, vectors = eigsh(operator, count, which="LA", v0=start, ncv=width, tol=1e-15)
    return pencil.backward(vectors.T[::-1])


def eigenvectors(pencil: Pencil, count: int) -> Array:
    """Eigenvectors by whichever route is quicker."""
    dense = pencil.size <= max(130, 4 * count)
    return (dense_vectors if dense else fast_vectors)(pencil, count)


def at_size(family: Family, size: int, bond: float, edge: str, count: int) -> Spectrum:
    """Solve with `size` basis functions, and estimate the error from the residual.

    The residual r is taken in a space over twice as large. One more step of minimisation there
    would lower λ by a fraction rᵀ(M + K/Bo)⁻¹r / cᵀ(M + K/Bo)c. The estimate is twice that, to
    cover the functions that are still left out.
    """
    wide = Pencil(family, 2 * size + 16, bond, edge)
    c = np.zeros((count, wide.size))
    c[:, :size] = eigenvectors(wide.leading(size), count)
    series = wide.expand(c)
    if size <= 64:
        potential = series[:, : size + 1] @ single_layer(family, size + 1, wide.size + 1)
    else:
        potential = single_layer_product(family, wide.size + 1)(series)

    # The Rayleigh quotient gives every λ to full relative accuracy, not only the first.
    tension = wide.stiffness / bond * c
    energy = (series**2).sum(axis=1) + (tension * c).sum(axis=1)
    eigenvalues = energy / (series * potential).sum(axis=1)
    residual = wide.restrict(series - eigenvalues[:, None] * potential) + tension
    error = 2 * (wide.forward(residual) ** 2).sum(axis=1) / energy + ROUNDING
    return Spectrum(eigenvalues, error, series[:, : size + 1], size)


def fixed(family: Family, size: int, bond: float, edge: str, count: int) -> Spectrum:
    """As `at_size`, with an estimate that also holds for modes that are barely resolved."""
    spectrum = at_size(family, size, bond, edge, count)
    if spectrum.error.max() < 1e-4:
        return spectrum
    finer = at_size(family, 4 * size + 32, bond, edge, count)
    error = np.abs(spectrum.eigenvalues / finer.eigenvalues - 1) + finer.error
    return spectrum._replace(error=error)


def converged(family: Family, bond: float, edge: str, count: int) -> Spectrum:
    """Refine until the estimate meets `TARGET`, or the size reaches its limit."""
    solve = partial(at_size, family, bond=bond, edge=edge, count=count)
    layer = min(bond, 1e6) ** 0.125
    guess = (16 + 3 * math.sqrt(max(family.nu, 0))) * max(layer, 1) + 3 + 4 * count
    spectrum = solve(math.ceil(guess))
    while spectrum.error.max() > TARGET and spectrum.size < MAX_AUTOMATIC_SIZE:
        growth = np.clip(1.15 * (spectrum.error.max() / TARGET) ** (1 / 6), 1.3, 4)
        spectrum = solve(min(math.ceil(growth * spectrum.size), MAX_AUTOMATIC_SIZE))
    return spectrum
