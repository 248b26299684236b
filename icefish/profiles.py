"""A mode of the strip or the disc: its profile, potential, energy and high spot."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from . import assembly, basis, checks
from .apertures import Family
from .checks import Array, Numbers
from .high_spot import edge_curvature, find_high_spot
from .modes import Mode
from .potential import single_layer_potential

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Enough points that a spline, or a plotted curve, follows a profile with no nodes; and more
#: for each node that it has.
_SPLINE_POINTS, _PLOT_POINTS, _POINTS_PER_NODE = 1024, 200, 32


class LineMode(Mode):
    """A mode of the strip, ξ(x), or the radial part ξ(r) of a mode of the disc.

    With a free edge, and at Bo = ∞, the scale is ξ(1) = 1. With a pinned edge or Hocking's law
    it is ξ = 1 at the high spot.
    """

    def __init__(
        self,
        eigenvalue: float,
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
        return self._unscaled / self._scale

    def _shape(self, r: Array, derivative: int) -> Array:
        """The profile or a derivative, before it is scaled."""
        return basis.evaluate(self.family, self._unscaled, r, derivative)

    @cached_property
    def _scale(self) -> float:
        on_rim = self.edge == "free" or self.bond == math.inf
        return self._shape(np.array(1.0 if on_rim else self.high_spot()), 0).item()

    @overload
    def profile(self, x: float, derivative: int = 0) -> float: ...
    @overload
    def profile(self, x: Numbers, derivative: int = 0) -> Array: ...
    def profile(self, x: float | Numbers, derivative: int = 0) -> float | Array:
        """ξ, ξ' or ξ'' at x, which lies in [−1, 1] for the strip and in [0, 1] for the disc.

        The true profile is not smooth at the rim, so ξ'' converges slowly there: prefer
        `edge_curvature`. At Bo = ∞ the true slope at the rim is infinite.
        """
        points = checks.coordinates("x", x, -1 if self.family.dimension == 1 else 0, 1)
        derivative = checks.integer("derivative", derivative, 0, 2)
        return checks.unwrap(self._shape(points, derivative) / self._scale)

    @property
    def _level(self) -> bool:
        """Whether ξ'(1) = 0."""
        return self.edge == "free" and self.bond < math.inf

    def edge_curvature(self) -> float:
        """ξ''(1) for a free edge. It is positive when the rim is a local minimum."""
        if not self._level:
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

    @overload
    def potential(self, x: float, z: float) -> float: ...
    @overload
    def potential(self, x: Numbers, z: float | Numbers) -> Array: ...
    @overload
    def potential(self, x: float, z: Numbers) -> Array: ...
    def potential(self, x: float | Numbers, z: float | Numbers) -> float | Array:
        """The velocity potential Φ at depth z ≤ 0, below the hole or below the ice.

        `x` and `z` broadcast. For the disc, x is the radius and cos(mθ) is left off. The surface
        is ξ sin(ωt) when the potential is Φ cos(ωt). For Hocking's law both carry exp(iωt).
        """
        family, series = self.family, self.series
        x = checks.coordinates("x", x, -math.inf if family.dimension == 1 else 0)
        x, z = checks.broadcast(x=x, z=checks.coordinates("z", z, high=0))
        waves = self.rank + math.sqrt(family.order)
        layer = single_layer_potential(
            family, lambda s: self._spline(np.arccos(s)), np.abs(x), z, waves
        )
        if family.order:
            layer = layer * np.sign(x)
        elif family.keeps_volume:  # the constant that makes the surface equation hold on average
            mean = series @ assembly.single_layer_mean(family, len(series))
            flux = 0 if self.edge == "free" else family.dimension * self.profile(1, 1) / self.bond
            layer = layer - mean - flux / self.eigenvalue
        return checks.unwrap(self._lift * layer)

    @property
    def _lift(self) -> float:
        """The vertical velocity ∂Φ/∂z under a surface of unit height."""
        return self.frequency

    @cached_property
    def _spline(self) -> BSpline:
        """ξ against arccos r, for the millions of values that the potential needs."""
        angle = np.linspace(0, np.pi / 2, _SPLINE_POINTS + _POINTS_PER_NODE * self.rank)
        return make_interp_spline(angle, self.profile(np.cos(angle)), k=7)

    def high_spot(self) -> float:
        """Where ``|ξ|`` is largest in [0, 1]. It is exactly 1.0 on the edge."""
        return self._high_spot

    @cached_property
    def _high_spot(self) -> float:
        curvature = self.edge_curvature() if self._level else None
        return find_high_spot(self._shape, self.rank, self.family.order, curvature)

    def plot(self, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw ξ, with a dot at its high spot if on the edge and a star if inside. Returns `ax`.

        A damped mode is drawn at the moment when its high spot is highest.
        """
        import matplotlib.pyplot as plt  # slow to import, and nothing else here needs it

        ax = ax or plt.subplots(layout="constrained")[1]
        strip = self.family.dimension == 1
        points = _PLOT_POINTS + _POINTS_PER_NODE * self.rank
        x = np.sin(np.linspace(-np.pi / 2 if strip else 0, np.pi / 2, points))
        (curve,) = ax.plot(x, self.profile(x).real, label=label)
        spot = self.high_spot()
        marker, size = ("o", 6) if spot == 1 else ("*", 11)
        ax.plot(spot, self.profile(spot).real, marker, ms=size, color=curve.get_color())
        ax.set(xlabel="$x$" if strip else "$r$", ylabel=r"$\xi$")
        return ax
