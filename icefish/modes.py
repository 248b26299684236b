"""What a solve returns: `Modes`, a sequence of `Mode`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .checks import Array
from .tables import Table, Tabular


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

    def __init__(self, eigenvalue: Any, error: float, bond: float, edge: str) -> None:
        self.eigenvalue, self.frequency = eigenvalue, np.sqrt(eigenvalue).item()
        self.error, self.bond, self.edge = error, bond, edge

    def __repr__(self) -> str:
        return f"Mode(λ={self.eigenvalue:.12g}, ω={self.frequency:.12g}, error={self.error:.0e})"


class Modes(Tabular, Sequence[Any]):
    """The lowest modes of a hole. Index it, or loop over it, to get each `Mode`.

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

    def __init__(self, aperture: Any, modes: Sequence[Mode], n: int) -> None:
        self._modes = tuple(modes)
        self.aperture, self.bond, self.edge, self.n = aperture, modes[0].bond, modes[0].edge, n
        self.eigenvalues: Array = np.array([mode.eigenvalue for mode in modes])
        self.frequencies: Array = np.array([mode.frequency for mode in modes])
        self.error: Array = np.array([mode.error for mode in modes])

    def __len__(self) -> int:
        return len(self._modes)

    def __getitem__(self, index: Any) -> Any:
        return self._modes[index]

    def table(self) -> Table:
        """λ, ω and the error of each mode, to the digits that the error supports."""
        digits = int(np.clip(1 - np.log10(self.error.max() + 1e-16), 4, 12))
        return Table(
            ["j", "λ", "ω", "rel. error"],
            [(j, m.eigenvalue, m.frequency, m.error) for j, m in enumerate(self, 1)],
            ["", f"#.{digits}g", f"#.{digits}g", ".0e"],
            title=f"{self.aperture}, Bo = {self.bond:g}, {self.edge} edge, n = {self.n}",
        )
