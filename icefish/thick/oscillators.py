"""A well's modes with a free edge, as independent oscillators on which the rim can push.

With amplitudes y, the forms are A = Σ y² and B = Σ inertia·y², and the rim's height is Σ rim·y.
Every other edge law is one force on the rim, and so is easy to state in these coordinates.
"""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from .. import assembly, basis
from ..apertures import Family
from ..checks import Array
from .well import Well, cached_well

#: Refinement stops at this estimated error: seven digits, with a margin.
TARGET = 1e-8
#: Added to every estimate, for the quadrature of the well's short waves.
_FLOOR = 2e-9
#: The most functions in the mouth, beyond two for each mode that is wanted.
_MOST_FUNCTIONS = 200
#: A deeper well is this deep. Only a piston can tell the difference.
_DEEPEST = 1e100


class Oscillators:
    """The free modes of `well` at one Bond number, from the greatest inertia 1/λ down."""

    def __init__(self, well: Well, bond: float) -> None:
        self.well, self.bond, self.family = well, bond, well.family
        self.stiffness = 1 + well.k**2 / bond  # A is diagonal
        self._scale, count = 1 / np.sqrt(self.stiffness), well.relief.shape[1]
        near = self._scale[:count]
        values, self._vectors = eigh(near[:, None] * well.coupled() * near)

        inertia, rim = well.closed / self.stiffness, well.rim * self._scale
        inertia[:count], rim[:count] = np.abs(values), rim[:count] @ self._vectors
        self._order = np.argsort(-inertia)
        self.inertia, self.rim = inertia[self._order], rim[self._order]

    def coefficients(self, y: Array) -> Array:
        """The c_j, for amplitudes `y` along the last axis."""
        c, count = y[..., np.argsort(self._order)], len(self._vectors)
        c[..., :count] = c[..., :count] @ self._vectors.T
        return c * self._scale

    def amplitudes(self, r: Array, weighted: Array, rim: float) -> Array:
        """The y of a profile, from its values at `r` times quadrature weights, and its ξ(1)."""
        well, count = self.well, len(self._vectors)
        y = well.rim * self._scale
        y[: well.true] = 0
        c = weighted @ well.values(r)
        y *= (rim - c @ well.rim[: well.true]) / (y @ y)  # the short waves make up the rim's height
        y[: well.true] = c / self._scale[: well.true]
        y[:count] = y[:count] @ self._vectors
        return y[self._order]

    @cached_property
    def _meniscus(self) -> Array:
        """The series of the surface under a unit force on the rim. It is as thin as 1/√Bo."""
        size = 40 + int(8 * min(self.bond, 1e12) ** 0.25)
        series, rim = assembly.rim_response(self.family, size, self.bond)
        return series * rim

    def profile(self, y: Array, r: Array, derivative: int = 0) -> Array:
        """ξ or a derivative at `r`, for amplitudes `y`. The axes of `r` come last."""
        well, c = self.well, self.coefficients(y)
        static = well.rim / self.stiffness
        # The short waves follow the rim's force with no lag, so their sum is part of the meniscus.
        short = slice(well.true, None)
        force = (c[..., short] @ well.rim[short]) / (static[short] @ well.rim[short])
        if self.bond == math.inf or not force.any():
            return np.tensordot(c[..., : well.true], well.values(r, derivative), (-1, -1))
        rest = (c - force[..., None] * static)[..., : well.true]
        meniscus = basis.evaluate(self.family, self._meniscus, r, derivative)
        return np.tensordot(rest, well.values(r, derivative), (-1, -1)) + np.multiply.outer(
            force, meniscus
        )

    def curvature(self, y: Array) -> float:
        """ξ''(1)/ξ(1) of a free mode. By Bessel's equation f_j''(1) = (m² − k²) f_j(1)."""
        heights = self.coefficients(y) * self.well.rim
        m = self.family.order if self.family.dimension == 2 else 0
        return float(heights @ (m**2 - self.well.k**2) / heights.sum())

    def free(self, count: int) -> tuple[Array, Array]:
        """The lowest λ with a free edge, and their amplitudes in rows."""
        return 1 / self.inertia[:count], np.eye(count, len(self.rim))

    def pinned(self, count: int) -> tuple[Array, Array]:
        """The same with a pinned edge.

        A force on the rim drives y = rim·λ_j/(λ_j − λ), where the λ_j are the free eigenvalues.
        The rim must stand still, so Σ rim² λ_j/(λ_j − λ) = 0. One root lies between each two poles.
        """
        poles = 1 / self.inertia
        weights = self.rim**2 * poles

        def height(
            shift: float, j: int
        ) -> float:  # at λ = λ_j + shift, times both near poles' gaps
            gaps = poles - poles[j] - shift
            far = np.delete(weights, [j, j + 1]) @ (1 / np.delete(gaps, [j, j + 1]))
            return shift * (gaps[j + 1] * far + weights[j + 1]) - weights[j] * gaps[j + 1]

        shifts = np.array(
            [
                brentq(height, 0, poles[j + 1] - poles[j], (j,), xtol=1e-300, maxiter=1000)
                for j in range(count)
            ]
        )[:, None]
        y = self.rim * poles * (shifts / (poles - poles[:count, None] - shifts))
        return poles[:count] + shifts[:, 0], y / np.abs(y).max(axis=1, keepdims=True)

    def error(self, y: Array) -> Array:
        """The estimated relative error of λ for each row of `y`.

        It is what the last third of the mouth's functions did for B. The error falls like the
        fifth power of their number, so that is several times what all further ones would do.
        """
        relief = self.well.relief
        last = self.coefficients(y)[:, : relief.shape[1]] @ relief[2 * len(relief) // 3 :].T
        B = np.abs(y) ** 2 @ self.inertia
        # The eigensolver rounds relative to the greatest inertia among the modes that it mixes.
        rounding = 1e-15 * self.inertia[0] * (np.abs(y) ** 2).sum(axis=1) * (relief.shape[1] > 1)
        return ((np.abs(last) ** 2).sum(axis=1) + rounding) / B + _FLOOR


def oscillators(
    family: Family, draft: float, bond: float, count: int, least: float = 0
) -> Oscillators:
    """Refine the mouth until the lowest `count` free modes, and the next, meet `TARGET`."""
    # The functions resolve 1/size² at the rim, and must see both the draft and the modes' nodes.
    size = math.ceil(14 + 4 / math.sqrt(draft) + 2 * math.sqrt(family.order) + 2 * count)
    least = max(least, 200, 3 * family.order + 4 * math.pi * count)
    while True:
        found = Oscillators(cached_well(family, min(draft, _DEEPEST), size, least), bond)
        if (
            found.error(found.free(count + 1)[1]).max() <= TARGET
            or size >= _MOST_FUNCTIONS + 2 * count
        ):
            return found
        size = size * 3 // 2
