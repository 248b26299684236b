"""Quadratic elements on a meshed region: sparse matrices, point values and maxima."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..support.checks import Array, Indices
from .libraries import Geometry, Mesh, poisson, shapely, skfem
from .single_layer import WORKING, SingleLayer
from .triangles import shape_values

#: The patch on which a peak is sharpened reaches this many of its triangle's radii.
_PATCH = 4.5


class Peak(NamedTuple):
    """Where |ξ| is largest on some set, and the signed ξ there."""

    point: Array
    value: float


class Summit(NamedTuple):
    """The peak on the rim, with what its curvature needs.

    `bend` is the second derivative along the rim, or None at a corner. The `weights` turn a
    function's values at the `probes` into its value at the peak.
    """

    peak: Peak
    bend: float | None
    probes: Array
    weights: Array


class Surface:
    """The finite-element space on `mesh`. A function on it is the array of its nodal values."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=4)
        self.mass = poisson.mass.assemble(self.basis)
        self.stiffness = poisson.laplace.assemble(self.basis)
        self.volumes = poisson.unit_load.assemble(self.basis)
        self.nodes = self.basis.doflocs.T
        #: The nodes of each side of a triangle: start, middle, end.
        self.sides = np.array([mesh.facets[0], self.basis.facet_dofs[0], mesh.facets[1]])
        self.rim = self.sides[:, mesh.boundary_facets()]

    @cached_property
    def layer(self) -> SingleLayer:
        """The single layer on this mesh."""
        return SingleLayer(self.basis, WORKING)

    @cached_property
    def _tree(self) -> Geometry:
        return shapely.STRtree(shapely.polygons(self.mesh.p.T[self.mesh.t.T]))

    def locate(self, points: Array) -> Indices:
        """The triangle that holds each of `points`, or that is nearest to it."""
        if not len(points):
            return np.zeros(0, dtype=np.intp)
        return self._tree.query_nearest(shapely.points(points), all_matches=False)[1]

    def evaluate(self, u: Array, points: Array) -> Array:
        """Values at `points`, which may lie just outside the mesh."""
        element = self.locate(points)
        local = self.basis.mapping.invF(points.T[:, :, None], tind=element)[:, :, 0]
        shapes = shape_values(self.basis.elem, local)
        return (u[self.basis.element_dofs[:, element]] * shapes).sum(axis=0)

    def _side_peak(self, u: Array, sides: Indices) -> tuple[Peak, int, float]:
        """The peak over `sides`, which of them holds it, and how far along."""
        start, middle, end = u[sides]
        slope, bend = 4 * middle - 3 * start - end, 2 * (start + end - 2 * middle)
        vertex = np.clip(np.divide(-slope, 2 * bend, out=0 * bend, where=bend != 0), 0, 1)
        t = np.array([0 * vertex, vertex, 0 * vertex + 1])
        values = start + t * (slope + t * bend)
        k, side = np.unravel_index(np.argmax(np.abs(values)), values.shape)
        a, _, b = self.nodes[sides[:, side]]
        return Peak(a + t[k, side] * (b - a), values[k, side]), int(side), t[k, side]

    def rim_peak(self, u: Array) -> Peak:
        """The exact peak of `u` on the rim."""
        return self._side_peak(u, self.rim)[0]

    def peak(self, u: Array) -> Peak:
        """The exact peak of `u`: on a side, or at a triangle's one stationary point."""
        best = self._side_peak(u, self.sides)[0]
        u0, u1, u2, u01, u12, u02 = u[self.basis.element_dofs]
        gx, gy = 4 * u01 - 3 * u0 - u1, 4 * u02 - 3 * u0 - u2
        xx, yy, xy = 4 * (u0 + u1 - 2 * u01), 4 * (u0 + u2 - 2 * u02), 4 * (u0 + u12 - u01 - u02)
        determinant = xx * yy - xy**2
        determinant[determinant <= 0] = np.inf
        s, t = (xy * gy - yy * gx) / determinant, (xy * gx - xx * gy) / determinant
        values = np.where((s > 0) & (t > 0) & (s + t < 1), u0 + (gx * s + gy * t) / 2, 0)
        k = np.argmax(np.abs(values))
        if abs(values[k]) <= abs(best.value):
            return best
        return Peak(self.mesh.p[:, self.mesh.t[:, k]] @ [1 - s[k] - t[k], s[k], t[k]], values[k])

    def sharpened_peak(
        self, u: Array, start: Array, tension: float, pinned: bool, source: Callable[[Array], Array]
    ) -> Array:
        """Locate the peak of `u` near `start` better than the mesh can.

        It solves (1 − tension) ξ − tension Δξ = source again, on a patch that is four times
        finer, with `u` giving the values where the patch ends. A crest near the rim is so flat
        that the peak of `u` itself can be half an element out.
        """
        distance = np.abs(self.layer.centres - complex(*start))
        near = np.flatnonzero(distance < _PATCH * self.layer.radii[np.argmin(distance)])
        patch = Surface(self.mesh.restrict(near).refined(2))
        rim = shapely.multilinestrings(self.nodes[self.rim[::2].T])
        cut = shapely.distance(rim, shapely.points(patch.nodes[patch.rim[1]])) > 1e-10
        held = np.unique(patch.rim[:, cut | pinned] if tension else []).astype(int)
        matrix = (1 - tension) * patch.mass + tension * patch.stiffness
        load, known = patch.mass @ source(patch.nodes), self.evaluate(u, patch.nodes)
        return patch.peak(skfem.solve(*skfem.condense(matrix, load, x=known, D=held))).point

    def summit(self, u: Array) -> Summit:
        """The `rim_peak` in detail. If the mesh cannot tell it from a corner, it moves there."""
        peak, side, t = self._side_peak(u, self.rim)
        z = self.nodes @ np.array([1, 1j])
        start, middle, end = self.rim[:, side]
        length = abs(z[end] - z[start])
        arc = {start: -t * length, middle: (0.5 - t) * length, end: (1 - t) * length}

        # One element's second derivative is noisy, so unroll a few more each way and fit.
        for behind, node, sign in ((middle, start, -1), (middle, end, 1)):
            turned = 0.0
            for _ in range(4):
                (k,) = np.flatnonzero((self.rim == node).any(axis=0) & (self.rim[1] != behind))[:1]
                _, near, far = self.rim[:: 1 if self.rim[0, k] == node else -1, k]
                turn = abs(np.angle((z[far] - z[node]) / (z[node] - z[behind])))
                # ξ is very flat in an acute corner, so there the discrete peak strays further.
                if turn > 1.6 or (turn > 0.5 and abs(arc[node]) < length / 2):
                    return Summit(
                        Peak(self.nodes[node], float(u[node])), None, self.nodes[[node]], np.ones(1)
                    )
                turned += turn
                if turned > 0.7:
                    break
                arc |= {i: arc[node] + sign * abs(z[i] - z[node]) for i in (near, far)}
                behind, node = near, far
        nodes = sorted(arc, key=arc.__getitem__)
        s, values = np.array([arc[i] for i in nodes]) / length, u[nodes]
        # Galerkin errors cancel against smooth weights, so fit in a tapered L² sense.
        g, w = np.polynomial.legendre.leggauss(4)
        shapes = np.array([g * (g - 1) / 2, 1 - g**2, g * (g + 1) / 2])
        x, y = (np.column_stack([v[:-2:2], v[1::2], v[2::2]]) @ shapes for v in (s, values))
        weight = np.sqrt(np.outer(np.diff(s[::2]), w) * (x - s[0]) * (s[-1] - x))
        degree = min(4, len(s) - 1)
        fit = np.polynomial.polynomial.polyfit(x.ravel(), y.ravel(), degree, w=weight.ravel())

        # A polygon drawn for a curve crosses that curve at each side's two Gauss points.
        offset = np.array([-0.5, 0.5]) / np.sqrt(3)
        probes = self.nodes[middle] + np.outer(offset, self.nodes[end] - self.nodes[start])
        return Summit(peak, 2 * fit[2] / length**2, probes, 0.5 + 6 * offset * (t - 0.5))
