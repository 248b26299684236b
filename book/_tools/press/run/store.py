"""Keep the chapters' outputs from one build to the next.

A chapter runs again only if its code, its files or the `inputs` have changed. An output depends
only on the steps before it, so a run also serves any chapter that is a beginning of it.
"""

import json
import time
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from press.editions.split import editions
from press.pages.page import Page
from press.run.digests import files_digest, inputs
from press.run.kernel import Kernel, steps
from press.settings import ROOT

#: What took time to make is kept here: a shelf of runs for each command, and JupyterLite.
STORE = ROOT / "_build/runs"

#: The chapters that this command has run, and those whose outputs it took from an earlier one.
_ran: set[str] = set()
_reused: set[str] = set()


def announce_reuse(page: Page) -> None:
    """Say, once in a command, that outputs come from an earlier one."""
    if page.name in _ran:
        return
    if not _reused:
        said = "Reusing earlier runs of what has not changed. To run afresh, `make clean` first."
        print(said, flush=True)
    _reused.add(page.name)


def find_or_run(shelf: str, page: Page, kernel: Kernel) -> NotebookNode | None:
    """Find a run of the page, or else make one and keep it."""
    cells = steps(editions(page).full)
    key = f"{inputs()} {files_digest(page)}"
    plan = [[cell.source, cell.metadata.tags] for cell in cells]
    saved, full = (STORE / name / f"{page.name}.json" for name in (shelf, "full"))
    for kept in filter(Path.exists, {saved, full}):
        record = json.loads(kept.read_text(encoding="utf-8"))
        if record["inputs"] == key and record["plan"][: len(plan)] == plan:
            announce_reuse(page)
            del record["notebook"]["cells"][len(plan) :]
            return nbformat.from_dict(record["notebook"])

    start = time.monotonic()
    _ran.add(page.name)
    if run := kernel.execute(page, cells):
        saved.parent.mkdir(parents=True, exist_ok=True)
        unfinished = saved.with_suffix(".partial")  # so that an interrupted build leaves no half
        unfinished.write_text(json.dumps({"inputs": key, "plan": plan, "notebook": run}), "utf-8")
        unfinished.replace(saved)
        print(f"ran {page.name} in {time.monotonic() - start:.1f} s", flush=True)
    return run
