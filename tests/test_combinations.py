"""The API page's table of what combines, held to the package."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

import icefish
from icefish import Disc, Ellipse, Strip, ring_down, solve, solve_damped, sweep

PAGE = (Path(__file__).parents[1] / "book/api.md").read_text(encoding="utf-8")
HEADER, *ROWS = (
    [cell.strip(" `") for cell in line.strip("|").split("|")]
    for line in re.findall(r"^\| .*", PAGE.partition("## Solving")[0], re.MULTILINE)
)
TABLE = {row[0]: dict(zip(HEADER[1:], row[1:])) for row in ROWS}
#: What each column adds to a call, and a word that a refusal must hold.
OPTIONS = {
    "a draft": ({"draft": 0.02}, "draft"),
    "a plane shape": ({"aperture": Ellipse(1, 0.7)}, "aperture must be"),
    'edge="pinned"': ({"edge": "pinned"}, "edge"),
    "n": ({"n": 8}, "'n'|^n "),
    "fixed_volume=False": ({"m": 0, "fixed_volume": False}, "fixed_volume"),
}
NEEDS = {
    "solve": {"bond": 10},
    "sweep": {"bonds": [10]},
    "solve_damped": {"bond": 10, "mobility": 1},
    "ring_down": {"bond": 10, "times": [1], "tolerance": 0.01},
    "critical_draft": {"bond": 20},
    "enclose": {"bond": 10},
    "assemble": {"n": 5},
}


def answer(result):
    """The numbers in a result."""
    for name in ("eigenvalues", "iterates"):
        result = getattr(result, name, result)
    result = result.profile(0.5) if isinstance(result, icefish.Motion) else result
    numbers = np.ravel(np.array(result, dtype=complex))
    assert np.isfinite(numbers.imag).all() and not np.isnan(numbers).any()
    return numbers.tolist()


def call(name, *columns, but=None):
    arguments = dict(NEEDS.get(name, {}))
    if but == "fixed_volume=False":  # the same hole, with its volume kept
        arguments["m"] = 0
    for column in columns:
        other_way = TABLE[name][column] == "mobility=0"
        arguments |= {"mobility": 0} if other_way else OPTIONS[column][0]
    disc = Disc(arguments.pop("m", 1), arguments.pop("draft", 0))
    return getattr(icefish, name)(**{"aperture": disc} | arguments)


def test_the_table_has_every_function_that_computes():
    assert set(TABLE) == {name for name in icefish.__all__ if name.islower()} - {"load"}


@pytest.mark.parametrize("name", TABLE)
def test_each_row_is_true(name):
    allowed = [column for column, cell in TABLE[name].items() if cell != "no"]
    for column in set(OPTIONS) - set(allowed):
        with pytest.raises((ValueError, TypeError), match=OPTIONS[column][1]):
            call(name, column)
    for size in range(1, len(allowed) + 1):
        for columns in itertools.combinations(allowed, size):
            if "a plane shape" not in columns or set(columns) <= {"a plane shape", 'edge="pinned"'}:
                # Each option must have its effect: without it, the answer is another.
                found = answer(call(name, *columns))
                for column in columns:
                    others = [other for other in columns if other != column]
                    assert found != answer(call(name, *others, but=column)), (columns, column)
            elif "a draft" not in columns:
                with pytest.raises(ValueError, match="is for"):
                    call(name, *columns)


def test_a_sweep_with_a_piston():
    bonds = np.geomspace(1, 100, 50)
    for hole in (Disc(0), Disc(0, 1), Disc(0, np.inf)):
        exact = solve(hole, bonds[17], edge="pinned", fixed_volume=False).eigenvalues
        result = sweep(hole, bonds, edge="pinned", fixed_volume=False)
        assert (abs(result.eigenvalues[17] - exact) <= 2 * result.error[17] * exact).all()


def test_each_result_plots_itself():
    for modes in (solve(Strip(1), 10), solve_damped(Disc(1), 10, 1)):
        curve = modes[1:].plot().lines[2]
        assert curve.get_ydata() == pytest.approx(modes[2].profile(curve.get_xdata()).real)
        assert curve.get_label().startswith(r"$\omega_{3}$")
    assert len(solve(Ellipse(1, 0.7), 10, 4, tolerance=0.1).plot().child_axes) == 4
    result = sweep(Disc(1), [10, np.inf, 1], 2)
    curve, limit, *_ = result.plot().lines
    assert list(curve.get_ydata()) == list(result.frequencies[[2, 0], 0])
    assert limit.get_ydata()[0] == result.frequencies[1, 0]
    motion = ring_down(Strip(), 10, [0, 1, 2])
    assert list(motion.plot().lines[1].get_ydata()) == list(motion.rim)
