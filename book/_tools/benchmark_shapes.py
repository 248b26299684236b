"""Time, memory and error under refinement for plane shapes, beside linear elements.

The case is the disc at Bo = 1, whose exact λ the spectral solver knows. Every method gets
meshes from the same mesher, and the time includes meshing, assembly and the eigensolve.
"""

import time
import tracemalloc
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import eigsh
from skfem.models.poisson import laplace, mass

from icefish import Disc, Ellipse, solve
from icefish.checks import Array
from icefish.shapes.libraries import Mesh
from icefish.shapes.meshing import triangulate
from icefish.shapes.solver import Level, Progress
from icefish.tables import Table


def quadratic(mesh: Mesh, region: Ellipse) -> tuple[int, Array]:
    """icefish's own method."""
    level = Level(region, mesh, Progress(False))
    return level.size, level.eigenpairs(1, 3, "free")[0]


def linear(mesh: Mesh, region: Ellipse, L: Array) -> tuple[int, Array]:
    """Piecewise-linear elements, given their single-layer matrix."""
    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    M, K = mass.assemble(basis), laplace.assemble(basis)
    mean = M @ np.ones(basis.N) / M.sum()
    L = L - np.outer(L.sum(axis=1), mean)
    L -= np.outer(mean, L.sum(axis=0))
    inverse = eigsh(L, 3, (M + K / region.unit**2).tocsc(), return_eigenvectors=False)
    return int(basis.N), np.sort(1 / (inverse * region.unit))


def bempp(mesh: Mesh, region: Ellipse) -> tuple[int, Array]:
    """Linear elements with bempp-cl's dense single-layer operator, whose kernel is half ours."""
    import bempp_cl.api as api

    grid = api.Grid(np.vstack([mesh.p, np.zeros(mesh.nvertices)]), mesh.t)
    space = api.function_space(grid, "P", 1, include_boundary_dofs=True)
    matrix = api.operators.boundary.laplace.single_layer(space, space, space).weak_form().to_dense()
    order = np.empty(mesh.nvertices, dtype=int)
    order[mesh.t.T] = space.local2global
    return linear(mesh, region, (matrix + matrix.T)[np.ix_(order, order)])


def own_linear(mesh: Mesh, region: Ellipse) -> tuple[int, Array]:
    """Linear elements as a subspace of ours, for machines where bempp-cl will not install."""
    sides = np.tile(np.arange(mesh.nfacets), 2)
    halves = sparse.csr_array((np.full(len(sides), 0.5), (sides, mesh.facets.ravel())))
    lift = sparse.vstack([sparse.eye_array(mesh.nvertices), halves])
    return linear(mesh, region, lift.T @ Level(region, mesh, Progress(False)).L @ lift)


def shape_growth() -> tuple[Table, Table]:
    """A table with a row for each method and mesh, and one that compares at equal accuracy."""
    region = Ellipse(1, 1)
    exact = np.array([solve(Disc(m), 1)[0].eigenvalue for m in (1, 1, 2)])
    methods: dict[str, Callable[[Mesh, Ellipse], tuple[int, Array]]] = {"icefish": quadratic}
    methods |= {"bempp-cl": bempp} if find_spec("bempp_cl") else {"linear": own_linear}
    rows = []
    for name, method in methods.items():
        method(triangulate(region, 0.5, 0.3), region)  # imports and compilation are not timed
        for h in (0.45, 0.3, 0.2, 0.133, 0.089, 0.059, 0.04):
            start = time.perf_counter()
            size, values = method(triangulate(region, h, 0.6 * h), region)
            elapsed = time.perf_counter() - start
            tracemalloc.start()
            method(triangulate(region, h, 0.6 * h), region)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            rows.append((name, size, float(np.abs(values / exact - 1).max()), elapsed, peak))

    # Read both methods' costs off their curves, at the best error that the other one reached.
    curves = {name: np.log([row[2:] for row in rows if row[0] == name][::-1]) for name in methods}
    error = max(curve[0, 0] for curve in curves.values())
    equal = [
        (
            name,
            np.exp(error),
            *(np.exp(np.interp(error, curve[:, 0], cost)) for cost in curve.T[1:]),
        )
        for name, curve in curves.items()
    ]
    return (
        Table(
            ["method", "unknowns", "error", "seconds", "MB"], rows, ["", "", ".1e", ".3g", ".3g"]
        ),
        Table(["method", "error", "seconds", "MB"], equal, ["", ".1e", ".3g", ".3g"]),
    )
