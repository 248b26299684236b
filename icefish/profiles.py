"""A mode of the strip or the disc: its profile, potential, energy and high spot."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from . import assembly, basis, checks
from .apertures import Family
from .checks import Array
from .modes import Mode
from .potential import single_layer_potential


def edge_curvature(family: Family, series: Array, eigenvalue: float, bond: float) -> float:
    """ξ''(1)/ξ(1) on a free edge, from the surface equation.

    The error falls like n⁻⁶ this way, and like n⁻² by differentiating the polynomial.
    """
    size = len(series)
    layer = assembly.single_layer_at_edge(family, size) - assembly.single_layer_mean(family, size)
    ratio = (series @ layer) / (series @ basis.edge_values(family, size))
    return float(
        family.order * (family.order + family.dimension - 2) + bond * (1 - eigenvalue * ratio)
    )


class LineMode(Mode):
    """A mode of the strip, ξ(x), or the radial part ξ(r) of a mode of the disc.

    With a free edge, and at Bo = ∞, the scale is ξ(1) = 1. With a pinned edge or Hocking's law
    it is ξ = 1 at the high spot.
    """

    def __init__(
        self,
        eigenvalue: Any,
        error: float,
        bond: float,
        edge: str,
        family: Family,
        rank: int,
        find_series: Callable[[], Array],
    ) -> None:
        super().__init__(eigenvalue, error, bond, edge)
        self.family = family
        self.rank = rank  # the number of lower modes in the family
        self._find_series = find_series

    @cached_property
    def _unscaled(self) -> Array:
        return self._find_series()

    @cached_property
    def series(self) -> Array:
        """The coefficients of ξ in the orthonormal basis h_j."""
        series = self._unscaled
        if self.edge == "free" or self.bond == math.inf:
            return series / (series @ basis.edge_values(self.family, len(series)))
        return series / basis.evaluate(self.family, series, np.array(self._peak))

    def profile(self, x: ArrayLike, derivative: int = 0) -> Any:
        """ξ, ξ' or ξ'' at x, which lies in [−1, 1] for the strip and in [0, 1] for the disc.

        The true profile is not smooth at the rim, so ξ'' converges slowly there: prefer
        `edge_curvature`. At Bo = ∞ the true slope at the rim is infinite.
        """
        points = checks.coordinates("x", x, -1 if self.family.dimension == 1 else 0, 1)
        derivative = checks.integer("derivative", derivative, 0, 2)
        values = basis.evaluate(self.family, self.series, points, derivative)
        return values if values.ndim else values.item()

    def edge_curvature(self) -> float:
        """ξ''(1) for a free edge. It is positive when the rim is a local minimum."""
        if self.edge != "free" or self.bond == math.inf:
            raise ValueError("edge_curvature needs edge='free' and a finite bond")
        return edge_curvature(self.family, self._unscaled, self.eigenvalue, self.bond)

    def energy(self) -> tuple[float, float]:
        """The integrals of ``|ξ|²`` and ``|∇ξ|²``, each over ⟨Ŝξ, ξ⟩.

        For an undamped mode, the first plus the second over Bo is λ.
        """
        u, size = self._unscaled, len(self._unscaled)
        product = assembly.single_layer_product(self.family, size)
        kinetic = sum(part @ product(part) for part in (u.real, u.imag))
        # K̃_ij = μ_i μ_j s_min(i,j) is a sum of squares of tail sums, free of cancellation.
        tails = np.cumsum((u * basis.edge_values(self.family, size))[::-1])[::-1]
        gradient = np.diff(basis.edge_slopes(self.family, size), prepend=0) @ np.abs(tails) ** 2
        return float(np.vdot(u, u).real / kinetic), float(gradient / kinetic)

    def potential(self, x: ArrayLike, z: ArrayLike) -> Any:
        """The velocity potential Φ at depth z ≤ 0, below the hole or below the ice.

        `x` and `z` broadcast. For the disc, x is the radius and cos(mθ) is left off. The surface
        is ξ sin(ωt) when the potential is Φ cos(ωt). For Hocking's law both carry exp(iωt).
        """
        family = self.family
        x = checks.coordinates("x", x, -math.inf if family.dimension == 1 else 0)
        x, z = checks.broadcast(x=x, z=checks.coordinates("z", z, high=0))
        waves = self.rank + math.sqrt(family.order)
        layer = single_layer_potential(
            family, lambda s: self._spline(np.arccos(s)), np.abs(x), z, waves
        )
        if family.order:
            layer = layer * np.sign(x)
        else:  # the constant that makes the surface equation hold on average
            mean = self.series @ assembly.single_layer_mean(family, len(self.series))
            flux = 0 if self.edge == "free" else family.dimension * self.profile(1, 1) / self.bond
            layer = layer - mean - flux / self.eigenvalue
        values = np.asarray((1j if self.edge == "hocking" else 1) * self.frequency * layer)
        return values if values.ndim else values.item()

    @cached_property
    def _spline(self) -> Any:
        """ξ against arccos r, for the millions of values that the potential needs."""
        angle = np.linspace(0, np.pi / 2, 1024 + 32 * self.rank)
        return make_interp_spline(angle, self.profile(np.cos(angle)), k=7)

    def high_spot(self) -> float:
        """Where ``|ξ|`` is largest in [0, 1]. It is exactly 1.0 on the edge."""
        return self._peak

    @cached_property
    def _peak(self) -> float:
        def at(r: Any, derivative: int = 0) -> Array:
            return basis.evaluate(self.family, self._unscaled, np.asarray(r), derivative)

        def rise(r: Any) -> Array:
            return (at(r).conj() * at(r, 1)).real

        # Just above Bo* the peak is very near the rim, so the grid crowds there.
        points = 12 + 4 * self.rank + 2 * math.isqrt(self.family.order)
        angle = np.linspace(np.pi / 2, 0, points)[:-1]
        grid = np.r_[1e-6, np.cos(angle[1:]), 1 - angle[-1] ** 2 * 0.1 ** np.arange(1, 7)]
        slope, height = rise(grid), np.abs(at(grid))
        tops = np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
        tops = tops[np.maximum(height[tops], height[tops + 1]) > 0.7 * height.max()]
        candidates = [0.0, *(brentq(rise, grid[i], grid[i + 1], xtol=1e-13) for i in tops)]

        rim = 1.0
        if self.edge == "free" and self.bond < math.inf:
            # Heights cannot tell a peak this near from the rim, but the curvature can.
            candidates = [r for r in candidates if r < 1 - 1e-5 or self.edge_curvature() > 0]
            if self.edge_curvature() > 0:
                rim = grid[-1]
        candidates.append(rim)
        heights = np.abs(at(candidates))
        return float(candidates[np.argmax(heights >= heights.max() * (1 - 1e-14))])
