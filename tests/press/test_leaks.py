"""The search for leaks finds what Python's `in` would, and knows which files are private."""

import random

import pytest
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
