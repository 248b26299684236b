"""Run the chapters side by side, before Sphinx reads them.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from queue import Empty, SimpleQueue

from nbformat import NotebookNode

from press.editions.split import editions
from press.pages.files import is_small_enough
from press.pages.page import Page
from press.run.kernel import Kernel, steps
from press.run.store import find_or_run

#: More kernels than this at once could use up a laptop's memory.
_MOST_KERNELS = 4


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
                if run := find_or_run(shelf, page, kernel):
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
