"""`ring_down`: the motion after a release from rest, with a rim that drags, sticks and slips."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import roots_legendre

from .. import checks
from ..apertures import Aperture, Family, check_aperture
from ..checks import Array, Number, Numbers
from ..progress import Progress
from ..thick.oscillators import Oscillators, oscillators
from .stepping import march
from .thin import ThinOscillators

MAX_TIMES = 100_000
#: The most steps in one run, which take about a minute.
MAX_STEPS = 10_000_000
#: An answer needs three runs or more, and for so many periods the third is near that limit.
MAX_PERIODS = 30_000
#: The first run takes this many steps in each period of the lowest mode. Each further run doubles
#: that, and has half as many oscillators again, up to so many runs.
_STEPS_PER_PERIOD, _MOST_RUNS = 64, 9
#: A given profile counts as odd, even or of zero volume if it is so to this part of its height.
_SLACK = 1e-6

Profile = Callable[[Array], Array]


class Motion:
    """A surface at a sequence of times. For the disc it is the radial part, without cos(mθ).

    Attributes
    ----------
    times : ndarray
        In units of √(radius / g).
    rim : ndarray
        The height of the rim at each time.
    energy : ndarray
        ½A + ½B at each time, with the integrals over 0 ≤ r ≤ 1.
    error : float
        The estimated error of `rim`, as a part of the amplitude.
    """

    def __init__(
        self, times: Array, system: Oscillators | ThinOscillators, amplitudes: Array, energy: Array
    ) -> None:
        self._system, self._amplitudes = system, amplitudes
        self.times, self.rim, self.energy = times, amplitudes @ system.rim, energy
        self.error = math.inf

    def profile(self, x: float | Numbers, derivative: int = 0) -> Array:
        """The height, or a derivative of it, at `x`: one entry or row for each time."""
        points = checks.coordinates("x", x, -1 if self._system.family.dimension == 1 else 0, 1)
        derivative = checks.integer("derivative", derivative, 0, 2)
        return self._system.profile(self._amplitudes, points, derivative)

    def __repr__(self) -> str:
        return (
            f"Motion({len(self.times)} times up to {self.times[-1]:g}, rim from {self.rim[0]:.4g} "
            f"to {self.rim[-1]:.4g}, error={self.error:.0e})"
        )


def _check_times(times: float | Numbers) -> Array:
    times = np.atleast_1d(checks.coordinates("times", times, low=0))
    if times.ndim != 1 or not 0 < len(times) <= MAX_TIMES:
        raise ValueError(f"times must be a list of 1 to {MAX_TIMES:,}; got shape {times.shape}")
    if (back := np.flatnonzero(np.diff(times) < 0)).size:
        i = back[0] + 1
        raise ValueError(
            f"times must be in order, but times[{i}] = {times[i]:g} goes back; sort them"
        )
    return times


def _heights(initial: Profile, r: Array) -> Array:
    values = checks.coordinates("initial(x)", initial(r))
    if values.shape != r.shape:
        raise ValueError(
            f"initial must return one height for each of an array of points; got {values.shape}"
        )
    return values


def _quadrature(family: Family, count: int) -> tuple[Array, Array]:
    x, w = roots_legendre(count)
    return (x + 1) / 2, w / 2 * ((x + 1) / 2) ** (family.dimension - 1)


def _family_and_height(aperture: Aperture, initial: Profile) -> tuple[Family, float]:
    """The family to which a given profile belongs, and its greatest height."""
    if not callable(initial):
        raise TypeError(
            "initial must be a function of x, such as a mode's profile or scipy's "
            f"CubicSpline(x, heights); got {initial!r:.60}"
        )
    family = aperture.families()[0]
    r, weights = _quadrature(family, 1000)
    values = _heights(initial, r)
    height = float(np.abs(values).max())
    if family.dimension == 1:
        mirrored = _heights(initial, -r)
        if np.abs(values + mirrored).max() > _SLACK * height:
            family = aperture.families()[1]
            if np.abs(values - mirrored).max() > _SLACK * height:
                raise ValueError("initial must be odd or even in x, so that both rims move alike")
    mean = weights @ values / weights.sum()
    if family.order == 0 and abs(mean) > _SLACK * height:
        raise ValueError(f"initial must keep the volume; subtract its mean, which is {mean:.8g}")
    if family.order and abs(_heights(initial, np.zeros(1))[0]) > _SLACK * height:
        raise ValueError(f"initial must be 0 at the centre of the {aperture.name}")
    return family, height


def _system(family: Family, draft: float, bond: float, run: int) -> Oscillators | ThinOscillators:
    if draft:
        return oscillators(family, draft, bond, 4, least=200 * 1.5**run)
    size = 24 + 2 * math.sqrt(family.order) + 2 * min(bond, 1e6) ** 0.25 * (bond < math.inf)
    return ThinOscillators(family, min(math.ceil(size * 1.5**run), 1000 + run), bond)


def ring_down(
    aperture: Aperture,
    bond: Number,
    times: float | Numbers,
    amplitude: float | None = None,
    *,
    mobility: float = math.inf,
    hysteresis: float = 0,
    initial: Profile | None = None,
    tolerance: float = 1e-4,
    progress: bool = True,
) -> Motion:
    """Release the surface from rest at time 0, and follow it as the rim takes its energy.

    While the rim moves, −∂ξ/∂n = (∂ξ/∂t)/Γ + (Δ/2) sgn(∂ξ/∂t). It stands still while the slope
    is within ±Δ/2. For the disc with m ≥ 1 this law would couple the harmonics. We keep only
    cos(mθ), an approximation that multiplies Δ by 4/π.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole, with or without a draft.
    bond : float
        The Bond number. At ``math.inf`` the rim exerts no force, and nothing is damped.
    times : array_like
        Up to 100,000 times, in order, from 0 on. They may span at most 30,000 periods of the
        lowest mode.
    amplitude : float
        Start from the lowest free mode, with this ξ(1). It is 0.1 by default.
    mobility : float
        Hocking's Γ. 0 pins the rim, and ``math.inf`` leaves only dry friction.
    hysteresis : float
        Δ, the full range of the contact angle, in radians.
    initial : function, optional
        Start from this profile instead. It takes an array of points. For the strip it must be odd
        or even. The amplitude is then its greatest height.
    tolerance : float
        The error to reach in the rim's height, as a part of the amplitude: from 1e-7 to 0.1.
    progress : bool
        Whether to report on standard error once the work has taken 3 seconds.

    Warns
    -----
    ConvergenceWarning
        If refinement stops short of `tolerance`.

    Examples
    --------
    >>> from icefish import Strip
    >>> motion = ring_down(Strip(), 10, [0, 2, 5], amplitude=0.1, mobility=3, hysteresis=0.1)
    >>> motion.rim.round(4)
    array([ 0.1   , -0.0684,  0.0105])
    """
    aperture, bond, times = check_aperture(aperture), checks.bond_number(bond), _check_times(times)
    mobility = checks.non_negative("mobility", mobility)
    hysteresis = checks.non_negative("hysteresis", hysteresis)
    tolerance = float(
        checks.coordinates("tolerance", checks.real("tolerance", tolerance), 1e-7, 0.1)
    )
    if initial is None:
        amplitude = 0.1 if amplitude is None else checks.real("amplitude", amplitude)
        family, height = (
            aperture.families()[0],
            abs(float(checks.coordinates("amplitude", amplitude))),
        )
    elif amplitude is None:
        family, height = _family_and_height(aperture, initial)
    else:
        raise ValueError(
            "give amplitude or initial, not both; scale initial to the height you want"
        )

    drag = friction = 0.0
    if bond < math.inf:
        drag = 1 / mobility / bond if mobility else math.inf
        friction = (
            hysteresis / 2 / bond * (4 / np.pi if family.dimension == 2 and family.order else 1)
        )

    period = 2 * np.pi * math.sqrt(_system(family, aperture.draft, bond, 0).inertia[0])
    if (periods := float(times[-1]) / period) > MAX_PERIODS:
        raise ValueError(
            f"times reach {periods:.3g} periods, and the limit is {MAX_PERIODS:,}; they are in "
            "units of √(radius / g)"
        )
    steps = np.ceil(np.diff(times, prepend=0) / period * _STEPS_PER_PERIOD)

    motions: list[Motion] = []
    with Progress(progress) as report:
        for run in range(_MOST_RUNS):
            if steps.sum() * 2**run > MAX_STEPS:
                break
            system = _system(family, aperture.draft, bond, run)
            if initial is None:
                start = np.eye(1, len(system.rim))[0] * (amplitude or 0) / system.rim[0]
            else:
                r, weights = _quadrature(family, 2 * len(system.rim) + family.order + 100)
                rim = _heights(initial, np.ones(1))[0]
                start = system.amplitudes(r, weights * _heights(initial, r), rim)

            def tell(done: float, run: int = run) -> None:
                report(f"run {run + 1}, with {steps.sum() * 2**run:,.0f} steps: {done:.0%}")

            counts = steps.astype(np.intp) * 2**run
            states = march(system.inertia, system.rim, start, times, counts, drag, friction, tell)
            motions = [*motions[-2:], Motion(times, system, *states)]
            # Two runs might agree by chance, so the change before must have been small too. At
            # second order it is four times the last.
            changes = [np.abs(a.rim - b.rim).max() for a, b in zip(motions, motions[1:])]
            if len(changes) == 2:
                motions[-1].error = float(max(changes[0] / 4, changes[1]) / (height or 1))
                if motions[-1].error <= tolerance:
                    return motions[-1]
    checks.warn_unconverged(
        f"ring_down reached an error of {motions[-1].error:.0e} of the amplitude, not "
        f"{tolerance:g}; try fewer periods, a smoother initial profile or a larger tolerance"
    )
    return motions[-1]
