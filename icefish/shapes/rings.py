"""From closed curves to the water that they go round."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..support.checks import Array
from .libraries import Geometry, shapely


def where(geometry: Geometry) -> str:
    """A point of `geometry`, for a message."""
    point = geometry.representative_point()
    return f"({point.x:.10g}, {point.y:.10g})"


def noise(points: Array) -> float:
    """The distance below which two of these points differ by rounding alone."""
    return float(1e-9 * np.ptp(points, axis=0).max() + 8 * np.spacing(np.abs(points).max()))


def merge_close(points: Array, tolerance: float) -> Array:
    """The same points, with those that lie within `tolerance` of each other made equal."""
    points, label = np.unique(points, axis=0, return_inverse=True)
    i, j = cKDTree(points).query_pairs(tolerance, output_type="ndarray").T
    links = sparse.coo_array((np.ones(len(i)), (i, j)), shape=(len(points), len(points)))
    cluster = connected_components(links, directed=False)[1]
    return points[np.unique(cluster, return_index=True)[1]][cluster[label.ravel()]]


def join_touching(rings: list[Array]) -> list[Array]:
    """The same curves, with each place where they touch made a vertex of both, bit for bit.

    Otherwise rounding would decide whether they cross there, or leave a gap too thin to mesh.
    """
    points = np.concatenate(rings)
    tolerance = noise(points)
    points, label = np.unique(merge_close(points, tolerance), axis=0, return_inverse=True)

    tree, joined = shapely.STRtree(shapely.points(points)), []
    for ring in np.split(label.ravel(), np.cumsum(list(map(len, rings)))[:-1]):
        start, end = ring[ring != np.roll(ring, -1)], np.roll(ring, -1)[ring != np.roll(ring, -1)]
        sides = shapely.linestrings(np.stack([points[start], points[end]], axis=1))
        side, vertex = tree.query(sides, "dwithin", distance=tolerance)
        side, vertex = side[vertex != end[side]], vertex[vertex != end[side]]
        along = np.hypot(*(points[vertex] - points[start[side]]).T)
        joined.append(points[vertex[np.lexsort([along, side])]])
    return joined


def filled(name: str, rings: list[Array], nonzero: bool = False) -> Geometry:
    """The area that closed curves go round. They may touch, or double back on themselves.

    With `nonzero`, all that they wind round is water. Without it, winding twice is a mistake.
    """
    rings = [ring for ring in join_touching(rings) if len(ring) > 2]
    points = np.concatenate(rings or [np.zeros((1, 2))])
    hull = shapely.MultiPoint(points - points[0]).convex_hull
    if hull.area <= noise(points) * np.ptp(points, axis=0).max():
        raise ValueError(
            f"{name} encloses no area: its points lie on one line; give at least three that do not"
        )
    if len(rings) == 1 and (polygon := shapely.Polygon(rings[0])).is_valid:
        return polygon

    # Cut the plane along the curves, and count how often they wind round each piece.
    curves = shapely.MultiLineString([np.r_[ring, ring[:1]] for ring in rings])
    faces = shapely.get_parts(shapely.polygonize([shapely.node(curves)]))
    z, after = (
        np.concatenate([np.roll(ring, -step, axis=0) for ring in rings]) @ np.array([1, 1j])
        for step in (0, 1)
    )
    inner = shapely.get_coordinates(shapely.point_on_surface(faces)) @ np.array([1, 1j])
    turns = np.array([np.angle((after - w) / (z - w)).sum() for w in inner])
    winding = np.round(turns / (2 * np.pi))
    if not winding.any():
        raise ValueError(f"{name} encloses no area: it returns along the way that it went")
    if nonzero:
        return shapely.union_all(faces[winding != 0])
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


def without(water: Geometry, islands: dict[str, Geometry]) -> Geometry:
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
