"""What the comparison with the published curves sees, and what it lets pass."""

import csv
import io
from pathlib import Path

import pytest
from press.paper import curves, items

ROOT = Path(__file__).parents[2]
PANEL, CURVE, X, Y, X_AXIS = range(5)


def published(number):
    path = ROOT / curves.RECORD / f"figure-{number}.csv"
    if not path.exists():
        pytest.skip("this project has no published curves")
    return items.read_csv(path.read_bytes())


def differences(number, rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return curves.differences(ROOT, f"figure-{number}", stream.getvalue().encode())


def with_y(rows, index, value):
    changed = list(rows[index])
    changed[Y] = repr(value)
    return [*rows[:index], changed, *rows[index + 1 :]]


@pytest.mark.parametrize("number", [1, 2, 4, 6, 7, 8, 9])
def test_one_part_in_a_million_is_seen_at_a_single_point_and_rounding_is_not(number):
    rows = published(number)
    assert differences(number, rows) == []
    sizeable = [i for i, row in enumerate(rows) if i and abs(float(row[Y] or 0)) > 1e-3]
    for i in sizeable[:: len(sizeable) // 20]:
        y = float(rows[i][Y])
        (said,) = differences(number, with_y(rows, i, y * (1 + 1e-6)))
        assert said.startswith(
            f'Figure {number}, panel "{rows[i][PANEL]}", curve "{rows[i][CURVE]}"'
        )
        assert f"by up to {abs(y) * 1e-6:.2g}" in said
        assert differences(number, with_y(rows, i, y + 1e-11)) == []


@pytest.mark.parametrize("number", [3, 5])
def test_a_factor_of_two_is_seen_in_every_error_above_rounding(number):
    rows = published(number)
    for i, row in enumerate(rows[1:], 1):
        error = float(row[Y])
        if error > 1e-13:
            assert differences(number, with_y(rows, i, 2 * error))
            assert differences(number, with_y(rows, i, error / 2))
        elif error < 1e-14:
            assert not differences(number, with_y(rows, i, 9 * error))


def test_a_curve_that_is_missing_extra_cut_short_broken_or_relabelled_is_named():
    rows = published(4)
    first = rows[1]
    others = [row for row in rows if row[:2] != first[:2]]
    extra = [first[PANEL], "mine", *first[X:]]
    relabelled = [*first[:X_AXIS], "r", first[-1]]
    for changed, words in [
        (others, f'"{first[CURVE]}": it is missing'),
        ([*rows, extra], '"mine": it is extra'),
        ([rows[0], *rows[2:]], "points, and the published one"),
        (with_y(rows, 5, float("nan")), "point 5 has nan"),
        ([rows[0], relabelled, *rows[2:]], "its axes are r and"),
    ]:
        (said,) = differences(4, changed)
        assert words in said
