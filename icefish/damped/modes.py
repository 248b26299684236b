"""Modes under Hocking's law. They are those of the paper, but with complex values."""

# The formulas of `LineMode` hold for complex numbers, so only the declared types need to change.
# mypy: disable-error-code="assignment, override, arg-type"

from typing import TYPE_CHECKING, overload

from ..apertures import Family
from ..checks import ComplexArray, Numbers
from ..modes import Modes
from ..profiles import LineMode
from ..thick.oscillators import Oscillators
from ..thick.solver import WellMode


class DampedMode(LineMode):
    """A `LineMode` whose eigenvalue, frequency, profile and potential are complex."""

    eigenvalue: complex
    frequency: complex

    def __init__(
        self,
        eigenvalue: complex,
        error: float,
        bond: float,
        family: Family,
        rank: int,
        series: ComplexArray,
    ) -> None:
        super().__init__(
            complex(eigenvalue), float(error), bond, "hocking", family, rank, series.copy
        )
        self.size = len(series) - 1  # of the basis

    @property
    def _lift(self) -> complex:
        return 1j * self.frequency  # the time factor is exp(iωt)

    if TYPE_CHECKING:

        @overload
        def profile(self, x: float, derivative: int = 0) -> complex: ...
        @overload
        def profile(self, x: Numbers, derivative: int = 0) -> ComplexArray: ...
        def profile(self, x: float | Numbers, derivative: int = 0) -> complex | ComplexArray: ...

        @overload
        def potential(self, x: float, z: float) -> complex: ...
        @overload
        def potential(self, x: Numbers, z: float | Numbers) -> ComplexArray: ...
        @overload
        def potential(self, x: float, z: Numbers) -> ComplexArray: ...
        def potential(self, x: float | Numbers, z: float | Numbers) -> complex | ComplexArray: ...


class DampedWellMode(WellMode, DampedMode):
    """A `DampedMode` of a hole with a draft."""

    def __init__(
        self, eigenvalue: complex, error: float, rank: int, system: Oscillators, y: ComplexArray
    ) -> None:
        super().__init__(complex(eigenvalue), float(error), "hocking", rank, system, y)
        self.size = system.well.true


def as_damped(mode: LineMode) -> DampedMode:
    """An undamped mode, with complex values."""
    if isinstance(mode, WellMode):
        return DampedWellMode(mode.eigenvalue, mode.error, mode.rank, mode.system, mode.y + 0j)
    return DampedMode(
        mode.eigenvalue, mode.error, mode.bond, mode.family, mode.rank, mode.series + 0j
    )


class DampedModes(Modes[DampedMode]):
    """`Modes` whose eigenvalues and frequencies are complex."""

    eigenvalues: ComplexArray
    frequencies: ComplexArray
