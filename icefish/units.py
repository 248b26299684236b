"""From metres and a liquid to a Bond number, and from ω back to hertz."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks


@dataclass(frozen=True)
class Liquid:
    """A liquid under gravity, in SI units. ``COLD_WATER`` is fresh water near 0 °C on Earth.

    Parameters
    ----------
    density : float
        In kg/m³.
    surface_tension : float
        In N/m. Zero gives Bo = ∞.
    gravity : float
        In m/s².

    Examples
    --------
    >>> from icefish import Disc, solve
    >>> modes = solve(Disc(m=1), COLD_WATER.bond(radius=0.1))
    >>> COLD_WATER.hertz(modes.frequencies, radius=0.1).round(2)
    array([2.62, 3.87, 4.87])
    """

    density: float
    surface_tension: float
    gravity: float = 9.80665

    def __post_init__(self) -> None:
        checks.positive("density", self.density)
        checks.positive("gravity", self.gravity)
        if checks.real("surface_tension", self.surface_tension) != 0:
            checks.positive("surface_tension", self.surface_tension)

    def bond(self, radius: float) -> float:
        """Bo = ρ g radius² / σ, for a radius (or the strip's half-width) in metres."""
        weight = self.density * self.gravity * checks.positive("radius", radius) ** 2
        return weight / self.surface_tension if self.surface_tension else math.inf

    def time_scale(self, radius: float) -> float:
        """The unit of time, √(radius / g), in seconds."""
        return math.sqrt(checks.positive("radius", radius) / self.gravity)

    def hertz(self, frequency: ArrayLike, radius: float) -> Any:
        """Cycles per second for a dimensionless ω. Only the real part of ω counts."""
        omega = checks.coordinates("frequency", np.real(np.asarray(frequency)), low=0)
        values = omega / (2 * np.pi * self.time_scale(radius))
        return values if values.ndim else values.item()


COLD_WATER = Liquid(density=999.8, surface_tension=0.0756)
