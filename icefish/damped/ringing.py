"""`ring_down`: the motion after a release from rest, with a rim that drags, sticks and slips."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import roots_legendre

from ..method import basis
from ..method.apertures import Aperture, Family, check_aperture
from ..support import checks
from ..support.checks import Array, Number, Numbers
from ..support.progress import Progress
from ..thick import water_for
from .hocking import moving_families
from .motion import Motion
from .oscillators import Oscillators, Waves
from .stepping import MAX_DOUBLES, Steps

MAX_TIMES = 100_000
#: With dry friction: the most steps in one run, which take about a minute. An answer needs three
#: runs or more, and for so many periods the third is near that limit.
MAX_STEPS, MAX_PERIODS = 32_000_000, 30_000
#: Without it. Beyond this, rounding in the frequency would be felt in the phase.
MAX_LINEAR_PERIODS = 10_000_000
#: The most oscillators, and with dry friction the most amplitudes to keep, in single precision.
MAX_SIZE, MAX_AMPLITUDES = 1600, 2 * MAX_DOUBLES
#: With drag alone the eigenproblem is twice as large, and not symmetric.
MAX_DAMPED_SIZE = 800
#: The first run takes this many steps in each period of the lowest wave. Each further run doubles
#: that, and has so many times the oscillators, whose frequencies then nearly double too.
_STEPS_PER_PERIOD, _GROWTH = 128, 1.5
#: No kinked start that we compared with an exact series had a change fall to this part of the last.
_PLAINLY_FASTER = 1 / 8
#: Above this Bo the basis is what limits the accuracy, so half as many steps will do.
_LARGE_HOLE = 100
#: Runs are compared at these points, and last at the rim. They crowd towards the axis, where short
#: waves come to a focus at r ≈ m/k, and towards the rim, where the meniscus may be very thin.
_NEAR_AXIS, _NEAR_RIM = 0.2 * 0.75 ** np.arange(22), 1 - 0.1 ** np.arange(3.5, 7, 0.5)
_WATCHED = np.r_[_NEAR_AXIS, np.sin(np.linspace(0, np.pi / 2, 41)[:-1]), _NEAR_RIM, 1]
#: And at so many times besides those asked for, since at one time two runs might agree by chance.
_WATCHED_TIMES = 61
#: Added to each estimate for every period, since all runs round the frequency alike. A well's
#: quadratures are alike in all runs too. And this much is added once for single precision.
_ROUNDING, _WELL_ROUNDING, _SINGLE_ROUNDING = 1e-13, 2e-11, 5e-7
#: The water is that which so many modes would need.
_MODES = 12
#: A given profile counts as odd, even or of zero volume if it is so to this part of its height.
_SLACK = 1e-6

Profile = Callable[[Array], Array]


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


def _family_and_height(
    aperture: Aperture, family: Family, initial: Profile
) -> tuple[Family, float]:
    """The family to which a given profile belongs, and its greatest height."""
    if not callable(initial):
        raise TypeError(
            "initial must be a function of x, such as a mode's profile or scipy's "
            f"CubicSpline(x, heights); got {initial!r:.60}"
        )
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
    if family.first == 2 and abs(mean) > _SLACK * height:
        release = ", or pass fixed_volume=False" * (family.dimension == 2)
        raise ValueError(
            f"initial must keep the volume; subtract its mean, which is {mean:.8g}{release}"
        )
    if family.order and abs(_heights(initial, np.zeros(1))[0]) > _SLACK * height:
        raise ValueError(f"initial must be 0 at the centre of the {aperture.name}")
    return family, height


def _first_size(family: Family, bond: float) -> int:
    """Enough polynomials for the lowest modes, and for a meniscus up to Bo = 1e6."""
    meniscus = 2 * min(bond, 1e6) ** 0.25 if bond < math.inf else 0
    return math.ceil(24 + 2 * math.sqrt(family.order) + meniscus)


def _start(system: Oscillators, initial: Profile | None, amplitude: float) -> Array:
    """The amplitudes of `initial`, or else of the lowest free mode."""
    family, size = system.water.family, len(system.rim)
    if initial is None:
        return np.eye(1, size)[0] * amplitude / system.rim[0]
    r, weights = _quadrature(family, 2 * size + family.order + 100)
    return system.amplitudes(r, weights * _heights(initial, r), _heights(initial, np.ones(1))[0])


def estimate(changes: list[Array], may_be_kinked: bool = False) -> Array:
    """The error of the last run, on the rim and on the surface, from the changes between runs.

    The changes still to come are taken to fall as the last one did. Two runs might agree by chance,
    so the last change counts as at least a quarter of the one before, which is second order.

    A start that does not suit the rim's law has a kink there. Its short waves focus on the axis,
    where the error falls only like 1/size, and unevenly. So unless the changes plainly fall faster,
    we count on no more than that.
    """
    if len(changes) < 2:
        return np.full(2, math.inf)
    before, last = changes[-2], np.maximum(changes[-1], changes[-2] / 4)
    if may_be_kinked and changes[-1][1] > _PLAINLY_FASTER * before[1]:
        last[1] = max(last[1], before[1] / _GROWTH)
    fall = np.minimum(last / (before + 1e-300), 0.75)
    rim, surface = last * np.maximum(1.5, 2 * fall / (1 - fall))
    return np.array([rim, max(rim, surface)])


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
    fixed_volume: bool = True,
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
        lowest wave with dry friction, and 10,000,000 without.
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
        The error to reach in the height, on the rim and everywhere else, as a part of the
        amplitude: from 1e-7 to 0.1.
    progress : bool
        Whether to report on standard error once the work has taken 3 seconds.
    fixed_volume : bool
        As for `solve`. If False, ``Disc(0)`` starts from the piston, up to a draft of 1e6.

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
    hysteresis = checks.non_negative("hysteresis", checks.in_units("hysteresis", hysteresis, "rad"))
    tolerance = float(
        checks.coordinates("tolerance", checks.real("tolerance", tolerance), 1e-7, 0.1)
    )
    (family,) = moving_families(aperture, 1, fixed_volume)
    if initial is None:
        amplitude = 0.1 if amplitude is None else checks.real("amplitude", amplitude)
        height = abs(float(checks.coordinates("amplitude", amplitude)))
    elif amplitude is None:
        family, height = _family_and_height(aperture, family, initial)
    else:
        raise ValueError(
            "give amplitude or initial, not both; scale initial to the height you want"
        )

    drag = friction = 0.0
    if bond < math.inf:
        drag = 1 / mobility / bond if mobility and hysteresis < math.inf else math.inf
        friction = hysteresis / 2 / bond * (4 / np.pi if family.m else 1) if drag < math.inf else 0

    water = water_for(aperture, family, _MODES)
    size = _first_size(family, bond)
    system = Oscillators(water, size, bond)
    # A piston is slow, so the steps must follow the wave above it.
    period = 2 * np.pi * math.sqrt(system.inertia[0 if family.keeps_volume else 1])
    periods, limit = float(times[-1]) / period, MAX_PERIODS if friction else MAX_LINEAR_PERIODS
    if periods > limit:
        raise ValueError(
            f"times reach {periods:.3g} periods, and the limit is {limit:,}; they are in "
            "units of √(radius / g)"
        )
    extra = times[-1] * np.linspace(0, 1, _WATCHED_TIMES) ** 2  # uneven, unlike the waves
    watched, rows = np.unique(np.r_[times, extra], return_inverse=True)
    largest = MAX_DAMPED_SIZE if drag else MAX_SIZE
    if friction:
        largest = min(MAX_SIZE, MAX_AMPLITUDES // len(watched))

    changes: list[Array] = []
    steps, previous = _STEPS_PER_PERIOD // (2 if bond > _LARGE_HOLE else 1), None
    with Progress(progress) as report:
        while True:

            def tell(done: float, steps: float = steps * periods) -> None:
                report(f"taking {steps:,.0f} steps: {done:.0%}")

            start = _start(system, initial, amplitude or 0)
            history: Waves | Steps
            if friction:
                history = Steps(system, start, watched, period / steps, drag, friction, tell)
            else:
                report(f"finding {2 * size:,} waves")
                history = Waves(system, start, watched, drag)
            surface = history.project(basis.evaluate(family, system.series, _WATCHED))
            if previous is not None:
                previous -= surface
                change = np.abs(previous, out=previous).max(axis=0) / (height or 1)
                changes.append(np.array([change[-1], change.max()]))
            # Until the basis can see the meniscus, the rim's effect grows like the size squared.
            unseen = max(2 * bond**0.25 / size, 1) ** 2 if drag or friction else 1
            rounding = (_WELL_ROUNDING if water.has_wall else _ROUNDING) * (1 + periods)
            if friction and len(start) * len(watched) > MAX_DOUBLES:
                rounding += _SINGLE_ROUNDING
            errors, previous = unseen * estimate(changes, initial is not None) + rounding, surface

            size, steps = math.ceil(_GROWTH * size), 2 * steps
            too_costly = size > largest or (friction and steps * periods > MAX_STEPS)
            if errors[1] <= tolerance or too_costly:
                break
            del history  # its memory is needed for the next
            water = water.finer() or water  # so that its error shows in the changes too
            system = Oscillators(water, size, bond)
    if not errors[1] <= tolerance:
        fewer = "times" if friction and largest < size <= MAX_SIZE else "periods"
        checks.warn(
            f"ring_down reached an error of {errors[0]:.0e} of the amplitude on the rim, and of "
            f"{errors[1]:.0e} on the surface, not {tolerance:g}; try fewer {fewer}, a smoother "
            "initial profile or a larger tolerance"
        )
    motion = Motion(
        times, system, history, rows[: len(times)], (float(errors[0]), float(errors[1]))
    )
    motion.mobility, motion.hysteresis = mobility, hysteresis
    return motion
