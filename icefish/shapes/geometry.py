"""Plane regions: water in one or more openings, perhaps with islands of ice."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from . import outlines
from .libraries import Geometry, shapely
from .outlines import where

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

    def __init__(self, parts: Iterable[Iterable[Ring]]) -> None:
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

    def __init__(self, a: float, b: float, center: ArrayLike = (0, 0), angle: float = 0) -> None:
        self.a, self.b = checks.positive("a", a), checks.positive("b", b)
        self.center = _frozen(checks.coordinates("center", center))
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

    Water that meets only at a point is not joined there. A spike of no width, whether of water or
    of ice, counts for nothing.

    Parameters
    ----------
    vertices : outline
        Its points, in either direction. It may be closed or not, repeat points and touch itself.
        They may be rows of (x, y), perhaps with a constant z; a list of x and a list of y; complex
        numbers; an OpenCV contour; or shapely points. Masked points are left out. A shapely
        geometry, a Matplotlib ``Path`` or an `Ellipse` will do too.
    holes : sequence of outlines
        Islands of ice. They may touch the shore and each other.

    Examples
    --------
    >>> Polygon([(0, 0), (2, 0), (2, 0), (2, 1), (0, 1), (0, 0)])
    Polygon(4 vertices, area 2)
    """

    def __init__(self, vertices: Outline, holes: Iterable[Outline] | Geometry = ()) -> None:
        outlines.refuse_geojson("holes", holes)
        if holes is None:
            holes = ()
        if isinstance(holes, Region) or hasattr(holes, "geom_type") or outlines.is_path(holes):
            holes = [holes]
        if not np.iterable(holes):
            raise TypeError(f"holes must be a list of outlines; got {holes!r}")
        named = [("vertices", _read("vertices", vertices))]
        named += [(f"holes[{i}]", _read(f"holes[{i}]", hole)) for i, hole in enumerate(holes)]
        rings = _joined([ring for _, parts in named for part in parts for ring in part])
        ellipses = [ring for ring in rings if isinstance(ring, Ellipse)]
        drawn = map(_drawn, rings)

        def areas(name: str, parts: list[list[Ring]]) -> Iterator[Geometry]:
            for part in parts:
                outer, *inner = (outlines.enclosed(name, next(drawn)) for _ in part)
                yield _without(
                    outer, {f"interior ring {i} of {name}": a for i, a in enumerate(inner)}
                )

        water, *islands = (_merged(name, list(areas(name, parts))) for name, parts in named)
        water = _without(water, {name: area for (name, _), area in zip(named[1:], islands)})
        pieces = shapely.get_parts(shapely.normalize(water))
        super().__init__([_tidy(ring, ellipses) for ring in shapely.get_rings(p)] for p in pieces)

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

    def __init__(self, *shapes: Outline) -> None:
        if len(shapes) == 1 and isinstance(shapes[0], list | tuple | np.ndarray | Iterator):
            given = shapes[0] if isinstance(shapes[0], np.ndarray) else list(shapes[0])
            shapes = tuple(given) if any(map(_is_outline, given)) or not len(given) else (given,)
        if not shapes:
            raise ValueError("shapes is empty; give at least one Ellipse or Polygon")
        regions = []
        for i, shape in enumerate(shapes):
            try:
                regions.append(shape if isinstance(shape, Region) else Polygon(shape))
            except (TypeError, ValueError) as error:
                raise type(error)(f"shapes[{i}]: {error}") from None
        self.shapes = tuple(regions)
        super().__init__(part for shape in self.shapes for part in shape.parts)

    def __repr__(self) -> str:
        return f"Openings({', '.join(map(repr, self.shapes))})"


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _drawn(ring: Ring) -> Array:
    return ring.points(_DRAWN_SIDES) if isinstance(ring, Ellipse) else ring


def _joined(rings: list[Ring]) -> list[Ring]:
    """`outlines.join_touching`, for the rings that have corners."""
    polygons = [ring for ring in rings if not isinstance(ring, Ellipse)]
    joined = iter(outlines.join_touching(polygons) if polygons else [])
    return [ring if isinstance(ring, Ellipse) else _frozen(next(joined)) for ring in rings]


def _is_outline(item: object) -> bool:
    """Whether an item of a list is a whole outline, and not one point or a list of coordinates."""
    if hasattr(item, "geom_type"):
        return item.geom_type != "Point"
    if isinstance(item, list | tuple | np.ndarray):
        return (
            len(item) > 2
            and any(np.ndim(v) or np.iscomplexobj(v) or hasattr(v, "x") for v in item)
            or (len(item) == 2 and all(np.ndim(v) == 1 for v in item))
        )
    return isinstance(item, Region | dict) or outlines.is_path(item)


def _read(name: str, outline: Outline) -> list[list[Ring]]:
    """The closed curves in `outline`: for each piece, its outside and then its holes."""
    outlines.refuse_geojson(name, outline)
    if isinstance(outline, Region):
        return [list(part) for part in outline.parts]
    if outlines.is_path(outline):  # Matplotlib fills what lies within an odd number of curves
        area = shapely.Polygon()
        for ring in outlines.join_touching(outlines.read_path(name, outline)):
            area ^= outlines.enclosed(name, ring)
        outline = area
    if isinstance(outline, shapely.Geometry):
        pieces = shapely.get_parts(shapely.get_parts(outline))  # a collection may hold collections
        filled = [piece for piece in pieces if piece.geom_type == "Polygon" and not piece.is_empty]
        if filled:  # any lines and points beside them hold no water
            return [[outlines.read_points(name, r) for r in shapely.get_rings(p)] for p in filled]
        if outline.geom_type != "MultiPoint" and len(pieces) > 1:
            return [[outlines.read_points(name, line)] for line in pieces]
    return [[outlines.read_points(name, outline)]]


def _merged(name: str, areas: list[Geometry]) -> Geometry:
    """Several areas as one, unless they overlap."""
    union = shapely.union_all(areas)
    if union.area < sum(shapely.area(areas)) * (1 - 1e-9):
        raise ValueError(f"the pieces of {name} overlap; merge them first with shapely.union_all")
    return union


def _without(water: Geometry, islands: dict[str, Geometry]) -> Geometry:
    """`water` less its islands, which must lie in it and must not overlap."""
    names, areas = list(islands), np.array(list(islands.values()), dtype=object)
    shapely.prepare(water)
    strays = {names[i]: areas[i] - water for i in np.flatnonzero(~shapely.covers(water, areas))}
    for i, j in shapely.STRtree(areas).query(areas, "intersects").T:
        if i < j and not areas[i].touches(areas[j]):
            strays[names[j]] = areas[i] & areas[j]
    for name, stray in strays.items():
        raise ValueError(
            f"{name} is not inside the water near {where(stray)}; an island may touch the outline "
            "or another island, but not cross it"
        )
    rest = water - shapely.union_all(areas) if names else water
    if rest.is_empty:
        raise ValueError(f"{names[0]} leaves no water; an island must be smaller than the hole")
    return rest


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
    simple = shapely.Polygon(points).simplify(outlines.noise(points))
    return np.array(simple.normalize().exterior.coords[:-1])
