"""The two editions of a page: one with its answers but not their marks, and one with neither."""

import copy
from functools import cache
from typing import NamedTuple

from nbformat import NotebookNode

from press.editions import definitions, kept, labels, marks, remarks, stubs
from press.editions.in_code import split_code
from press.editions.in_prose import split_prose
from press.editions.versions import YOUR_ANSWER, YOUR_CODE, Versions, joined
from press.notes import Remark
from press.pages.page import Page


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in map(str.lower, cell.metadata.get("tags", []))


def _is_answer(cell: NotebookNode) -> bool:
    """Whether a cell's tags or nbgrader's metadata make it an answer."""
    return _tagged(cell, "solution") or bool(cell.metadata.get("nbgrader", {}).get("solution"))


def _is_stub_already(cell: NotebookNode) -> bool:
    return _is_answer(cell) and stubs.is_stub(cell)


def _read_marks(notebook: NotebookNode) -> tuple[list[Versions], list[str], bool]:
    """Each cell's lines, the source that students get, and whether a solution-start stays open."""
    all_versions, sources = [], []
    in_solution = False
    for cell in notebook.cells:
        versions = Versions(cell.source, _tagged(cell, "public"))
        if why := marks.fault_of(cell):
            versions.doubt(0, why)
        labelled = labels.lines_of_labels(cell)
        if cell.cell_type == "code":
            split_code(versions, labelled)
        else:
            may_quote = "nbgrader" not in cell.metadata
            in_solution = split_prose(versions, in_solution, may_quote, labelled)
        all_versions.append(versions)
        sources.append(_left_of(cell, versions, in_solution))
    return all_versions, sources, in_solution


def _left_of(cell: NotebookNode, versions: Versions, in_solution: bool) -> str:
    """The source that students get, once the marks on the cell as a whole are honoured too."""
    is_code = cell.cell_type == "code"
    left = joined(versions.student)
    # nbgrader clears the whole of an answer's cell, unless it finds its own mark there.
    has_region = versions.has_answer and "BEGIN SOLUTION" in cell.source
    if _tagged(cell, "solution") or (_is_answer(cell) and not has_region):
        if not cell.source.strip():
            return cell.source
        if (in_solution or not left.strip()) and not kept.is_known_to_nbgrader(cell):
            return ""
        if _is_stub_already(cell) and not in_solution:
            return left
        return YOUR_CODE if is_code else YOUR_ANSWER
    if is_code and in_solution and not versions.has_answer:
        return ""
    return left


def _student_cells(notebook: NotebookNode, sources: list[str]) -> dict[int, NotebookNode]:
    """The cells that students get, by their index in `notebook`, given what is left of each."""
    cells = {}
    after_an_answer = False  # from there on, a saved output may show one
    lacks_code = False  # from there on, a cell may fail
    tidied = definitions.without_orphans(notebook.cells, sources)
    for index, cell in enumerate(notebook.cells):
        lost_an_answer = sources[index] != cell.source
        if lost_an_answer or _is_stub_already(cell):
            after_an_answer = True
            lacks_code = lacks_code or cell.cell_type == "code"
        source = tidied[index]
        if source.strip() or source == cell.source or kept.is_known_to_nbgrader(cell):
            cells[index] = kept.of_cell(cell, source, lost_an_answer)
            if after_an_answer and cell.cell_type == "code":
                cells[index].outputs, cells[index].execution_count = [], None
            if lacks_code:
                cells[index].metadata["may_fail"] = True
    return cells


class Editions(NamedTuple):
    """A page with its answers and without, and what its author should hear about the second.

    A code cell of `full` has the metadata ``stub`` if it has one. A cell of `student` has
    ``may_fail`` if it is a stub, or comes after code that students lack.
    """

    full: NotebookNode
    student: NotebookNode
    questions: list[Remark]
    notes: list[Remark]


@cache
def editions(page: Page) -> Editions:
    """Both editions of a page. Every mark that works is honoured, whatever is said to be public."""
    return split(page.notebook, page.name)


def split(notebook: NotebookNode, name: str) -> Editions:
    """Both editions of the `notebook` in the file `name`."""
    all_versions, sources, in_solution = _read_marks(notebook)
    cells = _student_cells(notebook, sources)
    full, student = copy.deepcopy(notebook), kept.of_notebook(notebook, list(cells.values()))
    all_public = any(marks.PUBLIC.search(cell.source) for cell in notebook.cells)
    next_cells = dict(zip(cells, student.cells[1:]))
    questions, notes = [], []
    for index, (cell, versions) in enumerate(zip(notebook.cells, all_versions)):
        left = sources[index]
        full.cells[index].source = joined(versions.full)
        if cell.cell_type == "code" and left != cell.source and left.strip():
            full.cells[index].metadata["stub"] = left
        if left == joined(versions.student):  # or else it went as a whole, with its titles
            labels.check(cell, versions, next_cells.get(index))
        if question := remarks.question(name, cell, versions, all_public):
            questions.append(question)
        notes += remarks.notes(name, cell, versions, all_public)
    if in_solution:
        questions.append(Remark(name, "", "Give its last solution-start a solution-end."))
    return Editions(full, student, questions, notes)
