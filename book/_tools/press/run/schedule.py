"""Run the chapters side by side, before Sphinx reads them.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
"""

import os
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from queue import Empty, SimpleQueue

from nbformat import NotebookNode

from press import notes
from press.pages.files import is_small_enough
from press.pages.page import Page
from press.run import store
from press.run.kernel import Kernel, steps

#: More kernels than this at once could use up a laptop's memory.
_MOST_KERNELS = 4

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


def _run(page: Page, shelf: store.Shelf, kernel: Kernel) -> NotebookNode:
    start = time.monotonic()
    _ran.add(page.name)
    run = kernel.execute(page)
    if "failure" not in run.metadata:
        store.keep(shelf, page, run)
        print(f"ran {page.name} in {time.monotonic() - start:.1f} s", flush=True)
    return run


def _take(waiting: SimpleQueue[Page]) -> Page | None:
    try:
        return waiting.get_nowait()
    except Empty:
        return None


def try_all(
    pages: Iterable[Page], shelf: store.Shelf, share_kernels: bool = False
) -> dict[Page, NotebookNode]:
    """A run of each of the `pages` that has steps, from a `shelf` of the store or else afresh.

    One that has failed says so in its metadata.
    """
    pages = [page for page in pages if steps(page)]
    runs: dict[Page, NotebookNode] = {}
    waiting: SimpleQueue[Page] = SimpleQueue()
    # The longest is likely to take longest, so it starts first.
    for page in sorted(pages, key=lambda page: -sum(len(c.source) for c in page.notebook.cells)):
        if run := store.find(shelf, page):
            announce_reuse(page)
            runs[page] = run
        else:
            waiting.put(page)

    def work() -> None:
        with closing(Kernel(share_kernels)) as kernel:
            while page := _take(waiting):
                runs[page] = _run(page, shelf, kernel)

    count = min(os.cpu_count() or 1, _MOST_KERNELS)
    with ThreadPoolExecutor(count) as pool:
        try:
            for worker in [pool.submit(work) for _ in range(count)]:
                worker.result()
        finally:
            while _take(waiting):  # after Ctrl-C, start no more
                pass
    return {page: runs[page] for page in pages}


def run_all(
    pages: Iterable[Page], shelf: store.Shelf = "full", share_kernels: bool = False
) -> dict[Page, NotebookNode]:
    """The same, but a chapter that fails, or whose files are too large, is a failure instead."""
    good = {}
    for page, run in try_all(filter(is_small_enough, pages), shelf, share_kernels).items():
        if "failure" in run.metadata:
            notes.fail(page.name, *run.metadata.failure)
        elif is_small_enough(page, run.metadata.opened):
            good[page] = run
    return good
