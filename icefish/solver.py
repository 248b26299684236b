"""`solve`: from a hole and a Bond number to its modes."""

import math
from functools import cached_property, partial
from typing import Any

from . import checks, eigensolver
from .apertures import Aperture, Family, Shape, Strip, check_accuracy, check_aperture, family_sizes
from .assembly import Pencil
from .checks import Array
from .modes import Modes
from .profiles import LineMode


class _Profiles:
    """A family's series at a resolution fit for pointwise values, found when first needed.

    A profile's error is about the square root of its eigenvalue's, and worse at the rim.
    """

    def __init__(self, family: Family, size: int, bond: float, edge: str, count: int) -> None:
        size = max(2 * size, 512 if bond < 1e4 else 4096)
        self._arguments, self._count = (family, size, bond, edge), count

    @cached_property
    def _series(self) -> Array:
        pencil = Pencil(*self._arguments)
        return pencil.expand(eigensolver.eigenvectors(pencil, self._count))

    def __getitem__(self, rank: int) -> Array:
        return self._series[rank]


def resolution(aperture: Aperture, size: int, bond: float) -> int:
    """The n that gives each family at least `size` basis functions."""
    if isinstance(aperture, Strip):
        return 2 * size + (2 if bond < math.inf else 0)
    return size + (aperture.m == 0)


def shares(aperture: Aperture, count: int) -> list[int]:
    """How many of the lowest `count` modes each family holds.

    The strip's modes alternate, odd first, so that each has one node more than the last. The
    tests check this against the matrices that hold both parities.
    """
    return [(count + 1) // 2, count // 2] if isinstance(aperture, Strip) else [count]


def solve(
    aperture: Any,
    bond: float,
    count: int = 3,
    *,
    n: int | None = None,
    edge: str = "free",
    tolerance: float | None = None,
    progress: bool = True,
) -> Modes:
    """Find the lowest sloshing modes of a hole in the ice.

    Parameters
    ----------
    aperture : Strip, Disc, Ellipse, Polygon or Openings
        The hole.
    bond : float
        The Bond number, relative to length 1. ``math.inf`` means no surface tension.
    count : int
        How many modes: at most 500, or 30 for a plane shape.
    n : int, optional
        For the strip and the disc, the paper's resolution, at most 1,000,000. By default the
        solver refines until every λ has 12 digits.
    edge : {"free", "pinned"}
        Whether the surface slides on the rim or sticks to it. It has no effect at Bo = ∞.
    tolerance : float, optional
        For a plane shape, the relative error to reach in each λ: 1e-4 by default, and from
        1e-6 to 0.1. The mesh is refined until it is met, up to 12,000 unknowns. That is
        enough for 1e-5 on simple shapes.
    progress : bool
        Whether a plane shape's solve reports on standard error once it has taken 3 seconds.

    Warns
    -----
    ConvergenceWarning
        If refinement stops short of its goal. With `n` fixed, read ``error`` instead.

    Examples
    --------
    >>> from icefish import Disc
    >>> modes = solve(Disc(m=1), bond=10)
    >>> modes.eigenvalues.round(4)
    array([ 3.7758, 22.5719, 74.7182])
    >>> round(modes[0].high_spot(), 4)
    0.9138
    """
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    count = checks.integer("count", count, 1, checks.MAX_COUNT)
    check_accuracy(aperture, n, tolerance)
    if isinstance(aperture, Shape):
        return aperture._solve(bond, count, edge, tolerance, progress)
    aperture = check_aperture(aperture)
    sizes = dict(family_sizes(aperture, n, bond < math.inf, count)) if n is not None else {}

    modes, largest = [], 0
    for family, share in zip(aperture.families(), shares(aperture, count)):
        if not share:
            continue
        series: Any
        if sizes:
            spectrum = eigensolver.fixed(family, sizes[family], bond, edge, share)
            series = spectrum.series
        else:
            spectrum = eigensolver.converged(family, bond, edge, share)
            series = _Profiles(family, spectrum.size, bond, edge, share)
        largest = max(largest, spectrum.size)
        for rank, pair in enumerate(zip(spectrum.eigenvalues.tolist(), spectrum.error.tolist())):
            find = partial(series.__getitem__, rank)
            modes.append(LineMode(pair[0], pair[1], bond, edge, family, rank, find))

    modes.sort(key=lambda mode: mode.eigenvalue)
    result = Modes(aperture, modes, resolution(aperture, largest, bond) if n is None else int(n))
    if n is None and result.error.max() > 1e-12:
        checks.warn_unconverged(
            f"solve reached a relative error of {result.error.max():.0e}, not 1e-12, at "
            f"n={result.n}; pass a larger n for more"
        )
    return result
