"""Triangle meshes that are finer at the rim and graded into its corners.

This file only chooses points. The CDT library triangulates them and mends poor angles.
"""

import math

import numpy as np
from scipy.spatial import cKDTree

from ..checks import Array
from .geometry import Ellipse, Region, Ring
from .libraries import Geometry, Mesh, cdt, shapely, skfem

#: The dense matrix then takes 1.15 GB.
MAX_UNKNOWNS = 12_000
_NEIGHBOURS = np.array([0, 1, -1, 1j, -1j, 1 - 1j, -1 + 1j])


class MeshTooLarge(ValueError):
    """The mesh would have more than `MAX_UNKNOWNS` unknowns."""


def _limit(unknowns: float) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise MeshTooLarge(
            f"the mesh needs more than the limit of {MAX_UNKNOWNS:,} unknowns; raise tolerance, "
            "lower count, or simplify the outline (shapely's simplify does that)"
        )


def _rings(region: Region, rim: float) -> list[list[Array]]:
    """The outlines in the region's own units, with ellipses drawn to match the mesh."""

    def ring(outline: Ring) -> Array:
        if isinstance(outline, Ellipse):
            count = 2 * math.pi * max(outline.a / region.unit, outline.b / region.unit, 0.6) / rim
            _limit(3 * count)
            outline = outline.points(math.ceil(count), same_area=True)
        return (outline - region.origin) / region.unit

    return [[ring(outline) for outline in part] for part in region.parts]


class _Sizes:
    """The wanted length of an element's side, as a function of position."""

    def __init__(self, water: Geometry, h: float, rim: float) -> None:
        self.h, self.rim, self.slope, self.outline = h, rim, 1.3 * math.sqrt(h), water.boundary
        shapely.prepare(self.outline)
        corners, sizes = [], []
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(water))):
            z = shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j])
            turn = np.angle((np.roll(z, -1) - z) / (z - np.roll(z, 1)))
            # ξ behaves like r^p at a corner. Match that error, size^(2p), to the h⁴ elsewhere.
            p = np.minimum(np.pi / (np.pi - turn), 2)
            size = (0.3 * h**4 / ((p - 1) ** 2 * (2 - p) ** 2 + 1e-12)) ** (1 / (2 * p))
            corners.append(np.column_stack([z.real, z.imag])[size < rim])
            sizes.append(np.maximum(size[size < rim], 1e-6))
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
        return size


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


def triangulate(region: Region, h: float, rim: float) -> Mesh:
    """Mesh `region`, in its own units, with sides of about `h` inside and `rim` on the rim."""
    parts = _rings(region, rim)
    water = shapely.MultiPolygon([shapely.Polygon(outer, islands) for outer, *islands in parts])
    _limit(max(3 * water.length / rim, 3 * shapely.get_num_coordinates(water), 4 * np.pi / h**2))
    if not water.is_valid:
        raise ValueError("an ellipse all but touches another outline; widen the gap between them")
    shapely.prepare(water)
    sizes = _Sizes(water, h, rim)
    rings = [_rim_points(ring, sizes) for part in parts for ring in part]
    points = np.concatenate([*rings, _inner_points(water, sizes)])
    _limit(3 * len(points))

    starts = np.cumsum([0, *map(len, rings)])
    loops = [np.arange(start, stop) for start, stop in zip(starts, starts[1:])]
    edges = np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops])
    work = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    work.insert_vertices(points)
    work.insert_edges(edges.astype(np.uintc))
    dry = work.collect_outer_triangles_and_holes()
    work.refine_triangles(MAX_UNKNOWNS, to_erase=dry, refinement_threshold=math.radians(22))
    work.finalize_triangulation(dry)

    vertices = work.vertices_array()
    mesh = skfem.MeshTri(
        np.array([vertices["x"], vertices["y"]]),
        np.ascontiguousarray(work.triangles_array()["vertices"].T, dtype=np.int32),
    )
    _limit(mesh.nvertices + mesh.nfacets)
    return mesh
