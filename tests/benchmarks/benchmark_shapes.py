"""Time, memory and error for plane shapes, alone and beside linear elements.

The refined case is the disc at Bo = 1, whose exact λ the spectral solver knows. Both methods get
meshes from the same mesher. The time includes meshing, and for icefish the error estimate.
"""

import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import shapely
import skfem
from scipy.sparse.linalg import eigsh
from skfem.models.poisson import laplace, mass

from icefish import Disc, Ellipse, Polygon, solve, sweep
from icefish.shapes.geometry import Region
from icefish.shapes.meshing import triangulate
from icefish.shapes.solver import Level
from icefish.support.checks import Array, Edge
from icefish.tables import Table

Method = Callable[[float], tuple[int, Array]]


def quadratic(h: float) -> tuple[int, Array]:
    """icefish's own method, with triangles of side `h`."""
    region = Ellipse(1, 1)
    modes = Level(region, triangulate(region, h, 0.6 * h), 0.6 * h).solve(1, 3, "free")[0]
    return modes.n, modes.eigenvalues


def bempp(h: float) -> tuple[int, Array]:
    """Linear elements with bempp-cl's dense single-layer operator, whose kernel is half ours."""
    import bempp_cl.api as api

    region = Ellipse(1, 1)
    mesh = triangulate(region, h, 0.6 * h)
    grid = api.Grid(np.vstack([mesh.p, np.zeros(mesh.nvertices)]), mesh.t)
    space = api.function_space(grid, "P", 1, include_boundary_dofs=True)
    matrix = api.operators.boundary.laplace.single_layer(space, space, space).weak_form().to_dense()
    order = np.empty(mesh.nvertices, dtype=int)
    order[mesh.t.T] = space.local2global
    L = (matrix + matrix.T)[np.ix_(order, order)]

    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    M, K = mass.assemble(basis), laplace.assemble(basis)
    mean = M @ np.ones(basis.N) / M.sum()
    L = L - np.outer(L.sum(axis=1), mean)
    L -= np.outer(mean, L.sum(axis=0))
    inverse = eigsh(L, 3, (M + K / region.unit**2).tocsc(), return_eigenvectors=False)
    return int(basis.N), np.sort(1 / (inverse * region.unit))


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status")
    return int(status.read_text().split(field)[1].split()[0]) / 1000 if status.exists() else np.nan


def _measure(method: Method, h: float) -> tuple[int, float, float, float]:
    method(0.5)  # imports and compilation are not counted
    before, start = _megabytes("VmRSS:"), time.perf_counter()
    size, values = method(h)
    seconds = time.perf_counter() - start
    exact = [solve(Disc(m), 1)[0].eigenvalue for m in (1, 1, 2)]
    return size, float(np.abs(values / exact - 1).max()), seconds, _megabytes("VmHWM:") - before


def measure(method: Method, sides: list[float]) -> list[tuple[int, float, float, float]]:
    """Unknowns, error, seconds and megabytes for each mesh, each in a process of its own."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return pool.map(partial(_measure, method), sides, chunksize=1)


def stepped(radius: int) -> Polygon:
    """A lake of about this `radius`, as its pixels outline it."""
    x, y = np.mgrid[-2 * radius : 2 * radius, -2 * radius : 2 * radius]
    angle = np.arctan2(y, x)
    wet = np.hypot(x, y) < radius * (1 + 0.2 * np.cos(3 * angle) + 0.1 * np.sin(2 * angle + 1))
    return Polygon(shapely.union_all(shapely.box(x[wet], y[wet], x[wet] + 1, y[wet] + 1)))


def defaults() -> Table:
    """Whole solves at the default tolerance."""
    lake = stepped(105)
    steps = f"{shapely.get_num_coordinates(lake.geometry) - 1} pixel corners"
    cases: list[tuple[str, Region, float, Edge]] = [
        ("disc", Ellipse(1, 1), 10, "free"),
        ("2 × 2 square", Polygon(shapely.box(0, 0, 2, 2)), 1, "free"),
        ("40 × 1 slot", Polygon(shapely.box(0, 0, 40, 1)), 1, "pinned"),
        (steps, lake, 10 / lake.unit**2, "free"),
        (steps, lake, 10 / lake.unit**2, "pinned"),
    ]
    rows = []
    for name, shape, bond, edge in cases:
        start = time.perf_counter()
        modes = solve(shape, bond, edge=edge, progress=False)
        rows.append((name, edge, modes.n, modes.error.max(), time.perf_counter() - start))
    header = ["hole", "edge", "unknowns", "estimated error", "seconds"]
    return Table(header, rows, ["", "", "", ".0e", ".3g"])


def sweeps() -> Table:
    """Fifty Bond numbers by `sweep`, and by fifty calls of `solve`."""
    bonds, rows = np.geomspace(1, 100, 50), []
    ell = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    cases: list[tuple[str, Callable[[], Region], Edge]] = [
        ("disc", lambda: Ellipse(1, 1), "free"),
        ("L", lambda: Polygon(ell), "free"),
        ("L", lambda: Polygon(ell), "pinned"),
    ]
    for name, make, edge in cases:  # each route gets a shape of its own, and so makes its own mesh
        start = time.perf_counter()
        together = sweep(make(), bonds, edge=edge, progress=False).eigenvalues
        middle, shape = time.perf_counter(), make()
        apart = [solve(shape, bond, edge=edge, progress=False).eigenvalues for bond in bonds]
        quick, slow = middle - start, time.perf_counter() - middle
        if np.abs(together / apart - 1).max() > 1e-4:
            raise ArithmeticError("the sweep and the solves differ")
        rows.append((name, edge, quick, slow, quick / slow))
    return Table(["hole", "edge", "sweep (s)", "solves (s)", "sweep ÷ solves"], rows, ".3g")


def shape_tables() -> dict[str, Table]:
    """The tables of the Speed page's last part. The comparison needs bempp-cl."""
    header, formats = ["unknowns", "error", "seconds", "MB"], ["", ".1e", ".3g", ".0f"]
    ours = measure(quadratic, [0.127, 0.0388, 0.0121])
    growth = [(*row, *np.divide(row, last)[[0, 2, 3]]) for last, row in zip(ours, ours[1:])]
    ratios = ["× unknowns", "× seconds", "× MB"]
    rows = [(*ours[0], None, None, None), *growth]
    tables = {"growth": Table(header + ratios, rows, formats + [".1f"] * 3), "defaults": defaults()}
    tables["sweeps"] = sweeps()
    if find_spec("bempp_cl"):
        pair = [("icefish", *ours[0]), ("bempp-cl", *measure(bempp, [0.04])[0])]
        tables["comparison"] = Table(["method", *header], pair, ["", *formats])
    return tables
