"""Run a chapter in a kernel, among its own files."""

import os
import re
import tempfile
from pathlib import Path
from typing import cast

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from press import notes, settings
from press.pages import prose
from press.pages.embedding import with_files_inside
from press.pages.files import files_below, files_of, working_folder
from press.pages.page import Page
from press.run import environment

#: The tags that change how a cell is run.
_TAGS = ("raises-exception", "skip-execution")
#: A last cell, to learn which libraries the chapter has used.
_LOADED = "__import__('sys').stdout.write(' '.join(__import__('sys').modules));"
#: A first cell, for a kernel that has run another chapter.
_AFRESH = """
import os, matplotlib
os.chdir({folder!r})
matplotlib.rc_file({style!r})
get_ipython().reset(new_session=False)
"""
#: Python searches for garbage after each 700 new objects, which takes a sixth of a short run.
_FEWER_COLLECTIONS = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)"
#: What to do about the errors that a build has and Jupyter may not.
FIXES = {
    "FileNotFoundError": "A chapter has the files within book/ whose paths it gives. Write the "
    "path out, or that of its folder with a slash, as in `data/`. Students lack what is kept back.",
    "ModuleNotFoundError": "Put a module of your own within book/. Add a library to the extra "
    "`book` in pyproject.toml.",
    "StdinNotImplementedError": "Nobody can answer input() in a build. Set the value in the cell.",
}
_FIX = "Mend the cell. If the error is meant, tag the cell `raises-exception`."


def steps(notebook: NotebookNode) -> list[NotebookNode]:
    """The code cells, with a cell for each ``{eval}`` that the prose between them shows."""
    found = []
    for cell in notebook.cells:
        tags = set(cell.metadata.get("tags", []))
        excused = ["raises-exception"] * cell.metadata.get("may_fail", False)
        if cell.cell_type == "code":
            plan = [(cell.source, [tag for tag in _TAGS if tag in {*tags, *excused}])]
        elif cell.cell_type == "markdown" and not tags & {"remove-cell", "remove_cell"}:
            plan = [(source, ["eval", *excused]) for source in prose.evals(cell.source)]
        else:
            continue
        for source, run_as in plan:
            metadata = {"tags": run_as, "place": cell.metadata.place}
            found.append(nbformat.v4.new_code_cell(source, metadata=metadata))
    return found


def what_failed(error: NotebookNode) -> str:
    """An error output in a few lines: the cell's line that raised it, and the error."""
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    line = [f"line {n}: {text}" for n, text in re.findall(r"(?m)^-+> *(\d+) +(.*)", traceback)[:1]]
    said = f"{error.ename}: {error.evalue}".rstrip(": ").strip().splitlines()[:4]
    return "\n".join(text[:200] for text in [*line, *said])


def in_brief(error: NotebookNode) -> str:
    """What failed, and the fix."""
    kind = "FileNotFoundError" if re.search("not found|No such file", error.evalue) else error.ename
    return f"{what_failed(error)}\n{FIXES.get(kind, _FIX)}"


class Kernel:
    """Runs chapters one after another, each in a new Python unless the kernel `is_shared`.

    Starting Python and loading the libraries takes as long as a short chapter does. A shared kernel
    saves that, and forgets the last chapter's names and style instead.
    """

    def __init__(self, is_shared: bool = False) -> None:
        self._is_shared = is_shared
        self._client: NotebookClient | None = None
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

    def _new_client(self) -> NotebookClient:
        # The kernel is this Python, whatever the user has registered under its name.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets in a private folder are closed to other users
            manager.transport, manager.ip = "ipc", f"{self._scratch.name}/kernel"
        client = NotebookClient(nbformat.v4.new_notebook(), manager, record_timing=False)
        client.timeout = settings.config()["execute"]["timeout"]
        client.extra_arguments = [_FEWER_COLLECTIONS]
        return client

    def _stop(self) -> None:
        """End the Python that is running, if there is one."""
        client, self._client = self._client, None
        if client and client.kc:
            client.kc.stop_channels()
        if client and client.km and client.km.has_kernel:
            run_sync(cast(AsyncKernelManager, client.km).shutdown_kernel)(now=True)

    def close(self) -> None:
        """Leave nothing behind."""
        self._stop()
        self._scratch.cleanup()

    def _run_cells(
        self, page: Page, cells: list[NotebookNode], folder: Path
    ) -> NotebookNode | None:
        """Run `cells` in `folder`, and return their notebook. If one fails, say so."""
        variables = environment.for_kernel(page.name, self._scratch.name)
        first = []
        if self._client:
            source = _AFRESH.format(folder=str(folder), style=variables["MATPLOTLIBRC"])
            first.append(nbformat.v4.new_code_cell(source))
        client = self._client = self._client or self._new_client()
        client.nb = nbformat.v4.new_notebook(cells=[*first, *cells])
        begun = []
        client.on_cell_start = lambda cell, cell_index: begun.append(cell)

        try:
            client.execute(cwd=folder, env=variables, cleanup_kc=False)
        except CellExecutionError as error:
            said = {"ename": error.ename, "evalue": error.evalue, "traceback": [error.traceback]}
            why = in_brief(nbformat.from_dict(said))
        except CellTimeoutError:
            why = f"It ran for over {client.timeout} s. "
            why += "Shorten it, or raise `timeout` in _config.yml."
        except DeadKernelError:
            why = "The kernel died. Does the cell call exit(), or use up the memory?"
        else:
            del client.nb.cells[: len(first)]
            return client.nb
        notes.fail(page.name, begun[-1].metadata.get("place", ""), why)
        return None

    def execute(self, page: Page, cells: list[NotebookNode]) -> NotebookNode | None:
        """Run `cells`, and give them back with their outputs. If one fails, say so and give None.

        The result's metadata has the modules that were ``loaded``, and the files ``written``.
        """
        with working_folder(page) as top:
            folder = (top / page.name).parent
            for file in files_below(top):
                os.utime(file, (0, 0))  # so that its time shows whether it is written again
            notebook = self._run_cells(page, [*cells, nbformat.v4.new_code_cell(_LOADED)], folder)
            # A chapter's own modules would stay loaded, and pass for the next one's.
            if notebook is None or files_of(page) or not self._is_shared:
                self._stop()
            if notebook is None:
                return None

            for data in [output.get("data", {}) for cell in cells for output in cell.outputs]:
                if "text/html" in data:  # it may show a file that is about to go
                    data["text/html"] = with_files_inside(data["text/html"], folder, top)
            written = [Path(f).relative_to(top) for f in files_below(top) if f.stat().st_mtime]
        loaded = "".join(output.get("text", "") for output in notebook.cells.pop().outputs).split()
        notebook.metadata.pop("widgets", None)  # which no page shows
        notebook.metadata["loaded"] = [name for name in loaded if "." not in name]
        notebook.metadata["written"] = [name.as_posix() for name in written]
        return notebook
