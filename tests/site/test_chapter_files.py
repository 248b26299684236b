"""Which files go with a chapter."""

import pytest
from press.pages import chapters

BESIDE = "a.csv data.csv run1.txt run2.txt data/x.npy helper.py deep.py deep.dat grades.xlsx b.md"


def files_of(folder, code):
    for name in BESIDE.split():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(
            {"helper.py": "import deep", "deep.py": "deep.dat"}.get(name, "")
        )
    (folder / "c.md").write_text(f"Some data, and a helper.\n\n```{{code-cell}}\n{code}\n```\n")
    return " ".join(chapters.files_of(folder / "c.md"))


@pytest.mark.parametrize(
    "code, expected",
    [
        ('print(f"{x:.3f}", "b.md")', ""),
        ('open("data.csv")', "data.csv"),
        ("# Try it on a.csv.", "a.csv"),
        ('Path("data") / name', "data/x.npy"),
        ("np.load('./data/x.npy')", "data/x.npy"),
        ('open(f"run{i}.txt")', "run1.txt run2.txt"),
        ('glob("*.csv")', "a.csv data.csv"),
        ("from helper import f", "deep.dat deep.py helper.py"),
        ("import math, deep", "deep.dat deep.py"),
    ],
)
def test_a_chapter_takes_what_it_names_and_nothing_else(tmp_path, code, expected):
    assert files_of(tmp_path, code) == expected


def test_a_link_in_a_circle_ends_and_too_much_is_refused(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/again").symlink_to(tmp_path / "data")
    assert files_of(tmp_path, '"data"') == "data/x.npy"
    monkeypatch.setattr(chapters, "MAX_BYTES", 5)
    with pytest.raises(ValueError, match="c.md take .* the limit"):
        files_of(tmp_path, "import helper")
