"""Reading an outline in any of the forms in which people have one, and finding its water."""

import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..checks import Array
from .libraries import Geometry, shapely

MAX_VERTICES = 100_000
#: Matplotlib flattens a curve to within about a unit, so a path is first enlarged to this size.
_PATH_SIZE = 1e4


def where(geometry: Geometry) -> str:
    """A point of `geometry`, for a message."""
    point = geometry.representative_point()
    return f"({point.x:.10g}, {point.y:.10g})"


def noise(points: Array) -> float:
    """The distance below which two of these points differ by rounding alone."""
    return float(1e-9 * np.ptp(points, axis=0).max() + 8 * np.spacing(np.abs(points).max()))


def is_path(outline: object) -> bool:
    """Whether this is a Matplotlib Path."""
    return hasattr(outline, "to_polygons") and hasattr(outline, "vertices")


def refuse_geojson(name: str, outline: object) -> None:
    """GeoJSON's coordinates are meant to be degrees, in which no hole has its true shape."""
    foreign = hasattr(outline, "__geo_interface__") and not hasattr(outline, "geom_type")
    text = isinstance(outline, str | bytes) and "coordinates" in str(outline)
    if isinstance(outline, Mapping) and "type" in outline or foreign or text:
        raise ValueError(
            f"{name} looks like GeoJSON, whose coordinates may be degrees of longitude and "
            "latitude. Project them to metres first, for example with pyproj. If they are "
            "lengths already, pass shapely.geometry.shape(geometry)"
        )


def read_points(name: str, outline: object) -> Array:
    """The (x, y) points of one closed curve, in rows."""
    if hasattr(outline, "geom_type"):
        outline = shapely.get_coordinates(outline)
    if isinstance(outline, Iterator):
        outline = list(outline)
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
        if values.ndim == 1 and all(getattr(v, "geom_type", "") == "Point" for v in values):
            return read_points(name, shapely.get_coordinates(values[~masked]))
        if values.ndim == 1 and all(np.ndim(v) == 1 for v in values):  # a column of pairs
            return read_points(name, list(values[~masked]))
        if all(isinstance(v, numbers.Number | Decimal) for v in values[~masked]):
            values = np.real_if_close(np.where(masked, 0, values).astype(complex), tol=0.0)
            values = values if values.imag.any() else values.real
    if values.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be made of numbers; got {outline!r:.60}")

    if values.ndim > 1 and values.shape[1] == 1:  # OpenCV's (N, 1, 2), or a column of x + iy
        values, masked = values[:, 0], masked[:, 0]
    if values.dtype.kind == "c" and values.ndim == 1:
        values, masked = np.column_stack([values.real, values.imag]), np.c_[masked, masked]
    if values.ndim == 2 and len(values) == 2:  # too few to be points, so x and y
        values, masked = values.T, masked.T
    if values.ndim != 2 or values.shape[1] not in (2, 3) or values.dtype.kind == "c":
        raise ValueError(f"{expected}; got shape {array.shape}")

    kept = ~masked[:, :2].any(axis=1)
    bad = kept & ~np.isfinite(values[:, :2]).all(axis=1)
    if bad.any():
        i = np.flatnonzero(bad)[0]
        raise ValueError(f"{name}[{i}] is {tuple(values[i].tolist())}; every point must be finite")
    points = values[kept, :2].astype(float)
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"{expected}; got {len(points):,} points")
    heights = values[kept & ~masked[:, -1], 2:].astype(float)
    if heights.size and not np.ptp(heights) <= noise(points):
        raise ValueError(
            f"{name} has a third column that varies, but a hole is level. If it is not a height, "
            f"pass {name}[:, :2]"
        )
    return points


def read_path(name: str, path: Geometry) -> list[Array]:
    """The closed curves of a Matplotlib Path."""
    if path.codes is None:
        return [read_points(name, path.vertices)]
    used = path.vertices[path.codes != path.CLOSEPOLY]  # its vertex is ignored
    low = read_points(name, used).min(axis=0)
    scale = 2.0 ** np.ceil(np.log2(_PATH_SIZE / (np.ptp(used, axis=0).max() or 1)))
    large = type(path)((path.vertices - low) * scale, path.codes)
    large.should_simplify = False
    return [read_points(name, ring / scale + low) for ring in large.to_polygons()]


def join_touching(rings: list[Array]) -> list[Array]:
    """The same curves, with each place where they touch made a vertex of both, bit for bit.

    Otherwise rounding would decide whether they cross there, or leave a gap too thin to mesh.
    """
    points = np.concatenate(rings)
    tolerance = noise(points)
    points, label = np.unique(points, axis=0, return_inverse=True)
    i, j = cKDTree(points).query_pairs(tolerance, output_type="ndarray").T
    links = sparse.coo_array((np.ones(len(i)), (i, j)), shape=(len(points), len(points)))
    cluster = connected_components(links, directed=False)[1]
    points = points[np.unique(cluster, return_index=True)[1]]

    tree, joined = shapely.STRtree(shapely.points(points)), []
    for ring in np.split(cluster[label.ravel()], np.cumsum(list(map(len, rings)))[:-1]):
        start, end = ring[ring != np.roll(ring, -1)], np.roll(ring, -1)[ring != np.roll(ring, -1)]
        sides = shapely.linestrings(np.stack([points[start], points[end]], axis=1))
        side, vertex = tree.query(sides, "dwithin", distance=tolerance)
        side, vertex = side[vertex != end[side]], vertex[vertex != end[side]]
        along = np.hypot(*(points[vertex] - points[start[side]]).T)
        joined.append(points[vertex[np.lexsort([along, side])]])
    return joined


def enclosed(name: str, ring: Array) -> Geometry:
    """The area that a closed curve goes round. It may touch itself, or double back on itself."""
    if len(ring) < 3 or shapely.MultiPoint(ring - ring[0]).convex_hull.area <= (
        noise(ring) * np.ptp(ring, axis=0).max()
    ):
        raise ValueError(
            f"{name} encloses no area: its points lie on one line; give at least three that do not"
        )
    if (polygon := shapely.Polygon(ring)).is_valid:
        return polygon

    # Cut the plane along the curve, and count how often it winds round each piece.
    faces = shapely.get_parts(shapely.polygonize([shapely.node(polygon.exterior)]))
    z = ring @ np.array([1, 1j])
    inner = shapely.get_coordinates(shapely.point_on_surface(faces)) @ np.array([1, 1j])
    turns = np.array([np.angle((np.roll(z, -1) - w) / (z - w)).sum() for w in inner])
    winding = np.round(turns / (2 * np.pi))
    if not winding.any():
        raise ValueError(f"{name} encloses no area: it returns along the way that it went")
    sense = np.sign(winding @ shapely.area(faces)) or 1
    water, wrong = faces[winding == sense], faces[(winding != 0) & (winding != sense)]
    if len(wrong):
        meeting = wrong[0].intersection(shapely.union_all(water))
        place = where(wrong[0] if meeting.is_empty else meeting)
        raise ValueError(
            f"{name} crosses or touches itself at {place}, so that it goes "
            "round some water twice or the other way, as a figure of eight does. "
            "List the points in order round the hole. If both loops are water, give them to "
            "Openings as two outlines, or pass shapely.make_valid(shapely.Polygon(points))"
        )
    return shapely.union_all(water)
