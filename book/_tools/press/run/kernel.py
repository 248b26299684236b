"""Run one chapter in a new kernel, among its own files."""

import os
import re
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from press import notes
from press.pages import prose
from press.pages.embedding import with_files_inside
from press.pages.files import files_below, working_folder
from press.pages.page import Page

#: The tags that change how a cell is run.
_TAGS = ("raises-exception", "skip-execution")
#: A last cell, to learn which libraries the chapter has used.
_LOADED = "__import__('sys').stdout.write(' '.join(__import__('sys').modules));"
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


def in_brief(error: NotebookNode) -> str:
    """An error output in a few lines: the cell's line that raised it, the error and the fix."""
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    line = [f"line {n}: {text}" for n, text in re.findall(r"(?m)^-+> *(\d+) +(.*)", traceback)[:1]]
    said = f"{error.ename}: {error.evalue}".rstrip(": ").strip().splitlines()[:4]
    kind = "FileNotFoundError" if re.search("not found|No such file", error.evalue) else error.ename
    return "\n".join([*(text[:200] for text in [*line, *said]), FIXES.get(kind, _FIX)])


def execute(page: Page, cells: list[NotebookNode]) -> NotebookNode | None:
    """Run `cells`, and give them back with their outputs. If one fails, say so and give None.

    The result's metadata has the modules that were ``loaded``, and the files that were ``written``.
    """
    notebook = nbformat.v4.new_notebook(cells=[*cells, nbformat.v4.new_code_cell(_LOADED)])
    # With one thread each, two chapters at once are quicker than one after the other.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    seconds, begun = prose.config()["execute"]["timeout"], []
    with working_folder(page) as top, tempfile.TemporaryDirectory() as sockets:
        folder = (top / page.name).parent
        for file in files_below(top):
            os.utime(file, (0, 0))  # so that its time shows whether it is written again
        # Sockets in a private folder are closed to other users, as TCP ports are not.
        private = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(notebook, AsyncKernelManager(**private), record_timing=False)
        client.timeout, client.shutdown_kernel = seconds, "immediate"
        client.on_cell_start = lambda cell, cell_index: begun.append(cell)
        why = ""
        try:
            client.execute(cwd=folder, env=environment, cleanup_kc=True)
        except CellExecutionError as error:
            said = {"ename": error.ename, "evalue": error.evalue, "traceback": [error.traceback]}
            why = in_brief(nbformat.from_dict(said))
        except CellTimeoutError:
            why = f"It ran for over {seconds} s. Shorten it, or raise `timeout` in _config.yml."
        except DeadKernelError:
            why = "The kernel died. Does the cell call exit(), or use up the memory?"
        if why:
            notes.fail(page.name, begun[-1].metadata.get("place", ""), why)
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
