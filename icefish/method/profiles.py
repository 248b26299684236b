"""A mode of the strip or the disc: its profile, potential, energy and high spot."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, overload

import numpy as np

from ..support import checks
from ..support.checks import Array, Numbers
from ..support.extras import axes_or_new
from . import basis
from .eigensolver import Problem
from .high_spot import find_high_spot
from .modes import Mode
from .potential import Spline
from .section import Section

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..support.animation import Wave

#: Enough points that a plotted curve follows a profile with no nodes; and more for each node.
_PLOT_POINTS, _POINTS_PER_NODE = 200, 32
#: An animation has so many frames in a period, and shows a damped mode for so many periods.
_FRAMES, _DAMPED_PERIODS = 24, 3
#: The promise for a high spot: six decimals, or a warning once the basis has reached this size.
SPOT_ACCURACY, MAX_PROFILE_SIZE = 1e-6, 80_000
#: In a deep well the strip's crests are all equally high, and are computed so to about this.
_TIE = 1e-11
#: A profile's error is about the square root of its eigenvalue's, and worse at the rim. So
#: profiles get a larger basis, and a larger one still above the Bo at which the meniscus is thin.
_PROFILE_SIZE, _THIN_LAYER_BOND, _THIN_LAYER_SIZE = 512, 1e4, 4096
#: At a wall the profile is smooth. It needs so many functions, and more if the mouth is near.
_SIZE_AT_A_WALL, _SIZE_TIMES_DRAFT = 64, 15


def _meniscus_size(bond: float, edge: str) -> float:
    """The basis that follows a held rim's meniscus, 1/√Bo wide. With less, the profile ripples."""
    return 0 if edge == "free" or bond == math.inf else 8 * bond**0.25


@lru_cache(maxsize=8)  # so that the modes of one solve share the work
def _all_series(problem: Problem) -> Array:
    return problem.solve(problem.assemble()).series


class LineMode(Mode):
    """A mode of the strip, ξ(x), or the radial part ξ(r) of a mode of the disc.

    With a free edge, and at Bo = ∞, the scale is ξ(1) = 1. With a pinned edge or Hocking's law
    it is ξ = 1 at the high spot.
    """

    def __init__(
        self, eigenvalue: float, error: float, problem: Problem, rank: int, given: Array | None
    ) -> None:
        super().__init__(eigenvalue, error, problem.bond, problem.edge)
        self.problem, self.family, self._water = problem, problem.water.family, problem.water
        self.rank = rank  # the number of lower modes in the family
        self._given = given  # its series at a fixed n. Otherwise that is found when first needed

    def _series_at(self, size: int) -> Array:
        return _all_series(replace(self.problem, size=size))[self.rank]

    def _profile_size(self) -> int:
        """The size of a basis that usually keeps the promise for the high spot."""
        size: float = _PROFILE_SIZE if self.bond < _THIN_LAYER_BOND else _THIN_LAYER_SIZE
        if self._water.has_wall and self._level:
            size = min(size, _SIZE_AT_A_WALL + _SIZE_TIMES_DRAFT / self._water.draft)
        elif (meniscus := _meniscus_size(self.bond, self.edge)) <= MAX_PROFILE_SIZE:
            size = max(size, meniscus)
        return max(2 * self.problem.size, math.floor(size))

    @cached_property
    def _unscaled(self) -> Array:
        return self._series_at(self._profile_size()) if self._given is None else self._given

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
        `edge_curvature`. In thin ice at Bo = ∞ the true slope at the rim is infinite.
        """
        points = checks.coordinates("x", x, -1 if self.family.dimension == 1 else 0, 1)
        derivative = checks.integer("derivative", derivative, 0, 2)
        return checks.unwrap(self._shape(points, derivative) / self._scale)

    @property
    def _level(self) -> bool:
        """Whether ξ'(1) = 0."""
        return self._water.has_wall if self.bond == math.inf else self.edge == "free"

    def edge_curvature(self) -> float:
        """ξ''(1) for a free edge. It is positive when the rim is a local minimum."""
        if not self._level:
            raise ValueError("edge_curvature needs edge='free' and, in thin ice, a finite bond")
        return self._curvature(self._unscaled)

    def _curvature(self, series: Array) -> float:
        return self._water.curvature(series.real, self.eigenvalue.real, self.bond)

    def energy(self) -> tuple[float, float]:
        """The integrals of ``|ξ|²`` and ``|∇ξ|²``, each over the kinetic form B(ξ, ξ).

        For an undamped mode, the first plus the second over Bo is λ.
        """
        u, size = self._unscaled, len(self._unscaled)
        product = self._water.product(size)
        kinetic = self._water.slowing(self.rank) * sum(p @ product(p) for p in (u.real, u.imag))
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
        """The velocity potential Φ at any point of the water. The waterline is z = 0.

        `x` and `z` broadcast. For the disc, x is the radius and cos(mθ) is left off. The surface
        is ξ sin(ωt) when the potential is Φ cos(ωt). For Hocking's law both carry exp(iωt).
        Points in the ice are refused.
        """
        family = self.family
        x = checks.coordinates("x", x, -math.inf if family.dimension == 1 else 0)
        x, z = checks.broadcast(x=x, z=checks.coordinates("z", z, high=0))
        layer = self._water.potential(self.series, self._spline, np.abs(x), z)
        if family.order:
            layer = layer * np.sign(x)
        elif family.keeps_volume and self.edge != "free":
            # The constant that makes the surface equation hold on average.
            layer = layer - family.dimension * self.profile(1, 1) / self.bond / self.eigenvalue
        return checks.unwrap(self._lift * layer)

    @cached_property
    def _spline(self) -> Spline:
        return Spline(self.family, self.series, self.rank + math.isqrt(self.family.order) + 1)

    @property
    def _lift(self) -> float:
        """The vertical velocity ∂Φ/∂z under a surface of unit height."""
        return self.frequency

    def high_spot(self) -> float:
        """Where ``|ξ|`` is largest in [0, 1]. It is exactly 1.0 on the edge."""
        return self._high_spot

    def _search(self, series: Array) -> float:
        """The high spot of one series. At a wall, a crest and a trough may lie close together."""
        curvature = self._curvature(series) if self._level else None
        nodes = self.rank + 10 * self._water.has_wall
        shape = partial(basis.evaluate, self.family, series)
        return find_high_spot(
            shape, nodes, self.family.order, curvature, _TIE if self._water.has_wall else 1e-14
        )

    @cached_property
    def _high_spot(self) -> float:
        spot, size = self._search(self._unscaled), len(self._unscaled) - 1
        if self._given is not None:
            return spot
        if _meniscus_size(self.bond, self.edge) > MAX_PROFILE_SIZE:
            checks.warn(
                "above Bo = 1e16 the meniscus of a held rim is too thin to draw, so the profile "
                "ripples, and the high spot has about three decimals; math.inf gives the limit"
            )
            return spot
        # Its error is less than its move from a basis of half the size.
        before = self._search(self._series_at(size // 2))
        while abs(spot - before) > SPOT_ACCURACY and 2 * size <= MAX_PROFILE_SIZE:
            size *= 2
            before, spot = spot, self._search(self._series_at(size))
        if abs(spot - before) > SPOT_ACCURACY:
            checks.warn(
                f"the high spot moved by {abs(spot - before):.0e} in its last refinement, so it "
                "lacks the usual six decimals"
            )
        return spot

    def plot(self, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draw ξ, with a dot at its high spot if on the edge and a star if inside. Returns `ax`.

        A damped mode is drawn at the moment when its high spot is highest.
        """
        ax = axes_or_new(ax)
        strip = self.family.dimension == 1
        points = _PLOT_POINTS + _POINTS_PER_NODE * self.rank
        x = np.sin(np.linspace(-np.pi / 2 if strip else 0, np.pi / 2, points))
        (curve,) = ax.plot(x, self.profile(x).real, label=label)
        spot = self.high_spot()
        marker, size = ("o", 6) if spot == 1 else ("*", 11)
        ax.plot(spot, self.profile(spot).real, marker, ms=size, color=curve.get_color())
        ax.set(xlabel="$x$" if strip else "$r$", ylabel=r"$\xi$")
        return ax

    def animate(self, frames: int = _FRAMES, ax: "Axes | None" = None) -> "Wave":
        """A Matplotlib animation of a section through the hole, with a dot on the high spot.

        It has so many `frames` in a period, from 4 to 200, and plays in a notebook. The height is
        magnified, in a graph above the water. A damped mode is followed for three periods.
        """
        from ..support.animation import Wave  # Matplotlib is slow to import

        frames = checks.integer("frames", frames, 4, 200)
        omega, spot = self.frequency, self.high_spot()
        decay, periods = (omega.imag / omega.real, _DAMPED_PERIODS) if omega.imag else (0, 1)
        phase = 2 * np.pi * np.arange(frames * periods) / frames
        section = Section(self._water, self.series[None] / self.profile(spot), 60 + 8 * self.rank)
        weights = (np.exp((1j - decay) * phase)[:, None] * section.weights).real
        title = f"Bo = {self.bond:g}, ω = {omega.real:.3f}".replace("inf", "∞")
        return Wave(section, weights, spot, [title] * len(phase), ax)

    @staticmethod
    def _plot_all(modes: Sequence["LineMode"], labels: list[str], ax: "Axes | None") -> "Axes":
        ax = axes_or_new(ax)
        for mode, label in zip(modes, labels):
            mode.plot(ax, label)
        ax.legend()
        return ax
