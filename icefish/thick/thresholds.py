"""Where the high spot leaves the wall of a well: the zeros of ξ''(1), in Bo or in the draft."""

import math
from functools import cache

from scipy.optimize import brentq

from .. import checks, solver
from ..apertures import LEAST_DRAFT, Aperture, Family, check_aperture
from ..checks import Number
from .oscillators import oscillators
from .solver import check_problem

#: Below this Bond number the lowest mode no longer changes its shape.
_SMALL_BOND = 1e-6
#: In a well this deep the lowest mode is the cylinder's, whose rim is a crest.
_DEEP = 2.56


def _curvature(family: Family, draft: float, bond: float) -> float:
    # A curvature converges more slowly than λ, so ask for the mouth that more modes would need.
    system = oscillators(family, draft, bond, 8)
    return system.curvature(system.free(1)[1][0])


def critical_bond(aperture: Aperture, *, n: int | None = None) -> float | None:
    """Bo* with a draft. `icefish.critical_bond` explains the result."""
    check_problem(1, n)
    family = aperture.families()[0]

    @cache
    def curvature(share: float) -> float:  # share = 1/(1 + Bo) is 0 at Bo = ∞
        return _curvature(family, aperture.draft, 1 / share - 1 if share else math.inf)

    if family.order == 0 or curvature(1 / (1 + _SMALL_BOND)) > 0:
        return None
    if curvature(0) <= 0:
        return math.inf
    return 1 / brentq(curvature, 0, 1 / (1 + _SMALL_BOND), xtol=1e-14, rtol=1e-9) - 1


def critical_draft(aperture: Aperture, bond: Number) -> float:
    """Find the draft beyond which the lowest mode's high spot is on the wall, for a free edge.

    It is where ξ''(1) changes sign. For the disc a very low crest lingers just inside the wall for
    slightly longer: up to 0.19961, when this gives 0.19945.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole, without a draft of its own.
    bond : float
        The Bond number, or ``math.inf``.

    Returns
    -------
    float
        In radii. It is 0.0 if even thin ice has its high spot on the edge, and ``math.inf`` for
        m = 0, whose high spot is always at the centre.

    Warns
    -----
    ConvergenceWarning
        If it lies below 0.005, the least draft that can be solved. It is then interpolated.

    Examples
    --------
    >>> from icefish import Disc
    >>> round(critical_draft(Disc(m=1), bond=math.inf), 5)
    0.19945
    """
    aperture, bond = check_aperture(aperture), checks.bond_number(bond)
    if aperture.draft:
        raise ValueError(
            f"aperture must have no draft, since that is what is sought; got {aperture}"
        )
    family = aperture.families()[0]
    if family.order == 0:
        return math.inf
    thin = solver.solve(aperture, bond, 1)[0].edge_curvature() if bond < math.inf else math.inf
    if thin <= 0:
        return 0.0

    curvature, deep = cache(lambda draft: _curvature(family, draft, bond)), _DEEP
    while deep > LEAST_DRAFT:  # shallow wells cost more, so come to them last
        shallow = max(deep / 2, LEAST_DRAFT)
        if curvature(shallow) > 0:
            return float(brentq(curvature, shallow, deep, xtol=1e-9))
        deep = shallow
    checks.warn_unconverged(
        f"critical_draft lies between 0 and {LEAST_DRAFT}, the least draft that can be solved; "
        "the value returned is interpolated"
    )
    return LEAST_DRAFT / (1 - curvature(LEAST_DRAFT) / thin)
