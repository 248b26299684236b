"""Run a chapter in a kernel, and watch which files it opens."""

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

from press.editions.split import editions
from press.pages import prose
from press.pages.embedding import files_in_html, with_files_inside
from press.pages.page import Page
from press.run import environment
from press.run.watch import Seen, read_log
from press.run.workspace import Workspace, as_in_jupyter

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
#: The script that a kernel runs as it starts. It leaves no name for a cell to see.
_SCRIPT = Path(__file__).with_name("in_kernel.py")
_AT_THE_START = "__import__('runpy').run_path(__import__('os').environ['ICEFISH_SCRIPT'])"
#: What to do about the errors that a build has and Jupyter may not.
FIXES = {
    "FileNotFoundError": "In the students' run, the file may have been kept back. "
    "Otherwise check its path, which must start from the chapter's own folder.",
    "ModuleNotFoundError": "Put a module of your own within book/. Add a library to the extra "
    "`book` in pyproject.toml.",
    "StdinNotImplementedError": "Nobody can answer input() in a build. Set the value in the cell.",
}
_FIX = "Mend the cell. If the error is meant, tag the cell `raises-exception`."


def steps(page: Page) -> list[NotebookNode]:
    """What is to be run: the code cells, with a cell for each ``{eval}`` that the prose shows."""
    if not page.is_run:
        return []
    found = []
    for cell in editions(page).full.cells:
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type == "code":
            sources, run_as = [cell.source], tags.intersection(_TAGS)
        elif cell.cell_type == "markdown" and not tags & {"remove-cell", "remove_cell"}:
            sources, run_as = prose.evals(cell.source), {"eval"}
        else:
            continue
        if cell.metadata.get("may_fail") or page.settings.execution_allow_errors:
            run_as.add("raises-exception")
        for source in sources:
            metadata = {"tags": sorted(run_as), "place": cell.metadata.place}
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


def _embed_files(run: NotebookNode, workspace: Workspace, seen: Seen) -> None:
    """An output in HTML may show a file of the workspace, which is about to go."""
    for output in [output for cell in run.cells for output in cell.outputs]:
        if html := output.get("data", {}).get("text/html"):
            for file in files_in_html(html, workspace.folder, workspace.root).values():
                seen.add("read", file, workspace)
            output.data["text/html"] = with_files_inside(html, workspace.folder, workspace.root)


class Kernel:
    """Runs chapters one after another, each in a new Python unless the kernel `is_shared`.

    Starting Python and loading the libraries takes as long as a short chapter does. A shared kernel
    saves that, and forgets the last chapter's names and style instead.
    """

    def __init__(self, is_shared: bool = False) -> None:
        self._is_shared = is_shared
        self._client: NotebookClient | None = None
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._scratch.name, "log")

    def _new_client(self) -> NotebookClient:
        # The kernel is this Python, whatever the user has registered under its name.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets in a private folder are closed to other users
            manager.transport, manager.ip = "ipc", f"{self._scratch.name}/kernel"
        client = NotebookClient(nbformat.v4.new_notebook(), manager, record_timing=False)
        client.extra_arguments = [f"--IPKernelApp.exec_lines={_AT_THE_START}"]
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

    def _run_cells(self, page: Page, folder: Path) -> NotebookNode:
        """Run a page's steps in `folder`, as far as the first that fails."""
        variables = environment.for_kernel(page.name, self._scratch.name)
        variables |= {"ICEFISH_SCRIPT": str(_SCRIPT), "ICEFISH_LOG": str(self._log)}
        first = ""
        if self._client:
            first = _AFRESH.format(folder=str(folder), style=variables["MATPLOTLIBRC"])
        cells = [nbformat.v4.new_code_cell(first), *steps(page), nbformat.v4.new_code_cell(_LOADED)]

        client = self._client = self._client or self._new_client()
        client.nb = nbformat.v4.new_notebook(cells=cells)
        client.timeout = page.settings.execution_timeout
        begun = []
        client.on_cell_start = lambda cell, cell_index: begun.append(cell)
        why = ""
        try:
            client.execute(cwd=folder, env=variables, cleanup_kc=False)
        except CellExecutionError as error:
            said = {"ename": error.ename, "evalue": error.evalue, "traceback": [error.traceback]}
            why = in_brief(nbformat.from_dict(said))
        except CellTimeoutError:
            why = f"It ran for over {client.timeout} s. "
            why += "Shorten it, or raise `timeout` under `execute` in _config.yml."
        except DeadKernelError:
            why = "The kernel died. Does the cell call exit(), or use up the memory?"

        run = client.nb
        _, *run.cells, last = run.cells
        modules = "".join(output.get("text", "") for output in last.outputs).split()
        run.metadata.loaded = [name for name in modules if "." not in name]
        run.metadata.pop("widgets", None)  # which no page shows
        if why:
            run.metadata.failure = [begun[-1].metadata.get("place", ""), why]
        return run

    def execute(self, page: Page) -> NotebookNode:
        """A page's steps, with their outputs.

        The result's metadata has the modules that were ``loaded``, each field of `Seen`, and any
        ``failure``, as its place and its reason.
        """
        with as_in_jupyter(page) as workspace:
            self._log.write_bytes(b"")
            run = self._run_cells(page, workspace.folder)
            seen = read_log(self._log, workspace)
            # A chapter's own modules would stay loaded, and pass for the next one's.
            has_modules = any(name.endswith(".py") for name in seen.opened | seen.written)
            if "failure" in run.metadata or has_modules or not self._is_shared:
                self._stop()
            _embed_files(run, workspace, seen)
        for name, value in vars(seen).items():
            run.metadata[name] = sorted(value) if isinstance(value, set) else value
        return run
