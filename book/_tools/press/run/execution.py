"""Run the chapters side by side before Sphinx reads them, and keep their outputs.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
A chapter runs again only if its code, its files or the `icefish_freshness.inputs` have changed. An
output depends only on the steps before it, so a run also serves any chapter that is a beginning
of it.
"""

import json
import os
import tempfile
import time
from collections import defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import myst_nb.core.execute
import nbformat
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.base import NotebookClientBase
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

from press.editions.split import editions
from press.notebooks.downloads import WIDGET_NOTE
from press.notebooks.first_cells import EXTRAS
from press.pages import prose
from press.pages.chapters import files_of, read, refuse_faults, working_folder
from press.run.freshness import digest, inputs

logger = logging.getLogger(__name__)
WIDGET = "application/vnd.jupyter.widget-view+json"
#: The tags that change how a cell is run.
_TAGS = ("raises-exception", "skip-execution")
#: A last cell, to learn which of the package's optional libraries the chapter has used.
_LOADED = "__import__('sys').stdout.write(' '.join(__import__('sys').modules));"
_HINTS = {
    "FileNotFoundError": "A chapter has only the files beside it that it names in full somewhere. "
    "The student edition also lacks each file that `make student` says it has kept back.",
    "ModuleNotFoundError": "Put your own module beside the chapter. Add a library to the extra "
    "`book` in pyproject.toml.",
    "StdinNotImplementedError": "Nobody can answer input() in a build. Set the value in the cell.",
}
_runs: dict[Path, NotebookNode] = {}


class ChapterError(SphinxError):
    """A cell raised an exception."""

    category = "A chapter failed"


def steps(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells, with a cell for each ``{eval}`` that the prose between them shows."""
    found = []
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type == "code":
            tags |= {"raises-exception"} if cell.metadata.get("may_fail") else set()
            found.append((cell.source, [tag for tag in _TAGS if tag in tags]))
        elif cell.cell_type == "markdown" and not tags & {"remove-cell", "remove_cell"}:
            found += [(source, ["eval"]) for source in prose.evals(cell.source)]
    return [nbformat.v4.new_code_cell(source, metadata={"tags": tags}) for source, tags in found]


def run_in(where: Path, source: Path, cells: list[NotebookNode], timeout: int) -> NotebookNode:
    """Run some `cells` of the chapter `source` in a new kernel, in the folder `where`."""
    notebook = nbformat.v4.new_notebook(cells=cells)
    # With one thread each, two chapters at once are quicker than one after the other.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    with tempfile.TemporaryDirectory() as folder:
        # Sockets in a private folder are closed to other users, as TCP ports are not.
        private = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            notebook, AsyncKernelManager(**private), timeout=timeout, record_timing=False
        )
        try:
            client.execute(cwd=where, env=environment, cleanup_kc=True)
        except CellExecutionError as error:
            raise ChapterError(f"{source}\n{error}{_HINTS.get(error.ename, '')}") from None
    return notebook


def execute(source: Path, cells: list[NotebookNode], timeout: int) -> NotebookNode:
    """Run `cells` among the chapter's files."""
    with working_folder(source) as where:
        notebook = run_in(where, source, [*cells, nbformat.v4.new_code_cell(_LOADED)], timeout)
    loaded = "".join(output.get("text", "") for output in notebook.cells.pop().outputs).split()
    notebook.metadata["used_extras"] = [e for e in EXTRAS if set(EXTRAS[e]) <= set(loaded)]
    return notebook


def run_chapters(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Find or make a run of each page that is about to be read."""
    store = Path(app.doctreedir).parent / "runs"
    waiting = []
    refuse_faults([Path(env.doc2path(page)) for page in pages], Path(app.srcdir))
    for page in pages:
        source, saved = Path(env.doc2path(page)), store / f"{page}.json"
        cells = steps(editions(read(source), os.path.relpath(source, app.srcdir))[0])
        if not cells:
            _runs[source] = nbformat.v4.new_notebook()
            continue
        last = json.loads(saved.read_text(encoding="utf-8")) if saved.exists() else {}
        key = f"{inputs()} {digest(files_of(source))}"
        plan = [[cell.source, cell.metadata.tags] for cell in cells]
        if last.get("inputs") == key and last["plan"][: len(plan)] == plan:
            _runs[source] = nbformat.from_dict(last["notebook"])
        else:  # its last time, or else its length, tells how long it may take
            length = last.get("seconds", 0), source.stat().st_size
            waiting.append((length, source, saved, cells, key, plan))

    def run(source: Path, saved: Path, cells: list[NotebookNode], key: str, plan: object) -> None:
        start = time.monotonic()
        _runs[source] = execute(source, cells, app.config.nb_execution_timeout)
        seconds = time.monotonic() - start
        record = {"inputs": key, "plan": plan, "seconds": seconds, "notebook": _runs[source]}
        saved.parent.mkdir(parents=True, exist_ok=True)
        partial = saved.with_suffix(".partial")  # so that an interrupted build leaves no half
        partial.write_text(json.dumps(record), encoding="utf-8")
        partial.replace(saved)
        logger.info(f"ran {source.name} in {seconds:.1f} s")

    waiting.sort(key=lambda job: job[0], reverse=True)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        for future in [pool.submit(run, *job[1:]) for job in waiting]:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


class Replay(NotebookClientBase):
    """Stands in for MyST-NB's kernel, and answers from the chapter's run."""

    def start_client(self) -> None:
        run = _runs[Path(str(self.path))]
        self.notebook.metadata.update(run.metadata)
        self._values: dict[str, deque[list[NotebookNode]]] = defaultdict(deque)
        done = []
        for step in run.cells:
            if "eval" in step.metadata.tags:
                self._values[step.source].append(step.outputs)
            else:
                done.append(step)
        code = [cell for cell in self.notebook.cells if cell.cell_type == "code"]
        for count, (cell, step) in enumerate(zip(code, done), 1):
            cell.outputs, cell.execution_count = step.outputs, step.execution_count and count
            if cell.metadata.get("may_fail"):
                _excuse(cell, self.path)
            for output in cell.outputs:  # the evals took numbers too
                if "execution_count" in output:
                    output.execution_count = count
                _make_showable(output.get("data", {}))

    def eval_variable(self, name: str) -> list[NotebookNode]:
        if not self._values[name.strip()]:
            raise ChapterError(f"{self.path}: write {name} in the prose, as {{eval}}`{name}`")
        return self._values[name.strip()].popleft()

    def close_client(self, error: object, *details: object) -> None:
        # The page took its values in order. If it left one, it may have taken the wrong ones.
        if not error and (unused := [name for name, left in self._values.items() if left]):
            raise ChapterError(f"{self.path}: an {{eval}} of {unused[0]} is not shown. Delete it.")


def _make_showable(data: dict[str, object]) -> None:
    """Give an output that the page or the PDF could not show some words in its place."""
    if data.pop(WIDGET, None):
        data.clear()
        data["text/plain"] = WIDGET_NOTE
    elif set(data) == {"text/html", "text/plain"} and str(data["text/plain"]).startswith("<"):
        if os.environ.get("ICEFISH_PRINT"):  # its text is only the name of its class
            data["text/markdown"] = f"<div>{data['text/html']}</div>"


def _excuse(cell: NotebookNode, page: object) -> None:
    """Let a student's cell fail for want of an answer: show no error, and let Run All go on."""
    for error in [output for output in cell.outputs if output.output_type == "error"]:
        if error.ename in _HINTS:  # which no answer will mend
            raise ChapterError(f"{page}\n{cell.source}\n{error.evalue}\n{_HINTS[error.ename]}")
        cell.outputs = []
        cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "raises-exception"})


def setup(app: Sphinx) -> None:
    """Take over MyST-NB's inline execution, for which it has no hook."""
    vars(myst_nb.core.execute)["NotebookClientInline"] = Replay
    app.connect("env-before-read-docs", run_chapters)
