"""The checks' own behaviour. conftest.py tries each one in its chapter."""

import re
import tomllib
from pathlib import Path

from icefish.exercises import check, close

TESTS = Path(__file__).parent


def test_every_slip_belongs_to_a_check():
    book = "".join(page.read_text(encoding="utf-8") for page in TESTS.parent.glob("book/*.md"))
    solutions = re.split(r"\{solution-start\} *", book)[1:]
    checked = {text.split()[0] for text in solutions if ":tags: [check" in text}
    slips = tomllib.loads((TESTS / "wrong_answers.toml").read_text(encoding="utf-8"))
    assert len(slips) > 30 and set(slips) <= checked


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
