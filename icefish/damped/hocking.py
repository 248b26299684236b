"""Hocking's law ∂ξ/∂t = −Γ ∂ξ/∂n on the rim: (M + K/Bo + iωB/(Γ Bo)) c = ω² L c.

B has rank one, so every mode is the response to a force on the rim. The Lanczos process,
started from the static response, spans those responses in a few dozen vectors, and only its
first vector moves the rim. In that basis the problem is (I + iωγ e₁e₁ᵀ − ω²T) y = 0, with T
tridiagonal, and Γ enters one entry. That is why no digits are lost when Γ is tiny or huge.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self, overload

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvals, solve_banded

from ..method import eigensolver, solver
from ..method.apertures import Aperture, Family, check_aperture, modes_per_family
from ..method.assembly import Pencil, rim_response
from ..method.eigensolver import Problem, Spectrum
from ..method.modes import Modes
from ..method.profiles import LineMode
from ..method.water import Water
from ..support import checks
from ..support.checks import Array, ComplexArray, Edge, Number, Numbers
from ..tables import Table, printable
from ..thick import water_for

#: A deeper piston is so much slower than the other modes that rounding would spoil them.
MAX_PISTON_DRAFT = 1e6
#: Below Bo = 1e-9 the same happens at any draft, and the lowest modes are lost. This leaves room.
LEAST_PISTON_BOND = 1e-8
#: Rounding is relative to the piston's inertia, which is about the draft.
_PISTON_ROUNDING = 4e-15
#: A rim this mobile is free, and one of the reciprocal is pinned, far within rounding.
_FREE = 1e100
#: The least basis, which has room for the Lanczos space.
_LEAST_SIZE = 128
#: Refinement gives up at so many times the first Lanczos space. It is seldom needed at all.
_MOST_GROWTH = 3


def _in_words(mobility: float | None) -> str:
    return "" if mobility is None else f", mobility Γ = {mobility:g}".replace("inf", "∞")


@dataclass(init=False, repr=False, eq=False)  # so that pandas makes a column of the mobility
class DampedMode(LineMode):
    """A `LineMode` whose eigenvalue, frequency, profile and potential are complex.

    Attributes
    ----------
    mobility : float or None
        Γ. It is None for a stored result that did not record it.
    """

    eigenvalue: complex  # type: ignore[assignment]
    frequency: complex  # type: ignore[assignment]
    mobility: float | None

    def __init__(
        self,
        eigenvalue: complex,
        error: float,
        problem: Problem,
        rank: int,
        given: Array | None,
        mobility: float | None = None,
    ) -> None:
        super().__init__(complex(eigenvalue), error, problem, rank, given)  # type: ignore[arg-type]
        self.edge = "hocking"  # though at either end of Γ the problem has a free or a pinned one
        self.mobility = problem.mobility if isinstance(problem, DampedProblem) else mobility

    def __repr__(self) -> str:
        return super().__repr__().removesuffix(")") + printable(_in_words(self.mobility)) + ")"

    def _series_at(self, size: int) -> Array:
        return super()._series_at(size).astype(complex)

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

    @cached_property
    def mobility(self) -> float | None:
        """Γ, as each mode has it."""
        return self[0].mobility if self else None

    def table(self) -> Table:
        """As for `Modes`, with the mobility in its title."""
        table = super().table()
        table.title += _in_words(self.mobility)
        return table


class _Reduced(NamedTuple):
    """The Lanczos vectors as series, the two diagonals of T, and the first vector's ξ(1)."""

    series: Array
    diagonal: Array
    off: Array
    rim: float


def _reduce(pencil: Pencil, water: Water, steps: int) -> _Reduced:
    family, size, bond = water.family, pencil.size, pencil.bond
    product = water.product(size + 1)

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


def _least_steps(problem: Problem) -> int:
    """A Lanczos space that usually holds the modes: more of them, or a high order, need more."""
    return 2 * problem.count + 20 + 2 * math.isqrt(problem.water.family.order)


@dataclass(frozen=True)
class DampedProblem(Problem):
    """A pinned `Problem`, whose rim is let go with this `mobility`. It takes so many `steps`."""

    mobility: float
    steps: int

    def solve(self, pencil: Pencil) -> Spectrum:
        """Each ω², with its vector y in the Lanczos basis and its series."""
        series, diagonal, off, rim = _reduce(pencil, self.water, min(self.steps, self.size // 2))
        gamma = rim**2 / self.bond / self.mobility
        starts = _starting_values(diagonal, off, gamma, self.count)
        omega, y = zip(*(_polish(diagonal, off, gamma, start) for start in starts))
        return Spectrum(np.array(omega) ** 2, np.array(y), np.array(y) @ series)

    def estimate(self, spectrum: Spectrum, is_last: bool = False) -> Array:
        """The change in each ω² from half the basis and three quarters of the steps."""
        coarse = replace(self, size=self.size // 2, steps=self.steps * 3 // 4)
        before = coarse.solve(coarse.assemble()).eigenvalues
        piston = 0 if self.water.family.keeps_volume else _PISTON_ROUNDING * self.water.draft
        return np.abs(before / spectrum.eigenvalues - 1) + eigensolver.ROUNDING + piston

    def refined(self, excess: float) -> Self | None:
        """Twice the basis and a third more steps. The estimate errs high, so it may be 2 over."""
        limit = 2 * eigensolver.MAX_AUTOMATIC_SIZE
        if excess <= 2 or self.size >= limit or self.steps > _MOST_GROWTH * _least_steps(self):
            return None
        return replace(self, size=min(2 * self.size, limit), steps=self.steps * 4 // 3)


def resolved(problem: Problem) -> Problem:
    """The same problem, with a basis that meets its water's target."""
    while True:
        error = problem.estimate(problem.solve(problem.assemble()))
        if not (larger := problem.refined(error.max() / problem.water.target)):
            return problem
        problem = larger


def _let_go(pinned: Problem, mobility: float) -> DampedProblem:
    """A pinned edge has the thinnest boundary layer, so twice its resolution serves every Γ."""
    pinned = resolved(pinned)
    steps = _least_steps(pinned)
    size = 2 * max(pinned.size, _LEAST_SIZE, 2 * steps)
    water, bond, count = pinned.water, pinned.bond, pinned.count
    return DampedProblem(water, bond, "pinned", count, size, mobility, steps * 4 // 3)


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
        As for `solve`. The piston needs a draft of at most 1e6, and a `bond` of at least 1e-8.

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
    moving_families(aperture, count, fixed_volume)

    edge: Edge = "free" if mobility >= _FREE else "pinned"
    problems = solver.pose(aperture, bond, count, None, edge, fixed_volume, water_for)
    if bond < math.inf and 1 / _FREE < mobility < _FREE:
        if bond < LEAST_PISTON_BOND and not problems[0].water.family.keeps_volume:
            raise ValueError(
                f"fixed_volume=False needs a bond of at least {LEAST_PISTON_BOND:g} here: below "
                "that, rounding swamps the piston. Use fixed_volume=True, or solve for an edge "
                "that is free or pinned"
            )
        problems = [_let_go(problem, mobility) for problem in problems]
    found = solver.solve(aperture, problems)
    modes = [DampedMode(m.eigenvalue, m.error, m.problem, m.rank, None, mobility) for m in found]
    return DampedModes(aperture, modes, found.n)
