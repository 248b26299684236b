"""Run the chapters side by side before Sphinx reads them, and keep their outputs.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
A chapter runs again only if its code, its files or the `icefish_freshness.inputs` have changed. An
output depends only on the steps before it, so a run also serves any chapter that is a beginning
of it.
"""

import json
import os
import re
import tempfile
import time
from collections import defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import myst_nb.core.execute
import nbformat
from icefish_chapters import files_of, read, working_folder
from icefish_freshness import digest, inputs
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.base import NotebookClientBase
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

logger = logging.getLogger(__name__)
_EVAL = re.compile(r"\{eval\}`([^`]+)`|^[`:]{3,}\{eval\} *(.+)$", re.MULTILINE)
#: The tags that change how a cell is run.
_TAGS = ("raises-exception", "skip-execution")
_runs: dict[Path, NotebookNode] = {}


class ChapterError(SphinxError):
    """A cell raised an exception."""

    category = "A chapter failed"


def steps(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells, with a cell for each ``{eval}`` in the prose between them."""
    found = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            tags = [tag for tag in cell.metadata.get("tags", []) if tag in _TAGS]
            found.append(nbformat.v4.new_code_cell(cell.source, metadata={"tags": tags}))
        else:
            for role, directive in _EVAL.findall(cell.source):
                source = (role or directive).replace("\n", " ").strip()
                found.append(nbformat.v4.new_code_cell(source, metadata={"tags": ["eval"]}))
    return found


def execute(source: Path, cells: list[NotebookNode], timeout: int) -> NotebookNode:
    """Run `cells` in a new kernel, among the chapter's files."""
    notebook = nbformat.v4.new_notebook(cells=cells)
    # With one thread each, two chapters at once are quicker than one after the other.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    with tempfile.TemporaryDirectory() as folder, working_folder(source) as where:
        # Sockets in a private folder are closed to other users, as TCP ports are not.
        private = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            notebook, AsyncKernelManager(**private), timeout=timeout, record_timing=False
        )
        try:
            client.execute(cwd=where, env=environment, cleanup_kc=True)
        except CellExecutionError as error:
            hint = ""
            if error.ename in ("FileNotFoundError", "ModuleNotFoundError"):
                hint = "\nA chapter has only the files beside it that it names in full somewhere."
            raise ChapterError(f"{source}\n{error}{hint}") from None
    return notebook


def run_chapters(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Find or make a run of each page that is about to be read."""
    store = Path(app.doctreedir).parent / "runs"
    waiting = []
    for page in pages:
        source, saved = Path(env.doc2path(page)), store / f"{page}.json"
        notebook = read(source)
        if source.suffix == ".md" and not {"jupytext", "file_format"} & set(notebook.metadata):
            continue  # MyST-NB takes it for plain Markdown
        cells = steps(notebook)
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
        self.notebook.metadata["language_info"] = run.metadata["language_info"]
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
            for output in cell.outputs:  # the evals took numbers too
                if "execution_count" in output:
                    output.execution_count = count

    def eval_variable(self, name: str) -> list[NotebookNode]:
        if not self._values[name.strip()]:
            raise ChapterError(f"{self.path}: write {name} in the prose, as {{eval}}`{name}`")
        return self._values[name.strip()].popleft()


def setup(app: Sphinx) -> None:
    """Take over MyST-NB's inline execution, for which it has no hook."""
    vars(myst_nb.core.execute)["NotebookClientInline"] = Replay
    app.connect("env-before-read-docs", run_chapters)
