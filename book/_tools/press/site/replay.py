"""Give MyST-NB each chapter's outputs from its run, in the form in which Jupyter shows them."""

import os
import re
from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

import myst_nb.sphinx_
import nbformat
from myst_nb.core.config import NbParserConfig
from myst_nb.core.execute.base import NotebookClientBase
from myst_nb.core.loggers import LoggerType
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from press import notes
from press.editions.split import editions
from press.pages.files import note_what_stays_behind
from press.pages.page import Page, language_of, page_at
from press.run.kernel import FIXES, in_brief
from press.run.schedule import announce_reuse, run_all
from press.run.store import Shelf

LIVE_ONLY = "A widget or a live figure goes here. Download the notebook, and run it, to use it."
_WIDGET = "application/vnd.jupyter.widget-view+json"
_SHOWABLE = re.compile(r"text/|image/|application/(javascript|pdf|papermill)")
_PLAIN_PLOT = {"image/png", "text/plain"}
_ONE_FORMULA = re.compile(r"\s*(\$+)[^$]*\1\s*")
_BACKSPACE = re.compile("[^\b]\b")  # with the letter that it rubs out
_runs: dict[Path, tuple[Page, NotebookNode]] = {}


def shelf_of(app: Sphinx) -> Shelf:
    """The shelf of the store on which this build keeps its runs."""
    return "student" if app.config.icefish_student else "full"


def _cells_and_steps(
    notebook: NotebookNode, run: NotebookNode
) -> Iterator[tuple[NotebookNode, NotebookNode]]:
    """Each code cell, with the step of the run that has its outputs."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return zip(cells, [step for step in run.cells if "eval" not in step.metadata.tags])


def _report_excused_errors(page: Page, run: NotebookNode) -> None:
    """A cell may fail for want of an answer. But an answer can make nothing except a file."""
    for cell, step in _cells_and_steps(page.notebook, run):
        for error in step.outputs:
            if cell.metadata.get("may_fail") and error.get("ename") in FIXES:
                is_mild = error.ename == "FileNotFoundError" or page.settings.execution_allow_errors
                report = notes.note if is_mild else notes.fail
                report(page.name, cell.metadata.place, in_brief(error))


def run_chapters(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    """Find or make a run of each page that is about to be read. Here the build may stop."""
    pages = [page_at(app.srcdir, env.doc2path(name)) for name in names]
    runs = run_all(pages, shelf_of(app))
    for name in env.found_docs - set(names):  # these keep the outputs that they have
        unread = page_at(app.srcdir, env.doc2path(name))
        if unread.is_chapter and unread.is_run:
            announce_reuse(unread)

    for page in pages:
        run = runs.get(page) or nbformat.v4.new_notebook()
        _runs[page.path] = page, run
        note_what_stays_behind(page, run.metadata.get("opened", []))
        if not app.config.icefish_student:  # or the gate has given them, on the teacher's own lines
            notes.notes.update(editions(page).notes)
        _report_excused_errors(page, run)
        if page.is_chapter and (language := language_of(page.notebook)) != "python":
            said = (
                f"Its language is {language}, and only Python is run. It shows its saved outputs."
            )
            notes.note(page.name, "", said)
    notes.stop_if_failed()


def _as_in_a_terminal(text: str) -> str:
    """A carriage return goes back to the start of its line, and a backspace by one letter."""
    lines = []
    for line in text.split("\n"):
        shown = ""
        for part in line.split("\r"):
            while _BACKSPACE.search(part):
                part = _BACKSPACE.sub("", part)
            shown = part + shown[len(part) :]
        lines.append(shown)
    return "\n".join(lines)


def _joined(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """A stream comes in pieces, which Jupyter shows as one."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and "text" in output and output.name == joined[-1].get("name"):
            joined[-1].text += output.text
        else:
            joined.append(output)
    for output in joined:
        if "text" in output:
            output.text = _as_in_a_terminal(output.text)
    return joined


def _make_showable(data: dict[str, str]) -> bool:
    """Give an output a form that the page or the PDF can show. False if that is only a notice."""
    if _WIDGET in data or (data and not any(map(_SHOWABLE.match, data))):
        data.clear()
        data["text/plain"] = LIVE_ONLY
        return False
    for kind in [kind for kind in data if not _SHOWABLE.match(kind)]:
        del data[kind]
    if "text/latex" in data and not _ONE_FORMULA.fullmatch(data["text/latex"]):
        data.setdefault("text/markdown", data.pop("text/latex"))  # words, with formulas among them
    if os.environ.get("ICEFISH_PRINT") and data.keys() <= {"text/html", "text/plain"}:
        if "text/html" in data and data.get("text/plain", "<").startswith("<"):  # a class's name
            data["text/markdown"] = "<div>" + re.sub(r"\n\s*\n", "\n", data["text/html"]) + "</div>"
    return True


class Replay(NotebookClientBase):
    """Stands in for MyST-NB's kernel, and answers from the chapter's run."""

    def start_client(self) -> None:
        self._page, run = _runs[Path(str(self.path))]
        self.notebook.metadata.update(run.metadata)
        self._values: dict[str, deque[list[NotebookNode]]] = defaultdict(deque)
        for step in run.cells:
            if "eval" in step.metadata.tags:
                self._values[step.source].append(step.outputs)
        for count, (cell, step) in enumerate(_cells_and_steps(self.notebook, run), 1):
            self._take_outputs(cell, step, count)

        for cell in self.notebook.cells:  # a chapter that is not run has kept its saved outputs
            if cell.cell_type == "code":
                cell.outputs = _joined(cell.outputs)
                for output in cell.outputs:
                    self._tidy(output, cell)

    def _take_outputs(self, cell: NotebookNode, step: NotebookNode, count: int) -> None:
        """Give the cell of this number its outputs. In the run, the evals took numbers too."""
        cell.outputs = step.outputs
        cell.execution_count = count if step.execution_count else None
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
        if any(output.output_type == "error" for output in cell.outputs):
            # Run All must go on past it, as the build did.
            cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "raises-exception"})
            if cell.metadata.get("may_fail"):  # it lacks an answer, so show no error
                cell.outputs = []

    def _shows_stderr(self, cell: NotebookNode) -> bool:
        """Whether the page shows a cell's warnings, with no word of MyST-NB's own about it."""
        if "remove-stderr" in cell.metadata.get("tags", []):
            return False
        own = cell.metadata.get("mystnb", {}).get("output_stderr")
        return (own or self._page.settings.output_stderr) == "show"

    def _tidy(self, output: NotebookNode, cell: NotebookNode) -> None:
        said = ""
        if output.get("name") == "stderr" and self._shows_stderr(cell):
            first = re.sub(r"^\S+:\d+: ", "", output.text.strip())
            first = re.sub(r": \s*\n", ": ", first).partition("\n")[0]
            said = f"The page shows: {first:.150}\nTo hide that, tag the cell `remove-stderr`."
        elif not _make_showable(output.get("data", {})):
            said = "A page cannot show a widget or a live figure, and says so. For a figure that "
            said += "moves there too, use slider(draw, values), from icefish.plotting."
        elif self._page.path.suffix == ".md" and set(output.get("data", {})) == _PLAIN_PLOT:
            said = "Its figure has no description. `show`, from icefish.plotting, takes one."
        if said:
            notes.note(self._page.name, cell.metadata.place, said)

    def eval_variable(self, name: str) -> list[NotebookNode]:
        waiting = self._values[name.strip()]
        outputs = waiting.popleft() if waiting else []
        if outputs and not any("ename" in output for output in outputs):
            return outputs
        why = (
            "The expression may need code from a hidden answer, or have no value, "
            "or stand outside the page's own prose."
        )
        if not self._page.is_run:
            why = "The chapter is not run."
        notes.note(self._page.name, "", f"{{eval}}`{name}` is shown as a question mark. {why}")
        return [nbformat.v4.new_output("display_data", {"text/plain": "?"})]

    def close_client(self, error: object, *details: object) -> None:
        # The page took its values in order. If it left one, it may have taken the wrong ones.
        for name in [name for name, left in self._values.items() if left]:
            message = (
                f"One {{eval}}`{name}` is in text that the page does not show, so a later one "
                "may show the wrong value. Delete the hidden one."
            )
            notes.note(self._page.name, "", message)


def _replay(
    notebook: NotebookNode, source: str, config: NbParserConfig, logger: LoggerType, *_: object
) -> Replay:
    return Replay(notebook, Path(source), config, logger)


def setup(app: Sphinx) -> None:
    """Take over all of MyST-NB's ways of running a notebook, for which it has no hook."""
    stand_in(myst_nb.sphinx_, "create_client", _replay)
    app.connect("env-before-read-docs", run_chapters, priority=400)


def stand_in(module: object, name: str, ours: object) -> None:
    """Replace a part of a library. AttributeError if a new version no longer has that part."""
    getattr(module, name)
    setattr(module, name, ours)
