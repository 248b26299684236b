"""The build itself, on two short chapters with the real settings and a copy of icefish."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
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


class Book:
    def __init__(self, root):
        self.root = root
        runpy.run_path(str(ROOT / "book/_tools/student.py"))["copy_sources"](root)
        for page in root.glob("book/*.md"):
            page.unlink()
        (root / "book/index.md").write_text("# Front\n")
        (root / "book/one.md").write_text(HEADER + ONE)
        (root / "book/two.md").write_text(HEADER + TWO)
        toc = "format: jb-book\nroot: book/index\noptions: {numbered: 1}\n"
        (root / "_toc.yml").write_text(toc + "chapters: [{file: book/one}, {file: book/two}]")

    def edit(self, name, old, new):
        path = self.root / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    def build(self, *flags, **settings):
        """Returns the exit status and the log."""
        command = [
            shutil.which("jupyter-book", path=Path(sys.executable).parent),
            "build",
            *flags,
            ".",
        ]
        environment = os.environ | {"PYTHONPATH": str(self.root)} | settings
        done = subprocess.run(
            command, cwd=self.root, env=environment, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    def preview(self, **settings):
        return self.build("--warningiserror", "--nitpick", "--keep-going", **settings)

    def page(self, name):
        return (self.root / f"_build/html/book/{name}.html").read_text(encoding="utf-8")


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path / "stub")


@pytest.mark.parametrize(
    "twice",
    [
        "(twice)=\n## A section",
        "$$\nc=d\n$$ (twice)",
        ":::{exercise}\n:label: twice\nTry.\n:::",
        ":::{prf:lemma}\n:label: twice\nTrue.\n:::",
    ],
)
def test_a_duplicate_label_fails_every_build_until_it_is_mended(book, twice):
    book.edit("book/one.md", "# One\n", f"# One\n\n{twice}\n")
    book.edit("book/two.md", "# Two\n", f"# Two\n\n{twice}\n")
    for _ in range(2):
        status, log = book.preview()
        assert status and "duplicate" in log and "twice" in log
    book.edit("book/two.md", "twice", "once")
    assert book.preview()[0] == 0


def test_a_preview_runs_only_what_changed_and_shows_nothing_stale(book):
    def ran(result):
        assert result[0] == 0, result[1]
        return [name for name in ("one", "two") if f"ran {name}.md" in result[1]]

    assert ran(book.preview()) == ["one", "two"] and "bond 1297" in book.page("one")

    book.edit("book/one.md", "The density", "$$\nc=d\n$$ (eq-new)\n\nIts density")
    assert ran(book.preview()) == [] and "Its density" in book.page("one")
    assert ">(1.2)</a>" in book.page("two")
    assert "Its density" in (book.root / "_build/html/lite/files/one.ipynb").read_text()

    book.edit("book/two.md", "print(2)", "print(6 * 7)")
    assert ran(book.preview()) == ["two"] and "42" in book.page("two")

    # The package changes in content only, as when an older file is copied back.
    units = book.root / "icefish/units.py"
    then = units.stat()
    book.edit("icefish/units.py", "density=999.8", "density=1999.6")
    os.utime(units, ns=(then.st_atime_ns, then.st_mtime_ns))
    assert ran(book.build()) == ["one", "two"]  # a plain `jupyter-book build .`
    assert "bond 2594" in book.page("one") and "1999.6" in book.page("one")
    wheel = next(book.root.glob("_build/html/lite/pypi/icefish-*.whl"))
    shutil.unpack_archive(wheel, book.root / "_build/wheel", "zip")
    assert "1999.6" in (book.root / "_build/wheel/icefish/units.py").read_text(encoding="utf-8")


def test_a_failing_cell_fails_every_build(book):
    book.edit("book/two.md", "print(2)", "assert 1 + 1 == 3")
    for _ in range(2):
        status, log = book.build()
        assert status and "two.md" in log and "AssertionError" in log


def test_a_failure_in_writing_a_page_fails_the_build(book):
    book.edit("book/two.md", "python3}\n---", "python3}\nextras: [fen]\n---")
    status, log = book.build()
    assert status and "book/two: extras must be a list of some of bounds, fem, shapes" in log


def test_a_download_installs_from_the_site_and_the_publisher_may_move_pyodide(
    book, serve, bare, tmp_path
):
    site = book.root / "_build/html"
    address = serve(site)
    pyodide = f"{address}pyodide/pyodide.mjs"
    assert book.preview(ICEFISH_SITE_URL=address, ICEFISH_PYODIDE_URL=pyodide)[0] == 0
    notebook = nbformat.read(site / "_notebooks/one.ipynb", 4)
    for printed in (1, 0):  # the second time, there is nothing to install
        bare(notebook, tmp_path)
        assert len(notebook.cells[0].outputs) == printed
        assert notebook.cells[2].outputs[0].text == "bond 1297\n"

    settings = json.loads((site / "lite/jupyter-lite.json").read_text())["jupyter-config-data"]
    kernel = settings["litePluginSettings"]["@jupyterlite/pyodide-kernel-extension:kernel"]
    assert kernel["pyodideUrl"] == pyodide and kernel["disablePyPIFallback"]
