"""The two editions of a page: one with its answers but not their marks, and one with neither."""

import copy
from functools import cache
from typing import NamedTuple

from nbformat import NotebookNode

from press.editions import marks, remarks
from press.editions.in_code import split_code
from press.editions.in_prose import split_prose
from press.editions.versions import YOUR_ANSWER, YOUR_CODE, Versions, joined
from press.notes import Remark
from press.pages import prose
from press.pages.page import Page


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in map(str.lower, cell.metadata.get("tags", []))


def _is_answer(cell: NotebookNode) -> bool:
    """Whether a cell's tags or nbgrader's metadata make it an answer."""
    return _tagged(cell, "solution") or bool(cell.metadata.get("nbgrader", {}).get("solution"))


def _for_students(cell: NotebookNode, source: str) -> NotebookNode:
    """`cell` with this source, and with nothing else that could show what has gone."""
    copied = copy.deepcopy(cell)
    copied.source = source
    if source != cell.source:  # a caption may describe the answer
        tags = [tag for tag in cell.metadata.get("tags", []) if tag.lower() != "solution"]
        copied.metadata = {"place": cell.metadata.place} | ({"tags": tags} if tags else {})
    if "attachments" in cell:
        shown = prose.images(source)
        copied.attachments = {
            k: v for k, v in cell.attachments.items() if f"attachment:{k}" in shown
        }
    return copied


def _left_of(cell: NotebookNode, versions: Versions, in_solution: bool) -> str:
    """The source that students get, once the marks on the cell as a whole are honoured too."""
    is_code = cell.cell_type == "code"
    left = joined(versions.student)
    # nbgrader clears the whole of an answer's cell, unless it finds its own mark there.
    has_region = versions.has_answer and "BEGIN SOLUTION" in cell.source
    if _tagged(cell, "solution") or (_is_answer(cell) and not has_region):
        if in_solution or not left.strip():
            return ""
        return YOUR_CODE if is_code else YOUR_ANSWER
    if is_code and in_solution and not versions.has_answer:
        return ""
    return left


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
    full, student = copy.deepcopy(notebook), copy.deepcopy(notebook)
    student.cells = []
    questions, notes = [], []
    all_public = any(marks.PUBLIC.search(cell.source) for cell in notebook.cells)
    in_solution = False  # whether a solution-start is open
    lacks_code = False  # whether students lack any of the code so far
    for number, (cell, shown) in enumerate(zip(notebook.cells, full.cells), 1):
        versions = Versions(cell.source, _tagged(cell, "public"))
        if why := marks.fault_of(cell):
            versions.doubt(0, why)
        if cell.cell_type == "code":
            split_code(versions)
        else:
            next_goes = number < len(notebook.cells) and _is_answer(notebook.cells[number])
            may_quote = "nbgrader" not in cell.metadata
            in_solution = split_prose(versions, in_solution, may_quote, next_goes)
        if question := remarks.question(name, cell, versions, all_public):
            questions.append(question)
        notes += remarks.notes(name, cell, versions, all_public)

        shown.source = joined(versions.full)
        left = _left_of(cell, versions, in_solution)
        is_stub = cell.cell_type == "code" and left != cell.source
        lacks_code = lacks_code or is_stub
        if left.strip() or left == cell.source:
            student.cells.append(_for_students(cell, left))
            if is_stub:
                shown.metadata["stub"] = left
            if lacks_code:
                student.cells[-1].metadata["may_fail"] = True
    if in_solution:
        questions.append(Remark(name, "", "Give its last solution-start a solution-end."))
    return Editions(full, student, questions, notes)
