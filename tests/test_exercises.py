"""The checks' own behaviour. harness/chapters.py tries each one in its chapter."""

import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest
from press.notes import is_strict
from press.pages import prose
from press.pages.page import read

from icefish import Strip, solve_damped
from icefish.exercises import check, close, expect, veil, verdicts

TESTS = Path(__file__).parent


def verdict(found, right, **options):
    with check(found):
        expect(found, right, "x", **options)
    return verdicts[-1].removeprefix("Not right yet. ")


@pytest.mark.skipif(not is_strict(), reason="a teacher may add or delete exercises: set STRICT=1")
def test_every_keyboard_exercise_of_ours_has_a_right_and_a_wrong_answer():
    answers = tomllib.loads((TESTS / "answers.toml").read_text(encoding="utf-8"))
    assert all(entry["right"] and entry["wrong"] for entry in answers.values())
    found = {}
    for page in TESTS.parent.glob("book/*.md"):
        cells = [cell.source for cell in read(page).cells if cell.cell_type == "markdown"]
        found[page] = {
            token.content.split()[1]
            for token in prose.tokens("\n\n".join(cells))
            if prose.directive(token) == "exercise" and "keyboard" in prose.argument(token)
        }
    ours = [labels for labels in found.values() if labels & set(answers)]  # and not a teacher's
    assert len(answers) > 30 and set().union(*ours) == set(answers)


@pytest.mark.parametrize(
    "found",
    [2.5, [2.5], (2.5,), np.array([[2.5]]), Fraction(5, 2), Decimal("2.5"), 2.5 + 0j, 2.475]
    + [pandas.Series([2.5]), iter([2.5]), np.float32(2.5), 2.525],
)
def test_one_number_in_any_container_up_to_the_very_limit(found):
    assert verdict(found, veil(2.5), rtol=0.01) == "Right."


@pytest.mark.parametrize(
    "found, right, said",
    [
        (103, 100, "x is about 3% too high."),
        (50, 100, "x is about 2 times too low."),
        (-90, -100, "x is about 10% too small in size."),
        (-100, 100, "x has the wrong sign."),
        (0, 100, "x is too low."),
        (0.2, 0, "x is too high."),
        ([1, 2.2], [1, 2], "x[1] is about 10% too high."),
        (np.c_[[1, 2]], [1, 2], "Right."),
        ([1, np.array([2])], [1, 2], "Right."),
        (1, [1, 1], "x should be a list of 2 numbers, and is one number."),
        ([1, ...], [1, 2], "Not yet attempted."),
        (None, 1, "x is None. Is a return missing?"),
        (np.nan, 1, "x holds a number that is infinite, or NaN."),
        (1j, 1, "x should be real, and is complex."),
        ("one", 1, "x should be made of numbers, and is 'one'."),
        (200, 100, "Twice."),
        (210, 100, "x is about 2.1 times too high."),
    ],
)
def test_it_says_only_what_it_knows(found, right, said):
    assert verdict(found, right, rtol=0.01, slips={"Twice.": 2 * np.array(right)}) == said


def test_an_exact_answer_gets_no_hint():
    assert verdict(2, 3) == "x is not the right one." and verdict(0.1, veil(0.1)) == "Right."


def test_common_slips_get_words_and_never_stop_the_notebook(capsys):
    for answer, said in [
        (lambda: None, "Is a return missing?"),
        (lambda: [1, 2], "should have shape (), not (2,)"),
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: float("nan"), "Not right yet. It is off."),
    ]:
        with check():
            assert close(answer(), 1), "It is off."
        assert said in capsys.readouterr().out


@pytest.mark.parametrize(
    "options, named",
    [({"right": bad}, "right") for bad in (None, np.nan, np.inf, [1, None], "3.14", "", "f8:2:")]
    + [({key: bad}, key) for key in ("rtol", "atol") for bad in (np.nan, np.inf, -1, None, 1j, "1")]
    + [({"slips": {"No.": bad}}, "slips") for bad in (None, np.nan, [1, 2])]
    + [({"slips": [1]}, "slips"), ({"right": [1, 2], "name": ["x"]}, "name")],
    ids=str,
)
@pytest.mark.parametrize("found", [123, None])
def test_the_authors_mistake_is_raised_and_is_no_verdict(found, options, named, capsys):
    with pytest.raises(ValueError, match=f"^{named}.* must be"), check(found):
        expect(found, **{"right": 123} | options)
    assert not capsys.readouterr().out


@pytest.mark.parametrize("bad", [None, np.nan, np.inf])
def test_veil_and_close_refuse_the_same(bad):
    for call in (lambda: veil(bad), lambda: close(1, bad), lambda: close(1, 1, bad)):
        with pytest.raises(ValueError, match="must be"), check():
            call()


def test_a_right_answer_that_comes_from_unfinished_work_is_not_the_authors_mistake(capsys):
    def unfinished():
        raise NotImplementedError

    blank = ...
    with check():
        expect(1, [blank, 2])
    with check():
        expect(1, unfinished())
    with check(blank):
        expect(1, {"disc": 1}.get(blank))
    with check():
        expect(blank, {"disc": 1}.get(blank))
    assert capsys.readouterr().out == 4 * "Not yet attempted.\n"


@pytest.mark.parametrize("hide", [np.asarray, veil])
@pytest.mark.parametrize(
    "found, said",
    [
        (1.631 + 0.18j, "Right."),
        (1.63, "x should be complex, and is real."),
        (1.63 - 0.18j, "x has an imaginary part that has the wrong sign."),
        (1.8 + 0.18j, "x has a real part that is about 10% too high."),
        (3.26 + 0.36j, "Twice."),
    ],
)
def test_complex_answers(hide, found, said):
    assert verdict(found, hide(1.63 + 0.18j), rtol=0.01, slips={"Twice.": 3.26 + 0.36j}) == said


def test_a_veil_loses_nothing():
    damped, matrix = solve_damped(Strip(), 10, 1), np.arange(6).reshape(2, 3)
    for right in (damped.frequencies, damped[0].frequency, matrix, 123456789, np.pi, 1e300, 1e-300):
        assert verdict(right, right) == verdict(right, veil(right)) == "Right."
    assert verdict(123456790, veil(123456789)) == "x is not the right one."
    assert "should be an array of shape (2, 3)" in verdict(matrix.T, veil(matrix))


def test_the_texts_in_released_chapters_keep_their_meaning():
    assert verdict([1, 2], "AACAPwAAAEA=") == verdict(0.1, "zczMPQ==") == "Right."


def test_a_tolerance_in_the_place_of_the_name_is_the_authors_mistake():
    with pytest.raises(ValueError, match="name must be"), check():
        expect(1.001, 1, 0.01)
