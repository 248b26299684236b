"""Hocking's law ∂ξ/∂t = −Γ ∂ξ/∂n on the rim: (M + K/Bo + iωB/(Γ Bo)) c = ω² L c.

B has rank one, so every mode is the response to a force on the rim. The Lanczos process,
started from the static response, spans those responses in a few dozen vectors, and only its
first vector moves the rim. In that basis the problem is (I + iωγ e₁e₁ᵀ − ω²T) y = 0, with T
tridiagonal, and Γ enters one entry. That is why no digits are lost when Γ is tiny or huge.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvals, solve_banded

from .. import checks, eigensolver, solver, thick
from ..apertures import Aperture, Family, check_aperture, modes_per_family, resolution
from ..assembly import Pencil, rim_response, single_layer_product
from ..checks import Array, ComplexArray, Number
from ..thick.oscillators import Oscillators, oscillators
from .modes import DampedMode, DampedModes, DampedWellMode, as_damped

MAX_COUNT = 100
#: The least basis, which places the high spot as well as `solve` does once it has been doubled.
_LEAST_SIZE = 256
#: Refinements before giving up. One is nearly always enough.
_REFINEMENTS = 4


class _Reduced(NamedTuple):
    """The Lanczos vectors as series, the two diagonals of T, and the first vector's ξ(1)."""

    series: Array
    diagonal: Array
    off: Array
    rim: float


def _reduce(family: Family, size: int, bond: float, steps: int) -> _Reduced:
    pencil = Pencil(family, size, bond, "pinned")
    product = single_layer_product(family, size + 1)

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


def _reduce_well(system: Oscillators, steps: int) -> _Reduced:
    """As `_reduce`, in the amplitudes of a well's free modes, where A = I and B is diagonal."""
    rim = float(np.linalg.norm(system.rim))
    vectors, diagonal, off = (
        np.zeros((steps + 1, len(system.rim))),
        np.zeros(steps),
        np.zeros(steps),
    )
    vectors[0] = system.rim / rim
    for k in range(steps):
        y = system.inertia * vectors[k]
        diagonal[k] = y @ vectors[k]
        for _ in range(2):
            y -= (vectors[: k + 1] @ y) @ vectors[: k + 1]
        off[k] = np.linalg.norm(y)
        vectors[k + 1] = y / off[k]
    return _Reduced(vectors[:-1], diagonal, off[:-1], rim)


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


def _roots(
    reduced: _Reduced, bond: float, mobility: float, count: int
) -> tuple[ComplexArray, ComplexArray]:
    """Frequencies, and a series for each."""
    series, diagonal, off, rim = reduced
    gamma = rim**2 / bond / mobility
    starts = _starting_values(diagonal, off, gamma, count)
    omega, y = zip(*(_polish(diagonal, off, gamma, start) for start in starts))
    return np.array(omega), np.array(y) @ series


def _first_steps(family: Family, count: int) -> int:
    return 2 * count + 20 + 2 * math.isqrt(family.order)


def _thin_modes(family: Family, bond: float, mobility: float, count: int) -> list[DampedMode]:
    """Refine the basis and the Lanczos space together."""

    def roots(size: int, steps: int) -> tuple[ComplexArray, ComplexArray]:
        return _roots(_reduce(family, size, bond, min(steps, size // 2)), bond, mobility, count)

    # A pinned edge has the thinnest boundary layer, so its resolution serves every Γ.
    size = max(eigensolver.solve_to_tolerance(family, bond, "pinned", count).size, _LEAST_SIZE)
    steps, limit = _first_steps(family, count), 2 * eigensolver.MAX_AUTOMATIC_SIZE
    omega, series = roots(size, steps)
    for _ in range(_REFINEMENTS):
        size, steps, previous = min(2 * size, limit), steps * 4 // 3, omega
        omega, series = roots(size, steps)
        error = np.abs((previous / omega) ** 2 - 1) + eigensolver.ROUNDING
        if error.max() <= 1e-12 or size == limit:  # the same size twice would look converged
            break
    return [DampedMode(omega[k] ** 2, error[k], bond, family, k, series[k]) for k in range(count)]


def _well_modes(
    family: Family, draft: float, bond: float, mobility: float, count: int
) -> list[DampedMode]:
    """The error is the well's own, and the change from a smaller Lanczos space."""
    system, steps = oscillators(family, draft, bond, count + 1), _first_steps(family, count)
    previous, _ = _roots(_reduce_well(system, steps), bond, mobility, count)
    omega, y = _roots(_reduce_well(system, steps * 4 // 3), bond, mobility, count)
    error = np.abs((previous / omega) ** 2 - 1) + system.error(y)  # type: ignore[arg-type]
    return [DampedWellMode(omega[k] ** 2, error[k], k, system, y[k]) for k in range(count)]


def solve_damped(aperture: Aperture, bond: Number, mobility: Number, count: int = 3) -> DampedModes:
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
    count = checks.integer("count", count, 1, MAX_COUNT)
    mobility = checks.non_negative("mobility", mobility)

    if bond == math.inf or not 1e-100 < mobility < 1e100:  # undamped, far within rounding
        solve = thick.solver.solve if aperture.draft else solver.solve
        limit = solve(aperture, bond, count, edge="pinned" if mobility < 1 else "free")
        return DampedModes(aperture, [as_damped(mode) for mode in limit], limit.n)

    modes = []
    for family, wanted in modes_per_family(aperture, count).items():
        if wanted and aperture.draft:
            modes += _well_modes(family, aperture.draft, bond, mobility, wanted)
        elif wanted:
            modes += _thin_modes(family, bond, mobility, wanted)
    modes.sort(key=lambda mode: mode.frequency.real)
    size = max(mode.size for mode in modes)
    result = DampedModes(
        aperture, modes, size if aperture.draft else resolution(aperture, size, True)
    )
    promise = thick.solver.ACCURACY if aperture.draft else 1e-12
    if result.error.max() > promise:
        checks.warn_unconverged(
            f"solve_damped reached a relative error of {result.error.max():.0e}, not {promise:.0e}"
        )
    return result
