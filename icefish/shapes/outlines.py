"""The one door by which an outline comes in, in whatever form, and becomes shapely geometry.

An outline is a Matplotlib path, some areas, some lines, or a list of points. Objects are known by
what they offer, and not by their library. What could mean two different holes is refused, with a
way to say which.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..support.checks import Array
from .lengths import check_lengths
from .libraries import Geometry, shapely
from .points import as_points
from .rings import filled, join_touching, merge_close, noise, where, without

#: Matplotlib flattens a curve to within about a unit, so a path is first enlarged to this size.
_PATH_SIZE = 1e4
#: An open line is closed if its gap is no more than so many of its longest sides. Then only the
#: last side was left off. A contour that has run off its grid has a far wider gap.
_SIDES_IN_A_GAP = 2


def water(name: str, outline: Any) -> Geometry:
    """The area that an outline stands for."""
    check_lengths(name, outline)
    if _is_path(outline):  # as Matplotlib fills it
        return filled(name, _curves(name, outline), nonzero=True)
    if isinstance(outline, Iterator):
        outline = list(outline)
    pieces = _geometries(outline)
    if pieces is None:
        return filled(name, [as_points(name, outline)])

    # Only the pieces of the highest dimension count: a stray line beside an area holds no water.
    dimension = shapely.get_dimensions(pieces).max(initial=0)
    lines = [piece for piece in pieces if shapely.get_dimensions(piece) == 1]
    pieces = [piece for piece in pieces if shapely.get_dimensions(piece) == dimension]
    if dimension == 2:
        _check_no_loop(name, lines, areas := _from_areas(name, pieces))
        return areas
    if dimension == 1:
        return _from_lines(name, pieces)
    return filled(name, [as_points(name, shapely.GeometryCollection(pieces))])


def several(name: str, given: Any) -> list[Any]:
    """The outlines in something that is either one outline or a list of them."""
    check_lengths(name, given)
    if isinstance(given, Iterator):
        given = list(given)
    if not np.iterable(given) or hasattr(given, "geom_type") or hasattr(given, "columns"):
        return [given]
    items = list(given)
    lines = [item for item in items if isinstance(item, shapely.LineString) and not item.is_closed]
    if len(lines) == len(items) > 1 and len(_joined_up(_once_each(name, lines))) < len(lines):
        return [items]  # they are the parts of one outline
    return items if not items or any(map(_is_outline, items)) else [given]


def _is_outline(item: Any) -> bool:
    """Whether an item of a list is a whole outline, and not one point or a list of coordinates."""
    if hasattr(item, "geom_type"):
        return not isinstance(item, shapely.Point)
    if isinstance(item, list | tuple | np.ndarray):
        are_points = [np.ndim(v) or np.iscomplexobj(v) or hasattr(v, "geom_type") for v in item]
        return any(are_points) and (len(item) > 1 or hasattr(item[0], "geom_type"))
    is_table, is_region = hasattr(item, "columns"), hasattr(item, "parts")
    return is_table or is_region or _is_path(item) or isinstance(item, Mapping)


def _is_path(outline: object) -> bool:
    return hasattr(outline, "to_polygons") and hasattr(outline, "vertices")


def _curves(name: str, path: Any) -> list[Array]:
    """The closed curves of a Matplotlib Path."""
    if path.codes is None:  # a plain list of corners
        return [as_points(name, path.vertices)]
    used = path.vertices[path.codes != path.CLOSEPOLY]  # its vertex is ignored
    low = as_points(name, used).min(axis=0)

    starts = np.flatnonzero(path.codes == path.MOVETO)[1:]
    for points, codes in zip(np.split(path.vertices, starts), np.split(path.codes, starts)):
        if path.CLOSEPOLY not in codes:
            _check_gap(name, points)

    scale = 2.0 ** np.ceil(np.log2(_PATH_SIZE / (np.ptp(used, axis=0).max() or 1)))
    large = type(path)((path.vertices - low) * scale, path.codes)
    large.should_simplify = False
    return [as_points(name, ring / scale + low) for ring in large.to_polygons()]


def _check_gap(name: str, points: Array) -> None:
    """Refuse a line whose ends are too far apart for closing it to be plainly what was meant."""
    sides = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if np.linalg.norm(points[-1] - points[0]) > _SIDES_IN_A_GAP * sides.max(initial=0):
        start, end = (where(shapely.Point(point)) for point in points[[0, -1]])
        raise ValueError(
            f"{name} is open: it starts at {start} and ends at {end}. If it is a contour that ran "
            "off its grid, widen the grid. If a straight side should close it, pass its points as "
            "an array"
        )


def _geometries(outline: Any) -> list[Geometry] | None:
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


def _from_areas(name: str, polygons: list[Geometry]) -> Geometry:
    """The union of some polygons, each less its interior rings."""
    rings = [[as_points(name, ring) for ring in shapely.get_rings(piece)] for piece in polygons]
    joined = iter(join_touching([ring for piece in rings for ring in piece]))
    areas = []
    for piece in rings:
        outer, *inner = (filled(name, [next(joined)]) for _ in piece)
        islands = {f"interior ring {i} of {name}": area for i, area in enumerate(inner)}
        areas.append(without(outer, islands))
    return shapely.union_all(areas)


def _check_no_loop(name: str, lines: list[Geometry], areas: Geometry) -> None:
    """Refuse lines that enclose something beside some areas, unless they only trace the shore."""
    if not lines:
        return
    shore = areas.boundary.buffer(noise(shapely.get_coordinates(areas)))
    for loop in _joined_up(_once_each(name, lines)):
        if loop.is_closed and not shore.covers(loop):
            raise ValueError(
                f"{name} has both areas and a loop, near {where(loop)}, which might be water or "
                "ice. Pass only the areas or only the lines, and any islands as holes"
            )


def _from_lines(name: str, lines: list[Geometry]) -> Geometry:
    """What some lines enclose. A loop inside another is an island, and one inside that is water."""
    lines = _once_each(name, lines)
    if len(lines) == 1:
        points = as_points(name, lines[0])
        _check_gap(name, points)
        return filled(name, [points])

    loops = _joined_up(lines)
    for loop in loops:
        if not loop.is_closed:
            raise ValueError(
                f"the lines of {name} have a loose end at {where(shapely.Point(loop.coords[0]))}. "
                "Close the gap with one more line, or remove a stray one. If each line is a whole "
                "hole, pass Openings([shapely.Polygon(line) for line in lines])"
            )

    areas = [filled(name, [as_points(name, loop)]) for loop in loops]
    for i, j in shapely.STRtree(areas).query(areas, "overlaps").T:
        common = shapely.intersection(areas[i], areas[j])
        raise ValueError(
            f"two loops of {name} cross near {where(common)}. If both are water, "
            "pass [shapely.Polygon(loop) for loop in loops]"
        )
    result = shapely.Polygon()
    for area in areas:
        result ^= area
    return result


def _joined_up(lines: list[Geometry]) -> list[Geometry]:
    """Lines, joined end to end wherever their ends agree but for rounding."""
    ends = shapely.get_coordinates([shapely.get_point(line, i) for line in lines for i in (0, -1)])
    ends = merge_close(ends, noise(shapely.get_coordinates(lines))).reshape(-1, 2, 2)
    inner = [shapely.get_coordinates(line)[1:-1] for line in lines]
    mended = [shapely.LineString([a, *points, b]) for (a, b), points in zip(ends, inner)]
    loops = [line for line in mended if line.is_closed]
    rest = shapely.MultiLineString([line for line in mended if not line.is_closed])
    return [*loops, *shapely.get_parts(shapely.line_merge(rest))]


def _once_each(name: str, lines: list[Geometry]) -> list[Geometry]:
    """The lines, but for each that is only drawn over others. The shorter ones go first.

    A loop goes only if one other line covers it: a loop that its neighbours surround is no copy.
    """
    if not np.isfinite(every := shapely.get_coordinates(lines)).all():
        raise ValueError(f"every point of {name} must be finite")
    slack = noise(every)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    tree, kept = shapely.STRtree(lines), np.ones(len(lines), dtype=bool)
    own, other = tree.query(middles, "dwithin", distance=slack)
    for i in sorted(set(own[own != other]), key=lambda i: lines[i].length):
        near = [j for j in tree.query(lines[i], "dwithin", distance=slack) if j != i and kept[j]]
        covers = shapely.buffer([lines[j] for j in near], 2 * slack)
        if not lines[i].is_closed:
            covers = [shapely.union_all(covers)]
        kept[i] = not shapely.covers(covers, lines[i]).any()
    return [line for line, keep in zip(lines, kept) if keep]
