"""The smooth part of the kernel 1/r, summed over many points by FFT on a regular grid.

Blunting the kernel within a distance `reach` makes it smooth enough to interpolate. So sources
can be spread to a grid, convolved there, and read back. What the blunting took away is zero
beyond `reach`, and is left to a sparse matrix.

One grid is wasted on openings that lie far apart. Then it takes only what is smooth on the scale
of the whole, and a finer one takes the next band, with the ice between the openings squeezed out.
"""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from scipy import fft, sparse
from scipy.special import binom

from ..support.checks import Array, ComplexArray

#: Each point is interpolated from this many grid lines each way.
ORDER = 6
#: The blunted kernel matches 1/r in so many derivatives at r = reach.
_SMOOTHNESS = 5
#: A further grid is worth its cost if it is this many times finer.
_FINER = 2.0

#: The Taylor polynomial of x^(−1/2) about x = 1, in powers of x − 1.
_TAYLOR = binom(-0.5, np.arange(_SMOOTHNESS + 1))
_NODES = np.arange(ORDER) - (ORDER // 2 - 1)
_LAGRANGE = [Polynomial.fromroots(np.delete(_NODES, k)) for k in range(ORDER)]
_LAGRANGE_COEFFICIENTS: Array = np.array([(p / p(node)).coef for p, node in zip(_LAGRANGE, _NODES)])


def blunted(square: Array, reach: float) -> Array:
    """1/r beyond `reach`, and a polynomial in r² within it, given r²."""
    x = square / reach**2
    offset = np.minimum(x, 1) - 1
    total = np.full_like(x, _TAYLOR[-1])
    for coefficient in _TAYLOR[-2::-1]:
        total *= offset
        total += coefficient
    return total / (reach * np.sqrt(np.maximum(x, 1)))  # one factor or the other is 1


class _Axis:
    """One coordinate, with each gap between the triangles shortened to at most `gap`."""

    def __init__(self, corners: Array, gap: float) -> None:
        order = np.argsort(corners.min(axis=0))
        low, high = corners.min(axis=0)[order], np.maximum.accumulate(corners.max(axis=0)[order])
        excess = low[1:] - high[:-1] - gap
        self._cuts = ((low[1:] + high[:-1]) / 2)[excess > 0]
        self._shifts = low[0] + np.r_[0, np.cumsum(excess[excess > 0])]
        self.length = high[-1] - self._shifts[-1]

    def __call__(self, x: Array) -> Array:
        return x - self._shifts[np.searchsorted(self._cuts, x)]


class Grid:
    """About `budget` nodes over some triangles, for the kernel's band from `reach` to `outer`.

    The reach is `cells` spacings of the grid. The interpolation's error falls like its sixth power.
    """

    def __init__(self, corners: ComplexArray, budget: float, cells: float, outer: float) -> None:
        # Lay the grid along the mesh's long axis, so that a slanting slot does not waste it.
        self._turn = np.exp(-0.5j * np.angle(((corners - corners.mean()) ** 2).sum()))
        turned = corners * self._turn
        self._axes = _Axis(turned.real, outer), _Axis(turned.imag, outer)
        width, height = (axis.length for axis in self._axes)
        self.spacing = max(math.sqrt(width * height / budget), ORDER * (width + height) / budget)
        self.shape = int(width / self.spacing) + ORDER + 1, int(height / self.spacing) + ORDER + 1
        self.reach, self._outer = cells * self.spacing, outer
        self._padded = [fft.next_fast_len(2 * n - 1, real=True) for n in self.shape]

    def _kernel(self, square: Array) -> Array:
        """This grid's band of the Green's function, given r²."""
        beyond = blunted(square, self._outer) if self._outer < math.inf else 0
        return (blunted(square, self.reach) - beyond) / (2 * np.pi)

    @cached_property
    def _spectrum(self) -> Array:
        """The kernel's transform, on a grid twice as large so that nothing wraps round."""
        x, y = (self.spacing * np.minimum(np.arange(n), n - np.arange(n)) for n in self._padded)
        return fft.rfft2(self._kernel(x[:, None] ** 2 + y**2)).real.copy()

    def interpolation(self, points: ComplexArray) -> sparse.csr_array:
        """The matrix that takes values on the grid to values at `points`."""
        turned, lines, weights = points * self._turn, [], []
        for axis, x, n in zip(self._axes, (turned.real, turned.imag), self.shape):
            position = axis(x) / self.spacing
            cell = np.clip(np.floor(position), 0, n - ORDER).astype(np.int32)
            lines.append(cell[:, None] + np.arange(ORDER, dtype=np.int32))
            weights.append(
                polynomial.polyvander(position - cell, ORDER - 1) @ _LAGRANGE_COEFFICIENTS.T
            )
        columns = lines[0][:, :, None] * self.shape[1] + lines[1][:, None, :]
        values = weights[0][:, :, None] * weights[1][:, None, :]
        starts = np.arange(len(points) + 1, dtype=np.int32) * ORDER**2
        size = (len(points), math.prod(self.shape))
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=size)

    def self_error(self, points: ComplexArray) -> Array:
        """By how much the grid overstates the potential of a unit source at the source itself.

        A triangle much larger than `reach` has strong sources, for which this is the main error.
        """
        nodes = self.spacing * (_NODES[:, None] + 1j * _NODES).ravel()
        kernel = self._kernel(np.abs(nodes[:, None] - nodes) ** 2)
        weights = self.interpolation(points).data.reshape(-1, ORDER**2)
        return ((weights @ kernel) * weights).sum(axis=1) - kernel[0, 0]

    def convolve(self, sources: Array) -> Array:
        """The potential on the grid of each column of `sources`."""
        (nx, ny), (px, py), result = self.shape, self._padded, np.empty_like(sources)
        for k, column in enumerate(sources.T):  # one axis at a time, to skip the rows of padding
            spectrum = fft.fft(fft.rfft(column.reshape(nx, ny), py), px, axis=0)
            spectrum *= self._spectrum
            rows = fft.ifft(spectrum, axis=0, overwrite_x=True)[:nx]
            result[:, k] = fft.irfft(rows, py)[:, :ny].ravel()
        return result


def cover(corners: ComplexArray, budget: float, cells: float) -> list[Grid]:
    """Grids whose bands add up to the kernel, blunted within the last one's reach."""
    grids = [Grid(corners, budget, cells, math.inf)]
    while (finer := Grid(corners, budget, cells, grids[-1].reach)).reach < grids[-1].reach / _FINER:
        grids.append(finer)
    return grids
