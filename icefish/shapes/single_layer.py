"""The single layer of quadratic elements, without its dense matrix.

Gauss's rule turns each triangle into a few point sources, and `grids` sums the smooth part of
their kernel. A sparse near field then puts back what was blunted, and replaces Gauss's rule by
the exact integral for the triangles that are closest. Time and memory grow in proportion to the
mesh, but for the FFT's logarithm.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..support.checks import Array, ComplexArray, Indices
from . import grids
from .libraries import Basis, Element
from .meshing import MeshTooLarge
from .triangles import gauss_rule, shape_values, triangle_potentials


class Accuracy(NamedTuple):
    """The degree of the Gauss rules, the grid's nodes for each triangle, and its reach in cells.

    The potential is not smooth on a triangle that touches the rim at a corner, and the error there
    falls slowly. So a check needs a much higher degree on those.
    """

    degree: int
    degree_touching: int
    nodes: float
    cells: float


#: The eigenproblem uses the first. The second checks it, and gives the values that are returned.
WORKING, CHECKING = Accuracy(4, 4, 24, 5), Accuracy(6, 10, 48, 7)
#: Within so many of a triangle's radii from its centre, its potential is integrated exactly.
_NEAR = 2.5
#: Work is done in blocks of about this many points, which stay in the processor's cache.
_BLOCK = 8000
#: Limits on a grid and on the near field, each of which then takes a gigabyte or two.
_MOST_NODES, _MOST_PAIRS = 6e6, 2e7


class Group(NamedTuple):
    """Triangles that share a Gauss rule: its reference points, and theirs with their weights."""

    elements: Indices
    reference: Array
    points: ComplexArray
    weights: Array


def _pairs(points: ComplexArray) -> Array:
    return np.column_stack([points.real, points.imag])


def _cheapest_grids(corners: ComplexArray, tree: cKDTree, accuracy: Accuracy) -> list[grids.Grid]:
    """Make the grids finer for as long as that saves more in the near field than it costs.

    A node costs about as much as a pair of triangles within reach of each other.
    """

    def plan(nodes: float) -> tuple[list[grids.Grid], int]:
        chosen = grids.cover(corners, nodes, accuracy.cells)
        return chosen, tree.count_neighbors(tree, chosen[-1].reach)

    nodes = accuracy.nodes * tree.n
    chosen, pairs = plan(nodes)
    while pairs > nodes and 2 * nodes < _MOST_NODES:
        finer, fewer = plan(2 * nodes)
        if pairs - fewer < nodes:
            break
        nodes, chosen, pairs = 2 * nodes, finer, fewer
    if pairs > _MOST_PAIRS:
        raise MeshTooLarge(
            "the outline has too much fine detail in one place; simplify it (shapely's simplify "
            "does that), or raise tolerance"
        )
    return chosen


class SingleLayer:
    """Ŝ for the functions of a quadratic `basis`, given by their nodal values in columns."""

    def __init__(self, basis: Basis, accuracy: Accuracy) -> None:
        mesh, self.basis = basis.mesh, basis
        self.corners = (np.array([1, 1j]) @ mesh.p)[mesh.t]
        self.centres = self.corners.mean(axis=0)
        self.radii = np.abs(self.corners - self.centres).max(axis=0)
        tree = cKDTree(_pairs(self.centres))
        self.grids = _cheapest_grids(self.corners, tree, accuracy)

        order = tree.indices  # neighbours together
        on_rim = (mesh.f2t[1] < 0)[mesh.t2f].T[order]
        touching = np.isin(mesh.t[:, order], mesh.boundary_nodes()).any(axis=0) & ~on_rim.any(
            axis=1
        )
        kinds, self.groups = np.column_stack([touching, on_rim]), []
        for kind in np.unique(kinds, axis=0):
            elements = order[(kinds == kind).all(axis=1)]
            degree = accuracy.degree_touching if kind[0] else accuracy.degree
            (s, t), weights = gauss_rule(degree, tuple(kind[1:].tolist()))
            a, b, c = self.corners[:, elements, None]
            jacobian = np.abs(((b - a).conj() * (c - a)).imag)
            points = a + s * (b - a) + t * (c - a)
            self.groups.append(Group(elements, np.array([s, t]), points, jacobian * weights))
        #: Every Gauss point.
        self.points = np.concatenate([group.points.ravel() for group in self.groups])
        self._sources = self.quadrature(basis.elem, basis.element_dofs)

    def quadrature(self, element: Element, dofs: Indices) -> sparse.csr_array:
        """Weight × each function of a basis, at `points`. Its transpose integrates against them."""
        blocks = []
        for group in self.groups:
            values = group.weights[:, :, None] * shape_values(element, group.reference).T
            columns = np.broadcast_to(dofs.T[group.elements, None], values.shape).astype(np.int32)
            starts = np.arange(0, values.size + 1, len(dofs), dtype=np.int32)
            size = (group.points.size, dofs.max() + 1)
            blocks.append(sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=size))
        return sparse.vstack(blocks, format="csr")

    def _near(self, x: ComplexArray) -> Iterator[tuple[Indices, sparse.csr_array]]:
        """In blocks: some indices of `x`, and rows that add up to what the grids leave out of Ŝ."""
        tree, reach = cKDTree(_pairs(x)), self.grids[-1].reach
        for group in self.groups:
            centres, radii = self.centres[group.elements], self.radii[group.elements]
            search = np.maximum(_NEAR * radii, reach + radii)
            counts = tree.query_ball_point(_pairs(centres), search, return_length=True)
            shapes = shape_values(self.basis.elem, group.reference).T / (2 * np.pi)
            cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _BLOCK)) + 1
            for block in np.split(np.arange(len(counts)), cuts):
                # Each pair of a triangle, and a point that is near it.
                found = tree.query_ball_point(_pairs(centres[block]), search[block])
                target = np.fromiter(chain.from_iterable(found), np.intp)
                source = np.repeat(block, counts[block])
                close = np.abs(x[target] - centres[source]) < _NEAR * radii[source]

                # Take out Gauss's rule for the blunted kernel, and put in the true one.
                gap = x[target, None] - group.points[source]
                square = gap.real**2 + gap.imag**2
                kernel = -grids.blunted(square, reach)
                kernel[~close] += 1 / np.sqrt(square[~close])
                values = (kernel * group.weights[source]) @ shapes
                element = group.elements[source]
                exact = triangle_potentials(self.corners[:, element[close]], x[target[close]])
                values[close] += exact.T

                columns = self.basis.element_dofs.T[element].ravel()
                starts, size = np.arange(0, values.size + 1, 6), (len(values), self.basis.N)
                yield target, sparse.csr_array((values.ravel(), columns, starts), size)

    def _blocks(self, count: int) -> list[slice]:
        return [slice(start, start + 8 * _BLOCK) for start in range(0, count, 8 * _BLOCK)]

    def _self_error(self) -> Array:
        """The grids' error in each source's own potential, where no neighbour's cancels it.

        That is on the triangles so large that their Gauss points are out of each other's reach.
        """
        radii = np.concatenate(
            [np.repeat(self.radii[g.elements], g.points.shape[1]) for g in self.groups]
        )
        error = np.zeros(len(radii))
        for grid in self.grids:
            alone = np.flatnonzero(radii > 1.5 * grid.reach)
            for block in self._blocks(len(alone)):
                error[alone[block]] += grid.self_error(self.points[alone[block]])
        return error

    def potential(self, u: Array, x: ComplexArray | None = None) -> Array:
        """Ŝu at the points `x` of the mesh, which are its own Gauss `points` by default."""
        u, charges = np.ascontiguousarray(u), self._sources @ u
        if x is None:
            x, result = self.points, -self._self_error()[:, None] * charges
        else:
            result = np.zeros((len(x), u.shape[1]))
        for grid in self.grids:
            blocks = self._blocks(len(self.points))
            spread = sum(grid.interpolation(self.points[b]).T @ charges[b] for b in blocks)
            smooth = grid.convolve(np.asarray(spread))
            for block in self._blocks(len(x)):
                result[block] += grid.interpolation(x[block]) @ smooth
        for rows, matrix in self._near(x):
            for column, values in zip(result.T, (matrix @ u).T):
                np.add.at(column, rows, values)
        return result

    @cached_property
    def _parts(self) -> tuple[sparse.csr_array, list[sparse.csr_array]]:
        """The near field of L, and the matrices that spread nodal values to each grid."""
        pieces = [
            (self._sources[rows].T @ matrix).tocoo() for rows, matrix in self._near(self.points)
        ]
        values, rows, columns = (
            np.concatenate([getattr(piece, part) for piece in pieces])
            for part in ("data", "row", "col")
        )
        near = sparse.csr_array((values, (rows, columns)), shape=(self.basis.N, self.basis.N))
        near -= self._sources.T @ (self._sources * self._self_error()[:, None])
        spreads = [self._sources.T.tocsr() @ grid.interpolation(self.points) for grid in self.grids]
        return (near + near.T) / 2, spreads

    def product(self, u: Array) -> Array:
        """Lu, where L is the Galerkin matrix."""
        near, spreads = self._parts
        result = near @ u
        for grid, spread in zip(self.grids, spreads):
            result += spread @ grid.convolve(spread.T @ u)
        return result
