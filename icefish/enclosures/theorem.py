"""A proof of where the high spot is at every Bond number, by covering the axis with intervals."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..method import basis, high_spot
from ..method.apertures import Aperture, Family, Strip, check_thin
from ..method.assembly import Pencil
from ..support.checks import Array
from ..support.progress import Progress
from . import criteria
from .balls import Ball, flint
from .mode import SIZE, ExactMatrices, enclose_mode, propose

#: The working precision. Evaluating a Jacobi polynomial of degree `SIZE` uses up most of it.
BITS = 448
#: The proof stops at one of these distances either side of the computed Bo*, as a fraction of it.
MARGINS = (2e-9, 2e-8, 2e-7)
#: A cover gives up after so many intervals, or at one this narrow.
_MOST_INTERVALS, _NARROWEST = 5000, 1e-11
#: The grid between the centre and the rim starts here, and may have so many points.
_INNER, _MOST_POINTS = 0.1, 2000


class Piece(NamedTuple):
    """A closed interval of Bo, and the argument that holds on it: "crest" if the high spot is on
    the edge, and "trough" or "trial function" if it is inside."""

    low: float
    high: float
    argument: str


class Prover:
    """Proves claims about one family, and refuses those that it cannot. It works at `BITS`."""

    def __init__(self, family: Family, flattest: float) -> None:
        with flint.ctx.workprec(BITS):
            self.family, self.exact, self._flattest = family, ExactMatrices(family), flattest

    @cached_property
    def _grid(self) -> tuple[Array, Ball, Ball]:
        """Points that suit the profile at Bo*, which is flattest at the rim. Any others would be
        as sound. With them come the h_j there, and the `piston_drop` at the last."""
        family, bond = self.family, self._flattest
        c = propose(family, bond)
        pencil = Pencil(family, SIZE, 1.0, "free")
        u, energy = pencil.expand(c), bond * pencil.mass() + np.diag(pencil.stiffness)
        least = flint.arb(0.9 * (c @ energy @ c) / (c @ pencil.single_layer() @ c))
        for last in np.arange(0.8, 0.995, 0.01).tolist():
            drop = criteria.piston_drop(family, last)
            if criteria.rises_to_the_rim(family, last, drop, least, bond):
                break
        grid = [_INNER]
        while grid[-1] < last and len(grid) < _MOST_POINTS:  # each step uses half of the room left
            height = abs(float(basis.evaluate(family, u, np.array(grid[-1]))))
            grid.append(min(grid[-1] * height ** (-0.5 / family.order), grid[-1] + 0.1, last))
        points = np.array(grid)
        return points, self.exact.polynomials(points), criteria.piston_drop(family, grid[-1])

    def on_edge(self, low: float, high: float, proposal: Array) -> bool:
        """Whether the high spot is proved to be on the edge, and only there, on [low, high]."""
        with flint.ctx.workprec(BITS):
            exact, (grid, polynomials, drop) = self.exact, self._grid
            mode = enclose_mode(exact, low, high, proposal)
            if mode is None or not criteria.rim_is_crest(exact, mode, low, high):
                return False
            least = mode.rayleigh(flint.arb(low)) - mode.gap
            return (
                criteria.low_near_the_centre(exact, mode, grid[0], high)
                and criteria.low_in_between(exact, mode, grid, polynomials)
                and criteria.rises_to_the_rim(self.family, grid[-1], drop, least, high)
            )

    def inside(self, low: float, high: float, proposal: Array) -> bool:
        """Whether the high spot is proved to be strictly inside on [low, high]."""
        with flint.ctx.workprec(BITS):
            mode = enclose_mode(self.exact, low, high, proposal)
            return mode is not None and criteria.rim_is_trough(self.exact, mode, low, high)

    def cover(
        self, low: float, high: float, argument: str, report: Callable[[str], None]
    ) -> list[Piece]:
        """Prove `argument` on all of [low, high], by halving whatever interval resists."""
        holds = self.on_edge if argument == "crest" else self.inside
        pieces: list[Piece] = []
        waiting = [(low, high)]
        while waiting:
            start, end = waiting.pop()
            middle = (start + end) / 2
            report(f"proving near Bo = {middle:.9g}, after {len(pieces)} intervals")
            if holds(start, end, propose(self.family, middle)):
                pieces.append(Piece(start, end, argument))
            elif end - start > _NARROWEST and len(pieces) < _MOST_INTERVALS:
                waiting += [(middle, end), (start, middle)]
            else:
                place = "on the edge" if argument == "crest" else "inside"
                raise ArithmeticError(
                    f"the high spot could not be proved to be {place} for Bo from "
                    f"{start!r} to {end!r}"
                )
        return pieces


def prove(aperture: Aperture, progress: bool = True) -> list[Piece]:
    """The intervals of the proof, in order from Bo = 0 to ∞, with a gap only round Bo*."""
    family = check_thin(aperture, "the proof").families()[0]
    if family.order == 0:
        raise ValueError("aperture must be Strip(), or Disc(m) with m ≥ 1; the proof needs ξ > 0")

    with flint.ctx.workprec(BITS), Progress(progress) as report:
        if isinstance(aperture, Strip) and not criteria.odd_mode_is_lowest():
            raise ArithmeticError("the strip's lowest mode could not be proved to be odd")
        large = next((bond for bond in range(100) if criteria.inside_from(family, bond)), None)
        if large is None:
            raise ArithmeticError("the high spot could not be proved to be inside for large Bo")
        last = Piece(float(large), math.inf, "trial function")
        if large == 0:
            return [last]

        star = high_spot.critical_bond(aperture)  # only a proposal
        prover = Prover(family, star or 0.0)
        if star is None:
            return [*prover.cover(0.0, last.low, "trough", report), last]
        for margin in MARGINS:  # the least that leaves room for the intervals beside it
            near = star * (1 + 0.7 * margin)
            if prover.inside(near, near, propose(family, near)):
                break
        lower, upper = star * (1 - margin), star * (1 + margin)
        above = prover.cover(upper, max(upper, last.low), "trough", report)
        return [*prover.cover(0.0, lower, "crest", report), *above, last]


def enclose_critical_bond(
    aperture: Aperture, *, progress: bool = True
) -> tuple[float, float] | None:
    """Prove, for every Bond number, where the lowest mode's high spot is.

    The proof is in ball arithmetic, and is about the continuous problem with a free edge and thin
    ice. It takes some seconds, and needs the extra ``bounds``.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole, with no draft. A disc's m may be from 1 to 1000.
    progress : bool
        Whether to report on standard error once the work has taken 3 seconds.

    Returns
    -------
    (lower, upper) or None
        For 0 < Bo ≤ lower the high spot is on the edge. For every Bo ≥ upper, ∞ included, it is
        strictly inside. The relative width is under 5e-7. None means that it is strictly inside
        at every Bo, as it is for m ≥ 6.

    Raises
    ------
    ArithmeticError
        If any step cannot be proved.

    Examples
    --------
    >>> from icefish import Disc
    >>> [round(bond, 6) for bond in enclose_critical_bond(Disc(m=1), progress=False)]
    [4.634617, 4.634617]
    """
    return gap(prove(aperture, progress))


def gap(pieces: list[Piece]) -> tuple[float, float] | None:
    """The ends of the one range that a proof leaves open, if it has one."""
    edge = [piece for piece in pieces if piece.argument == "crest"]
    return (edge[-1].high, pieces[len(edge)].low) if edge else None
