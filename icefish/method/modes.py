"""What a solve returns: `Modes`, a sequence of `Mode`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, overload

import numpy as np

from ..support.checks import Array
from ..tables import Table, Tabular, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Hole(Protocol):
    """Any hole that has modes: the strip, the disc or a plane shape."""

    @property
    def name(self) -> str:
        """The hole in words, for titles and tables."""


@dataclass(init=False, repr=False, eq=False)  # so that pandas makes a row of each
class Mode:
    """One standing wave. `LineMode` and `PlaneMode` add its profile and high spot.

    Attributes
    ----------
    eigenvalue : float or complex
        λ = ω². It is complex for Hocking's law.
    frequency : float or complex
        ω, in units of √(g / radius). Its imaginary part, if any, is the decay rate.
    error : float
        The estimated relative error of λ.
    bond : float
        The Bond number.
    edge : str
        The edge law: "free", "pinned" or "hocking".
    """

    eigenvalue: float
    frequency: float
    error: float
    bond: float
    edge: str

    def __init__(self, eigenvalue: float, error: float, bond: float, edge: str) -> None:
        self.eigenvalue = eigenvalue
        self.frequency = np.sqrt(eigenvalue).item()
        self.error, self.bond, self.edge = error, bond, edge

    @staticmethod
    def _plot_all(modes: Sequence[Any], labels: list[str], ax: "Axes | None") -> "Axes":
        """Draw several modes of this kind, for `Modes.plot`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        values = f"λ={self.eigenvalue:.12g}, ω={self.frequency:.12g}, error={self.error:.0e}"
        return printable(f"Mode({values})")


ModeType = TypeVar("ModeType", bound=Mode, covariant=True)


class Modes(Tabular, Sequence[ModeType]):
    """The lowest modes of a hole. Index it, or loop over it, to get each `Mode`.

    A slice, such as ``modes[:2]``, is a `Modes` too.

    Attributes
    ----------
    eigenvalues : ndarray
        λ = ω², ascending.
    frequencies : ndarray
        ω. For Hocking's law these are complex, and their real parts ascend.
    error : ndarray
        The estimated relative error of each λ.
    aperture : Strip, Disc, Ellipse, Polygon or Openings
        The hole. Its ``bond`` and ``edge`` are attributes too.
    n : int
        The resolution: the paper's n, or for a plane shape the number of unknowns.
    """

    def __init__(self, aperture: Hole, modes: Sequence[ModeType], n: int) -> None:
        self.aperture, self.bond, self.edge, self.n = aperture, modes[0].bond, modes[0].edge, n
        self._modes = tuple(modes)
        self.eigenvalues: Array = np.array([mode.eigenvalue for mode in modes])
        self.frequencies: Array = np.array([mode.frequency for mode in modes])
        self.error: Array = np.array([mode.error for mode in modes])
        self._numbers = range(1, len(modes) + 1)

    def __len__(self) -> int:
        return len(self._modes)

    @overload
    def __getitem__(self, index: int) -> ModeType: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> ModeType | Self:
        if not isinstance(index, slice):
            return self._modes[index]
        part = object.__new__(type(self))
        vars(part).update(vars(self))
        for name in ("_modes", "_numbers", "eigenvalues", "frequencies", "error"):
            setattr(part, name, getattr(self, name)[index])
        return part

    # Programs may add and compare slices as they would tuples of modes.
    def __add__(self, other: Sequence[Mode]) -> tuple[Mode, ...]:
        return (*self, *other)

    def __radd__(self, other: Sequence[Mode]) -> tuple[Mode, ...]:
        return (*other, *self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Modes | tuple) and self._modes == tuple(other)

    def __hash__(self) -> int:
        return hash(self._modes)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw every profile with its high spot, and return `ax`. Plane modes go side by side."""
        if not self._modes:
            raise ValueError("this slice of the modes is empty, so there is nothing to plot")
        labels = [
            f"$\\omega_{{{j}}}$ = {m.frequency.real:.4g}" for j, m in zip(self._numbers, self)
        ]
        return self[0]._plot_all(self, labels, ax)

    def table(self) -> Table:
        """λ, ω and the error of each mode, to the digits that the error supports."""
        digits = int(np.clip(1 - np.log10(self.error.max(initial=1e-16)), 4, 12))
        bond = f"{self.bond:g}".replace("inf", "∞")
        return Table(
            ["j", "λ", "ω", "rel. error"],
            [(j, m.eigenvalue, m.frequency, m.error) for j, m in zip(self._numbers, self)],
            ["", f"#.{digits}g", f"#.{digits}g", ".0e"],
            title=f"{self.aperture.name}, Bo = {bond}, {self.edge} edge, n = {self.n}",
        )
