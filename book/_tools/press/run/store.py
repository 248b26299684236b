"""Keep the chapters' runs from one build to the next.

A chapter runs again only if its code, the files that it saw, or the package or its libraries have
changed. Each kind of run has a shelf of its own, so the teacher's is never taken for the students'.
"""

import json
import os
import tempfile
from pathlib import Path
from typing import Literal

import nbformat
from nbformat import NotebookNode

from press.pages.page import Page
from press.run.digests import files_digest, inputs, text_digest
from press.run.kernel import steps
from press.settings import ROOT

#: What took time to make is kept here: the shelves of runs, and JupyterLite.
STORE = ROOT / "_build/runs"

#: A "trial" is the students' first run, among all the files that they might get. It serves as their
#: last one too, unless it would have seen something else among the files that they do get.
Shelf = Literal["full", "trial", "student", "paper"]


def _path(shelf: Shelf, page: Page) -> Path:
    folder = f"{shelf}-print" if os.environ.get("ICEFISH_PRINT") else shelf
    return STORE / folder / f"{page.name}.json"


def cache_key(page: Page, run: NotebookNode) -> str:
    """A hash of all that a run of the page would now depend on, if it saw what `run` did."""
    plan = [(cell.source, cell.metadata.tags) for cell in steps(page)]
    return text_digest(inputs(), plan, files_digest(page, run))


def _find_on(shelf: Shelf, page: Page) -> NotebookNode | None:
    try:
        run = nbformat.from_dict(json.loads(_path(shelf, page).read_bytes()))
        return run if run.metadata.cache_key == cache_key(page, run) else None
    except (OSError, ValueError, AttributeError):  # it is missing, damaged or from an older release
        return None


def find(shelf: Shelf, page: Page) -> NotebookNode | None:
    """An earlier run of the page that is still right."""
    run = _find_on(shelf, page)
    if run is None and shelf == "student":
        return _find_on("trial", page)
    return run


def keep(shelf: Shelf, page: Page, run: NotebookNode) -> None:
    """Put a run on its shelf, with its ``cache_key`` in its metadata."""
    run.metadata.cache_key = cache_key(page, run)
    path = _path(shelf, page)
    path.parent.mkdir(parents=True, exist_ok=True)
    # It gets its name only when it is whole, so that an interrupted build leaves no half.
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as file:
        json.dump(run, file)
    os.replace(file.name, path)
