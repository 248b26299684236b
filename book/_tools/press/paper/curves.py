"""Compare a figure's curves with those that we published, which are only ever compared against.

The record is in book/_paper/curves, and `make record-figures` writes it. It shows only that
nothing has changed. The tests in tests/figures show that it is right.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from icefish.support.checks import ROUNDING, Array
from press.paper import items

RECORD = Path("book/_paper/curves")

#: Other CPUs and libraries move a curve by about 1e-12. These see one part in a million, with room.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-10
#: The figures whose y is an error. That is a small difference of two results, and keeps few digits.
_OF_ERRORS = ("figure-3", "figure-5")
#: Rounding adds noise to such an error. Under half of ROUNDING, it cannot hide a factor of two.
_RELATIVE_IN_AN_ERROR, _NOISE = 0.01, 0.4 * ROUNDING


@dataclass
class Curve:
    """The labels of a curve's axes, and its points. A gap, or a blank coordinate, is NaN."""

    axes: list[str]
    points: list[list[float]] = field(default_factory=list)


def read(content: bytes) -> dict[tuple[str, str], Curve]:
    """The curves in a figure's CSV file, by panel and name. ValueError if it is no such file."""
    curves: dict[tuple[str, str], Curve] = {}
    for panel, name, x, y, *axes in items.read_csv(content)[1:]:
        curve = curves.setdefault((panel, name), Curve(axes))
        curve.points.append([float(x or "nan"), float(y or "nan")])
    return curves


def _agree(ours: Array, published: Array, are_errors: bool) -> NDArray[np.bool_]:
    """Whether each value is the published one, as nearly as rounding allows."""
    if not are_errors:
        return np.isclose(ours, published, _RELATIVE, _ABSOLUTE, equal_nan=True)
    both_rounding = (np.abs(ours) < ROUNDING) & (np.abs(published) < ROUNDING)
    close = np.isclose(ours, published, _RELATIVE_IN_AN_ERROR, _NOISE, equal_nan=True)
    return both_rounding | close


def _difference(figure: str, ours: Curve, published: Curve) -> str:
    """How a curve differs from the published one, at its worst point. "" if it does not."""
    if len(ours.points) != len(published.points):
        return f"it has {len(ours.points)} points, and the published one {len(published.points)}"

    said = []
    for axis, new, old in zip("xy", np.transpose(ours.points), np.transpose(published.points)):
        wrong = np.flatnonzero(~_agree(new, old, axis == "y" and figure in _OF_ERRORS))
        if wrong.size:
            gaps = np.abs(new[wrong] - old[wrong])
            worst = wrong[np.argmax(gaps)]  # a gap that has opened or closed is NaN, and wins
            said.append(
                f"{axis} differs at {wrong.size} of {len(old)} points, by up to {gaps.max():.2g} "
                f"(point {worst + 1} has {new[worst]:.9g}, and had {old[worst]:.9g})"
            )
    if ours.axes != published.axes:
        said.append(
            f"its axes are {' and '.join(ours.axes)}, and were {' and '.join(published.axes)}"
        )
    return "; ".join(said)


def differences(root: Path, figure: str, content: bytes) -> list[str]:
    """A sentence on each curve of a figure's CSV file that differs from the project's record."""
    name, record = items.title(figure), RECORD / f"{figure}.csv"
    try:
        published = read((root / record).read_bytes())
    except (OSError, ValueError):
        return [f"{name} has no published curves, as {record.as_posix()} is missing or damaged."]
    try:
        ours = read(content)
    except ValueError:
        return [f"{name} has a CSV file that does not hold curves."]

    found = []
    for panel, curve in published | ours:
        if (panel, curve) not in ours:
            difference = "it is missing"
        elif (panel, curve) not in published:
            difference = "it is extra"
        else:
            difference = _difference(figure, ours[panel, curve], published[panel, curve])
        if difference:
            found.append(f'{name}, panel "{panel}", curve "{curve}": {difference}.')
    return found
