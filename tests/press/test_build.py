"""The build itself, on two short chapters with the real settings and a copy of icefish."""

import json
import os
import shutil
from unittest.mock import Mock

import myst_nb.sphinx_
import pytest
from press.site import rendering, replay
from slow import slow

HEADER = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
"""
ONE = """
(ch-one)=
# One

```{code-cell} ipython3
from icefish import COLD_WATER
print("bond", round(COLD_WATER.bond(0.1)))
```

The density is {eval}`f"{COLD_WATER.density}"`.

$$
a=b
$$ (eq-one)
"""
TWO = """
(ch-two)=
# Two

See {eq}`eq-one`.

```{code-cell} ipython3
print(2)
```
"""


@pytest.fixture
def book(empty_book):
    empty_book.write("book/one.md", HEADER + ONE)
    empty_book.write("book/two.md", HEADER + TWO)
    empty_book.contents("one", "two")
    return empty_book


def ran(result):
    assert result[0] == 0, result[1]
    return [name for name in ("one", "two") if f"ran book/{name}.md" in result[1]]


@slow
@pytest.mark.parametrize(
    "twice",
    [
        "(twice)=\n## A section",
        "$$\nc=d\n$$ (twice)",
        ":::{exercise}\n:label: twice\nTry.\n:::",
        ":::{prf:lemma}\n:label: twice\nTrue.\n:::",
    ],
)
def test_a_duplicate_label_fails_every_strict_build_until_it_is_mended(book, twice):
    book.edit("book/one.md", "# One\n", f"# One\n\n{twice}\n")
    book.edit("book/two.md", "# Two\n", f"# Two\n\n{twice}\n")
    for _ in range(2):
        status, log = book.make("preview", STRICT="1")
        assert status and "duplicate" in log and "twice" in log
    book.edit("book/two.md", "twice", "once")
    book.built("preview", STRICT="1")


def test_a_preview_runs_only_what_changed_and_shows_nothing_stale(book):
    assert ran(book.make("preview")) == ["one", "two"] and "bond 1297" in book.page("one")

    book.edit("book/one.md", "The density", "$$\nc=d\n$$ (eq-new)\n\nIts density")
    assert ran(book.make("preview")) == [] and "Its density" in book.page("one")
    assert ">(1.2)</a>" in book.page("two")
    assert "Its density" in next(book.root.glob("_build/html/lite/files/one-*")).read_text()

    book.edit("book/two.md", "print(2)", "print(6 * 7)")
    assert ran(book.make("preview")) == ["two"] and "42" in book.page("two")

    # The package changes in content only, as when an older file is copied back.
    units = book.root / "icefish/units.py"
    then = units.stat()
    book.edit("icefish/units.py", "density=999.8", "density=1999.6")
    os.utime(units, ns=(then.st_atime_ns, then.st_mtime_ns))
    assert ran(book.run("jupyter-book", "build", ".")) == [
        "one",
        "two",
    ]  # a plain `jupyter-book build .`
    assert "bond 2594" in book.page("one") and "1999.6" in book.page("one")
    wheel = next(book.root.glob("_build/html/lite/pypi/icefish-*.whl"))
    shutil.unpack_archive(wheel, book.root / "_build/wheel", "zip")
    assert "1999.6" in (book.root / "_build/wheel/icefish/units.py").read_text(encoding="utf-8")


@slow
def test_a_preview_follows_a_chapters_files_and_the_packages_settings(book, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (book.root / "book/linked").symlink_to(tmp_path / "elsewhere")
    files = {"_helper.py": "a = 'old'", "_data/a.csv": "old", "linked/b.csv": "old"}
    for name, text in files.items():
        book.write(f"book/{name}", text)
    reads = 'print(_helper.a, open("_data/a.csv").read(), open("linked/b.csv").read())'
    book.edit("book/two.md", "print(2)", f"import _helper\n{reads}")
    assert ran(book.make("preview")) == ["one", "two"] and "old old old" in book.page("two")
    for name, shown in zip(files, ["new old old", "new new old", "new new new"]):
        book.edit(f"book/{name}", "old", "new")
        assert ran(book.make("preview")) == ["two"] and shown in book.page("two")

    book.edit("pyproject.toml", '"numpy>=2.0"', '"numpy>=2.0.1"')
    assert ran(book.make("preview")) == []
    for wheel in book.root.glob("_build/html/lite/pypi/icefish-*.whl"):
        shutil.unpack_archive(wheel, tmp_path / wheel.stem, "zip")
        assert "numpy>=2.0.1" in next(tmp_path.glob(f"{wheel.stem}/*/METADATA")).read_text()


@slow
def test_a_preview_follows_what_only_the_run_knows_of_and_outlives_a_damaged_store(book):
    book.write("book/a.csv", "old")
    reads = 'print([open(name).read() for name in sorted(os.listdir()) if name.endswith("csv")])'
    book.edit("book/two.md", "print(2)", f"import os\n{reads}")
    assert ran(book.make("preview")) == ["one", "two"]
    book.write("book/a.csv", "new")
    assert ran(book.make("preview")) == ["two"] and "['new']" in book.page("two")
    book.write("book/b.csv", "more")
    assert ran(book.make("preview")) == ["two"] and "['new', 'more']" in book.page("two")
    record = book.root / "_build/runs/full/book/one.md.json"
    record.write_bytes(record.read_bytes()[:100])
    assert ran(book.make("preview")) == ["one"] and "bond 1297" in book.page("one")


def test_a_cell_that_is_to_be_skipped_is_shown_but_not_run(book):
    cell = "```{code-cell} ipython3\n:tags: [skip-execution]\nprint(111 * 111)\n```\n"
    book.edit("book/two.md", "See ", f"{cell}\nSee ")
    assert (
        book.make("preview")[0] == 0
        and "111" in book.page("two")
        and "12321" not in book.page("two")
    )
    assert "skip-execution" in (book.root / "_build/html/_notebooks/two.ipynb").read_text()


def test_a_failing_cell_fails_every_build(book):
    book.edit("book/two.md", "print(2)", "assert 1 + 1 == 3")
    for _ in range(2):
        status, log = book.run("jupyter-book", "build", ".")
        assert status and "two.md" in log and "AssertionError" in log


def test_a_note_comes_in_every_build_and_only_strictness_fails_one(book):
    book.edit("book/two.md", "python3}\n---", "python3}\nextras: [fen]\n---")
    said = "Notes on book/two.md:\n  extras must be a list of some of bounds, fem, shapes"
    status, log = book.run("jupyter-book", "build", ".", "-W", "-n", "--keep-going")
    assert status == 0 and said in log
    status, log = book.make("preview", STRICT="1")
    assert status and said in log and "STRICT=1" in log
    book.edit("book/two.md", "[fen]", "[fem]")
    assert "Notes" not in book.built("preview", STRICT="1")


@slow
def test_the_student_edition_runs_only_what_changed(book):
    book.edit("book/two.md", "print(2)", "answer = 2  # SOLUTION")
    assert ran(book.make("student")) == ["one", "two"]
    book.built("book")
    book.edit("book/two.md", "See ", "Compare ")
    assert ran(book.make("student")) == [] and "Compare" in book.page("two", "student")


@pytest.mark.parametrize("name, part", [("create_client", replay), ("create_md_parser", rendering)])
def test_a_patch_fails_if_its_library_has_renamed_the_part(name, part, monkeypatch):
    monkeypatch.delattr(myst_nb.sphinx_, name)
    with pytest.raises(AttributeError):
        part.setup(Mock())


def test_the_publisher_may_move_pyodide_and_needs_no_index(book):
    pyodide = "https://example.org/pyodide/pyodide.mjs"  # only written down, and never fetched
    assert book.make("preview", ICEFISH_PYODIDE_URL=pyodide, PIP_NO_INDEX="1")[0] == 0
    settings = json.loads((book.root / "_build/html/lite/jupyter-lite.json").read_text())
    plugins = settings["jupyter-config-data"]["litePluginSettings"]
    kernel = plugins["@jupyterlite/pyodide-kernel-extension:kernel"]
    assert kernel["pyodideUrl"] == pyodide and kernel["disablePyPIFallback"]
