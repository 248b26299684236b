"""Sloshing with surface tension in a hole in an infinite sheet of ice.

An independent reproduction of "High Spots for the Ice-Fishing Problem with Surface Tension",
by N. Willis, C. H. Tan, C. Hohenegger and B. Osting (arXiv:2111.10727).

The folder method is the paper. The folders damped, enclosures, shapes and thick extend it, and
support lies beneath them all. The loose files serve the chapters, but for storage.py, which
pickles results, and compatibility.py, which serves earlier releases. This file is the front door,
which hands each hole to its solver.
"""

from typing import overload

from . import compatibility as compatibility
from . import method, shapes, sweeps
from .compatibility import load
from .damped import Motion, ring_down, solve_damped
from .enclosures import enclose, enclose_critical_bond
from .method.apertures import Aperture, Disc, Strip
from .method.assembly import assemble
from .method.fixed_point import fixed_point_iteration
from .method.modes import Mode, Modes
from .method.profiles import LineMode
from .shapes import Ellipse, Openings, PlaneMode, Polygon
from .shapes.geometry import Region
from .support import checks
from .support.checks import ConvergenceWarning, Edge, Number, Numbers
from .sweeps import Sweep
from .thick import critical_draft, water_for
from .units import COLD_WATER, Liquid

__version__ = "0.6.0"
__all__ = [
    "COLD_WATER",
    "ConvergenceWarning",
    "Disc",
    "Ellipse",
    "LineMode",
    "Liquid",
    "Mode",
    "Modes",
    "Motion",
    "Openings",
    "PlaneMode",
    "Polygon",
    "Strip",
    "Sweep",
    "assemble",
    "critical_bond",
    "critical_draft",
    "enclose",
    "enclose_critical_bond",
    "fixed_point_iteration",
    "load",
    "ring_down",
    "solve",
    "solve_damped",
    "sweep",
]


def _check_accuracy(aperture: Aperture | Region, n: int | None, tolerance: float | None) -> None:
    """Refuse the way of setting accuracy that does not apply to `aperture`."""
    if isinstance(aperture, Region) and n is not None:
        raise ValueError("n is for Strip and Disc; set a plane shape's accuracy with tolerance")
    if not isinstance(aperture, Region) and tolerance is not None:
        raise ValueError("tolerance is for plane shapes; Strip and Disc get 12 digits, or take n")


def _keep_volume(fixed_volume: bool) -> None:
    if not checks.flag("fixed_volume", fixed_volume):
        raise ValueError("fixed_volume=False is for Disc; a plane shape keeps its volume")


@overload
def solve(
    aperture: Aperture,
    bond: Number,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: None = None,
    progress: bool = True,
    fixed_volume: bool = True,
) -> Modes[LineMode]: ...
@overload
def solve(
    aperture: Region,
    bond: Number,
    count: int = 3,
    *,
    n: None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
) -> Modes[PlaneMode]: ...
def solve(
    aperture: Aperture | Region,
    bond: Number,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
    fixed_volume: bool = True,
) -> Modes[LineMode] | Modes[PlaneMode]:
    """Find the lowest sloshing modes of a hole in the ice.

    Parameters
    ----------
    aperture : Strip, Disc, Ellipse, Polygon or Openings
        The hole.
    bond : float
        The Bond number, relative to length 1. ``math.inf`` means no surface tension.
    count : int
        How many modes: at most 500, or 100 with a draft, or 30 for a plane shape.
    n : int, optional
        For the strip and the disc, the paper's resolution, at most 1,000,000. By default the
        solver refines until every λ has 12 digits, or 7 with a draft.
    edge : {"free", "pinned"}
        Whether the surface slides on the rim or sticks to it. It has no effect at Bo = ∞.
    tolerance : float, optional
        For a plane shape, the relative error to reach in each λ: 1e-4 by default, and from
        1e-6 to 0.1. The mesh is refined where the error is until that is met, up to
        150,000 unknowns.
    progress : bool
        Whether a plane shape's solve reports on standard error once it has taken 3 seconds.
    fixed_volume : bool
        For the disc, False lets water leave for infinity. Then m = 0 gains a lowest mode, the
        piston, in which the whole surface bobs. In an infinitely deep well its λ is 0.

    Warns
    -----
    ConvergenceWarning
        If refinement stops short of its goal. With `n` fixed, read ``error`` instead.

    Examples
    --------
    >>> modes = solve(Disc(m=1), bond=10)
    >>> modes.eigenvalues.round(4)
    array([ 3.7758, 22.5719, 74.7182])
    >>> round(modes[0].high_spot(), 4)
    0.9138
    """
    _check_accuracy(aperture, n, tolerance)
    if isinstance(aperture, Region):
        _keep_volume(fixed_volume)
        return shapes.solver.solve(aperture, bond, count, edge, tolerance, progress)
    problems = method.solver.pose(aperture, bond, count, n, edge, fixed_volume, water_for)
    return method.solver.solve(aperture, problems, n)


def critical_bond(
    aperture: Aperture | Region,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
) -> float | None:
    """Find the Bond number Bo* below which the lowest mode's high spot is on the edge.

    For the strip and the disc this is the zero of ξ''(1), found by Brent's method. For a plane
    shape whose lowest eigenvalue is double, it is where the first member of the eigenspace
    leaves the edge.

    Parameters
    ----------
    aperture : Strip, Disc, Ellipse, Polygon or Openings
        The hole.
    n : int, optional
        For the strip and the disc, the paper's resolution. The default gives 12 digits, or 5
        with a draft.
    edge : {"free"}
        A pinned edge is refused, because its high spot is always inside.
    tolerance : float, optional
        For a plane shape, how closely two successive meshes must agree: 0.02 by default.
    progress : bool
        As for `solve`.

    Returns
    -------
    float or None
        None if the high spot is inside even at small Bo, as on the disc for m = 0 and m ≥ 6.
        With a draft it is ``math.inf`` if the rim is a crest at every Bo. In a well the disc
        grows a separate, very low crest first, so its high spot leaves the wall sooner than this:
        at 7511 and not 7861 for ``Disc(10, 0.05)``, and far sooner near the `critical_draft`.

    Examples
    --------
    >>> round(critical_bond(Disc(m=1)), 7)
    4.6346167
    >>> print(critical_bond(Disc(m=6)))
    None
    """
    if checks.edge_law(edge) == "pinned":
        raise ValueError(
            "edge='pinned' has no critical Bond number: ξ = 0 on a pinned rim, so the high spot "
            "is always inside. Use edge='free', or solve(...)[0].high_spot() to locate it"
        )
    _check_accuracy(aperture, n, tolerance)
    if isinstance(aperture, Region):
        return shapes.threshold.critical_bond(aperture, tolerance, progress)
    return method.high_spot.critical_bond(aperture, n=n, water_for=water_for)


@overload
def sweep(
    aperture: Aperture,
    bonds: Numbers,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    progress: bool = True,
    fixed_volume: bool = True,
) -> Sweep[LineMode]: ...
@overload
def sweep(
    aperture: Region,
    bonds: Numbers,
    count: int = 3,
    *,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
) -> Sweep[PlaneMode]: ...
def sweep(
    aperture: Aperture | Region,
    bonds: Numbers,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
    fixed_volume: bool = True,
) -> Sweep[LineMode] | Sweep[PlaneMode]:
    """Solve one hole at many Bond numbers, to the accuracy of `solve`.

    Parameters
    ----------
    aperture : Strip, Disc, Ellipse, Polygon or Openings
        The hole.
    bonds : array_like
        Up to 1,000,000 Bond numbers, or 10,000 for a plane shape, in any order. ``math.inf`` may
        be among them.
    count, n, edge, tolerance, progress, fixed_volume
        As for `solve`. With `n` fixed, each Bond number gets a solve of its own.

    Examples
    --------
    >>> result = sweep(Strip(), [1, 10, 50], count=2)
    >>> result.eigenvalues[:, 0].round(4)
    array([7.0326, 2.5238, 2.1162])
    >>> result.high_spots.round(3)
    array([1.   , 0.991, 0.804])
    """
    _check_accuracy(aperture, n, tolerance)
    if isinstance(aperture, Region):
        _keep_volume(fixed_volume)
        return shapes.sweeps.sweep(
            aperture, bonds, count, checks.edge_law(edge), tolerance, progress
        )
    return sweeps.sweep(aperture, bonds, count, n, edge, fixed_volume)
