"""All that the solver needs to know about the water: the kinetic form B, in the basis h_j."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ..support.checks import Array
from . import assembly, basis
from .apertures import Aperture, Family, check_thin
from .potential import Spline, single_layer_potential


@dataclass(frozen=True)
class Water:
    """The paper's half-space under thin ice, as one family of modes feels it.

    `icefish.thick.well.Well` has the same methods, so one solver serves both.
    """

    family: Family
    draft: float = 0.0
    #: The promise for each λ: twelve digits, or a warning.
    accuracy: ClassVar[float] = 1e-12
    #: The estimated error at which refinement stops, so as to keep that promise with a margin.
    target: ClassVar[float] = 4e-13
    #: Whether an upright wall gives a free edge zero slope even without surface tension.
    has_wall: ClassVar[bool] = False

    def matrix(self, rows: int, columns: int) -> Array:
        """B(h_i, h_j)."""
        return assembly.single_layer(self.family, rows, columns)

    def product(self, size: int) -> Callable[[Array], Array]:
        """The function that multiplies each row by `matrix`, without forming it."""
        return assembly.single_layer_product(self.family, size)

    def error(self, series: Array) -> Array:
        """The relative error of B for each row. These formulas are exact."""
        return np.zeros(len(series))

    def finer(self) -> Self | None:
        """The same water with a smaller `error`, if there is one."""
        return None

    def slowing(self, rank: int) -> float:
        """The true B of mode `rank`, over that which `matrix` gives it."""
        return 1.0

    def curvature(self, series: Array, eigenvalue: float, bond: float) -> float:
        """ξ''(1)/ξ(1) = m² + Bo (1 − λ Ŝξ(1)/ξ(1)) on a free edge. The strip has no m².

        This is the surface equation at r = 1. Its error falls like n⁻⁶, and that of the
        polynomial's own second derivative like n⁻².
        """
        family, size = self.family, len(series)
        layer = assembly.single_layer_at_edge(family, size)
        layer -= assembly.single_layer_mean(family, size)
        ratio = (series @ layer) / (series @ basis.edge_values(family, size))
        return float(family.m**2 + bond * (1 - eigenvalue * ratio))

    def potential(self, series: Array, profile: Spline, r: Array, z: Array) -> Array:
        """The flow with ∂Φ/∂z = ξ on the surface, given as a `series` and as its `profile`.

        If the hole keeps its volume, Φ has zero mean there. If not, it is zero far away.
        """
        mean = series @ assembly.single_layer_mean(self.family, len(series))
        return single_layer_potential(self.family, profile, r, z, profile.waves) - mean


#: Gives the water under a hole, for a family and the number of its modes that are wanted.
WaterFor = Callable[[Aperture, Family, int], Water]


def half_space(aperture: Aperture, family: Family, count: int) -> Water:
    """The paper's `WaterFor`."""
    check_thin(aperture, "the half-space")
    return Water(family)
