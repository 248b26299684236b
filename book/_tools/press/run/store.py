"""Run the chapters side by side before Sphinx reads them, and keep their outputs.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
A chapter runs again only if its code, its files or the `inputs` have changed. An output depends
only on the steps before it, so a run also serves any chapter that is a beginning of it.
"""

import hashlib
import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.metadata import distributions
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import icefish
from press.editions.split import editions
from press.pages.files import files_below, files_of, is_small_enough
from press.pages.page import Page
from press.pages.prose import ROOT
from press.run.kernel import execute, steps

#: What took time to make is kept here: a shelf of runs for each command, and JupyterLite.
STORE = ROOT / "_build/runs"


def digest(files: dict[str, Path]) -> str:
    """A hash of some files' names and contents."""
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        total.update(f"{name}\0".encode() + (path.read_bytes() if path.is_file() else b""))
    return total.hexdigest()


def folder_digest(folder: Path) -> str:
    """The same for all the files below a folder."""
    return digest({path.relative_to(folder).as_posix(): path for path in files_below(folder)})


@cache
def inputs() -> str:
    """A hash of all that a chapter's results can depend on, apart from its cells and its files."""
    facts = [
        folder_digest(Path(icefish.__file__).parent),
        sys.version,
        os.environ.get("ICEFISH_PRINT", ""),
        *sorted(f"{found.name} {found.version}" for found in distributions()),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def _run(shelf: str, page: Page) -> NotebookNode | None:
    """Find a run of the page, or else make one and keep it."""
    cells = steps(editions(page).full)
    key = f"{inputs()} {digest(files_of(page))}"
    plan = [[cell.source, cell.metadata.tags] for cell in cells]
    saved, full = (STORE / name / f"{page.name}.json" for name in (shelf, "full"))
    for kept in filter(Path.exists, {saved, full}):
        record = json.loads(kept.read_text(encoding="utf-8"))
        if record["inputs"] == key and record["plan"][: len(plan)] == plan:
            del record["notebook"]["cells"][len(plan) :]
            return nbformat.from_dict(record["notebook"])

    start = time.monotonic()
    if run := execute(page, cells):
        saved.parent.mkdir(parents=True, exist_ok=True)
        unfinished = saved.with_suffix(".partial")  # so that an interrupted build leaves no half
        unfinished.write_text(json.dumps({"inputs": key, "plan": plan, "notebook": run}), "utf-8")
        unfinished.replace(saved)
        print(f"ran {page.name} in {time.monotonic() - start:.1f} s", flush=True)
    return run


def run_all(pages: list[Page], shelf: str = "full") -> dict[Page, NotebookNode]:
    """A run of each of the `pages` that has steps, and does not fail.

    New runs go on a `shelf` of the store, so that one command's do not replace another's.
    """
    pages = [page for page in pages if steps(editions(page).full) and is_small_enough(page)]
    # The longest is likely to take longest, so it starts first.
    pages.sort(key=lambda page: -sum(len(cell.source) for cell in page.notebook.cells))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        return {page: run for page, run in zip(pages, pool.map(partial(_run, shelf), pages)) if run}
    finally:
        pool.shutdown(cancel_futures=True)
