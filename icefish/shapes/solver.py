"""The eigenproblem on a plane region, refined until two meshes agree."""

import math
import sys
import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsymv
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from .. import checks
from ..checks import Array, Number
from ..modes import Modes
from .geometry import Region
from .libraries import Mesh
from .meshing import MeshTooLarge, triangulate
from .plane_mode import PlaneMode, eigenvalue_scale
from .surface import Surface

MAX_COUNT = 30
#: Each mesh is finer than the last by this factor, which cuts the error by 2 to 5 times.
RATIO = 1.5
#: The side of an element in the coarsest mesh, for a region of area π.
COARSE = 0.3
#: Quadrature leaves an error that falls too slowly to show in the change from mesh to mesh.
#: On the disc at Bo = ∞, where it is the largest part, it stays below this over the unknowns.
_QUADRATURE = 4e-3
_QUIET_SECONDS = 3.0
_CACHED_BYTES = 400e6
_cache: dict[tuple[Region, float, float], "Level"] = {}


class Progress:
    """Reports on standard error, once the work has gone on for a while."""

    def __init__(self, enabled: bool) -> None:
        self.next = time.monotonic() + _QUIET_SECONDS if enabled else math.inf
        self.used = False

    def __call__(self, message: str) -> None:
        if time.monotonic() >= self.next:
            self.next, self.used = time.monotonic() + 0.5, True
            print(f"\ricefish: {message:<60}", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.used:
            print(f"\r{'':<70}\r", end="", file=sys.stderr, flush=True)


class Level:
    """One mesh of a region with its matrices, which serve every Bond number."""

    def __init__(self, region: Region, mesh: Mesh, progress: Progress) -> None:
        self.region, self.surface = region, Surface(mesh)
        self.size = int(self.surface.basis.N)
        self.L = self.surface.layer.matrix(
            lambda done: progress(f"assembling {self.size:,} unknowns, {done:.0%}")
        )

    def energy(self, bond: float) -> sparse.csr_array:
        """M + K/Bo, scaled so that it stays finite from Bo = 0 to ∞."""
        tension = 1 / (1 + bond * self.region.unit**2)
        gravity = eigenvalue_scale(self.region, bond) / self.region.unit if bond else 0
        return gravity * self.surface.mass + tension * self.surface.stiffness

    def eigenpairs(self, bond: float, count: int, edge: str) -> tuple[Array, Array]:
        """The lowest λ (Bo·λ if `bond` is 0), and each one's nodal values in a row."""
        surface, free = self.surface, np.arange(self.size)
        if edge == "pinned" and bond < math.inf:
            free = np.setdiff1d(free, surface.rim)
        A = self.energy(bond)[free][:, free]

        # A Lagrange multiplier keeps the volume, so every solve lands among zero-mean functions.
        weights = surface.volumes[free]
        border = sparse.csr_array(weights[None])
        bordered = sparse.block_array([[A, border.T], [border, None]], format="csc")
        factors = splu(bordered, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=1e-3)

        # L must ignore the one direction that is A-orthogonal to them all. Otherwise rounding
        # along it grows into a false mode.
        normal = factors.solve(np.r_[np.zeros(len(free)), 1])[:-1]

        def spread(x: Array) -> Array:
            full = np.zeros(self.size)
            full[free] = x - normal * (weights @ x)
            return full

        def layer(x: Array) -> Array:
            y = dsymv(1.0, self.L.T, spread(x))[free]
            return y - weights * (normal @ y)

        L = LinearOperator(A.shape, layer, dtype=float)
        inverse = LinearOperator(A.shape, lambda x: factors.solve(np.r_[x, 0])[:-1], dtype=float)
        start = inverse @ (surface.mass @ np.random.default_rng(0).normal(size=self.size))[free]
        # One spare mode, so that Lanczos does not stop with half of a double eigenvalue.
        values, vectors = eigsh(L, count + 1, A, Minv=inverse, which="LA", v0=start, tol=1e-10)
        scale = eigenvalue_scale(self.region, bond)
        return 1 / (scale * values[:0:-1]), np.array([spread(x) for x in vectors.T[:0:-1]])

    def modes(
        self, values: Array, vectors: Array, error: Array, bond: float, edge: str
    ) -> Modes[PlaneMode]:
        """Wrap the result of `eigenpairs`."""
        # Off the rim, the equation's residual is the volume constraint's constant force.
        weights = self.surface.volumes.copy()
        weights[self.surface.rim] = 0
        scaled = values * eigenvalue_scale(self.region, bond)
        forces = vectors @ (self.L @ weights) - vectors @ (self.energy(bond) @ weights) / scaled
        offsets = forces / (weights @ weights)
        modes = [
            PlaneMode(value, estimate, bond, edge, self.region, self.surface, u, offset)
            for value, estimate, u, offset in zip(values.tolist(), error.tolist(), vectors, offsets)
        ]
        return Modes(self.region, modes, self.size)


def levels(region: Region, h: float, rim: float, progress: Progress) -> Iterator[Level]:
    """Ever finer meshes, up to the size limit. Refuses at once unless the first two fit."""
    keys = [(region, h / RATIO**k, rim / RATIO**k) for k in range(12)]
    meshes = {key: triangulate(*key) for key in keys[:2] if key not in _cache}
    for key in keys:
        level = _cache.pop(key, None)
        if level is None:
            try:
                level = Level(region, meshes.get(key) or triangulate(*key), progress)
            except MeshTooLarge:
                return
        _cache[key] = level
        while sum(kept.L.nbytes for kept in _cache.values()) > _CACHED_BYTES:
            del _cache[next(iter(_cache))]
        yield level


def check_tolerance(tolerance: float | None, default: float, least: float) -> float:
    """Return a valid tolerance."""
    value = default if tolerance is None else checks.real("tolerance", tolerance)
    if not least <= value <= 0.1:
        raise ValueError(f"tolerance must be from {least:g} to 0.1; got {value}")
    return value


def refine(
    region: Region, bond: float, count: int, edge: str, h: float, report: Progress
) -> Iterator[Modes[PlaneMode]]:
    """The modes on ever finer meshes. Errors rest on the change in λ, so the first is infinite."""
    count = checks.integer("count", count, 1, MAX_COUNT)
    local = bond * region.unit**2
    if len(region.parts) > 1 and edge == "free" and local < 1e-7:
        raise ValueError(
            f"bond must be at least {1e-7 / region.unit**2:.1e} for these separate openings: "
            "below that, rounding swamps the slow exchange of water between them"
        )
    h = max(h * math.sqrt(3 / max(count, 3)), 0.08)
    rim, caution = 0.6 * h, 1.0
    if edge == "pinned" and local < math.inf:  # a layer of width 1/√Bo lines the rim
        rim = float(np.clip(5 * h / math.sqrt(local), 0.15 * h, rim))
        caution = 2.5 if rim * math.sqrt(local) > 2 else 1.0  # unresolved, it converges like h

    previous = np.full(count, math.inf)
    for level in levels(region, h, rim, report):
        report(f"solving with {level.size:,} unknowns")
        values, vectors = level.eigenpairs(bond, count, edge)
        change, previous = np.abs(previous / values - 1), values
        # Errors of opposite sign can cancel in one mode, so its neighbours set a floor.
        error = caution * np.maximum(change, change.max() / 4)
        error += _QUADRATURE / level.size
        yield level.modes(values, vectors, error, bond, edge)
        del level  # its matrix must go before the next is made


def solve_to_tolerance(
    region: Region, bond: float, count: int, edge: str, tolerance: float | None, progress: bool
) -> Modes[PlaneMode]:
    """Refine until λ changes by less than `tolerance`. A `bond` of 0 means the limit Bo → 0."""
    tolerance = check_tolerance(tolerance, 1e-4, 1e-6)
    h = min(COARSE, 0.19 * (tolerance / 1e-4) ** 0.25)
    with Progress(progress) as report:
        for result in refine(region, bond, count, edge, h, report):
            if result.error.max() <= tolerance:
                return result
    checks.warn_unconverged(
        f"solve reached a relative error of {result.error.max():.1e}, not {tolerance:g}, with "
        f"{result.n:,} unknowns; a finer mesh would pass the size limit"
    )
    return result


def solve(
    region: Region, bond: Number, count: int, edge: str, tolerance: float | None, progress: bool
) -> Modes[PlaneMode]:
    """The lowest modes of a plane region. `icefish.solve` explains the arguments."""
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    return solve_to_tolerance(region, bond, count, edge, tolerance, progress)
