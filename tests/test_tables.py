"""A table shows the values that it was given, and its CSV keeps text and numbers apart."""

import csv
import io
import math
from collections import Counter

import numpy as np
import pytest

from icefish import Strip, sweep
from icefish.tables import Table, scientific

COLUMNS = {"Bo": [1, 10], "xi": [0.5, 0.25]}
ROWS = [[1, 0.5], [10, 0.25]]


@pytest.fixture
def frame():
    return pytest.importorskip("pandas").DataFrame(COLUMNS)


def written(table):
    return list(csv.reader(io.StringIO(table.csv())))


@pytest.mark.parametrize("form", [None, "records", "list", "dict", "series"])
def test_a_header_chooses_named_columns(frame, form):
    rows = frame.to_dict(form) if form else frame
    assert Table(["Bo", "xi"], rows).csv() == Table(["Bo", "xi"], ROWS).csv()  # ints stay ints
    assert Table(["xi", "Bo"], rows).rows == [[0.5, 1], [0.25, 10]]
    assert Table(["xi"], rows).rows == [[0.5], [0.25]]


@pytest.mark.parametrize("form", [None, "records"])
def test_a_header_renames_columns_only_in_their_order(frame, form):
    rows = frame.to_dict(form) if form else frame
    assert Table(["Bond", "ξ"], rows).rows == Table(["Bo", "ξ"], rows).rows == ROWS
    for header in (["ξ", "Bo"], ["Bond"], ["Bo", "xi", "error"]):
        with pytest.raises(ValueError, match=r"^header must choose among the columns \['Bo', 'xi'"):
            Table(header, rows)


def test_a_frames_repeated_names_keep_their_own_columns(frame):
    frame.columns = ["a", "a"]
    assert Table(frame.columns, frame).rows == ROWS


def test_dicts_are_read_by_key_whatever_their_order():
    assert Table(["A", "B"], [{"a": 1, "b": 2}, {"b": 4, "a": 3}]).rows == [[1, 2], [3, 4]]
    with pytest.raises(ValueError, match=r"row 2 lacks \['b'\]"):
        Table(["a", "b"], [{"a": 1, "b": 2}, {"a": 3}])


@pytest.mark.parametrize(
    "rows", [{"Bo": 1, "xi": 2}, {"ab": [1, 2], "cd": [3, 4]}, {"Bo": [1, 2], "xi": [3]}]
)
def test_a_dict_without_a_whole_column_for_each_title_is_refused(rows):
    with pytest.raises(ValueError, match="^rows must"):
        Table(["Bo", "xi"], rows)


def test_a_sweep_gives_its_values():
    result = sweep(Strip(), [1, 10], count=2)
    assert Table(result.table().header, result).rows == result.table().rows
    assert Table(["Bo", "λ2"], result).rows == np.c_[[1, 10], result.eigenvalues[:, 1]].tolist()


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.array(ROWS),
        lambda: (iter(row) for row in ROWS),
        lambda: dict(ROWS).items(),
        lambda: [dict(enumerate(row)).values() for row in ROWS],
        lambda: Counter(map(tuple, ROWS)),
        lambda: np.rec.fromrecords(ROWS, names="c,d"),
    ],
)
def test_rows_may_be_any_iterables(make):
    assert Table(["a", "b"], make()).rows == ROWS


def test_a_row_that_is_a_string_gives_its_letters():
    assert Table(["a", "b"], ["xo", "ox"]).rows == [["x", "o"], ["o", "x"]]
    assert Table(["letter"], Counter("xox")).rows == [["x"], ["o"]]


@pytest.mark.parametrize(
    "value, spec, text",
    [
        (np.float16(1 / 3), ".2f", "0.33"),
        (np.float32(1 / 3), ".2f", "0.33"),
        (np.longdouble(1 / 3), ".2f", "0.33"),
        (np.array(1 / 3), ".2f", "0.33"),
        (np.complex64(1j / 3), ".2f", "0.00+0.33j"),
        (np.float32("inf"), ".2f", "∞"),
        (np.float32(0.1), "", "0.1"),
        (np.float32(2), "d", "2.0"),
        (np.int32(3), ".2f", "3"),
        (None, ".2f", "–"),
    ],
)
def test_the_format_applies_to_floats_of_every_size(value, spec, text):
    assert repr(Table(["a"], [[value]], spec)).split() == ["a", text]


def test_titles_may_be_numbers():
    table = Table([1, 2.5, math.inf], [[3, 4, 5]], ".0f")
    assert repr(table).split() == ["1", "2.5", "∞", "3", "4", "5"]
    assert "<th>1</th><th>2.5</th>" in table._repr_html_()
    assert "|1|2.5|∞|" in table._repr_markdown_()
    assert written(table)[0] == ["1", "2.5", "inf"]


@pytest.mark.parametrize("text", ["=A1", "-ve mode", "+ side", "@rim", " =A1", "\t=A1", "-1+2"])
def test_text_stays_text_in_a_spreadsheet(text):
    table = Table([text], [[text]])
    assert written(table) == [[f"'{text}"], [f"'{text}"]]
    assert "'" not in repr(table) and table.rows == [[text]]


@pytest.mark.parametrize(
    "value",
    [-1, -1 / 3, -math.inf, np.float32(-0.5), np.array(-2.0), complex(0, -1)]
    + ["-1.5", "+2", "-.5", "-1E-07", "-5%", "-1,000.5", "-", "m = -1", "λ"],
)
def test_numbers_and_ordinary_text_are_written_as_they_are(value):
    assert written(Table(["a"], [[value]]))[1] == [str(value)]


@pytest.mark.parametrize(
    "value, text",
    [(math.inf, "∞"), (-math.inf, "-∞"), (math.nan, "nan"), (np.float32("inf"), "∞")]
    + [(-2.3e-5, "-2.3×10⁻⁵"), (0, "0.0×10⁰")],
)
def test_scientific_takes_any_float(value, text):
    assert scientific(value, 2) == text
