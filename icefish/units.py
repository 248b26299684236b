"""From metres and a liquid to a Bond number, and from ω back to hertz."""

import math
from dataclasses import dataclass
from typing import overload

import numpy as np

from .method.modes import Mode, Modes
from .support import checks
from .support.checks import Array, ComplexArray, Numbers
from .sweeps import Sweep

Frequencies = Numbers | ComplexArray | Modes[Mode] | Sweep[Mode]


def _metres(radius: float | Numbers) -> Array:
    return checks.positives("radius", checks.in_units("radius", radius, "m"))


@dataclass(frozen=True)
class Liquid:
    """A liquid under gravity, in SI units. ``COLD_WATER`` is fresh water near 0 °C on Earth.

    Its constants and each radius may also be quantities of pint or astropy, which are converted.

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
        units = {"density": "kg/m**3", "surface_tension": "N/m", "gravity": "m/s**2"}
        for name, unit in units.items():
            object.__setattr__(self, name, checks.in_units(name, getattr(self, name), unit))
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
        weight = self.density * self.gravity * _metres(radius) ** 2
        if not self.surface_tension:
            return checks.unwrap(np.full_like(weight, math.inf))
        return checks.unwrap(weight / self.surface_tension)

    @overload
    def time_scale(self, radius: float) -> float: ...
    @overload
    def time_scale(self, radius: Numbers) -> Array: ...
    def time_scale(self, radius: float | Numbers) -> float | Array:
        """The unit of time, √(radius / g), in seconds."""
        return checks.unwrap(np.sqrt(_metres(radius) / self.gravity))

    @overload
    def hertz(self, frequency: complex, radius: float) -> float: ...
    @overload
    def hertz(self, frequency: Frequencies, radius: float | Numbers) -> Array: ...
    @overload
    def hertz(self, frequency: complex, radius: Numbers) -> Array: ...
    def hertz(self, frequency: complex | Frequencies, radius: float | Numbers) -> float | Array:
        """Cycles per second for a dimensionless ω, of which only the real part counts.

        `frequency` may be a whole `Modes`, or a `Sweep` with a radius for each of its rows. Plain
        arrays broadcast against `radius`. For a plane shape, `radius` is the unit of its outline.

        Examples
        --------
        >>> from icefish import Disc, sweep
        >>> radii = [0.01, 0.05, 0.1]
        >>> COLD_WATER.hertz(sweep(Disc(m=1), COLD_WATER.bond(radii)), radii)[:, 0].round(2)
        array([9.4 , 3.73, 2.62])
        """
        unit = np.asarray(self.time_scale(radius))
        if isinstance(frequency, Sweep) and unit.ndim == 1:
            unit = unit[:, None]
        given = frequency.frequencies if isinstance(frequency, Modes | Sweep) else frequency
        omega = np.real(np.asarray(checks.in_units("frequency", given)))
        if omega.ndim == 2 and unit.shape == omega.shape[:1] != (1,):
            checks.warn(
                "hertz pairs radius with the columns of frequency, which in a sweep are the modes. "
                "For a radius in each row, pass the sweep itself: hertz(result, radii)",
                UserWarning,
            )
        omega = checks.coordinates("frequency", omega, low=0)
        omega, unit = checks.broadcast(frequency=omega, radius=unit)
        return checks.unwrap(omega / (2 * np.pi * unit))


COLD_WATER = Liquid(density=999.8, surface_tension=0.0756)
