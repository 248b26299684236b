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
from contextlib import closing
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from queue import Empty, SimpleQueue

import nbformat
from nbformat import NotebookNode

import icefish
from press.editions.split import editions
from press.pages.files import files_below, files_of, is_small_enough
from press.pages.page import Page
from press.pages.prose import ROOT
from press.run.environment import matplotlibrc
from press.run.kernel import Kernel, steps

#: What took time to make is kept here: a shelf of runs for each command, and JupyterLite.
STORE = ROOT / "_build/runs"
#: More kernels than this at once could use up a laptop's memory.
_MOST_KERNELS = 4

#: The chapters that this command has run, and those whose outputs it took from an earlier one.
_ran: set[str] = set()
_reused: set[str] = set()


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
        os.environ.get("ICEFISH_ONLY_FILES", ""),
        *sorted(f"{found.name} {found.version}" for found in distributions()),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def files_digest(page: Page) -> str:
    """A hash of the files that a page's run reads: its own, and the project's style for plots."""
    files = dict(files_of(page))
    if style := matplotlibrc(page.name):
        files["matplotlibrc"] = style
    return digest(files)


def announce_reuse(page: Page) -> None:
    """Say, once in a command, that outputs come from an earlier one."""
    if page.name in _ran:
        return
    if not _reused:
        said = "Reusing earlier runs of what has not changed. To run afresh, `make clean` first."
        print(said, flush=True)
    _reused.add(page.name)


def _run(shelf: str, page: Page, kernel: Kernel) -> NotebookNode | None:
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


def _take(waiting: SimpleQueue[Page]) -> Page | None:
    try:
        return waiting.get_nowait()
    except Empty:
        return None


def run_all(
    pages: list[Page], shelf: str = "full", share_kernels: bool = False
) -> dict[Page, NotebookNode]:
    """A run of each of the `pages` that has steps, and does not fail.

    New runs go on a `shelf` of the store, so that one command's do not replace another's.
    """
    pages = [page for page in pages if steps(editions(page).full) and is_small_enough(page)]
    # The longest is likely to take longest, so it starts first.
    pages.sort(key=lambda page: -sum(len(cell.source) for cell in page.notebook.cells))
    waiting: SimpleQueue[Page] = SimpleQueue()
    for page in pages:
        waiting.put(page)
    runs = {}

    def work() -> None:
        with closing(Kernel(share_kernels)) as kernel:
            while page := _take(waiting):
                if run := _run(shelf, page, kernel):
                    runs[page] = run

    count = min(os.cpu_count() or 1, _MOST_KERNELS)
    with ThreadPoolExecutor(count) as pool:
        try:
            for worker in [pool.submit(work) for _ in range(count)]:
                worker.result()
        finally:
            while _take(waiting):  # after Ctrl-C, start no more
                pass
    return {page: runs[page] for page in pages if page in runs}
