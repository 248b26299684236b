"""The modes of a hole with a draft."""

import math
from functools import cached_property
from typing import NoReturn

import numpy as np

from .. import checks
from ..apertures import Aperture, modes_per_family
from ..checks import Array, Edge, Number
from ..high_spot import find_high_spot
from ..modes import Modes
from ..profiles import LineMode
from .oscillators import Oscillators, oscillators

MAX_COUNT = 100
#: The promise: seven digits, or a warning.
ACCURACY = 1e-7


class WellMode(LineMode):
    """A `LineMode` of a hole with a draft. It has no `series` and no `potential`."""

    def __init__(
        self, eigenvalue: float, error: float, edge: str, rank: int, system: Oscillators, y: Array
    ) -> None:
        LineMode.__init__(self, eigenvalue, error, system.bond, edge, system.family, rank, y.copy)
        self.system, self.y = system, y

    def _shape(self, r: Array, derivative: int) -> Array:
        return self.system.profile(self.y, np.asarray(r), derivative)

    @property
    def _level(self) -> bool:
        # An upright wall makes the edge level even without surface tension.
        return self.edge == "free" or self.bond == math.inf

    def edge_curvature(self) -> float:
        """ξ''(1) for a free edge. It is positive when the rim is a local minimum."""
        if not self._level:
            raise ValueError("edge_curvature needs edge='free'")
        return self.system.curvature(self.y.real)

    @cached_property
    def _high_spot(self) -> float:
        # Near the critical draft a crest and a trough lie close together, so search more finely.
        curvature = self.edge_curvature() if self._level else None
        return find_high_spot(self._shape, self.rank + 10, self.family.order, curvature)

    def energy(self) -> tuple[float, float]:
        """The integrals of ``|ξ|²`` and ``|∇ξ|²``, each over B(ξ, ξ)."""
        squares = np.abs(self.system.coefficients(self.y)) ** 2
        kinetic = np.abs(self.y) ** 2 @ self.system.inertia
        return float(squares.sum() / kinetic), float(squares @ self.system.well.k**2 / kinetic)

    @property
    def _unscaled(self) -> NoReturn:
        raise ValueError(
            "series and potential need draft=0: with a draft the mode is not kept as a polynomial. "
            "Use profile, or icefish.fem for the water"
        )


def check_problem(count: int, n: int | None) -> int:
    """Return a valid count, and refuse a fixed resolution."""
    if n is not None:
        raise ValueError("n needs draft=0; with a draft the solver finds its own resolution")
    return checks.integer("count", count, 1, MAX_COUNT)


def solve(
    aperture: Aperture,
    bond: Number,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    fixed_volume: bool = True,
) -> Modes[LineMode]:
    """Solve each family, and merge their modes. `icefish.solve` explains the arguments."""
    bond, edge, count = checks.bond_number(bond), checks.edge_law(edge), check_problem(count, n)
    modes, size = [], 0
    for family, wanted in modes_per_family(aperture, count, fixed_volume).items():
        if wanted == 0:
            continue
        system = oscillators(family, aperture.draft, bond, wanted)
        pinned = edge == "pinned" and bond < math.inf
        values, y = system.pinned(wanted) if pinned else system.free(wanted)
        if not family.keeps_volume and aperture.draft == math.inf:
            values[0] = 0  # the piston has an endless column of water to move
        for rank, error in enumerate(system.error(y).tolist()):
            modes.append(WellMode(float(values[rank]), error, edge, rank, system, y[rank]))
        size = max(size, system.well.true)
    modes.sort(key=lambda mode: mode.eigenvalue)
    result = Modes[LineMode](aperture, modes, size)
    if result.error.max() > ACCURACY:
        checks.warn_unconverged(
            f"solve reached a relative error of {result.error.max():.0e}, not {ACCURACY:.0e}"
        )
    return result
