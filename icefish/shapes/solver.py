"""The eigenproblem on a plane region, refined where its error is until that is small."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from ..method.modes import Modes
from ..support import checks
from ..support.checks import Array, Indices, Number
from ..support.progress import Progress
from . import meshing
from .eigenproblem import Energy, Subspace, dissection, lowest_modes
from .estimate import Checker, Estimate, assess, outline_error
from .geometry import Region
from .libraries import Mesh
from .meshing import MeshTooLarge
from .plane_mode import PlaneMode, eigenvalue_scale, energy_weights
from .surface import Surface

MAX_COUNT = 30
#: Modes found beyond those asked for. One of them might fall among the others as the mesh improves.
SPARE = 2
#: The side of an element in the coarsest mesh, for a region of area π, and the factor by which
#: each of `finer_meshes` is finer than the last.
COARSE, RATIO = 0.3, 1.5
#: The first mesh's side at the default tolerance, and at least. It suits a smooth mode of a plump
#: hole, and places its high spot to a hundredth. The error estimate finds whatever else is needed.
_START, _FINEST_START = 0.127, 0.06
#: Refinement aims at this fraction of the tolerance, so as not to fall just short of it.
_AIM = 0.7
#: The part of the tolerance that may go on drawing an ellipse as a polygon.
_OUTLINE_SHARE = 0.4
#: Halving a triangle cures 15/16 of its error where ξ is smooth, and 60% at an inward corner.
_CURED = 0.6
#: The triangles that are halved hold at least enough of the error to be worth a solve. They never
#: hold all of it, or the mesh would be refined everywhere.
_LEAST_SHARE, _MOST_SHARE = 0.3, 0.9
#: An inward corner is halved at most so many more times before its error is measured again.
_MOST_AGAIN = 2
#: Refinement gives up after this many meshes. Each cuts the error by a half or more.
_MOST_MESHES = 25
#: Meshes up to this size are kept, so that the next Bond number need not make them again.
_KEPT_UNKNOWNS = 20_000

Assessed = tuple[Modes[PlaneMode], Estimate, Array]


class Level:
    """One mesh of a region with its matrices, which serve every Bond number.

    It draws ellipses in sides of `arc`.
    """

    def __init__(self, region: Region, mesh: Mesh, arc: float) -> None:
        self.region, self.surface, self.arc = region, Surface(mesh), arc
        self.size = int(self.surface.basis.N)

    @cached_property
    def _order(self) -> Indices:
        return dissection(self.surface.layer.centres, self.surface.basis.element_dofs)

    def eigenpairs(
        self, bond: float, count: int, edge: str, space: Subspace | None = None
    ) -> tuple[Array, Array, Array]:
        """The largest 1/λ in the mesh's units, nodal values in columns, and each one's offset.

        The offset is the constant that the surface equation takes from Ŝξ, to keep the volume.
        """
        surface, (gravity, tension) = self.surface, energy_weights(self.region, bond)
        held = np.unique(surface.rim if _is_pinned(bond, edge) else surface.rim[:0])
        A = gravity * surface.mass + tension * surface.stiffness
        energy = Energy(A, surface.volumes, held, self._order)
        space = space or Subspace(self.size)
        inverse, u = lowest_modes(energy, surface.layer, count, space)
        Lu = space.LV @ (space.V.T @ (A @ u))
        return inverse, u, energy.pressure(Lu - A @ u * inverse)

    def modes(
        self, inverse: Array, u: Array, offsets: Array, error: Array, bond: float, edge: str
    ) -> Modes[PlaneMode]:
        """Wrap the result of `eigenpairs`, as far as there is an `error`."""
        values = 1 / (inverse * eigenvalue_scale(self.region, bond))
        modes = [
            PlaneMode(value, estimate, bond, edge, self.region, self.surface, nodal, offset)
            for value, estimate, nodal, offset in zip(values.tolist(), error.tolist(), u.T, offsets)
        ]
        return Modes(self.region, modes, self.size)

    @cached_property
    def _curved_sides(self) -> tuple[Indices, Array, Array]:
        """The triangle, the length and the turn of each side that stands for a curve."""
        middle, length, turn = meshing.curved_sides(self.region, self.arc)
        return self.surface.locate(middle), length, turn

    def solve(self, bond: float, count: int, edge: str) -> Assessed:
        """The modes with their errors, the details of those, and the part due to the outline."""
        pairs = self.eigenpairs(bond, count + SPARE, edge)
        checker = Checker(self.surface, pairs[1])
        return self.assessed(checker, pairs, np.eye(count + SPARE), bond, edge)

    def assessed(
        self, checker: Checker, pairs: tuple[Array, Array, Array], y: Array, bond: float, edge: str
    ) -> Assessed:
        """The same for some `eigenpairs`, with the coefficients `y` in a checker's vectors."""
        (inverse, u, offsets), weights = pairs, energy_weights(self.region, bond)
        estimate = assess(checker, inverse, u, y, *weights, _is_pinned(bond, edge))
        triangle, length, turn = self._curved_sides
        density = estimate.energy[triangle] / self.surface.basis.dx.sum(axis=1)[triangle, None]
        outline = outline_error(density, length, turn)
        error = estimate.mesh + estimate.quadrature + outline

        # Eigenvalue k is at least the k-th of all the lower ends, whichever mode that came from.
        ends = np.sort(estimate.inverse * (1 + error))[::-1]
        error = np.maximum(error, ends / estimate.inverse - 1)[:-SPARE]
        return self.modes(estimate.inverse, u, offsets, error, bond, edge), estimate, outline


def _is_pinned(bond: float, edge: str) -> bool:
    return edge == "pinned" and bond < math.inf


@lru_cache(maxsize=4)
def _kept_level(region: Region, h: float, rim: float, arc: float) -> Level:
    return Level(region, meshing.triangulate(region, h, rim, arc), arc)


def first_level(region: Region, h: float, rim: float, arc: float) -> Level:
    """The `Level` for `meshing.triangulate` with these arguments."""
    level = _kept_level(region, h, rim, arc)
    if level.size > _KEPT_UNKNOWNS:
        _kept_level.cache_clear()
    return level


def finer_meshes(region: Region, h: float) -> Iterator[Level]:
    """Meshes that are ever finer everywhere, up to the size limit. At least two must fit."""
    first = meshing.triangulate(region, h, 0.6 * h)
    for k in range(_MOST_MESHES):
        try:
            mesh = meshing.finer_than(first, region, h, RATIO**k) if k else first
        except MeshTooLarge:
            if k < 2:
                raise
            return
        yield Level(region, mesh, 0.6 * h / RATIO**k)


def check_tolerance(tolerance: float | None, default: float, least: float) -> float:
    """Return a valid tolerance."""
    value = default if tolerance is None else checks.real("tolerance", tolerance)
    if not least <= value <= 0.1:
        raise ValueError(f"tolerance must be from {least:g} to 0.1; got {value}")
    return value


def check_problem(region: Region, bond: float, count: int, edge: str) -> tuple[int, float]:
    """Return a valid count, and the factor by which so many modes need a finer mesh than three."""
    count = checks.integer("count", count, 1, MAX_COUNT)
    if len(region.parts) > 1 and edge == "free" and bond * region.unit**2 < 1e-7:
        raise ValueError(
            f"bond must be at least {1e-7 / region.unit**2:.1e} for these separate openings: "
            "below that, rounding swamps the slow exchange of water between them"
        )
    return count, math.sqrt(max(count, 3) / 3)


def _refined(level: Level, estimate: Estimate, excess: Array) -> Level:
    """Halve the fewest triangles that should divide each mode's error by its `excess`."""
    # Quadrature errs where the energy is, and most on large triangles.
    blur = estimate.energy * level.surface.layer.radii[:, None] ** 2
    where = (estimate.where + estimate.quadrature * blur / blur.sum(axis=0))[:, excess > 1].sum(1)
    share = np.clip((1 - 1 / excess.max()) / _CURED, _LEAST_SHARE, _MOST_SHARE)
    order = np.argsort(where)[::-1]
    marked = order[: np.searchsorted(np.cumsum(where[order]), share * where.sum()) + 1]
    # Where one halving cannot be enough at an inward corner, spare the solves in between.
    again = int(math.log(excess.max()) / -math.log(1 - _CURED))
    mesh = meshing.bisect(level.surface.mesh, marked, min(again, _MOST_AGAIN))
    return Level(level.region, mesh, level.arc)


class Refiner:
    """A region's mesh, refined as the Bond numbers that it is given demand."""

    def __init__(self, region: Region, finer: float, tolerance: float, report: Progress) -> None:
        h = min(COARSE / RATIO, _START * (tolerance / 1e-4) ** 0.25) / finer**0.5
        self.h, self.tolerance, self.report = max(h, _FINEST_START), tolerance, report
        arc = 0.6 * min(
            self.h, _START * (tolerance / 1e-4) ** (1 / 3)
        )  # its error goes as the cube
        self.level = first_level(region, self.h, 0.6 * self.h, arc)
        size = self.level.size
        report(f"solving with {size:,} unknowns", at_once=size > _KEPT_UNKNOWNS)

    def settle(self, bond: float, edge: str, found: Assessed) -> Modes[PlaneMode]:
        """From what was `found` on the present mesh, refine to the tolerance or the size limit."""
        (result, estimate, outline), tolerance = found, self.tolerance
        for _ in range(_MOST_MESHES):
            if result.error.max() <= tolerance:
                break
            level, count = self.level, len(result)
            self.report(f"error {result.error.max():.0e} with {level.size:,} unknowns; refining")

            # The modes that matter are those asked for, and any that might turn out to be.
            meshed = estimate.mesh + estimate.quadrature
            matters = estimate.inverse * (1 + meshed + outline) >= estimate.inverse[count - 1]
            drawing = outline[matters].max()
            try:
                if drawing > _OUTLINE_SHARE * tolerance:  # draw the ellipses again
                    arc = level.arc * (_AIM * _OUTLINE_SHARE * tolerance / drawing) ** (1 / 3)
                    level = first_level(level.region, self.h, 0.6 * self.h, arc)
                else:
                    excess = matters * meshed / (_AIM * (tolerance - drawing))
                    level = _refined(level, estimate, excess)
                result, estimate, outline = level.solve(bond, count, edge)
            except MeshTooLarge:
                break
            self.level = level
        return result

    def warn_if_short(self, name: str, error: float) -> None:
        """Warn if the call of this `name` has not met the tolerance."""
        if not error <= self.tolerance:
            checks.warn(
                f"{name} reached a relative error of {error:.1e}, not {self.tolerance:g}, with "
                f"{self.level.size:,} unknowns; a finer mesh would pass the size limit"
            )


def solve_to_tolerance(
    region: Region, bond: float, count: int, edge: str, tolerance: float | None, progress: bool
) -> Modes[PlaneMode]:
    """Refine until each estimated error is within `tolerance`. A `bond` of 0 is the limit."""
    tolerance = check_tolerance(tolerance, 1e-4, 1e-6)
    count, finer = check_problem(region, bond, count, edge)
    with Progress(progress) as report:
        refiner = Refiner(region, finer, tolerance, report)
        result = refiner.settle(bond, edge, refiner.level.solve(bond, count, edge))
    refiner.warn_if_short("solve", result.error.max())
    return result


def solve(
    region: Region, bond: Number, count: int, edge: str, tolerance: float | None, progress: bool
) -> Modes[PlaneMode]:
    """The lowest modes of a plane region. `icefish.solve` explains the arguments."""
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    return solve_to_tolerance(region, bond, count, edge, tolerance, progress)
