"""What `ring_down` returns."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..method import basis
from ..method.section import Section
from ..support import checks
from ..support.checks import Array, Indices, Numbers
from ..support.extras import axes_or_new
from .oscillators import Oscillators, Waves
from .stepping import Steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..support.animation import Wave

#: The most heights that `Motion.profile` returns at once, which take 160 MB.
MAX_HEIGHTS = 20_000_000


class Motion:
    """A surface at a sequence of times. For the disc it is the radial part, without cos(mθ).

    Attributes
    ----------
    times : ndarray
        In units of √(radius / g).
    rim : ndarray
        The height of the rim at each time.
    error : float
        The estimated error of `rim`, as a part of the amplitude.
    surface_error : float
        The same for the height anywhere on the surface. Slopes have fewer digits.
    mobility, hysteresis : float or None
        The rim's law. They are None for a stored motion that did not record it.
    """

    mobility: float | None = None
    hysteresis: float | None = None

    def __init__(
        self,
        times: Array,
        system: Oscillators,
        history: Waves | Steps,
        rows: Indices,
        errors: tuple[float, float],
    ) -> None:
        self._water, self._series = system.water, system.series
        self._history, self._rows = history, rows  # it may have more times
        self._stuck = history.stuck[rows]
        self.times, self.rim = times, history.project(system.rim[:, None])[rows, 0]
        self.error, self.surface_error = errors

    @cached_property
    def energy(self) -> Array:
        """½A + ½B at each time, with the integrals over 0 ≤ r ≤ 1."""
        return self._history.energy()[self._rows]

    def profile(self, x: float | Numbers, derivative: int = 0) -> Array:
        """The height, or a derivative of it, at `x`: one entry or row for each time."""
        family = self._water.family
        points = checks.coordinates("x", x, -1 if family.dimension == 1 else 0, 1)
        derivative = checks.integer("derivative", derivative, 0, 2)
        most = MAX_HEIGHTS // max(len(self.times), *self._series.shape)
        if points.size > most:
            raise ValueError(
                f"x may have at most {most:,} points for this motion; take it in parts"
            )
        shapes = basis.evaluate(family, self._series, points.ravel(), derivative)
        return self._history.project(shapes)[self._rows].reshape(len(self.times), *points.shape)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the height against time, halfway out and at the rim. Returns `ax`."""
        ax, name = axes_or_new(ax), "x" if self._water.family.dimension == 1 else "r"
        ax.plot(self.times, self.profile(0.5), linewidth=1, label=f"${name}=0.5$")
        ax.plot(self.times, self.rim, label="rim")
        ax.set(xlabel="$t$", ylabel="height")
        ax.legend()
        return ax

    def animate(self, frames: int = 100, ax: "Axes | None" = None) -> "Wave":
        """A Matplotlib animation of a section through the hole, with a dot on the rim.

        It shows at most so many `frames`, up to 1000, evenly chosen among the `times`, and says
        when the rim is stuck. It plays in a notebook. The height is magnified, in a graph above
        the water.
        """
        from ..support.animation import Wave  # Matplotlib is slow to import

        count = min(checks.integer("frames", frames, 1, 1000), len(self.times))
        chosen = np.linspace(0, len(self.times) - 1, count).round().astype(np.intp)
        series = self._history.amplitudes(self._rows[chosen]) @ self._series
        section = Section(self._water, series)
        titles = [
            f"t = {time:.1f}, the rim {'is stuck' if still else 'slips'}"
            for time, still in zip(self.times[chosen], self._stuck[chosen])
        ]
        return Wave(section, section.weights, 1.0, titles, ax, always=True)

    def __repr__(self) -> str:
        law = {"mobility": self.mobility, "hysteresis": self.hysteresis}
        known = "".join(f"{name}={value:g}, " for name, value in law.items() if value is not None)
        return (
            f"Motion({len(self.times)} times up to {self.times[-1]:g}, rim from {self.rim[0]:.4g} "
            f"to {self.rim[-1]:.4g}, {known}error={self.error:.0e}, "
            f"surface_error={self.surface_error:.0e})"
        )
