"""Let `pytest --nbmake` run each chapter, in Markdown or as a notebook, among its own files.

Each exercise's check must call its stub untried, and its solution right. It must also fault the
slip that tests/wrong_answers.toml makes in that solution.
"""

import re
import tomllib
from pathlib import Path

import nbformat
import pytest
from icefish_chapters import is_chapter, read, stub, working_folder
from nbmake.pytest_items import NotebookFile, NotebookItem

SLIPS = Path(__file__).parent / "tests/wrong_answers.toml"


def with_trials(cells):
    """The cells, with each check tried on the stub and on a wrong answer before the solution."""
    slips = tomllib.loads(SLIPS.read_text(encoding="utf-8")) if SLIPS.exists() else {}
    label = answer = None
    for cell in cells:
        label = next(iter(re.findall(r"\{solution-start\} *(\S+)", cell.source)), label)
        if cell.cell_type == "code" and stub(cell.source) != cell.source:
            if answer:  # the last one had no check
                yield answer
            answer = cell
        elif "check" in cell.metadata.get("tags", []):
            trials = [(stub(answer.source), "Not yet attempted")]
            if label in slips:
                right, wrong, said = slips[label]
                assert right in answer.source, label
                trials.append((answer.source.replace(right, wrong), f"Not right yet. {said}"))
            for source, verdict in [*trials, (answer.source, "Right")]:
                last = "__import__('icefish.exercises').exercises.verdicts.pop()"
                test = f"said = {last}\nassert said.startswith({verdict!r}), ({label!r}, said)"
                yield from map(nbformat.v4.new_code_cell, (source, cell.source, test))
            answer = None
        else:
            if answer and cell.cell_type == "code":
                yield answer
                answer = None
            yield cell
    if answer:
        yield answer


class ChapterItem(NotebookItem):
    def runtest(self):
        notebook = read(self.path)
        notebook.metadata.pop("kernelspec", None)  # as in the build, the kernel is this Python
        notebook.cells = list(with_trials(notebook.cells))
        with working_folder(self.path) as folder:
            self.filename = str(folder / f"{self.path.stem}.ipynb")
            nbformat.write(notebook, self.filename)
            super().runtest()


class Chapter(pytest.File):
    def collect(self):
        yield ChapterItem.from_parent(self, filename=str(self.path))


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    others = [found for found in (yield) if not isinstance(found, NotebookFile)]
    if file_path.is_relative_to(parent.config.rootpath / "book"):
        others = []  # a chapter's helper module is no test, and may need the chapter's folder
    if parent.config.option.nbmake and is_chapter(file_path):
        return [*others, Chapter.from_parent(parent, path=file_path)]
    return others
