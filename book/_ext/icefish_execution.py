"""Run the chapters side by side before Sphinx reads them, and keep their outputs.

Sphinx itself then works in one process, which is the only way in which it finds every fault.
A chapter runs again only if its code or its `icefish_freshness.inputs` have changed. An output
depends only on the steps before it, so a run also serves any chapter that is a beginning of it,
as each one of the student edition is.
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
from icefish_freshness import inputs
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.base import NotebookClientBase
from myst_nb.core.read import create_nb_reader
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

logger = logging.getLogger(__name__)
_EVAL = re.compile(r"\{eval\}`([^`]+)`|^[`:]{3,}\{eval\} *(.+)$", re.MULTILINE)
_runs: dict[Path, NotebookNode] = {}


class ChapterError(SphinxError):
    """A cell raised an exception."""

    category = "A chapter failed"


def steps(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells, with a cell for each ``{eval}`` in the prose between them."""
    found = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            tags = [tag for tag in cell.metadata.get("tags", []) if tag == "raises-exception"]
            found.append(nbformat.v4.new_code_cell(cell.source, metadata={"tags": tags}))
        else:
            for role, directive in _EVAL.findall(cell.source):
                source = (role or directive).replace("\n", " ").strip()
                found.append(nbformat.v4.new_code_cell(source, metadata={"tags": ["eval"]}))
    return found


def execute(source: Path, cells: list[NotebookNode], timeout: int) -> NotebookNode:
    """Run `cells` in a new kernel, in the chapter's folder."""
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
            client.execute(cwd=source.parent, env=environment, cleanup_kc=True)
        except CellExecutionError as error:
            raise ChapterError(f"{source}\n{error}") from None
    return notebook


def run_chapters(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Find or make a run of each page that is about to be read."""
    store = Path(app.doctreedir).parent / "runs"
    key, settings, waiting = inputs(Path(app.srcdir)), vars(env)["mystnb_config"], []
    for page in pages:
        source, saved = Path(env.doc2path(page)), store / f"{page}.json"
        text = source.read_text(encoding="utf-8-sig")
        reader = create_nb_reader(str(source), vars(env)["myst_config"], settings, text)
        if reader is None:
            continue
        cells = steps(reader.read(text))
        last = json.loads(saved.read_text(encoding="utf-8")) if saved.exists() else {}
        plan = [[cell.source, cell.metadata.tags] for cell in cells]
        if last.get("inputs") == key and last["plan"][: len(plan)] == plan:
            _runs[source] = nbformat.from_dict(last["notebook"])
        else:  # its last time, or else its length, tells how long it may take
            waiting.append(((last.get("seconds", 0), len(text)), source, saved, cells, plan))

    def run(source: Path, saved: Path, cells: list[NotebookNode], plan: object) -> None:
        start = time.monotonic()
        _runs[source] = execute(source, cells, settings.execution_timeout)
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
            cell.outputs, cell.execution_count = step.outputs, count
            for output in cell.outputs:  # the evals took numbers too
                if "execution_count" in output:
                    output.execution_count = count

    def eval_variable(self, name: str) -> list[NotebookNode]:
        if not self._values[name.strip()]:
            raise ChapterError(f"{self.path}: write {name} in the prose, as {{eval}}`{name}`")
        return self._values[name.strip()].popleft()


def setup(app: Sphinx) -> None:
    """Take over MyST-NB's inline execution."""
    vars(myst_nb.core.execute)["NotebookClientInline"] = Replay
    app.connect("env-before-read-docs", run_chapters)
