"""These tests read what `make book` and `make student` built. Under CI they may not skip."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = [
    *ROOT.glob("_*.yml"),
    *(p for p in ROOT.glob("book/**/*.*") if p.suffix in {".md", ".py", ".js", ".css", ".bib"}),
    *ROOT.glob("icefish/**/*.py"),
]


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def built(folder, target):
    index = ROOT / "_build" / folder / "searchindex.js"
    if not index.exists() or index.stat().st_mtime < max(p.stat().st_mtime for p in SOURCES):
        missing(f"_build/{folder} is missing or older than its sources: run `make {target}` first")
    return index.parent


@pytest.fixture(scope="session")
def site():
    return built("html", "book")


@pytest.fixture(scope="session")
def student_site():
    return built("student", "student")


@pytest.fixture(scope="session")
def chromium():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    return path or missing("no browser: install chromium, or set CHROMIUM to its path")


def pytest_generate_tests(metafunc):
    toc = (ROOT / "_toc.yml").read_text().split()
    pages = [word.removeprefix("book/") for word in toc if word.startswith("book/")]
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", pages)
    if "chapter" in metafunc.fixturenames:
        texts = {page: (ROOT / f"book/{page}.md").read_text(encoding="utf-8") for page in pages}
        metafunc.parametrize("chapter", [page for page in pages if "{code-cell}" in texts[page]])
