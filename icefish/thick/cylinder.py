"""The flow in a cylinder of length D, driven through one end while the other is shut."""

from collections.abc import Callable

import numpy as np
from scipy.special import erfc, jv

from ..method.potential import single_layer_potential
from ..support.checks import Array
from .fluxes import Fluxes, log_bessel_i, rim_heights, wall_strength

#: The waves cos kz cancel once they are short. So they are faded out about this kz, over this
#: width, which changes the integral by about exp(−width²/4).
_FADE, _WIDTH = 55.0, 10.0
#: The step in ln k, which follows cos kz until it has faded, and the k that matter to ten digits.
_STEP = 0.03
_WAVES = np.exp(np.arange(-23, 34, _STEP))
#: Terms of a flux beyond these change its potential by less than 1e-7.
_MOST_TERMS = 1024
#: A mean that is taken out leaves rounding at long waves, where the integrand is level anyway.
_LONGEST = 1e-3
#: Field points are taken in blocks, to bound the memory.
_BLOCK = 200


def column_potential(
    fluxes: Fluxes,
    coefficients: Array,
    profile: Callable[[Array], Array],
    c: Array,
    mean: float,
    k: Array,
    D: float,
    r: Array,
    distance: Array,
    waves: float,
) -> Array:
    """The potential at this `distance` from the end through which a flux leaves, less its `mean`.

    The flux is given in three forms: by its `coefficients` in the `fluxes`, by its `profile`, and
    by its parts `c` in the modes of wavenumbers `k`, which are those that reach the other end.
    """
    family = fluxes.family
    nu, power = family.nu, family.order - family.nu

    # 1. The flow that it would drive in a half-space.
    result = single_layer_potential(family, lambda s: profile(s) - mean, r, -distance, waves)

    # 2. The reflection of that in the wall, as a sum of waves I_ν(qr) cos qz.
    q = _WAVES if family.keeps_volume else np.maximum(_WAVES, _LONGEST)
    terms = coefficients[:_MOST_TERMS]
    transform = terms @ fluxes._replace(stop=fluxes.start + len(terms)).on_wall(q)
    if mean:
        transform -= mean * Fluxes(family, 1.0, 0, 1).on_wall(q)[0]
    weights = transform * wall_strength(family, q) * _WAVES * _STEP
    at_wall = log_bessel_i(nu, q)

    order = np.argsort(r)  # so that a block of a grid has few radii
    for rows in np.array_split(order, 1 + len(r) // _BLOCK):
        radii, which = np.unique(np.maximum(r[rows], 1e-30), return_inverse=True)
        x, s = radii[:, None], distance[rows, None]
        radial = x**power * np.exp(log_bessel_i(nu, q * x) - at_wall - q * (1 - x))
        phase = _WAVES * np.minimum(s, 1e100)
        fade = erfc((phase - _FADE) / _WIDTH) / 2
        result[rows] += (radial[which] * np.cos(np.minimum(phase, 3 * _FADE)) * fade) @ weights

        # 3. The echoes between the two ends.
        modes = rim_heights(family, k) * x**power * jv(nu, k * x) / jv(nu, k)
        echoes = (np.exp(-k * (2 * D + s)) + np.exp(-k * (2 * D - s))) / -np.expm1(-2 * k * D)
        result[rows] += (modes[which] * echoes) @ (c / k)
    return result
