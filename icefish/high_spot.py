"""The critical Bond number Bo*, above which the high spot leaves the edge."""

from functools import cache
from typing import Any

from scipy.optimize import brentq

from . import checks, eigensolver
from .apertures import Family, Shape, check_accuracy, check_aperture, family_sizes
from .profiles import edge_curvature

#: ξ''(1) rises with Bo, and every Bo* of the strip and the disc lies well inside this bracket.
_BRACKET = (1e-3, 16.0)
_SIZE = 768


def _curvature(family: Family, size: int, bond: float) -> float:
    spectrum = eigensolver.at_size(family, size, bond, "free", 1)
    return edge_curvature(family, spectrum.series[0], spectrum.eigenvalues[0], bond)


def critical_bond(
    aperture: Any,
    *,
    n: int | None = None,
    edge: str = "free",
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
        For the strip and the disc, the paper's resolution. The default gives 12 digits.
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

    Examples
    --------
    >>> from icefish import Disc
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
    check_accuracy(aperture, n, tolerance)
    if isinstance(aperture, Shape):
        return aperture._critical_bond(tolerance, progress)
    aperture = check_aperture(aperture)
    family = aperture.families()[0]
    size = _SIZE if n is None else family_sizes(aperture, n, True, 1)[0][1]
    if family.order == 0:  # the lowest axisymmetric mode peaks at the centre
        return None

    curvature = cache(lambda bond: _curvature(family, size, bond))
    low, high = _BRACKET
    if curvature(low) * curvature(high) > 0:
        return None
    root = brentq(curvature, low, high, xtol=1e-13)
    if n is None:
        slope = (curvature(high) - curvature(low)) / (high - low)
        error = abs(_curvature(family, 2 * size, root) / (slope * root))
        if error > 1e-12:
            checks.warn_unconverged(
                f"critical_bond reached a relative error of {error:.0e}, not 1e-12; pass n"
            )
    return float(root)
