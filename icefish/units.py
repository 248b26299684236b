"""From metres and a liquid to a Bond number, and from ω back to hertz."""

import math
from dataclasses import dataclass
from typing import overload

import numpy as np

from . import checks
from .checks import Array, ComplexArray, Numbers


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

    @overload
    def bond(self, radius: float) -> float: ...
    @overload
    def bond(self, radius: Numbers) -> Array: ...
    def bond(self, radius: float | Numbers) -> float | Array:
        """Bo = ρ g radius² / σ, for radii (or the strip's half-widths) in metres."""
        weight = self.density * self.gravity * checks.positives("radius", radius) ** 2
        if not self.surface_tension:
            return checks.unwrap(np.full_like(weight, math.inf))
        return checks.unwrap(weight / self.surface_tension)

    @overload
    def time_scale(self, radius: float) -> float: ...
    @overload
    def time_scale(self, radius: Numbers) -> Array: ...
    def time_scale(self, radius: float | Numbers) -> float | Array:
        """The unit of time, √(radius / g), in seconds."""
        return checks.unwrap(np.sqrt(checks.positives("radius", radius) / self.gravity))

    @overload
    def hertz(self, frequency: complex, radius: float) -> float: ...
    @overload
    def hertz(self, frequency: Numbers | ComplexArray, radius: float | Numbers) -> Array: ...
    @overload
    def hertz(self, frequency: complex, radius: Numbers) -> Array: ...
    def hertz(
        self, frequency: complex | Numbers | ComplexArray, radius: float | Numbers
    ) -> float | Array:
        """Cycles per second for a dimensionless ω, of which only the real part counts."""
        omega = checks.coordinates("frequency", np.real(np.asarray(frequency)), low=0)
        omega, unit = checks.broadcast(frequency=omega, radius=np.asarray(self.time_scale(radius)))
        return checks.unwrap(omega / (2 * np.pi * unit))


COLD_WATER = Liquid(density=999.8, surface_tension=0.0756)
