"""A chapter's own cells, as its readers get them.

The code and outputs come from the executed notebook, and the prose from the finished page. A cell
written in Jupyter that uses no MyST is kept as it was.
"""

import os
import re
from collections import defaultdict
from urllib.parse import quote

import nbformat
from bs4 import BeautifulSoup
from nbformat import NotebookNode

from press.notebooks.conversion import Piece
from press.pages import prose
from press.pages.embedding import embedded, with_files_inside
from press.pages.page import Page

#: Stands for the index of a cell above the first.
_TOP = -1


def folded(source: str) -> NotebookNode:
    """A code cell of which Jupyter shows only the first line."""
    return nbformat.v4.new_code_cell(source, metadata={"jupyter": {"source_hidden": True}})


def _as_written(cell: NotebookNode, page: Page) -> NotebookNode | None:
    """A Markdown cell with its images inside it. None if it needs MyST, or another page."""
    for token in prose.tokens(cell.source):
        elsewhere = not str(token.attrs.get("href", "#")).startswith(("#", "http", "mailto:"))
        myst = token.type.startswith(("myst_", "colon_fence", "math_block_label"))
        if elsewhere or myst or prose.directive(token):
            return None
    folder = page.path.parent
    source = with_files_inside(cell.source, folder, page.root)
    kept = nbformat.v4.new_markdown_cell(source, attachments=cell.get("attachments", {}))
    for name in prose.images(cell.source):
        if ":" not in name and os.path.isfile(folder / name):
            spellings = "|".join(map(re.escape, [name, quote(name), name.replace(" ", "%20")]))
            place = rf"""(\]\(<?|\]: *)(?:{spellings})"""
            kept.source = re.sub(place, rf"\g<1>{embedded(folder / name)}", kept.source)
    return kept


def _with_one_image(output: NotebookNode) -> NotebookNode:
    """Keep one copy of a figure. The site also has one for phones, and one to download.

    Of a slider keep one frame, since Jupyter would not let it move until its cell has been run.
    """
    data = output.get("data", {})
    if 'class="icefish-figure"' in data.get("text/html", ""):
        soup = BeautifulSoup(data["text/html"], "html.parser")
        html = str(soup.select_one("picture:not([hidden]) img"))
        if soup.select(".icefish-frames"):
            html += "<p>Run this cell to get its slider.</p>"
        output.data = {"text/html": html, "text/plain": data["text/plain"]}
    return output


def _code_cell(
    cell: NotebookNode, source: str | None = None, may_fail: bool = False
) -> NotebookNode:
    """A code cell with another `source` and no outputs, or else as it is.

    Run All goes on past one that `may_fail`, as it may until an exercise above it is done.
    """
    tags = list(cell.metadata.get("tags", []))
    if may_fail:
        tags.append("raises-exception")
    new_cell = folded if "remove-cell" in tags else nbformat.v4.new_code_cell
    copied = new_cell(source or cell.source)
    if source is None:
        copied.outputs = [_with_one_image(output) for output in cell.outputs]
        copied.execution_count = cell.execution_count
    if tags:
        copied.metadata.tags = list(dict.fromkeys(tags))  # the format allows each only once
    return copied


def _hidden_cells(
    pieces: list[Piece], cells: list[NotebookNode], page: Page
) -> dict[int, list[NotebookNode]]:
    """The cells that the page hides, as it hides a check, by the last cell before that it shows."""
    shown = {piece.cell_index for piece in pieces if piece.kind in ("code", "shut")}
    hidden = defaultdict(list)
    last_shown = _TOP
    for index, cell in enumerate(cells):
        if index in shown and (cell.cell_type == "code" or _as_written(cell, page)):
            last_shown = index
        elif cell.cell_type == "code":
            hidden[last_shown].append(_code_cell(cell))
    return hidden


def _stub_and_checks(cell: NotebookNode, after: list[NotebookNode]) -> list[NotebookNode]:
    """What takes the place of a solution's code cell, given the hidden cells `after` it."""
    if "stub" not in cell.metadata:
        return []
    cells = [_code_cell(cell, cell.metadata.stub, may_fail=True)]
    for hidden in after:
        if "check" in hidden.metadata.get("tags", []):
            cells.append(_code_cell(hidden, hidden.source))
    return cells


def to_cells(pieces: list[Piece], executed: NotebookNode, page: Page) -> list[NotebookNode]:
    """Interleave a page's prose with the code cells of its executed notebook."""
    hidden_after = _hidden_cells(pieces, executed.cells, page)
    cells = list(hidden_after[_TOP])
    moved: set[int] = set()  # the solutions' cells, which have been put off to the end
    for kind, index, text in pieces:
        cell = executed.cells[index]
        if kind == "code":
            cells.append(_code_cell(cell, may_fail=bool(moved) and index not in moved))
            cells += hidden_after[index]
        elif kind == "stub":
            moved.add(index)
            cells += _stub_and_checks(cell, hidden_after[index])
        elif kind == "open" and (kept := _as_written(cell, page)):
            cells += [kept, *hidden_after[index]]
            continue
        if text:
            cells.append(nbformat.v4.new_markdown_cell(text))
    return cells
