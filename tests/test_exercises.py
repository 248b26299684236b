"""The checks' own behaviour. harness/chapters.py tries each one in its chapter."""

import sys
import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from icefish import Strip, solve_damped
from icefish.exercises import check, close, expect, veil, verdicts

TESTS = Path(__file__).parent


def verdict(found, right, **options):
    with check(found):
        expect(found, right, "x", **options)
    return verdicts[-1].removeprefix("Not right yet. ")


def test_every_keyboard_exercise_of_ours_has_a_right_and_a_wrong_answer():
    # Imported here, so that a core install skips this test alone. See conftest.py.
    from press.notes import is_strict
    from press.pages import prose
    from press.pages.page import read

    if not is_strict():
        pytest.skip("a teacher may add or delete exercises: set STRICT=1")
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
    + [iter([2.5]), np.float32(2.5), 2.525],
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
    [({"right": bad}, "compared") for bad in (None, np.nan, np.inf, "3.14", "", "f8:2:")]
    + [({key: bad}, key) for key in ("rtol", "atol") for bad in (np.nan, np.inf, -1, None, "1")]
    + [({"right": np.ma.masked}, "compared")],
    ids=str,
)
def test_a_check_that_cannot_judge_says_so_and_passes_nothing(options, named):
    arguments = {"right": 123} | options
    with pytest.raises(ValueError, match=named):
        expect(123, **arguments)
    said = verdict(123, **arguments)
    assert said.startswith("Not checked.") and named in said
    assert verdict(None, **arguments) == "x is None. Is a return missing?"


@pytest.mark.parametrize("bad", [None, np.nan, np.inf])
def test_veil_and_close_pass_nothing_either(bad):
    for call in (
        lambda: expect(1, veil(bad)),
        lambda: expect([1, 2], [1, bad]),
        lambda: close(1, bad),
        lambda: close(1, 1, bad),
    ):
        with check():
            call()
        assert verdicts[-1].startswith("Not checked.")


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


def test_a_tolerance_in_the_place_of_the_name_is_pointed_out():
    with check():
        expect(1.001, 1, 0.01)
    assert verdicts[-1].startswith("Not checked.") and "rtol=" in verdicts[-1]


def test_a_pandas_series_is_a_container():
    import pandas

    assert verdict(pandas.Series([2.5]), veil(2.5), rtol=0.01) == "Right."


@pytest.mark.parametrize(
    "f", [lambda x: None, lambda x: x * x if x > 0 else None, lambda x: [None, None]]
)
def test_a_missing_return_on_either_side_is_asked_about(f):
    with check(f):
        expect(f(2), f(-2), rtol=1e-6)
    assert "Is a return missing?" in verdicts[-1]


def test_a_missing_return_of_several_values_is_asked_about():
    with check():
        _mass, _stiffness = None
    assert verdicts[-1].endswith("Is a return missing?") and "NoneType" not in verdicts[-1]


def test_an_exit_is_a_verdict_and_an_interrupt_is_not():
    with check():
        sys.exit()
    assert "raised SystemExit" in verdicts[-1]
    with pytest.raises(KeyboardInterrupt), check():
        raise KeyboardInterrupt


SQUARE = np.array([[1.0, 2], [3, 4]])


@pytest.mark.parametrize(
    "found, right, options",
    [
        (0.3, veil(0.1 + 0.2), {}),
        (2, 2 + 1e-17j, {}),
        (SQUARE.ravel(), veil(SQUARE), {}),
        ([1, 9], [1, 2], {"atol": np.array([0, np.inf])}),
        (1, 1, {"slips": {"No.": np.inf}}),
        (1, 1, {"slips": {"No.": None}}),
        (1, 1, {"name": None}),
        ([1, 2], [1, 2], {"name": {"a": 1, "b": 2}.keys()}),
    ],
)
def test_a_right_answer_that_once_passed_still_does(found, right, options):
    with check():
        expect(found, right, **options)
    assert verdicts[-1] == "Right."
    with check():
        expect(np.add(found, 1e-6), right, **options)
    assert verdicts[-1].endswith("is not the right one.")


def test_a_column_of_tolerances_goes_by_row():
    column = np.array([[0.5], [0.01]])
    assert verdict(SQUARE + [[0, 0.4], [0, 0]], SQUARE, atol=column) == "Right."
    assert verdict(SQUARE + [[0, 0], [0.3, 0]], SQUARE, atol=column).startswith("x[1, 0] is about")


def test_names_may_be_the_keys_of_a_dict():
    with check():
        expect([1, 3], [1, 2], {"a": 1, "b": 2}.keys())
    assert verdicts[-1] == "Not right yet. b is not the right one."


@pytest.mark.parametrize("zero", [0, 1.4e-13, -1.4e-13])
def test_an_answer_that_is_zero_but_for_rounding_gets_no_ratio(zero):
    assert verdict(zero, 0.246, atol=1e-3) == "x is too low."


def test_a_masked_value_is_no_answer():
    half = np.ma.array([1, 2], mask=[False, True])
    for found, right in [(np.ma.masked, 0), (half, [1, 2]), ([half, half], [[1, 2], [1, 2]])]:
        assert verdict(found, right) == "x has a masked value where there should be a number."
    assert verdict(half, half) == verdict([1, 7], half) == "Right."
    with check():
        assert close(half, [1, 9])
    assert "masked" in verdicts[-1]


@pytest.fixture(params=["astropy", "pint"])
def u(request):
    """Each library's units."""
    if request.param == "pint":
        import pint

        return pint.get_application_registry()
    from astropy import units

    return units


def test_quantities_are_converted(u):
    assert verdict(6 * u.m, 6 * u.mm, rtol=0.01) == "x is about 1000 times too high."
    for found, right in [
        (6000 * u.mm, 6 * u.m),
        (np.array([1, 2]) * u.m, [100 * u.cm, 2000 * u.mm]),
        ([1 * u.m, 2 * u.s], [100 * u.cm, 2000 * u.ms]),
        (6 * u.m / u.mm, 6000),
        (6, 6 * u.m),
    ]:
        assert verdict(found, right, rtol=1e-9) == "Right."
    assert verdict(6.001 * u.m, 6 * u.m, atol=2 * u.mm) == "Right."
    assert "too high" in verdict(6.003 * u.m, 6 * u.m, atol=2 * u.mm)
    assert verdict(12 * u.m, 6 * u.m, rtol=0.01, slips={"Twice.": 1200 * u.cm}) == "Twice."


def test_quantities_that_cannot_be_converted_are_refused(u):
    assert "should be convertible to m" in verdict(6 * u.s, 6 * u.m)
    assert "should be a plain number" in verdict(6 * u.mm, 6)
    assert "should be a plain number" in verdict([6 * u.mm, 1], veil([6, 1]))
    with check():
        assert close(6 * u.m, 6 * u.mm)
    assert verdicts[-1].startswith("Not right yet.")
