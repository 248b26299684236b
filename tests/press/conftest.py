"""The tooling is tested on small books of its own, and never on the project's chapters."""

import fcntl
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from fixtures import *  # noqa: F403
from fixtures import ROOT
from press import notes

SAMPLE = ["lab", "bounds", "outline", "explorer", "appendix-a", "appendix-b", "run", "references"]
_PROJECT = "icefish book/_tools book/_static book/references.bib _config.yml conftest.py".split()
_PROJECT += "pyproject.toml constraints.txt Makefile LICENSE README.md tests/harness".split()


@pytest.fixture(scope="session", autouse=True)
def as_on_a_teachers_computer():
    """Whatever is set for the project's own site has nothing to do with these books."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("ICEFISH_", "GITHUB_", "STRICT", "EDITION", "MAKE", "MFLAGS")):
                patch.delenv(name)
        yield


@pytest.fixture(autouse=True)
def nothing_said_yet():
    notes.notes.clear()
    notes.failures.clear()


class Book:
    """A copy of the project with the real settings, but no pages and no history."""

    def __init__(self, root):
        self.root = root

    def copy(self, *names):
        for name in names:
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, self.root / name
            )

    def notebook(self, name, *cells):
        """Writes a notebook. A cell may be given as its source, which is prose if it has no `=`."""
        cells = [
            (nbformat.v4.new_code_cell if "=" in c else nbformat.v4.new_markdown_cell)(c)
            if isinstance(c, str)
            else c
            for c in cells
        ]
        self.write(f"book/{name}.ipynb", json.dumps(nbformat.v4.new_notebook(cells=cells)))

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def contents(self, *pages):
        chapters = json.dumps([{"file": f"book/{page}"} for page in pages])
        head = "format: jb-book\nroot: book/index\noptions: {numbered: 1}\n"
        self.write("_toc.yml", f"{head}chapters: {chapters}")

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def run(self, program, *arguments, **settings):
        """Runs a program of this environment on the copy. Returns the exit status and the log."""
        done = subprocess.run(
            [shutil.which(program, path=Path(sys.executable).parent) or program, *arguments],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": str(self.root)} | settings,
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout + done.stderr

    def make(self, *targets, **settings):
        """Runs make on the copy, with this environment in the place of one of its own."""
        given = ["-s", "-o", ".venv/dev", "-o", ".venv/book", f"BIN={Path(sys.executable).parent}"]
        return self.run("make", *given, *targets, **settings)

    def built(self, *targets, **settings):
        """The same, where it must succeed. Returns the log."""
        status, log = self.make(*targets, **settings)
        assert status == 0, log
        return log

    def page(self, name, edition="html"):
        return (self.root / f"_build/{edition}/book/{name}.html").read_text(encoding="utf-8")

    def add_sample(self):
        shutil.copytree(Path(__file__).with_name("book"), self.root / "book", dirs_exist_ok=True)
        self.contents(*SAMPLE)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Gives the Book that a function fills and builds, which it does once for all of xdist."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if os.environ.get("PYTEST_XDIST_WORKER") else shared

    def book_of(make):
        book = Book(shared / make.__name__)
        with open(shared / f"{make.__name__}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (book.root / "log.json").exists():
                shutil.rmtree(book.root, ignore_errors=True)
                book.copy(*_PROJECT)
                book.write("book/index.md", "# Front\n")
                if make is not the_sample:
                    shutil.copytree(
                        book_of(the_sample).root / "_build/runs", book.root / "_build/runs"
                    )
                book.write("log.json", json.dumps(make(book)))
        book.log = json.loads((book.root / "log.json").read_text(encoding="utf-8"))
        return book

    return book_of


def the_sample(book):
    book.add_sample()
    return book.built("book", "student", STRICT="1")


@pytest.fixture(scope="session")
def sample(once):
    return once(the_sample)


@pytest.fixture(scope="session")
def site(sample):
    return sample.root / "_build/html"


@pytest.fixture(scope="session")
def student_site(sample):
    return sample.root / "_build/student"


@pytest.fixture
def empty_book(sample, tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("project"))
    book.copy(*_PROJECT)
    book.write("book/index.md", "# Front\n")
    shutil.copytree(sample.root / "_build/runs", book.root / "_build/runs")  # JupyterLite is slow
    return book
