"""Plane regions, and the cleaning and checking of the outlines that describe them."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from .libraries import Geometry, shapely

MAX_VERTICES = 100_000

#: One closed curve: an ellipse, or the corners of a polygon.
Ring: TypeAlias = "Ellipse | Array"
#: A closed curve as a user may give it.
Outline: TypeAlias = "ArrayLike | Geometry | Region"


def _where(geometry: Geometry) -> str:
    point = geometry.representative_point()
    return f"({point.x:.10g}, {point.y:.10g})"


class Region:
    """Water in one or more openings.

    Attributes
    ----------
    parts : list of lists
        For each opening, its outline and then its islands: each an `Ellipse` or an array.
    geometry : shapely geometry
        The region, with each ellipse drawn as a fine polygon.
    """

    def __init__(self, parts: list[list[Ring]]) -> None:
        self.parts = parts
        pieces = [
            shapely.Polygon(_drawn(outer), [_drawn(island) for island in islands])
            for outer, *islands in parts
        ]
        for (i, one), (j, other) in combinations(enumerate(pieces), 2):
            if one.intersects(other):
                raise ValueError(
                    f"openings {i} and {j} meet near {_where(one.intersection(other))}; move "
                    "them apart, or draw them as one outline"
                )
        self.geometry = pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(pieces)
        # The solver works with this origin and unit of length, in which the area is π.
        self.origin = np.reshape(self.geometry.bounds, (2, 2)).mean(axis=0)
        self.unit = math.sqrt(self.geometry.area / math.pi)
        if not 1e-50 < self.unit < 1e50:
            raise ValueError("the hole's size must be from 1e-50 to 1e50; use other units")

    @property
    def name(self) -> str:
        """The hole in words, for titles and tables."""
        return repr(self)


class Ellipse(Region):
    """An elliptical hole.

    Parameters
    ----------
    a, b : float
        The semi-axes along x and y, before rotation.
    center : (float, float)
        The centre.
    angle : float
        An anticlockwise rotation, in radians.
    """

    def __init__(self, a: float, b: float, center: ArrayLike = (0, 0), angle: float = 0) -> None:
        self.a, self.b = checks.positive("a", a), checks.positive("b", b)
        self.center = checks.coordinates("center", center)
        if self.center.shape != (2,):
            raise ValueError(f"center must be one (x, y) pair; got {center!r}")
        self.angle = float(checks.coordinates("angle", checks.real("angle", angle)))
        super().__init__([[self]])

    def points(self, count: int, same_area: bool = False) -> Array:
        """`count` points round the ellipse, or just outside it so as to enclose its area."""
        t = 2 * np.pi * np.arange(count) / count
        z = (self.a * np.cos(t) + 1j * self.b * np.sin(t)) * np.exp(1j * self.angle)
        if same_area:
            z /= np.sqrt(np.sinc(2 / count))
        return self.center + np.column_stack([z.real, z.imag])

    def __repr__(self) -> str:
        place = f", center={tuple(self.center.tolist())}" if self.center.any() else ""
        turn = f", angle={self.angle:g}" if self.angle else ""
        return f"Ellipse({self.a:g}, {self.b:g}{place}{turn})"


class Polygon(Region):
    """A hole with straight sides, and perhaps islands of ice in it.

    Parameters
    ----------
    vertices : array_like of shape (k, 2), shapely Polygon or MultiPolygon, or Ellipse
        The outline, in either direction. It may be closed or not, and may repeat points.
    holes : sequence of outlines
        Islands of ice, each strictly inside the water.

    Examples
    --------
    >>> Polygon([(0, 0), (2, 0), (2, 0), (2, 1), (0, 1), (0, 0)])
    Polygon(4 vertices, area 2)
    """

    def __init__(self, vertices: Outline, holes: Iterable[Outline] | Geometry = ()) -> None:
        if holes is None:
            holes = ()
        if isinstance(holes, Region) or hasattr(holes, "geom_type"):
            holes = getattr(holes, "geoms", [holes])
        if not np.iterable(holes):
            raise TypeError(f"holes must be a list of outlines; got {holes!r}")
        islands = [(f"holes[{i}]", hole) for i, hole in enumerate(holes)]
        parts = []
        for piece in getattr(vertices, "geoms", [vertices]):
            parts.append([_outline("vertices", getattr(piece, "exterior", piece))])
            inner = enumerate(getattr(piece, "interiors", ()))
            islands += [(f"interior ring {i} of vertices", ring) for i, ring in inner]
        if not parts:
            raise ValueError("vertices is empty; give at least three points")
        for name, island in islands:
            if getattr(island, "interiors", ()):
                raise ValueError(f"{name} has water inside it; add that water with Openings")
            _add_island(parts, name, _outline(name, getattr(island, "exterior", island)))
        super().__init__(parts)

    def __repr__(self) -> str:
        rings = [ring for part in self.parts for ring in part]
        corners = sum(len(ring) for ring in rings if not isinstance(ring, Ellipse))
        islands = len(rings) - len(self.parts)
        extra = f", {islands} island{'s' * (islands > 1)}" if islands else ""
        return f"Polygon({corners} vertices{extra}, area {self.geometry.area:.4g})"


class Openings(Region):
    """Separate holes in one sheet of ice. Water passes between them, so they share one volume.

    Parameters
    ----------
    *shapes : Ellipse, Polygon, or outlines
        The holes, which must not touch.
    """

    def __init__(self, *shapes: Outline) -> None:
        if len(shapes) == 1 and isinstance(shapes[0], list | tuple):
            if all(isinstance(shape, Region) for shape in shapes[0]):
                shapes = tuple(shapes[0])
        if not shapes:
            raise ValueError("shapes is empty; give at least one Ellipse or Polygon")
        self.shapes = [shape if isinstance(shape, Region) else Polygon(shape) for shape in shapes]
        super().__init__([part for shape in self.shapes for part in shape.parts])

    def __repr__(self) -> str:
        return f"Openings({', '.join(map(repr, self.shapes))})"


def _drawn(ring: Ring) -> Array:
    return ring.points(2048) if isinstance(ring, Ellipse) else ring


def _outline(name: str, outline: Outline) -> Ring:
    """An `Ellipse` as it is, or else the corners of a simple closed curve."""
    if isinstance(outline, Ellipse):
        return outline
    if isinstance(outline, Region):
        if len(outline.parts) > 1 or len(outline.parts[0]) > 1:
            raise ValueError(f"{name} must be one outline; got {outline}")
        return outline.parts[0][0]
    if hasattr(outline, "geom_type"):
        outline = shapely.get_coordinates(outline)
    points = checks.reals(name, list(outline) if isinstance(outline, Iterator) else outline)
    if points.ndim != 2 or points.shape[1] != 2 or not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(
            f"{name} must be a list of 3 to {MAX_VERTICES:,} (x, y) points, one in each row; got "
            f"shape {points.shape}. For several outlines use Openings, or holes=[outline, ...]"
        )
    if not np.isfinite(points).all():
        i = np.flatnonzero(~np.isfinite(points).all(axis=1))[0]
        raise ValueError(f"{name}[{i}] is {tuple(points[i].tolist())}; every point must be finite")

    # Points that differ by rounding alone, as the two ends of a sampled curve do, are one point.
    extent = np.ptp(points, axis=0).max()
    noise = 1e-9 * extent + 8 * np.spacing(np.abs(points).max())
    if shapely.MultiPoint(points - points[0]).convex_hull.area <= noise * extent:
        raise ValueError(
            f"{name} encloses no area: its points lie on one line through "
            f"{tuple(points[0].tolist())}; give at least three that do not"
        )
    points = points[np.hypot(*(points - np.roll(points, -1, axis=0)).T) > noise]
    polygon = shapely.Polygon(points)
    if not polygon.is_valid:
        place = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise ValueError(
            f"{name} crosses or touches itself at ({place}); list the points in order round it"
        )
    return np.array(polygon.simplify(noise).normalize().exterior.coords[:-1])


def _add_island(parts: list[list[Ring]], name: str, ring: Ring) -> None:
    island = shapely.Polygon(_drawn(ring))
    waters = [shapely.Polygon(_drawn(outer), list(map(_drawn, rest))) for outer, *rest in parts]
    for part, water in zip(parts, waters):
        if water.contains_properly(island):
            part.append(ring)
            return
    water = shapely.union_all(waters)
    stray = island.difference(water)
    raise ValueError(
        f"{name} is not strictly inside the water near "
        f"{_where(island.intersection(water.boundary) if stray.is_empty else stray)}; an island "
        "must touch neither the outline nor another island"
    )
