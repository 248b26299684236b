"""The record of the paper's figures, read as curves that know the facts in their names."""

import csv
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[2] / "book" / "_paper" / "curves"


@dataclass(frozen=True, eq=False)
class Curve:
    """One curve. A gap is NaN, and so is the missing coordinate of a line across the panel."""

    figure: int
    panel: str
    name: str
    x: np.ndarray
    y: np.ndarray

    def __repr__(self):
        return f"Figure {self.figure}, panel {self.panel!r}, curve {self.name!r}"

    @property
    def letter(self):
        """The panel's letter, or "" if it has none."""
        found = re.match(r"\((\w)\)", self.panel)
        return found[1] if found else ""

    def fact(self, symbol):
        """The number after "symbol =" in the curve's name, or else in its panel's, or None."""
        for text in (self.name, self.panel):
            if found := re.search(rf"\b{symbol} ?= ?(∞|[\d.]*\d)", text):
                return float(found[1].replace("∞", "inf"))
        return None


def read(figure):
    """The curves of one figure."""
    points = defaultdict(list)
    with open(FOLDER / f"figure-{figure}.csv", encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            points[row["panel"], row["curve"]].append([float(row[k] or "nan") for k in "xy"])
    return [Curve(figure, *names, *np.array(rows).T) for names, rows in points.items()]


def one(curves, letter, words="", **facts):
    """The only curve in a panel whose name has these words and facts. Insets are left out."""
    found = [
        curve
        for curve in curves
        if curve.letter == letter
        and "inset" not in curve.panel
        and words in curve.name
        and all(curve.fact(symbol) == value for symbol, value in facts.items())
    ]
    assert len(found) == 1, f"({letter}) should have one curve with {words!r} and {facts}: {found}"
    return found[0]
