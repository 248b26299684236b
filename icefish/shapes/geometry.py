"""Plane regions: water in one or more openings, perhaps with islands of ice."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.checks import Array
from . import outlines
from .lengths import check_one_map
from .libraries import Geometry, shapely
from .rings import filled, join_touching, noise, where, without

#: One closed curve: an ellipse, or the corners of a polygon.
Ring: TypeAlias = "Ellipse | Array"
#: A closed curve as a user may give it.
Outline: TypeAlias = "ArrayLike | Geometry | Region"
#: In `Region.geometry` an ellipse has this many sides, which stray from it by a millionth.
_DRAWN_SIDES = 2048


class Region:
    """Water in one or more openings. It cannot be changed, because its meshes are kept.

    Attributes
    ----------
    parts : tuple of tuples
        For each opening, its outline and then its islands: each an `Ellipse` or an array.
    geometry : shapely geometry
        The region, with each ellipse drawn as a fine polygon.
    """

    def __init__(self, parts: Iterable[Iterable[Ring]], draft: float = 0) -> None:
        if checks.real("draft", draft):
            raise ValueError(
                "draft is for Strip and Disc; a plane shape has thin ice. For a round hole in "
                "thick ice use Disc(m, draft)"
            )
        parts = [list(part) for part in parts]
        joined = iter(_joined([ring for part in parts for ring in part]))
        self.parts = tuple(tuple(next(joined) for _ in part) for part in parts)
        pieces = [
            shapely.Polygon(_drawn(outer), [_drawn(island) for island in islands])
            for outer, *islands in self.parts
        ]
        for i, j in shapely.STRtree(pieces).query(pieces, "intersects").T:
            if i < j and shapely.get_dimensions(common := pieces[i].intersection(pieces[j])) > 0:
                raise ValueError(
                    f"openings {i} and {j} meet near {where(common)}, and in more than a point; "
                    "move them apart, or draw them as one outline"
                )
        self.geometry = pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(pieces)
        # The solver works with this origin and unit of length, in which the area is π.
        self.origin = _frozen(np.reshape(self.geometry.bounds, (2, 2)).mean(axis=0))
        self.unit = math.sqrt(self.geometry.area / math.pi)
        if not 1e-50 < self.unit < 1e50:
            raise ValueError("the hole's size must be from 1e-50 to 1e50; use other units")

    def __setattr__(self, name: str, value: object) -> None:
        defining = ("a", "b", "center", "angle", "shapes", "parts", "geometry", "origin", "unit")
        if name in defining and "unit" in vars(self):
            kind = type(self).__name__
            raise AttributeError(f"{name} cannot be changed; make a new {kind} instead")
        super().__setattr__(name, value)

    @cached_property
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

    def __init__(
        self, a: float, b: float, center: ArrayLike = (0, 0), angle: float = 0, *, draft: float = 0
    ) -> None:
        self.a, self.b = checks.positive("a", a), checks.positive("b", b)
        self.center = _frozen(checks.coordinates("center", center))
        if self.center.shape != (2,):
            raise ValueError(f"center must be one (x, y) pair; got {center!r}")
        angle = checks.in_units("angle", angle, "rad")
        self.angle = float(checks.coordinates("angle", checks.real("angle", angle)))
        super().__init__([[self]], draft)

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

    Water that meets only at a point is not joined there. A spike of no width, whether of water or
    of ice, counts for nothing.

    Parameters
    ----------
    vertices : outline
        Its points, in either direction. It may be closed or not, repeat points and touch itself.
        They may be rows of (x, y), perhaps with a constant z; a list of x and a list of y; complex
        numbers; an OpenCV contour; or shapely points. Masked points are left out. An `Ellipse`
        will do, and a Matplotlib ``Path``, which is filled as Matplotlib fills it. So will shapely
        geometry, alone, in a list or from GeoPandas: areas are merged, lines are joined end to
        end, a line given twice counts once, and a loop within a loop is an island. An open path
        or line is closed only if its gap is at most twice its longest side. With a CRS, lengths
        are in its own unit, and a projection that stretches them by over 1% is refused.
    holes : sequence of outlines
        Islands of ice. They may touch the shore and each other.

    Examples
    --------
    >>> Polygon([(0, 0), (2, 0), (2, 0), (2, 1), (0, 1), (0, 0)])
    Polygon(4 vertices, area 2)
    """

    def __init__(
        self, vertices: Outline, holes: Iterable[Outline] | Geometry = (), *, draft: float = 0
    ) -> None:
        given = {"vertices": vertices}
        if holes is not None:
            given |= {
                f"holes[{i}]": hole for i, hole in enumerate(outlines.several("holes", holes))
            }
        check_one_map(given.values())
        regions = [outline for outline in given.values() if isinstance(outline, Region)]
        rings = [ring for region in regions for part in region.parts for ring in part]
        ellipses = [ring for ring in rings if isinstance(ring, Ellipse)]

        areas = [
            outline.geometry if isinstance(outline, Region) else outlines.water(name, outline)
            for name, outline in given.items()
        ]
        shore, *islands = _touching(areas)
        water = without(shore, dict(zip(list(given)[1:], islands)))
        pieces = shapely.get_parts(shapely.normalize(water))
        parts = ([_tidy(ring, ellipses) for ring in shapely.get_rings(p)] for p in pieces)
        super().__init__(parts, draft)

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
        The holes, one by one or in a list. They may touch, but only at points.
    """

    def __init__(self, *shapes: Outline, draft: float = 0) -> None:
        shapes = tuple(outlines.several("shapes", shapes[0] if len(shapes) == 1 else shapes))
        if not shapes:
            raise ValueError("shapes is empty; give at least one Ellipse or Polygon")
        check_one_map(shapes)
        regions = []
        for i, shape in enumerate(shapes):
            try:
                regions.append(shape if isinstance(shape, Region) else Polygon(shape))
            except (TypeError, ValueError) as error:
                raise type(error)(f"shapes[{i}]: {error}") from None
        self.shapes = tuple(regions)
        super().__init__((part for shape in self.shapes for part in shape.parts), draft)

    def __repr__(self) -> str:
        return f"Openings({', '.join(map(repr, self.shapes))})"


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _drawn(ring: Ring) -> Array:
    return ring.points(_DRAWN_SIDES) if isinstance(ring, Ellipse) else ring


def _joined(rings: list[Ring]) -> list[Ring]:
    """`join_touching`, for the rings that have corners."""
    polygons = [ring for ring in rings if not isinstance(ring, Ellipse)]
    joined = iter(join_touching(polygons) if polygons else [])
    return [ring if isinstance(ring, Ellipse) else _frozen(next(joined)) for ring in rings]


def _touching(areas: list[Geometry]) -> list[Geometry]:
    """`join_touching`, for whole areas."""
    pieces = [[shapely.get_rings(piece) for piece in shapely.get_parts(area)] for area in areas]
    rings = [shapely.get_coordinates(ring) for area in pieces for piece in area for ring in piece]
    joined = iter(join_touching(rings))

    def again(piece: Geometry) -> Geometry:
        outer, *inner = (filled("an outline", [next(joined)]) for _ in piece)
        return outer - shapely.union_all(inner) if inner else outer

    return [shapely.union_all([again(piece) for piece in area]) for area in pieces]


def _tidy(ring: Geometry, ellipses: list[Ellipse]) -> Ring:
    """The ellipse that `ring` draws, or else its corners, without the points on straight sides."""
    for ellipse in ellipses:
        curve = shapely.LinearRing(_drawn(ellipse))
        if ring.intersects(curve):
            if not ring.equals(curve):
                raise ValueError(
                    f"an ellipse touches another outline near {where(ring & curve)}; leave a gap, "
                    "or give it as a polygon, with its method points"
                )
            return ellipse
    points = shapely.get_coordinates(ring)
    simple = shapely.Polygon(points).simplify(noise(points))
    # That never goes down to a triangle, so go over it once more as a line.
    line = shapely.LineString(simple.normalize().exterior).simplify(
        noise(points), preserve_topology=False
    )
    return np.array(line.coords[:-1])
