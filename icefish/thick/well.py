"""The kinetic form B of a well of depth D above the half-space.

The book's chapter "Real ice" derives it. It is the sum of three parts:

1. The paper's single layer.
2. Its reflection in the wall, which is an integral over vertical waves cos kz. With it, B is that
   of an endless cylinder: Σ c_j²/k_j, where c_j is the part of ξ in the well's mode f_j.
3. What the mouth changes. Only the modes that reach down so far take part.

The X, Y, W and G of the comments are the chapter's L^near, L^far, Π and B_mouth, and w_i is its
η_(i+1).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import ClassVar, Self

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import brentq
from scipy.special import gamma

from ..method import basis
from ..method.apertures import Aperture, Family
from ..method.potential import Spline, single_layer_potential
from ..method.water import Water
from ..support.checks import Array
from .cylinder import column_potential
from .fluxes import Fluxes, rim_heights, wall_strength, wavenumbers

#: A mode with k·D beyond this does not reach the mouth: exp(−25) is 1e-11.
_REACH = 25.0
#: The trapezoid rule in ln k, for the reflection. Its step and its ends each err by about 1e-12.
_STEP = 0.33
_WAVES = np.exp(np.arange(-28, 38, _STEP))
#: Added to every estimate, for those quadratures and for the depth below.
_FLOOR = 1e-9
#: The piston of a deeper well is found at this depth, and then slowed. Rounding would otherwise
#: swamp the other modes, to which it makes no difference.
_DEEPEST = 1e10
#: The most functions in the mouth.
_MOST_FUNCTIONS = 500
#: The piston f_0 = h_1 sends its whole volume through the mouth, by way of so much of w_0.
_CARRIER = 2 ** (2 / 3) * gamma(5 / 3) / math.sqrt(2)


def water_for(aperture: Aperture, family: Family, count: int) -> Water:
    """The water under a hole, fit for `count` modes."""
    if not aperture.draft:
        return Water(family)
    # The functions resolve 1/size² at the rim, and must see both the draft and the modes' nodes.
    size = 14 + 4 / math.sqrt(aperture.draft) + 2 * math.sqrt(family.order) + 2 * count
    return Well(family, aperture.draft, math.ceil(size))


def _surface(family: Family, size: int) -> Fluxes:
    return Fluxes(family, 1.0, family.first - 1, family.first - 1 + size)


@lru_cache(maxsize=6)
def _reflection(family: Family, size: int) -> Array:
    """V, such that the reflection in the wall is VVᵀ."""
    weights = np.sqrt(wall_strength(family, _WAVES) * _WAVES * _STEP)
    return (
        basis.edge_values(family, size)[:, None] * _surface(family, size).on_wall(_WAVES) * weights
    )


class _Mouth:
    """The third part of B, as a matrix in the c_j. If the volume may change, c_0 comes first."""

    def __init__(self, well: "Well") -> None:
        family, D = well.family, well.draft
        self.k = k = wavenumbers(family, _REACH / D)
        self.fluxes = w = Fluxes(family, 2 / 3, family.first - 1, well.functions)
        self.W, H, V = w.on_modes(k), w.layer(w), w.on_wall(_WAVES)

        # The mouth's energy G is the half-space's below it, and the cylinder's above.
        above = H.copy()
        if not family.keeps_volume:  # the piston carries the mean of w_0, so take that out
            h = _surface(family, 1)  # which is h_1 over √2
            share = math.sqrt(2) / _CARRIER
            V[0] -= share * h.on_wall(_WAVES)[0]
            above[0] -= share * h.layer(w)[0]
            above[:, 0] -= share * w.layer(h)[:, 0]
            above[0, 0] += share**2 * h.layer(h)[0, 0]
        above += (V * wall_strength(family, _WAVES) * _WAVES * _STEP) @ V.T
        self.excess = 2 / (k * np.expm1(2 * k * D))  # 1/(k tanh kD) − 1/k
        G = H + above + (self.W * self.excess) @ self.W.T
        WY = self.W / (k * np.sinh(k * D))

        # The flux e makes  cᵀXc − 2 eᵀWYc + eᵀGe  least, so e = G⁻¹WYc. The piston fixes e_0.
        self.given = np.zeros((len(G), len(k)))
        if not family.keeps_volume:
            self.excess, WY = np.r_[min(D, _DEEPEST), self.excess], np.c_[np.zeros(len(G)), WY]
            self.given = np.c_[_CARRIER * np.eye(len(G), 1), self.given]
        self.G, self.WY, self.flux = G, WY, self.given.copy()
        self.free = free = slice(0 if family.keeps_volume else 1, None)
        self.factor = np.triu(cho_factor(G[free, free])[0])
        self.flux[free] = cho_solve((self.factor, False), (WY - G @ self.given)[free])

    def apply(self, c: Array) -> Array:
        """The matrix times each row of `c`."""
        e = c @ self.flux.T
        return c * self.excess - e @ self.WY + (e @ self.G - c @ self.WY.T) @ self.given


@lru_cache(maxsize=8)  # B does not depend on Bo, so a sweep or a search builds it once
def _mouth(well: "Well") -> _Mouth:
    return _Mouth(well)


@lru_cache(maxsize=4)
def _on_modes(well: "Well", size: int) -> Array:
    """∫ h_i f_j for the modes that reach the mouth. It stops at the last h_i that feels them."""
    family, k = well.family, _mouth(well).k
    size = min(size, 40 + math.ceil(0.6 * k.max(initial=0)))
    T = basis.edge_values(family, size)[:, None] * _surface(family, size).on_modes(k)
    return T if family.keeps_volume else np.c_[np.eye(size, 1), T]


def _rounded_up(size: int) -> int:
    """A size from a short list, so that the kept matrices serve again."""
    return 16 + max(2 ** math.ceil(math.log2(max(size - 16, 1))), 256)


@dataclass(frozen=True)
class Well(Water):
    """The water in and under a well of depth `draft`, with so many `functions` in its mouth."""

    functions: int = 20
    accuracy: ClassVar[float] = 1e-7
    target: ClassVar[float] = 1e-8
    has_wall: ClassVar[bool] = True

    def in_modes(self, series: Array) -> Array:
        """The c_j of each row."""
        T = _on_modes(self, _rounded_up(series.shape[-1]))[: series.shape[-1]]
        return series[..., : len(T)] @ T

    def product(self, size: int) -> Callable[[Array], Array]:
        """The function that multiplies each row by `matrix`, without forming it."""
        single_layer, mouth = super().product(size), _mouth(self)
        V = _reflection(self.family, _rounded_up(size))[:size]
        T = _on_modes(self, _rounded_up(size))[:size]
        waves = basis.indices(self.family, size) + self.family.order > 1  # all but the piston

        def product(series: Array) -> Array:
            u = series * waves
            result = (single_layer(u) + (u @ V) @ V.T) * waves
            result[..., : len(T)] += mouth.apply(series[..., : len(T)] @ T) @ T.T
            return result

        return product

    def matrix(self, rows: int, columns: int) -> Array:
        """B(h_i, h_j), for no more rows than columns."""
        return self.product(columns)(np.eye(rows, columns))

    def error(self, series: Array) -> Array:
        """What the last third of the mouth's functions did for B, for each row.

        The error falls like the fifth power of their number, so that is several times what all
        further ones would do.
        """
        mouth = _mouth(self)
        e = (self.in_modes(series) @ mouth.flux.T)[:, mouth.free]
        last = e @ mouth.factor[2 * len(mouth.factor) // 3 :].T
        product = self.product(series.shape[-1])
        B = sum((part * product(part)).sum(axis=1) for part in (series.real, series.imag))
        return (np.abs(last) ** 2).sum(axis=1) / B + _FLOOR

    def finer(self) -> Self | None:
        """The same well with half as many functions again in its mouth."""
        more = self.functions * 3 // 2
        return replace(self, functions=more) if more <= _MOST_FUNCTIONS else None

    def slowing(self, rank: int) -> float:
        """The true B of mode `rank`, over that which `matrix` gives it."""
        return 1.0 if rank or self.family.keeps_volume else max(self.draft / _DEEPEST, 1.0)

    def curvature(self, series: Array, eigenvalue: float, bond: float) -> float:
        """ξ''(1)/ξ(1) on a free edge, from f_j''(1) = (m² − k_j²) f_j(1).

        In the cylinder, λ would belong to the wavenumber κ, and the answer would be m² − κ². The
        surface equation gives each (k_j² − κ²) c_j from the mouth's part of B, which dies quickly.
        """
        family, mouth, c = self.family, _mouth(self), self.in_modes(series)
        top = min(eigenvalue, np.cbrt(eigenvalue * bond)) if eigenvalue else 0.0
        kappa = top and top * brentq(
            lambda t: t * top * (1 + (t * top) ** 2 / bond) / eigenvalue - 1, 0, 2, xtol=1e-16
        )
        k, pushed = mouth.k, mouth.apply(c)[len(c) - len(mouth.k) :]
        terms = eigenvalue * k * (k + kappa) * pushed / (1 + (k**2 + k * kappa + kappa**2) / bond)
        bend = terms @ rim_heights(family, k)
        if not family.keeps_volume:
            bend -= kappa**2 * c[0] * math.sqrt(2)
        return float(
            family.m**2 - kappa**2 - bend / (series @ basis.edge_values(family, len(series)))
        )

    def potential(self, series: Array, profile: Spline, r: Array, z: Array) -> Array:
        """The flow with ∂Φ/∂z = ξ on the surface, in the well and under the ice."""
        family, D, mouth, c = self.family, self.draft, _mouth(self), self.in_modes(series)
        under = z <= -D
        if (in_ice := ~under & (r > 1)).any():
            raise ValueError(
                f"(|x|, z) = ({r[in_ice][0]:g}, {z[in_ice][0]:g}) is in the ice; the water has "
                f"|x| ≤ 1, or z ≤ −draft = {-D:g}"
            )
        w, e, result = mouth.fluxes, mouth.flux @ c, np.zeros(r.shape, series.dtype)
        waves = profile.waves + w.stop // 8  # for the later w_i, which are small
        result[under] = single_layer_potential(
            family, partial(w.sum, e), r[under], z[under] + D, waves
        )

        # In the well, add the flows that the surface and the mouth drive, each with the other shut.
        r, depth, k = r[~under], -z[~under], mouth.k
        u = series * basis.edge_values(family, len(series))
        piston = 0 if family.keeps_volume else math.sqrt(2) * series[0]
        column = partial(column_potential, mean=piston, k=k, D=D, r=r, waves=waves)
        top = _surface(family, len(u))
        result[~under] = column(top, u, profile, c[len(c) - len(k) :], distance=depth)
        if e.any() and D < math.inf:
            result[~under] -= column(w, e, partial(w.sum, e), e @ mouth.W, distance=D - depth)

        if family.order:
            return result
        # Those have zero mean at each depth. The mean is the half-space's at the mouth, and rises
        # from there with the piston's speed. Under the other modes a long column barely moves.
        one = Fluxes(family, 1.0, 0, 1)  # the constant 1, whose integral is 1/dimension
        level = family.dimension * e @ w.layer(one)[:, 0]
        is_piston = D < math.inf and abs(piston) > 1e-3 * np.abs(series).max()
        result[~under] += level + piston * ((D if is_piston else min(D, _DEEPEST)) - depth)
        return result - level * family.keeps_volume
