"""The search for leaks finds what Python's `in` would, and knows which files are private."""

import random

import nbformat
import pytest
from press import notes
from press.editions import leaks, substrings
from press.editions.substrings import Substrings


def assert_as_plain_search(strings, text):
    assert Substrings(strings).found_in(text) == {s for s in strings if s in text}


@pytest.mark.parametrize("alphabet", ["0,", "0123456789,.", "aλ😀\ud800\0"])
@pytest.mark.parametrize("seed", range(20))
def test_the_search_agrees_with_the_plain_one(seed, alphabet, monkeypatch):
    monkeypatch.setattr(substrings, "_BATCH", 37)  # so that many strings straddle two batches
    chance = random.Random(seed)

    def word(longest):
        return "".join(chance.choices(alphabet, k=chance.randint(0, longest)))

    beginnings = [word(60) for _ in range(3)]
    rows = [chance.choice(beginnings) + word(12) for _ in range(300)]
    text = "".join(chance.sample(rows, 40))
    strings = [*rows, text, text[:16], text[-16:], text + "0"]
    for _ in range(100):
        start = chance.randrange(len(text))
        piece = text[start : start + chance.randint(1, 80)]
        strings += [piece, piece[:-1], piece + word(2)]
    assert_as_plain_search(strings, text)


@pytest.mark.parametrize("length", [0, 15, 16, 17, 40])
@pytest.mark.parametrize("strings", [[], ["0" * n for n in range(50)]])
def test_short_texts_and_strings_that_start_with_one_another(strings, length):
    assert_as_plain_search(strings, "0" * length)


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")


def test_only_the_private_rows_that_show_are_leaks(tmp_path):
    root, copy, site = tmp_path / "root", tmp_path / "copy", tmp_path / "site"
    rows = [f"2026-01-01,station-north,{n:04}" for n in range(5000)]
    write(root / "book/private/all.csv", "\n".join(rows))
    write(copy / "book/some.csv", "\n".join(rows[:4000]))
    write(copy / "book/page.md", f"For instance, {rows[4001]} is a row.")
    write(site / "some.csv", "\n".join(rows[:4003]))
    secrets = leaks.secrets_of(root, copy)
    assert list(secrets) == [rows[4000], *rows[4002:]]
    assert leaks.find_leaks(site, secrets) == {rows[4000]: ["some.csv"], rows[4002]: ["some.csv"]}


MARKS = "Ada Lovelace, 97, distinction"


@pytest.mark.parametrize(
    "real, link, is_leak",
    [
        ("root/book/private/marks.csv", "book/data/latest.csv", True),
        ("root/private-2026/marks.csv", "book/data/latest.csv", True),
        ("private/marks.csv", "book/data/latest.csv", True),
        ("root/book/private/marks.csv", "book/_static/latest.csv", True),
        ("root/book/data/marks.csv", "book/data/latest.csv", False),
        ("elsewhere/marks.csv", "book/data/latest.csv", False),
    ],
)
def test_a_link_is_as_private_as_the_file_that_it_leads_to(tmp_path, real, link, is_leak):
    home = tmp_path / "private-computer"  # which holds the whole project, and so does not count
    root, copy = home / "root", home / "copy"
    write(home / real, MARKS)
    (root / link).parent.mkdir(parents=True, exist_ok=True)
    (root / link).symlink_to(home / real)
    write(copy / link, MARKS)
    leaks.fail_on_leaks(root, copy, copy)
    assert bool(notes.failures) == is_leak


@pytest.mark.parametrize("name", ["private/top.csv", "book/_static/private_key.txt"])
def test_a_private_file_is_secret_wherever_it_lies(tmp_path, name):
    write(tmp_path / "root" / name, MARKS)
    secrets = leaks.secrets_of(tmp_path / "root", tmp_path / "copy")
    assert secrets == {"AdaLovelace,97,distinction": (name, "")}


def test_the_html_output_of_a_notebook_is_searched(tmp_path):
    shown = {"text/plain": "<HTML object>", "text/html": "<b>if depth</b> &lt; 3:\n return 4141"}
    cell = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("display_data", shown)])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "lab.ipynb")
    secret = "ifdepth<3:return4141"
    assert leaks.find_leaks(tmp_path, {secret: ("a.py", "")}) == {secret: ["lab.ipynb"]}
