"""The draft at which the high spot reaches the wall of a well: a zero of ξ''(1)."""

import math
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from ..method.apertures import LEAST_DRAFT, Aperture, check_aperture
from ..method.high_spot import CURVATURE_MODES, lowest_curvature
from ..support import checks
from ..support.checks import Number
from .well import water_for

#: In a well this deep the lowest mode is the cylinder's, whose rim is a crest.
_DEEP = 2.56


def critical_draft(aperture: Aperture, bond: Number) -> float:
    """Find the draft beyond which the lowest mode's high spot is on the wall, for a free edge.

    It is where ξ''(1) changes sign. For the disc a very low crest lingers just inside the wall for
    longer: for m = 1 and Bo = ∞ up to 0.19961, when this gives 0.19945.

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

    @cache
    def curvature(draft: float) -> float:
        water = water_for(replace(aperture, draft=draft), family, CURVATURE_MODES)
        return lowest_curvature(water, bond)

    thin, deep = curvature(0) if bond < math.inf else math.inf, _DEEP
    if thin <= 0:
        return 0.0
    while deep > LEAST_DRAFT:  # shallow wells cost more, so come to them last
        shallow = max(deep / 2, LEAST_DRAFT)
        if curvature(shallow) > 0:
            return float(brentq(curvature, shallow, deep, xtol=1e-9))
        deep = shallow
    checks.warn(
        f"critical_draft lies between 0 and {LEAST_DRAFT}, the least draft that can be solved; "
        "the value returned is interpolated"
    )
    return LEAST_DRAFT / (1 - curvature(LEAST_DRAFT) / thin)
