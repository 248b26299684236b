"""Triangle meshes that are finer at the rim and graded into its corners.

This file only chooses points. The CDT library triangulates them and mends poor angles.
"""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..support.checks import Array, Indices
from .geometry import Ellipse, Region, Ring
from .libraries import Geometry, Mesh, Unmended, cdt, shapely, skfem

#: A solve of this size takes a few minutes and about 4 GB.
MAX_UNKNOWNS = 150_000
#: The mesher mends every angle below this many degrees, unless the outline itself has one.
_LEAST_ANGLE = 22
#: In a region of area π, corners are graded down to this size. The mesher may go on to the second,
#: which is below the distance at which two vertices count as one.
_FINEST_GRADING, _SHORTEST = 1e-6, 1e-10
#: Rounding spoils the matrices of a triangle that is this many times longer than it is wide.
_MOST_SLENDER = 5000
#: A corner with a wider angle of water than this makes ξ singular enough to count as inward.
_INWARD = 1.25 * math.pi
_NEIGHBOURS = np.array([0, 1, -1, 1j, -1j, 1 - 1j, -1 + 1j])

#: A length that depends on position.
Field = Callable[[Array], Array]


class MeshTooLarge(ValueError):
    """The mesh would have more than `MAX_UNKNOWNS` unknowns."""


def _limit(unknowns: float) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise MeshTooLarge(
            f"the mesh needs more than the limit of {MAX_UNKNOWNS:,} unknowns; raise tolerance, "
            "lower count, or simplify the outline and widen or cut off its thinnest channels "
            "(shapely's simplify and buffer do that)"
        )


def _rings(region: Region, arc: float) -> list[list[Array]]:
    """The outlines in the region's own units, with ellipses drawn in sides of at most `arc`."""

    def ring(outline: Ring) -> Array:
        if isinstance(outline, Ellipse):
            count = 2 * math.pi * max(outline.a / region.unit, outline.b / region.unit, 0.6) / arc
            _limit(3 * count)
            outline = outline.points(math.ceil(count), same_area=True)
        return (outline - region.origin) / region.unit

    return [[ring(outline) for outline in part] for part in region.parts]


class _Sizes:
    """The wanted length of an element's side, as a function of position."""

    def __init__(self, water: Geometry, h: float, rim: float, ceiling: Field | None) -> None:
        self.ceiling = ceiling
        self.h, self.rim, self.slope, self.outline = h, rim, 1.3 * math.sqrt(h), water.boundary
        shapely.prepare(self.outline)
        corners, sizes = [], []
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(water))):
            z = shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j])
            turn = np.angle((np.roll(z, -1) - z) / (z - np.roll(z, 1)))
            # ξ behaves like r^p within a side's length of a corner, and its error there is
            # side² (size/side)^(2p). Match that to the h⁴ elsewhere. A pixel's corner is too weak.
            p = np.minimum(np.pi / (np.pi - turn), 2)
            side = np.minimum(np.maximum(abs(np.roll(z, -1) - z), abs(z - np.roll(z, 1))), 1)
            strength = side**2 * (p - 1) ** 2 * (2 - p) ** 2 + 1e-30
            size = side * (0.3 * h**4 / strength) ** (1 / (2 * p))
            size[size > side / 2] = np.inf
            corners.append(np.column_stack([z.real, z.imag])[size < rim])
            sizes.append(np.maximum(size[size < rim], _FINEST_GRADING))
        self.corners, self.corner_sizes = np.concatenate(corners), np.concatenate(sizes)

    def __call__(self, points: Array, depth: float | Array = 0.0, reach: float = 0.0) -> Array:
        """The least size within `reach` of `points`, which lie `depth` from the rim."""
        size = np.minimum(self.h, self.rim + 0.6 * np.maximum(depth - reach, 0))
        size = np.broadcast_to(size, len(points))
        if len(self.corners):
            nearest = list(range(1, min(len(self.corners), 6) + 1))
            distance, index = cKDTree(self.corners).query(points, nearest)
            graded = self.corner_sizes[index] + self.slope * np.maximum(distance - reach, 0)
            size = np.minimum(size, graded.min(axis=1))
        return size if self.ceiling is None else np.minimum(size, self.ceiling(points))


def _rim_points(ring: Array, sizes: _Sizes) -> Array:
    closed = shapely.segmentize(shapely.LinearRing(ring), 1.05 * sizes.rim)
    points = shapely.get_coordinates(closed)[:-1]
    while True:
        _limit(3 * len(points))
        step = np.roll(points, -1, axis=0) - points
        long = np.hypot(*step.T) > 1.3 * sizes(points + step / 2)
        if not long.any():
            return points
        points = np.insert(points, np.flatnonzero(long) + 1, (points + step / 2)[long], axis=0)


def _inner_points(water: Geometry, sizes: _Sizes) -> Array:
    """Nested triangular lattices, each kept where the last was too coarse."""
    radius = np.abs(water.bounds).max()
    spacing = sizes.h * 2.0 ** math.ceil(math.log2(4 * radius / sizes.h))
    nodes, found = np.array([0j]), []  # integer coordinates on the lattice's two axes
    axes = np.array([[1, 0], [0.5, math.sqrt(0.75)]])
    while len(nodes):
        _limit(len(nodes) / 2)
        nodes, spacing = np.unique(2 * nodes[:, None] + _NEIGHBOURS), spacing / 2
        points = spacing * np.column_stack([nodes.real, nodes.imag]) @ axes
        depth = shapely.distance(sizes.outline, shapely.points(points))
        wet = shapely.contains_xy(water, *points.T)
        found.append(points[wet & (depth > 0.6 * sizes(points, depth))])
        coarse = sizes(points, depth) < 0.62 * spacing
        nodes = nodes[(wet | (depth < spacing)) & (coarse | (spacing > 1.5 * sizes.h))]
    return np.unique(np.concatenate(found), axis=0)


def _parted(points: Array, triangles: Indices) -> Mesh:
    """The mesh, with a separate vertex for each piece of water that meets another at a point."""
    # The corners of two triangles are one vertex if they are joined by a side that both have.
    corner = np.arange(triangles.size).reshape(-1, 3)
    start, end = corner.ravel(), corner[:, [1, 2, 0]].ravel()
    vertex = triangles.ravel().astype(np.int64)
    key = np.minimum(vertex[start], vertex[end]) * len(points) + np.maximum(
        vertex[start], vertex[end]
    )
    order = np.argsort(key)
    shared = np.flatnonzero(np.diff(key[order]) == 0)
    one, other = order[shared], order[shared + 1]  # they run along the side in opposite senses
    pairs = np.r_[start[one], end[one]], np.r_[end[other], start[other]]
    links = sparse.coo_array((np.ones(len(pairs[0])), pairs), shape=(vertex.size, vertex.size))
    label = connected_components(links, directed=False)[1]
    first = np.unique(label, return_index=True)[1]
    return skfem.MeshTri(
        np.ascontiguousarray(points[vertex[first]].T),
        np.ascontiguousarray(label.reshape(-1, 3).T, dtype=np.int32),
    )


def _within_limit(mesh: Mesh) -> Mesh:
    _limit(mesh.nvertices + mesh.nfacets)
    return mesh


def triangulate(
    region: Region, h: float, rim: float, arc: float | None = None, ceiling: Field | None = None
) -> Mesh:
    """Mesh `region`, in its own units, with sides of about `h` inside and `rim` on the rim.

    An ellipse is drawn in sides of `arc`, which is `rim` by default. A `ceiling` caps the sides.
    """
    parts = _rings(region, arc or rim)
    water = shapely.MultiPolygon([shapely.Polygon(outer, islands) for outer, *islands in parts])
    _limit(max(3 * water.length / rim, 3 * shapely.get_num_coordinates(water), 4 * np.pi / h**2))
    # A channel needs triangles no longer than a few times its width.
    _limit(sum(piece.length**2 / piece.area for piece in water.geoms) / 4)
    if not water.is_valid:
        raise ValueError("an ellipse all but touches another outline; widen the gap between them")
    shapely.prepare(water)
    sizes = _Sizes(water, h, rim, ceiling)
    rings = [_rim_points(ring, sizes) for part in parts for ring in part]
    points = np.concatenate([*rings, _inner_points(water, sizes)])
    _limit(3 * len(points))

    starts = np.cumsum([0, *map(len, rings)])
    loops = [np.arange(start, stop) for start, stop in zip(starts, starts[1:])]
    edges = np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops])
    points, label = np.unique(points, axis=0, return_inverse=True)  # outlines may touch
    work = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    work.insert_vertices(points)
    work.insert_edges(label.ravel()[edges].astype(np.uintc))
    dry = work.collect_outer_triangles_and_holes()
    # If it uses up this allowance, the mesh is over the limit, and is refused below.
    unmended = work.refine_triangles(
        MAX_UNKNOWNS // 3,
        to_erase=dry,
        refinement_threshold=math.radians(_LEAST_ANGLE),
        min_edge_length=_SHORTEST,
    )
    work.finalize_triangulation(dry)
    vertices = work.vertices_array()
    points = np.column_stack([vertices["x"], vertices["y"]])
    mesh = _within_limit(_parted(points, work.triangles_array()["vertices"]))
    _check_slivers(region, mesh, unmended)
    return mesh


def _check_slivers(region: Region, mesh: Mesh, unmended: Unmended) -> None:
    """Refuse a mesh with triangles that the mesher could not mend, if rounding would spoil them.

    Milder ones, as in a sharp corner of the outline, only cost accuracy, which is measured.
    """
    if not any(getattr(unmended, kind) for kind in dir(unmended) if not kind.startswith("_")):
        return
    z = (np.array([1, 1j]) @ mesh.p)[mesh.t]
    twice_area = np.abs(((z[1] - z[0]).conj() * (z[2] - z[0])).imag)
    slivers = _longest_sides(mesh)[1] ** 2 > _MOST_SLENDER * twice_area
    if slivers.any():
        centre = z[:, slivers][:, 0].mean()
        x, y = region.origin + region.unit * np.array([centre.real, centre.imag])
        raise ValueError(
            f"the water near ({x:.10g}, {y:.10g}) is too thin to mesh; widen it or cut it off, as "
            "shapely's buffer(-width).buffer(width) does"
        )


def bisect(mesh: Mesh, marked: Indices, again: int = 0) -> Mesh:
    """Halve the sides of the `marked` triangles, and split their neighbours to match.

    One at an inward corner of the outline has its error in that corner. So it is halved only
    towards there, but `again` so many more times.
    """
    z = (np.array([1, 1j]) @ mesh.p)[mesh.t]
    angles = np.abs(np.angle((np.roll(z, 1, axis=0) - z) / (np.roll(z, -1, axis=0) - z)))
    rim = mesh.boundary_nodes()
    inward = rim[np.bincount(mesh.t.ravel(), angles.ravel())[rim] > _INWARD]
    at = np.isin(mesh.t, inward)
    inward = np.setdiff1d(inward, mesh.t[:, at.sum(axis=0) > 1])  # two in one triangle must wait
    cornered = np.isin(mesh.t[:, marked], inward).any(axis=0)
    corners = np.intersect1d(inward, mesh.t[:, marked])
    if not cornered.all():
        mesh = _within_limit(mesh.refined(marked[~cornered]))  # old vertices keep their numbers
    for _ in range(1 + again if len(corners) else 0):
        mesh = _halve_towards(mesh, corners)
    return _within_limit(mesh)


def _halve_towards(mesh: Mesh, corners: Indices) -> Mesh:
    """Cut a triangle of half the size off each one at `corners`, of which no two are adjacent.

    Only the sides that meet at a corner are split, so no neighbour needs to be.
    """
    at = np.isin(mesh.t, corners)
    fan = np.flatnonzero(at.any(axis=0))
    tip, left, right = (mesh.t[(at[:, fan].argmax(axis=0) + k) % 3, fan] for k in range(3))
    sides, index = np.unique(
        np.c_[np.r_[tip, tip], np.r_[left, right]], axis=0, return_inverse=True
    )
    near_left, near_right = mesh.nvertices + index.reshape(2, -1)
    pieces = [
        (tip, near_left, near_right),
        (near_left, left, right),
        (near_left, right, near_right),
    ]
    triangles = np.hstack([np.delete(mesh.t, fan, axis=1), *pieces]).astype(np.int32)
    points = np.hstack([mesh.p, mesh.p[:, sides].mean(axis=2)])
    return skfem.MeshTri(np.ascontiguousarray(points), np.ascontiguousarray(triangles))


def _longest_sides(mesh: Mesh) -> tuple[Array, Array]:
    """The centre of each triangle, in a row, and the length of its longest side."""
    corners = mesh.p[:, mesh.t]
    sides = np.hypot(*(corners - np.roll(corners, 1, axis=1)))
    return corners.mean(axis=1).T, sides.max(axis=0)


def finer_than(first: Mesh, region: Region, h: float, factor: float) -> Mesh:
    """A mesh that is `factor` times finer than `first`, which has sides of `h`, everywhere.

    Asking for shorter sides is not enough: a narrow channel would get the same triangles again.
    So the sides are also held to those that `first` has nearby.
    """
    centres, before = _longest_sides(first)
    tree = cKDTree(centres)

    def ceiling(points: Array) -> Array:
        return before[tree.query(points)[1]] / factor

    return triangulate(region, h / factor, 0.6 * h / factor, ceiling=ceiling)


def curved_sides(region: Region, arc: float) -> tuple[Array, Array, Array]:
    """The middle, length and turning angle of each side with which `arc` draws the ellipses."""
    sides = [np.zeros((0, 4))]
    for outline, ring in zip(chain(*region.parts), chain(*_rings(region, arc))):
        if isinstance(outline, Ellipse):
            z = ring @ np.array([1, 1j])
            step = np.roll(z, -1) - z
            turn = np.abs(np.angle(np.roll(step, -1) / np.roll(step, 1))) / 2
            sides.append(np.column_stack([(ring + np.roll(ring, -1, axis=0)) / 2, abs(step), turn]))
    table = np.concatenate(sides)
    return table[:, :2], table[:, 2], table[:, 3]
