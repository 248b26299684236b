"""The 88 numbers that the paper prints, and their comparison with freshly computed ones.

Nothing else in the package reads the printed values.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .method.apertures import Aperture, Disc, Strip
from .method.fixed_point import fixed_point_iteration
from .method.high_spot import critical_bond
from .method.modes import Modes
from .method.profiles import LineMode
from .method.solver import pose, solve
from .support import checks
from .support.checks import Array
from .tables import Table

BONDS = (1, 10, 50, math.inf)
_ORDERS = (1, 2, 3, 4, 5)

# One string for each mode j, with one value for each of BONDS.
_TABLE_1 = (
    "7.0326 2.5238 2.1162 2.0061",
    "37.7871 6.9032 4.1530 3.4533",
    "119.0961 16.5480 7.4307 5.1253",
)
_TABLE_2 = {
    0: (
        "64.9935 10.2253 5.3528 4.1213",
        "369.5505 43.5842 14.6085 7.3421",
        "1100.4019 119.5281 32.3396 10.5171",
    ),
    1: (
        "12.4245 3.7758 2.9854 2.7548",
        "172.4077 22.5719 9.2589 5.8921",
        "665.6328 74.7182 22.1968 9.0329",
    ),
    10: (
        "1971.9593 209.8054 53.1458 13.5734",
        "4740.2111 489.8354 112.0301 17.4838",
        "8611.8754 880.1861 192.9290 21.0661",
    ),
}
# One string for each α (Table 3) or n (Table 4), with one value for each m in _ORDERS.
_TABLE_3 = {
    2: "29 40 92 195 540",
    3: "30 94 194 395 1066",
    5: "76 198 392 783 2088",
    10: "184 450 873 1726 4568",
}
_TABLE_4 = {
    5: "4.6342188 7.1574495 7.8108948 6.6284730 3.6110536",
    20: "4.6346165 7.1588900 7.8137285 6.6328709 3.6171135",
    80: "4.6346167 7.1588910 7.8137311 6.6328760 3.6171218",
}


class Entry(NamedTuple):
    """A printed number and ours. An erratum excuses only the value that it documents."""

    source: str
    row: str
    column: str
    printed: str
    computed: float
    erratum: str = ""

    def rounds_to(self, text: str) -> bool:
        """Whether the computed value has every digit of `text`."""
        return f"{self.computed:.{len(text.partition('.')[2])}f}" == text

    @property
    def verdict(self) -> str:
        """One of "match", "within 1% or a step" (Table 3 only), "erratum" and "DISAGREES"."""
        if self.rounds_to(self.printed):
            return "match"
        if self.source == "Table 3":  # the last steps are at rounding level
            steps = int(self.printed)
            if abs(self.computed - steps) <= max(1, steps / 100):
                return "within 1% or a step"
        return "erratum" if self.erratum and self.rounds_to(self.erratum) else "DISAGREES"

    @property
    def agrees(self) -> bool:
        """Whether the verdict is anything but a disagreement."""
        return self.verdict != "DISAGREES"

    @property
    def lasting_verdict(self) -> str:
        """The verdict that any CPU gives. A count that matches on one is a step off on another."""
        if self.source == "Table 3" and self.agrees:
            return "within 1% or a step"
        return self.verdict


def compare(table: int, values: ArrayLike) -> list[Entry]:
    """Set `values`, given row by row, beside the numbers printed in Table 1, 2, 3 or 4."""
    table = checks.integer("table", table, 1, 4)
    rows = {
        1: {f"j = {j}": row for j, row in enumerate(_TABLE_1, 1)},
        2: {f"m = {m}, j = {j}": row for m in _TABLE_2 for j, row in enumerate(_TABLE_2[m], 1)},
        3: {f"α = {alpha}": row for alpha, row in _TABLE_3.items()},
        4: {f"n = {n}": row for n, row in _TABLE_4.items()},
    }[table]
    columns = [f"Bo = {bond}".replace("inf", "∞") for bond in BONDS]
    if table > 2:
        columns = [f"m = {m}" for m in _ORDERS]
    cells = [(row, *cell) for row, text in rows.items() for cell in zip(columns, text.split())]
    numbers = np.ravel(values).tolist()
    if len(numbers) != len(cells):
        raise ValueError(f"values must hold Table {table}'s {len(cells)}; got {len(numbers)}")
    return [Entry(f"Table {table}", *cell, number) for cell, number in zip(cells, numbers)]


def _modes(aperture: Aperture, bond: float, n: int | None = None) -> Modes[LineMode]:
    return solve(aperture, pose(aperture, bond, n=n), n)


def _eigenvalues(aperture: Aperture) -> Array:
    """A row for each of three modes, and a column for each of BONDS."""
    return np.column_stack([_modes(aperture, bond, n=200).eigenvalues for bond in BONDS])


def table_1() -> list[Entry]:
    """The strip's eigenvalues."""
    return compare(1, _eigenvalues(Strip()))


def table_2() -> list[Entry]:
    """The disc's eigenvalues."""
    return compare(2, [_eigenvalues(Disc(m)) for m in _TABLE_2])


def table_3() -> list[Entry]:
    """The steps that Algorithm 1 takes. The paper gives no start; Bo = 2 fits its counts."""
    return compare(3, [fixed_point_iteration(Disc(m), a).steps for a in _TABLE_3 for m in _ORDERS])


def table_4() -> list[Entry]:
    """Bo* against the resolution."""
    return compare(4, [critical_bond(Disc(m), n=n) or math.nan for n in _TABLE_4 for m in _ORDERS])


def in_the_text() -> list[Entry]:
    """The five numbers outside the tables."""

    def ratio(aperture: Aperture) -> float:
        return _modes(aperture, 1)[0].eigenvalue / _modes(aperture, math.inf)[0].eigenvalue

    spot = _modes(Disc(1), math.inf)[0].high_spot()
    return [
        Entry("§3.2", "strip", "λ₁(1)/λ₁(∞)", "3.506", ratio(Strip())),
        Entry("§4.2", "disc", "λ₁(1)/λ₁(∞)", "4.510", ratio(Disc(1))),
        Entry("§1.2", "strip", "Bo*", "8.98461", critical_bond(Strip()) or math.nan, "8.984166"),
        Entry("§1.2", "disc", "Bo*", "4.63462", critical_bond(Disc(1)) or math.nan),
        Entry("§5", "disc", "high spot, Bo = ∞", "0.650312", spot),
    ]


def everything() -> list[Entry]:
    """All 88 numbers."""
    return [*table_1(), *table_2(), *table_3(), *table_4(), *in_the_text()]


def tally(entries: list[Entry]) -> str:
    """The verdicts in one line, which is the same on any CPU."""
    words = {
        "match": "match to every printed digit",
        "within 1% or a step": "step counts are within 1% or a step",
    }
    counts = Counter(entry.lasting_verdict for entry in entries)
    parts = [f"{count} {words.get(verdict, verdict)}" for verdict, count in counts.items()]
    return f"{len(entries)} numbers: {', '.join(parts)}"


def side_by_side(entries: Iterable[Entry], name: str = "") -> Table:
    """One line for each number: printed, computed and the verdict."""
    rows = [
        (e.source, f"{e.row}, {e.column}", e.printed, e.computed, e.lasting_verdict)
        for e in entries
    ]
    return Table(["source", "quantity", "printed", "computed", "verdict"], rows, "#.10g", name=name)


def as_in_paper(entries: list[Entry], title: str) -> Table:
    """The computed values of one table, in the paper's layout and to its digits."""
    rows: dict[str, list[float]] = {}
    for entry in entries:
        rows.setdefault(entry.row, []).append(entry.computed)
    source, decimals = entries[0].source, len(entries[0].printed.partition(".")[2])
    return Table(
        ["case", *dict.fromkeys(entry.column for entry in entries)],
        [(row, *values) for row, values in rows.items()],
        f".{decimals}f",
        title=f"The paper's {source}, recomputed: {title}",
        name=source.lower().replace(" ", "-"),
    )
