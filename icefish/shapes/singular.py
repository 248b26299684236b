"""The single layer ∬ ξ(y) g(x) / (2π|x − y|) for quadratic elements on flat triangles.

The inner integral is exact for triangles near x and a Gauss rule for the others. Summed over
all triangles it is smooth away from the rim, so the outer integral needs only a Gauss rule.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..checks import Array, ComplexArray
from .libraries import Basis, skfem

_NEAR = 3.0  # in radii of the source triangle
_FLOOR = 1e-9  # keeps the Gauss rule finite on its own points, where the exact value replaces it
_ENTRIES_PER_BLOCK = 1_000_000


def triangle_potentials(corners: ComplexArray, x: ComplexArray) -> Array:
    """∫ φ(y) / (2π|x − y|) dy for a triangle's six shape functions, at x in its plane.

    `corners` has shape (3, k) and `x` shape (k,), with points as complex numbers. The result has
    shape (6, k): the corners, then the sides 01, 12 and 02.

    About x, the triangle is a signed sum of three fans, one on each side. Along a ray the
    integrand is a polynomial, and along the side the moments of 1/R are elementary.
    """
    start = corners - x
    end = np.roll(start, -1, axis=0)
    side = np.roll(corners, -1, axis=0) - corners
    tangent = side / np.abs(side)
    t0, t1 = (start * tangent.conj()).real, (end * tangent.conj()).real
    h = -(start * tangent.conj()).imag  # the signed distance from x to the side
    R0, R1 = np.abs(start), np.abs(end)
    floor = np.maximum(np.abs(h), 1e-150)
    log = np.arcsinh(t1 / floor) - np.arcsinh(t0 / floor)  # ∫ dt/R
    first = R1 - R0  # ∫ t dt/R
    second = (t1 * R1 - t0 * R0 - h**2 * log) / 2  # ∫ t² dt/R

    # Moments of v = y − x, with v = h·normal + t·tangent on the side and normal = −i·tangent.
    area = (side[0].conj() * side[1]).imag  # twice the signed area
    m0 = (h * log).sum(axis=0)
    m1 = (h / 2 * tangent * (first - 1j * h * log)).sum(axis=0)
    m2 = (h / 3 * tangent**2 * (second - h**2 * log - 2j * h * first)).sum(axis=0)  # of v²
    m11 = (h / 3 * (second + h**2 * log)).sum(axis=0)  # of |v|²

    # Barycentric coordinates: b(y) = b(x) + Re(g v).
    g = (1j * np.roll(side, -1, axis=0)).conj() / area
    b = 1 - (g * start).real
    linear = (g * m1).real

    def product(i: int, j: int) -> Array:
        quadratic = (g[i] * g[j] * m2 + g[i] * g[j].conj() * m11).real / 2
        return b[i] * b[j] * m0 + b[i] * linear[j] + b[j] * linear[i] + quadratic

    vertex = [2 * product(i, i) - b[i] * m0 - linear[i] for i in range(3)]
    middle = [4 * product(i, j) for i, j in ((0, 1), (1, 2), (0, 2))]
    return np.array(vertex + middle) * np.sign(area) / (2 * np.pi)


def _rule(basis: Basis) -> tuple[Array, sparse.csc_array]:
    """A basis's Gauss points, and a sparse matrix of its weighted shape functions there."""
    points = np.moveaxis(np.asarray(basis.global_coordinates()), 0, -1)
    values = np.array([np.asarray(function[0]) * basis.dx for function in basis.basis])
    rows = np.broadcast_to(basis.element_dofs[:, :, None], values.shape)
    columns = np.broadcast_to(np.arange(basis.dx.size).reshape(basis.dx.shape), values.shape)
    matrix = sparse.csc_array(
        (values.ravel(), (rows.ravel(), columns.ravel())), shape=(basis.N, basis.dx.size)
    )
    return points.reshape(-1, 2), matrix


class SingleLayer:
    """The potentials of a mesh's quadratic basis functions."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.points, matrix = _rule(basis)
        self.weights = matrix.tocsr() / (2 * np.pi)
        self.corners = (np.array([1, 1j]) @ basis.mesh.p)[basis.mesh.t]
        centre = self.corners.mean(axis=0)
        self.centres = np.column_stack([centre.real, centre.imag])
        self.reach = _NEAR * np.abs(self.corners - centre).max(axis=0)

    def at(self, x: Array) -> Array:
        """Ŝφ_j(x_q), with a row for each j and a column for each point."""
        kernel = cdist(self.points, x)
        np.reciprocal(np.maximum(kernel, _FLOOR, out=kernel), out=kernel)
        element, q = np.nonzero(cdist(self.centres, x) < self.reach[:, None])
        kernel.reshape(len(self.centres), -1, len(x))[element, :, q] = 0
        result = self.weights @ kernel
        exact = triangle_potentials(self.corners[:, element], x[q] @ np.array([1, 1j]))
        place = self.basis.element_dofs[:, element] * len(x) + q
        np.add.at(result.reshape(-1), place.ravel(), exact.ravel())
        return result

    def matrix(self, report: Callable[[float], None]) -> Array:
        """The Galerkin matrix L. `report` is told the fraction that is done."""
        basis, mesh = self.basis, self.basis.mesh
        # The potential has a d log d term at distance d from the rim: use more points there.
        on_rim = np.asarray(np.isin(mesh.t, mesh.boundary_nodes()).any(axis=0))
        order = cKDTree(self.centres).indices  # neighbours together, so a block has few rows
        rules = [
            _rule(skfem.Basis(mesh, basis.elem, intorder=degree, elements=order[chosen[order]]))
            for degree, chosen in ((8, on_rim), (4, ~on_rim))
            if chosen.any()
        ]
        x = np.concatenate([points for points, _ in rules])
        tests = sparse.hstack([matrix for _, matrix in rules], format="csc")

        L = np.zeros((basis.N, basis.N))
        step = max(32, _ENTRIES_PER_BLOCK // basis.dx.size)
        for start in range(0, len(x), step):
            block = tests[:, start : start + step]
            rows = np.unique(block.indices)
            L[rows] += block[rows].toarray() @ self.at(x[start : start + step]).T
            report(start / len(x))
        for i in range(0, basis.N, 256):  # symmetrise in place
            mean = (L[i : i + 256, i:] + L[i:, i : i + 256].T) / 2
            L[i : i + 256, i:], L[i:, i : i + 256] = mean, mean.T
        return L
