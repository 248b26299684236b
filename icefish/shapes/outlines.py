"""The one door by which an outline comes in, in whatever form, and becomes shapely geometry.

Objects are known by what they offer, and not by their library. What could mean two different
holes is refused, with a way to say which.
"""

import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ..support import checks
from ..support.checks import Array
from .libraries import Geometry, shapely
from .rings import filled, join_touching, merge_close, noise, where, without

MAX_VERTICES = 100_000
#: Matplotlib flattens a curve to within about a unit, so a path is first enlarged to this size.
_PATH_SIZE = 1e4
_DXF = (
    "If the rows are from DXF, with a bulge for each arc, flatten the arcs first: pass "
    "list(ezdxf.path.make_path(entity).flattening(0.001))"
)


def _check_lengths(name: str, outline: Any) -> None:
    """Refuse coordinates that are not plain lengths. In degrees no hole has its true shape."""
    if checks.has_units(outline):
        raise TypeError(f"{name} has units; pass plain numbers, as numpy.array({name}.to('m'))")
    if getattr(getattr(outline, "crs", None), "is_geographic", False):
        raise ValueError(
            f"{name} is in degrees of longitude and latitude; project it to metres, with "
            f"{name}.to_crs({name}.estimate_utm_crs())"
        )
    columns = {str(column).lower()[:3] for column in getattr(outline, "columns", [])}
    foreign = hasattr(outline, "__geo_interface__") and not hasattr(outline, "geom_type")
    text = isinstance(outline, str | bytes) and "coordinates" in str(outline)
    named = {"lon", "lat"} <= columns and not hasattr(outline, "crs")
    if isinstance(outline, Mapping) and "type" in outline or foreign or text or named:
        raise ValueError(
            f"{name} looks like GeoJSON or a table of places, whose coordinates may be degrees of "
            "longitude and latitude. Project them to metres first, for example with pyproj. If "
            "they are lengths already, pass shapely.geometry.shape(geometry), or an array"
        )


def _is_path(outline: object) -> bool:
    return hasattr(outline, "to_polygons") and hasattr(outline, "vertices")


def _pieces(outline: Any) -> list[Geometry] | None:
    """The single geometries in an outline, if it is made of shapely's."""
    if isinstance(outline, shapely.Geometry):
        items = [outline]
    elif hasattr(outline, "geom_type"):  # a column of geometries, or a table that has one
        items = list(getattr(outline, "geometry", outline))
    else:
        items = list(outline) if np.iterable(outline) and not np.ma.is_masked(outline) else []
    if not items or not all(isinstance(item, shapely.Geometry) for item in items):
        return None
    pieces = shapely.get_parts(shapely.get_parts(items))  # a collection may hold collections
    return list(pieces[~shapely.is_empty(pieces)])


def several(name: str, given: Any) -> list[Any]:
    """The outlines in something that is either one outline or a list of them."""
    _check_lengths(name, given)
    if isinstance(given, Iterator):
        given = list(given)
    if not np.iterable(given) or hasattr(given, "geom_type") or hasattr(given, "columns"):
        return [given]
    items = list(given)

    def is_outline(item: Any) -> bool:  # and not one point, or a list of coordinates
        if hasattr(item, "geom_type"):
            return not isinstance(item, shapely.Point)
        if isinstance(item, list | tuple | np.ndarray):
            rows = [np.ndim(v) or np.iscomplexobj(v) or hasattr(v, "geom_type") for v in item]
            return any(rows) and (len(rows) > 1 or hasattr(item[0], "geom_type"))
        return (
            hasattr(item, "columns")
            or hasattr(item, "parts")
            or _is_path(item)
            or (isinstance(item, Mapping))
        )

    lines = [item for item in items if isinstance(item, shapely.LineString) and not item.is_closed]
    if len(lines) == len(items) > 1 and len(_joined_up(name, lines)) < len(lines):
        return [items]  # they are the parts of an outline
    return items if not items or any(map(is_outline, items)) else [given]


def water(name: str, outline: Any) -> Geometry:
    """The area that an outline stands for."""
    _check_lengths(name, outline)
    if _is_path(outline):  # as Matplotlib fills it
        return filled(name, _curves(name, outline), nonzero=True)
    outline = list(outline) if isinstance(outline, Iterator) else outline
    pieces = _pieces(outline)
    if pieces is None:
        return filled(name, [_points(name, outline)])

    dimension = shapely.get_dimensions(pieces).max(initial=0)
    pieces = [piece for piece in pieces if shapely.get_dimensions(piece) == dimension]
    if dimension == 2:  # any lines and points beside them hold no water
        rings = [[_points(name, ring) for ring in shapely.get_rings(piece)] for piece in pieces]
        joined = iter(join_touching([ring for piece in rings for ring in piece]))
        areas = [[filled(name, [next(joined)]) for _ in piece] for piece in rings]
        return shapely.union_all(
            [
                without(outer, {f"interior ring {i} of {name}": a for i, a in enumerate(inner)})
                for outer, *inner in areas
            ]
        )
    if dimension == 0 or len(pieces) == 1:
        return filled(name, [_points(name, shapely.GeometryCollection(pieces))])

    loops = _joined_up(name, pieces)
    for loop in loops:
        if not loop.is_closed:
            raise ValueError(
                f"the lines of {name} have a loose end at {where(shapely.Point(loop.coords[0]))}. "
                "Close the gap with one more line. If each line is a whole hole, pass "
                "Openings([shapely.Polygon(line) for line in lines])"
            )
    # A loop inside another is an island, and one inside that is water again.
    areas, result = [filled(name, [_points(name, loop)]) for loop in loops], shapely.Polygon()
    for i, j in shapely.STRtree(areas).query(areas, "overlaps").T:
        common = shapely.intersection(areas[i], areas[j])
        raise ValueError(
            f"two loops of {name} cross near {where(common)}. If both are water, "
            "pass [shapely.Polygon(loop) for loop in loops]"
        )
    for area in areas:
        result ^= area
    return result


def _joined_up(name: str, lines: list[Geometry]) -> list[Geometry]:
    """Lines, joined end to end wherever their ends agree but for rounding."""
    ends = shapely.get_coordinates([shapely.get_point(line, i) for line in lines for i in (0, -1)])
    if not np.isfinite(every := shapely.get_coordinates(lines)).all():
        raise ValueError(f"every point of {name} must be finite")
    ends = merge_close(ends, noise(every)).reshape(-1, 2, 2)
    inner = [shapely.get_coordinates(line)[1:-1] for line in lines]
    mended = [shapely.LineString([a, *points, b]) for (a, b), points in zip(ends, inner)]
    loops = [line for line in mended if line.is_closed]
    rest = shapely.MultiLineString([line for line in mended if not line.is_closed])
    return [*loops, *shapely.get_parts(shapely.line_merge(rest))]


def _points(name: str, outline: object) -> Array:
    """The (x, y) points of one closed curve, in rows."""
    if isinstance(outline, shapely.Geometry):
        outline = shapely.get_coordinates(outline)
    expected = (
        f"{name} must be 3 to {MAX_VERTICES:,} (x, y) points, one in each row, or a list of x and "
        "a list of y. For several outlines use Openings(outlines), or holes=[outline, ...]"
    )
    try:
        array: np.ma.MaskedArray = np.ma.asarray(outline)
    except ValueError:
        raise ValueError(f"{expected}; its rows differ in length") from None
    values, masked = np.asarray(array.data), np.ma.getmaskarray(array)

    if values.dtype == object and values.size:
        if values.ndim == 1 and all(isinstance(v, shapely.Point) for v in values[~masked]):
            return _points(name, shapely.get_coordinates(values[~masked]))
        if values.ndim == 1 and all(np.ndim(v) == 1 for v in values):  # a column of pairs
            return _points(name, list(values[~masked]))
        if all(isinstance(v, numbers.Number | Decimal) for v in values[~masked]):
            values = np.where(masked, 0, values).astype(complex)
            values = values if values.imag.any() else values.real
    if values.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be made of numbers; got {outline!r:.60}")

    if values.ndim > 1 and values.shape[1] == 1:  # OpenCV's (N, 1, 2), or a column of x + iy
        values, masked = values[:, 0], masked[:, 0]
    if values.dtype.kind == "c" and values.ndim == 1:
        values, masked = np.column_stack([values.real, values.imag]), np.c_[masked, masked]
    if values.shape in ((2, 3), (2, 5)) and _is_circle(values[:, -1]):
        if values.shape == (2, 5) and not values[:, 2:4].any():
            raise ValueError(f"{name} looks like a circle of two arcs. {_DXF}")
        checks.warn(f"{name} is read as a list of x and one of y. {_DXF}", UserWarning)
    if values.ndim == 2 and len(values) == 2:  # too few to be points, so x and y
        values, masked = values.T, masked.T
    if values.ndim != 2 or values.shape[1] not in (2, 3) or values.dtype.kind == "c":
        raise ValueError(f"{expected}; got shape {array.shape}. {_DXF}")

    kept = ~masked[:, :2].any(axis=1)
    bad = kept & ~np.isfinite(values[:, :2]).all(axis=1)
    if bad.any():
        i = np.flatnonzero(bad)[0]
        raise ValueError(f"{name}[{i}] is {tuple(values[i].tolist())}; every point must be finite")
    points = values[kept, :2].astype(float)
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"{expected}; got {len(points):,} points")
    third = values[kept & ~masked[:, -1], 2:].astype(float)
    if third.size and (not np.ptp(third) <= noise(points) or _is_circle(third)):
        raise ValueError(
            f"{name} has a third column that is no level height. {_DXF}. If the column has nothing "
            f"to do with the shape, pass {name}[:, :2]"
        )
    return points


def _is_circle(bulges: Array) -> bool:
    """Whether DXF would read these as equal arcs that make one full turn."""
    return bool(np.allclose(abs(bulges), np.tan(np.pi / (2 * len(bulges))), rtol=1e-5, atol=0))


def _curves(name: str, path: Any) -> list[Array]:
    """The closed curves of a Matplotlib Path."""
    if path.codes is None:
        return [_points(name, path.vertices)]
    used = path.vertices[path.codes != path.CLOSEPOLY]  # its vertex is ignored
    low = _points(name, used).min(axis=0)
    scale = 2.0 ** np.ceil(np.log2(_PATH_SIZE / (np.ptp(used, axis=0).max() or 1)))
    large = type(path)((path.vertices - low) * scale, path.codes)
    large.should_simplify = False
    return [_points(name, ring / scale + low) for ring in large.to_polygons()]
