"""A file's contents as students get them. Marks work in pages and in Python files only."""

import copy
from pathlib import Path
from typing import NamedTuple

import nbformat
from jupytext.myst import notebook_to_myst
from nbformat import NotebookNode

from press.editions import marks
from press.editions.split import split
from press.notes import Remark
from press.pages.page import PAGES, read

#: A file or folder whose name starts like this is the teacher's alone.
PRIVATE = "private"
#: The cells' metadata that is only for the build.
_OUR_OWN = ("load", "may_fail", "place")


class Stripped(NamedTuple):
    """A file without its answers, and what its author should hear about it."""

    content: bytes
    questions: list[Remark]
    notes: list[Remark]


def page_as_file(notebook: NotebookNode, suffix: str, is_run: bool = True) -> bytes:
    """A page in the format that ends in `suffix`."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        for key in _OUR_OWN:
            cell.metadata.pop(key, None)
    if not is_run and any(cell.cell_type == "code" for cell in notebook.cells):
        notebook.metadata.setdefault("mystnb", {})["execution_mode"] = "off"
    write = nbformat.v4.writes if suffix == ".ipynb" else notebook_to_myst
    return str(write(notebook)).encode()


def _page(path: Path, name: str) -> Stripped:
    try:
        both = split(read(path), name)
    except ValueError as error:
        return Stripped(b"", [Remark(name, "", str(error))], [])
    return Stripped(page_as_file(both.student, path.suffix), both.questions, both.notes)


def _module(content: bytes, text: str, name: str) -> Stripped:
    """A module is as one cell of code."""
    tags = ["public"] if marks.PUBLIC.search(text) else []
    cell = nbformat.v4.new_code_cell(text, metadata={"place": "", "tags": tags})
    both = split(nbformat.v4.new_notebook(cells=[cell]), name)
    left = "".join(cell.source for cell in both.student.cells)
    return Stripped(content if left == text else left.encode(), both.questions, both.notes)


def _questions(text: str, name: str) -> list[Remark]:
    """A question on the first mark in a file where marks do not work."""
    if marks.PUBLIC.search(text):
        return []
    for number, line in enumerate(text.split("\n"), 1):
        if marks.is_marked(line):
            said = (
                f"{line.strip()}\nMarks work in pages and Python files only.\n"
                f"If it is an answer, start the file's name with `{PRIVATE}`. "
                "If students may read it, add the line `# PUBLIC FILE`."
            )
            return [Remark(name, f"line {number}", said)]
    return []


def without_answers(path: Path, name: str) -> Stripped:
    """Any file, which has this `name` within the project."""
    if path.suffix in PAGES:
        return _page(path, name)
    content = path.read_bytes()
    text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    if path.suffix == ".py":
        return _module(content, text, name)
    return Stripped(content, _questions(text, name), [])
