"""A mode of a plane region: its profile, its high spot and its picture."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np

from ..method.modes import Mode
from ..support import checks
from ..support.checks import Array, Numbers
from ..support.extras import axes_or_new
from .geometry import Region
from .libraries import shapely
from .surface import Peak, Surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A high spot prints to at least this many figures of the hole's size.
_FIGURES = 6


def eigenvalue_scale(region: Region, bond: float) -> float:
    """What turns λ (Bo·λ if `bond` is 0) into the eigenvalue of the scaled problem on the mesh."""
    return region.unit / (1 + 1 / (bond * region.unit**2)) if bond else region.unit**3


def energy_weights(region: Region, bond: float) -> tuple[float, float]:
    """The multiples of M and K in the scaled problem. They stay finite from Bo = 0 to ∞."""
    gravity = eigenvalue_scale(region, bond) / region.unit if bond else 0.0
    return gravity, 1 / (1 + bond * region.unit**2)


def _in_figures(point: Array, region: Region) -> str:
    """The coordinates, with enough decimals that the point which they name is in the hole."""
    least = math.ceil(_FIGURES - 1 - math.log10(region.unit))
    for decimals in range(least, least + 16):
        for nudge in itertools.product((0, 1, -1), repeat=2):  # a point on the rim needs one
            x, y = (round(float(v) + k * 10.0**-decimals, decimals) for v, k in zip(point, nudge))
            if shapely.intersects_xy(region.geometry, x, y):
                return f"{x + 0!r}, {y + 0!r}"
    return "{!r}, {!r}".format(*map(float, point))


class HighSpot(tuple[float, float]):
    """An (x, y) pair that also knows whether it is on the edge.

    Attributes
    ----------
    on_edge : bool
        Whether the high spot is on the rim.
    margin : float
        How far the largest ``|ξ|`` on the rim falls short of the peak, as a fraction of it.
    """

    on_edge: bool
    margin: float
    _figures: str

    def __new__(
        cls, point: Sequence[float] | Array, on_edge: bool = False, margin: float = 0.0
    ) -> "HighSpot":
        spot = super().__new__(cls, (float(point[0]), float(point[1])))
        spot.on_edge, spot.margin = bool(on_edge), float(margin)
        spot._figures = f"{spot[0]!r}, {spot[1]!r}"
        return spot

    def __repr__(self) -> str:
        place = "on the edge" if self.on_edge else f"inside, margin {self.margin:.1e}"
        return f"HighSpot({self._figures}; {place})"


class PlaneMode(Mode):
    """A mode ξ(x, y) of an `Ellipse`, a `Polygon` or `Openings`, scaled to 1 at its high spot."""

    def __init__(
        self,
        eigenvalue: float,
        error: float,
        bond: float,
        edge: str,
        region: Region,
        surface: Surface,
        nodal: Array,
        offset: float,
    ) -> None:
        super().__init__(eigenvalue, error, bond, edge)
        self.region, self.surface = region, surface
        self.nodal, self.offset = nodal, offset  # ξ unscaled; the constant to take from its Ŝξ

    @cached_property
    def _peak(self) -> Peak:
        return self.surface.peak(self.nodal)

    @property
    def _values(self) -> Array:
        return self.nodal / self._peak.value

    @property
    def _tension(self) -> float:
        return energy_weights(self.region, self.bond)[1]

    def _source(self, points: Array) -> Array:
        """The right side of (1 − tension) ξ − tension Δξ = source, in the mesh's units."""
        layer = self.surface.layer.potential(self.nodal[:, None], points @ np.array([1, 1j]))
        return (
            self.eigenvalue * eigenvalue_scale(self.region, self.bond) * (layer[:, 0] - self.offset)
        )

    @overload
    def profile(self, x: float, y: float) -> float: ...
    @overload
    def profile(self, x: Numbers, y: float | Numbers) -> Array: ...
    @overload
    def profile(self, x: float, y: Numbers) -> Array: ...
    def profile(self, x: float | Numbers, y: float | Numbers) -> float | Array:
        """ξ at points of the water, rim included. `x` and `y` broadcast."""
        region = self.region
        x, y = checks.broadcast(x=checks.coordinates("x", x), y=checks.coordinates("y", y))
        points = np.column_stack([x.ravel(), y.ravel()])
        shapely.prepare(region.geometry)
        slack = 2e-6 * np.ptp(np.reshape(region.geometry.bounds, (2, 2)), axis=0).max()
        wet = shapely.dwithin(region.geometry, shapely.points(points), slack)
        if not wet.all():
            raise ValueError(
                f"(x, y) = {tuple(points[~wet][0].tolist())} is outside the hole; give points in "
                "the water, which shapely.intersects_xy(shape.geometry, x, y) selects"
            )
        values = self.surface.evaluate(self._values, (points - region.origin) / region.unit)
        return checks.unwrap(values.reshape(x.shape))

    def edge_curvature(self) -> float:
        """The second derivative of ξ normal to a free rim, at the rim's highest point.

        It is positive when the surface rises inward from there. As for the disc it comes from
        the surface equation, which gives Δξ; at a corner it is half of Δξ.
        """
        if self.edge != "free" or self.bond == math.inf:
            raise ValueError("edge_curvature needs edge='free' and a finite bond")
        surface, u, unit = self.surface, self.nodal, self.region.unit
        (_, value), along, probes, weights = surface.summit(u)
        laplacian = self.bond * unit**2 * value - self._source(probes) @ weights / self._tension
        normal = laplacian / 2 if along is None else laplacian - along
        return float(normal * np.sign(value) / abs(self._peak.value) / unit**2)

    def high_spot(self) -> HighSpot:
        """Where ``|ξ|`` is largest. Of several equal peaks, one is chosen, the same each time."""
        return self._high_spot

    @cached_property
    def _high_spot(self) -> HighSpot:
        region = self.region
        rim = self.surface.rim_peak(self.nodal)
        margin = max(1 - abs(rim.value / self._peak.value), 0)
        on_edge = margin == 0
        if self.is_close_call():
            on_edge = self.edge_curvature() <= 0
            rim = self.surface.summit(self.nodal).peak
        point = rim.point
        if not on_edge:
            equation = (self._tension, self.edge == "pinned", self._source)
            point = self.surface.sharpened_peak(self.nodal, self._peak.point, *equation)
        point = region.origin + region.unit * point
        if on_edge or not shapely.contains_xy(region.geometry, *point):
            line = shapely.shortest_line(region.geometry.boundary, shapely.Point(point))
            point = line.coords[0]  # the mesh of an ellipse only approximates its rim
        spot = HighSpot(point, on_edge, 0 if on_edge else margin)
        spot._figures = _in_figures(np.array(spot), region)
        return spot

    def is_close_call(self) -> bool:
        """Whether the peak is so near a free rim that curvature must decide, and not height."""
        if self.edge != "free" or self.bond == math.inf:
            return False
        surface = self.surface
        if abs(surface.rim_peak(self.nodal).value / self._peak.value) < 0.99:
            return False
        start, middle, end = surface.nodes[surface.rim]
        return bool((np.hypot(*(middle - self._peak.point).T) < np.hypot(*(end - start).T)).any())

    def plot(self, ax: "Axes | None" = None, colorbar: bool = True) -> "Axes":
        """Draw ξ with its high spot, a disc if on the edge and a star if inside. Returns `ax`."""
        from matplotlib.tri import Triangulation

        ax = axes_or_new(ax)
        surface, region = self.surface, self.region
        x, y = (region.origin + region.unit * surface.nodes).T
        quarters = [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]
        triangles = surface.basis.element_dofs.T[:, quarters].reshape(-1, 3)
        values = np.clip(self._values, -1, 1)
        mesh = Triangulation(x, y, triangles)
        filled = ax.tricontourf(mesh, values, np.linspace(-1, 1, 21), cmap="RdBu_r")
        filled.set_rasterized(True)  # as outlines, the contours make an SVG file huge
        for ring in shapely.get_rings(shapely.get_parts(region.geometry)):
            ax.plot(*ring.xy, color="k", linewidth=1)
        spot = self.high_spot()
        marker, size = ("o", 8) if spot.on_edge else ("*", 14)
        ax.plot(*spot, marker, ms=size, mfc="#F0E442", mec="k", clip_on=False, zorder=5)
        ax.set(aspect="equal", xlabel="$x$", ylabel="$y$")
        ax.grid(False)
        if colorbar:
            ax.figure.colorbar(filled, ax=ax, label=r"$\xi$", ticks=[-1, 0, 1], shrink=0.8)
        return ax

    @staticmethod
    def _plot_all(modes: Sequence["PlaneMode"], labels: list[str], ax: "Axes | None") -> "Axes":
        ax, columns = axes_or_new(ax), min(len(modes), 3)
        rows = math.ceil(len(modes) / columns)
        ax.set_axis_off()
        for i, (mode, label) in enumerate(zip(modes, labels)):
            row, column = divmod(i, columns)
            box = ((column + 0.05) / columns, 1 - (row + 0.95) / rows, 0.9 / columns, 0.8 / rows)
            panel = mode.plot(ax.inset_axes(box), colorbar=False)
            panel.set_title(label)
            panel.set_axis_off()
        return ax


def eigenspace(modes: Sequence[PlaneMode], samples: int = 24) -> list[PlaneMode]:
    """Members of the lowest eigenspace: the first mode, or `samples` blends if it is double.

    The first two eigenvalues count as one when they differ by less than their errors.
    """
    first = modes[0]
    if len(modes) < 2 or modes[1].eigenvalue / first.eigenvalue - 1 > first.error + modes[1].error:
        return [first]
    shared = (first.eigenvalue, first.error, first.bond, first.edge, first.region, first.surface)
    angles = np.arange(checks.integer("samples", samples, 1, 10_000)) * math.pi / samples
    weights = np.column_stack([np.cos(angles), np.sin(angles)])
    nodal = weights @ [first.nodal, modes[1].nodal]
    offsets = weights @ [first.offset, modes[1].offset]
    return [PlaneMode(*shared, u, offset) for u, offset in zip(nodal, offsets)]
