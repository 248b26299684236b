"""The lowest modes on one mesh, by a block method that finds every copy of an eigenvalue."""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import splu

from ..support.checks import Array, ComplexArray, Indices
from .single_layer import SingleLayer

#: The iteration stops at this relative residual. The error of λ is its square.
_RESIDUAL = 1e-6
#: Its subspace is cut back when it holds this many blocks, to bound the memory.
_MOST_BLOCKS = 10
#: Whatever is left after so many steps shows in the error estimate.
_MOST_STEPS = 100


def dissection(centres: ComplexArray, nodes: Indices) -> Indices:
    """An order of the `nodes` (a column for each triangle) in which a sparse factor stays small.

    This is nested dissection: halve the triangles again and again, and put the nodes on each cut
    after those of both its sides. SuperLU's own orderings take far longer on large meshes.
    """
    code = np.zeros(len(centres), dtype=np.intp)  # a bit for each halving
    for _ in range(int(math.log2(len(centres)))):
        sizes = np.bincount(code)
        means = (np.bincount(code, centres.real) + 1j * np.bincount(code, centres.imag)) / sizes
        offset = centres - means[code]
        wide = np.bincount(code, (offset**2).real) > 0  # cut across the longer way
        order = np.lexsort([np.where(wide[code], offset.real, offset.imag), code])
        rank = np.argsort(order) - (np.cumsum(sizes) - sizes)[code]
        code = 2 * code + (rank >= sizes[code] // 2)
    low, high = np.full(nodes.max() + 1, code.max()), np.zeros(nodes.max() + 1, dtype=np.intp)
    for row in nodes:
        np.minimum.at(low, row, code)
        np.maximum.at(high, row, code)
    cut = np.frexp(low ^ high)[1]  # the first halving that parts a node's triangles
    return np.lexsort([cut, high | ((1 << cut) - 1)])


class Energy:
    """The matrix A = M + K/Bo, and its inverse among the admissible profiles.

    Those have zero volume, and are zero at the nodes that are `held`. `order` is a `dissection`.
    """

    def __init__(self, A: sparse.csr_array, volumes: Array, held: Indices, order: Indices) -> None:
        self.A, self._free = A, order[~np.isin(order, held)]
        self.volumes, self.dimension = volumes, len(self._free) - 1

        # K alone is singular, and a bordered matrix factors slowly. So hold one node by a spring,
        # and treat both the spring and the volume's Lagrange multiplier as changes of rank one.
        inner = A[self._free][:, self._free].tocsc()
        spring = inner[-1, -1]
        inner[-1, -1] += spring
        options = {"SymmetricMode": True}
        self._factors = splu(inner, "NATURAL", diag_pivot_thresh=0, options=options)
        self._border = np.column_stack([np.eye(len(self._free), 1)[::-1], volumes[self._free]])
        self._response = self._factors.solve(self._border)
        self._small = self._border.T @ self._response - np.diag([1 / spring, 0])

    def solve(self, forces: Array) -> Array:
        """The admissible u with vᵀAu = vᵀ·force for every admissible v, for each column."""
        u, free = np.zeros_like(forces), self._free
        # A uniform pressure moves nothing. Taking it out first spares a cancellation.
        load = forces[free] - np.outer(self._border[:, 1], self.pressure(forces))
        x = self._factors.solve(load)
        u[free] = x - self._response @ np.linalg.solve(self._small, self._border.T @ x)
        return u

    def pressure(self, forces: Array) -> Array:
        """The uniform pressure that comes nearest to each column of `forces`."""
        volumes = self._border[:, 1]
        return volumes @ forces[self._free] / (volumes @ volumes)

    def orthonormal(self, vectors: Array, others: Array) -> Array:
        """An A-orthonormal basis for what `vectors` add to the A-orthonormal `others`."""
        for _ in range(2):  # twice is enough to reach rounding
            vectors = vectors - others @ (others.T @ (self.A @ vectors))
            gram = vectors.T @ (self.A @ vectors)
            scale = 1 / np.sqrt(np.diag(gram))
            sizes, directions = eigh(scale[:, None] * gram * scale)
            kept = sizes > 1e-10  # the others are copies, but for rounding
            vectors = vectors @ (scale[:, None] * directions[:, kept] / np.sqrt(sizes[kept]))
        return vectors


class Subspace:
    """Vectors V, with LV, that a run of `lowest_modes` leaves for the next Bond number."""

    def __init__(self, size: int, residual: float = _RESIDUAL, blocks: int = _MOST_BLOCKS) -> None:
        self.V = self.LV = np.zeros((size, 0))
        self.residual, self.blocks = residual, blocks


def lowest_modes(
    energy: Energy, layer: SingleLayer, count: int, space: Subspace | None = None
) -> tuple[Array, Array]:
    """The `count` largest 1/λ of Lu = (1/λ) Au, and their A-orthonormal vectors in columns.

    This is the block Lanczos method, written as Rayleigh–Ritz on a growing subspace. One starting
    vector would have one component in each eigenspace, and so find one copy of a multiple
    eigenvalue. A block of `count` random ones finds as many copies as can be wanted.
    """
    size = len(energy.volumes)
    space = space or Subspace(size)
    V, LV, new = space.V, space.LV, space.V[:, :0]
    if V.size:  # they were orthonormal for another A
        change = np.linalg.inv(np.linalg.cholesky(V.T @ (energy.A @ V))).T
        V, LV = V @ change, LV @ change
    else:
        noise = np.random.default_rng(0).normal(size=(size, count))
        new = energy.solve(noise * np.sqrt(energy.A.diagonal())[:, None])
    for _ in range(_MOST_STEPS):
        if new.size:
            new = energy.orthonormal(new, V)
            V, LV = np.hstack([V, new]), np.hstack([LV, layer.product(new)])
        inverse, y = eigh(V.T @ LV)
        inverse, y = inverse[::-1], y[:, ::-1]
        u, values = V @ y[:, :count], inverse[:count]

        # The next vectors are A⁻¹ times the residuals that are still large.
        new = energy.solve(LV @ y[:, :count] - energy.A @ u * values)
        lengths = np.sqrt(np.abs((new * (energy.A @ new)).sum(axis=0)))
        room = energy.dimension - V.shape[1]
        new = new[:, lengths > space.residual * values][:, :room]
        if not new.shape[1]:
            break
        if V.shape[1] > space.blocks * count:
            kept = y[:, : math.ceil(space.blocks * count / 2)]
            V, LV = V @ kept, LV @ kept
    space.V, space.LV = V, LV
    return values, u
