"""Hocking's law ∂ξ/∂t = −Γ ∂ξ/∂n on the rim: (M + K/Bo + iωB/(Γ Bo)) c = ω² L c.

B has rank one, so every mode is the response to a force on the rim. The Lanczos process,
started from the static response, spans those responses in a few dozen vectors, and only its
first vector moves the rim. In that basis the problem is (I + iωγ e₁e₁ᵀ − ω²T) y = 0, with T
tridiagonal, and Γ enters one entry. That is why no digits are lost when Γ is tiny or huge.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvals, solve_banded

from ..method import eigensolver, solver
from ..method.apertures import Aperture, Family, check_aperture, modes_per_family
from ..method.assembly import Pencil, rim_response
from ..method.eigensolver import Spectrum
from ..method.modes import Modes
from ..method.profiles import LineMode
from ..method.water import Water
from ..support import checks
from ..support.checks import Array, ComplexArray, Number, Numbers
from ..thick import water_for

#: A deeper piston is so much slower than the other modes that rounding would spoil them.
MAX_PISTON_DRAFT = 1e6
#: The least basis, which has room for the Lanczos space.
_LEAST_SIZE = 128
#: Refinements before giving up. One is nearly always enough.
_REFINEMENTS = 4


class DampedMode(LineMode):
    """A `LineMode` whose eigenvalue, frequency, profile and potential are complex."""

    eigenvalue: complex  # type: ignore[assignment]
    frequency: complex  # type: ignore[assignment]

    @property
    def _lift(self) -> complex:  # type: ignore[override]
        return 1j * self.frequency  # the time factor is exp(iωt)

    if TYPE_CHECKING:  # the formulas hold for complex numbers, and only their types change

        @overload  # type: ignore[override]
        def profile(self, x: float, derivative: int = 0) -> complex: ...
        @overload
        def profile(self, x: Numbers, derivative: int = 0) -> ComplexArray: ...
        def profile(self, x: float | Numbers, derivative: int = 0) -> complex | ComplexArray: ...

        @overload  # type: ignore[override]
        def potential(self, x: float, z: float) -> complex: ...
        @overload
        def potential(self, x: Numbers, z: float | Numbers) -> ComplexArray: ...
        @overload
        def potential(self, x: float, z: Numbers) -> ComplexArray: ...
        def potential(self, x: float | Numbers, z: float | Numbers) -> complex | ComplexArray: ...


class DampedModes(Modes[DampedMode]):
    """`Modes` whose eigenvalues and frequencies are complex."""

    eigenvalues: ComplexArray  # type: ignore[assignment]
    frequencies: ComplexArray  # type: ignore[assignment]


class _Reduced(NamedTuple):
    """The Lanczos vectors as series, the two diagonals of T, and the first vector's ξ(1)."""

    series: Array
    diagonal: Array
    off: Array
    rim: float


def _reduce(water: Water, size: int, bond: float, steps: int) -> _Reduced:
    family = water.family
    pencil, product = Pencil(family, size, bond, "pinned"), water.product(size + 1)

    series, whitened = np.zeros((steps, size + 1)), np.zeros((steps, size))
    series[0], rim = rim_response(family, size, bond)
    diagonal, off = np.zeros(steps), np.zeros(steps - 1)
    for k in range(steps):
        layer = product(series[k : k + 1])
        diagonal[k] = layer[0] @ series[k]
        if k + 1 < steps:
            y = pencil.solve_lower(pencil.restrict(layer))
            for _ in range(2):  # orthogonalising twice is enough to reach rounding
                y -= (y @ whitened[: k + 1].T) @ whitened[: k + 1]
            off[k] = np.linalg.norm(y)
            whitened[k + 1] = y / off[k]
            series[k + 1] = pencil.expand(pencil.solve_upper(y / off[k]))
    return _Reduced(series, diagonal, off, rim)


def _starting_values(diagonal: Array, off: Array, gamma: float, count: int) -> ComplexArray:
    """The lowest oscillating roots, roughly, from a linearisation in 1/(iω)."""
    values, vectors = eigh_tridiagonal(diagonal, off)
    W, rim = np.diag(np.sqrt(np.abs(values))), vectors[0]
    gamma = min(gamma, 1e6 * W.max())  # beyond this the roots barely move, but rounding grows
    t = eigvals(np.block([[0 * W, W], [-W, -gamma * np.outer(rim, rim)]]))
    # Real t do not oscillate. A spurious complex pair, if there is one, has a huge |ω|.
    omega = 1 / (1j * t[t.imag < 0])
    lowest = omega[np.argsort(np.abs(omega))[:count]]
    return lowest[np.argsort(lowest.real)]


def _polish(
    diagonal: Array, off: Array, gamma: float, omega: complex
) -> tuple[complex, ComplexArray]:
    """Inverse iteration with the Rayleigh functional. Returns ω and y."""
    y = np.ones(len(diagonal), dtype=complex)
    for _ in range(5):  # each step at least doubles the digits
        square = (omega * (1 + 1e-13)) ** 2  # just off the root, where the solve would fail
        band = np.array([np.r_[0, -square * off], 1 - square * diagonal, np.r_[-square * off, 0]])
        band[1, 0] += 1j * omega * gamma
        y = solve_banded((1, 1), band, y)
        y /= y[np.argmax(np.abs(y))]
        kinetic, drag = diagonal @ y**2 + 2 * off @ (y[:-1] * y[1:]), gamma * y[0] * y[0]
        half = 0.5j * drag / kinetic
        root = np.sqrt(half**2 + y @ y / kinetic)
        omega = min(half + root, half - root, key=lambda w: abs(w - omega))
    # The energy balance gives the decay rate without cancellation, however small it is.
    kinetic = diagonal @ np.abs(y) ** 2 + 2 * off @ (y[:-1].conj() * y[1:]).real
    return complex(omega.real, gamma * abs(y[0]) * abs(y[0]) / (2 * kinetic)), y


@lru_cache(maxsize=4)  # so that the modes of one solve share the work
def _roots(
    water: Water, bond: float, mobility: float, count: int, steps: int, size: int
) -> tuple[ComplexArray, ComplexArray]:
    """Frequencies, and a series for each."""
    series, diagonal, off, rim = _reduce(water, size, bond, min(steps, size // 2))
    gamma = rim**2 / bond / mobility
    starts = _starting_values(diagonal, off, gamma, count)
    omega, y = zip(*(_polish(diagonal, off, gamma, start) for start in starts))
    return np.array(omega), np.array(y) @ series


def _series(roots: Callable[[int], tuple[ComplexArray, Array]], size: int) -> Array:
    return roots(size)[1]


def _dragged(
    bond: float, mobility: float, water: Water, count: int
) -> tuple[Spectrum, solver.SeriesAt]:
    """The `FamilySolver` for Hocking's law. It refines the basis and the Lanczos space together."""
    roots = partial(_roots, water, bond, mobility, count)
    # A pinned edge has the thinnest boundary layer, so its resolution serves every Γ.
    size = eigensolver.solve_to_tolerance(water, bond, "pinned", count).size
    steps = 2 * count + 20 + 2 * math.isqrt(water.family.order)
    size, limit = max(size, _LEAST_SIZE, 2 * steps), 2 * eigensolver.MAX_AUTOMATIC_SIZE
    omega, series = roots(steps, size)
    for _ in range(_REFINEMENTS):
        size, steps, previous = min(2 * size, limit), steps * 4 // 3, omega
        omega, series = roots(steps, size)
        error = np.abs((previous / omega) ** 2 - 1) + eigensolver.ROUNDING
        if error.max() <= 2 * water.target or size == limit:  # the same size would look converged
            break
    spectrum = Spectrum(omega**2, error, series, size)  # type: ignore[arg-type]
    return spectrum, partial(_series, partial(roots, steps))  # type: ignore[arg-type]


def _as_complex(series_at: solver.SeriesAt, size: int) -> Array:
    return series_at(size).astype(complex)


def _undamped(bond: float, edge: str, water: Water, count: int) -> tuple[Spectrum, solver.SeriesAt]:
    """The `FamilySolver` for a free or a pinned edge, with complex values."""
    spectrum, series_at = solver.refined(bond, edge, water, count)
    values = spectrum.eigenvalues.astype(complex)
    return spectrum._replace(eigenvalues=values), partial(_as_complex, series_at)


def moving_families(aperture: Aperture, count: int, fixed_volume: bool) -> dict[Family, int]:
    """`modes_per_family`, but refusing a piston that is too deep to follow."""
    wanted = modes_per_family(aperture, count, fixed_volume)
    if aperture.draft > MAX_PISTON_DRAFT and not all(family.keeps_volume for family in wanted):
        raise ValueError(
            f"fixed_volume=False needs a draft of at most {MAX_PISTON_DRAFT:g} here: a longer "
            "column of water hardly bobs, so use fixed_volume=True"
        )
    return wanted


def solve_damped(
    aperture: Aperture, bond: Number, mobility: Number, count: int = 3, *, fixed_volume: bool = True
) -> DampedModes:
    """Find the lowest oscillating modes when the rim obeys Hocking's law.

    The time factor is exp(iωt), so Im ω ≥ 0 is the decay rate. Roots that do not oscillate
    are left out. The resolution grows until each ω² has 12 digits, or 7 with a draft.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole.
    bond : float
        The Bond number. At ``math.inf`` the rim exerts no force, and nothing is damped.
    mobility : float
        Γ ≥ 0, in units of √(g · radius). 0 pins the edge, and ``math.inf`` frees it.
    count : int
        How many modes, at most 100.
    fixed_volume : bool
        As for `solve`. The piston's draft may be at most 1e6.

    Returns
    -------
    Modes
        With complex frequencies, ordered by their real parts, and complex profiles.

    Warns
    -----
    ConvergenceWarning
        If refinement stops short of those digits.

    Examples
    --------
    >>> from icefish import Strip
    >>> solve_damped(Strip(), bond=10, mobility=1).frequencies[:1].round(6)
    array([1.634391+0.180453j])
    """
    aperture, bond = check_aperture(aperture), checks.bond_number(bond)
    count = checks.integer("count", count, 1, checks.MAX_COUNT_BEYOND)
    mobility = checks.non_negative("mobility", mobility)
    wanted = moving_families(aperture, count, fixed_volume)

    method = partial(_dragged, bond, mobility)
    if bond == math.inf or not 1e-100 < mobility < 1e100:  # undamped, far within rounding
        method = partial(_undamped, bond, "pinned" if mobility < 1 else "free")
    modes, n = solver.gather(DampedMode, aperture, bond, "hocking", wanted, water_for, method)
    return DampedModes(aperture, modes, n)
