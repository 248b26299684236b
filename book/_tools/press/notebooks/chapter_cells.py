"""A chapter's own cells, as its readers get them.

The code and outputs come from the executed notebook, and the prose from the finished page. A cell
written in Jupyter that uses no MyST is kept as it was. Each cell keeps its id and the metadata
that Jupyter and nbgrader read, so that a teacher can grade the notebook that comes back.
"""

import copy
import itertools
import os
import re
from collections import defaultdict
from urllib.parse import quote

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx

from press.editions.split import editions
from press.notebooks.conversion import Piece, mark_code_cells, mark_ends
from press.pages import prose
from press.pages.embedding import embedded, with_files_inside
from press.pages.page import Page, page_at

#: Stands for the index of a cell above the first.
_TOP = -1
#: The metadata that a cell keeps. The rest is the build's own, or that of the teacher's editor.
_KEPT = {"nbgrader", "editable", "deletable", "jupyter", "slideshow", "tags"}
#: A raw cell's format has two names: the standard's, and the one that Jupyter writes.
_KEPT_IF_RAW = _KEPT | {"format", "raw_mimetype"}


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Mark the cells that the renderer has not. It marks the prose of a page from Jupyter."""
    mark_code_cells(doctree)
    page = page_at(app.srcdir, app.env.doc2path(app.env.docname))
    if not page.is_chapter:
        return
    for index, cell in enumerate(editions(page).full.cells):
        if cell.cell_type == "code":
            continue
        if page.path.suffix == ".ipynb":  # a raw cell without a format is shown as prose
            needs_marks = cell.cell_type == "raw" and "format" in cell.metadata
        else:
            needs_marks = cell.cell_type == "raw" or not _KEPT.isdisjoint(cell.metadata)
        if needs_marks:
            mark_ends(doctree, index)


def _standing_for(cell: NotebookNode, new: NotebookNode) -> NotebookNode:
    """Give a `new` cell the id and the metadata of the author's `cell`, and return it."""
    kept = _KEPT_IF_RAW if cell.cell_type == "raw" else _KEPT
    new.id = cell.id
    new.metadata = {
        key: copy.deepcopy(value) for key, value in cell.metadata.items() if key in kept
    }
    if "tags" in new.metadata:  # the format allows each only once
        new.metadata.tags = list(dict.fromkeys(new.metadata.tags))
    return new


def folded(source: str) -> NotebookNode:
    """A code cell of which Jupyter shows only the first line."""
    return nbformat.v4.new_code_cell(source, metadata={"jupyter": {"source_hidden": True}})


def _as_written(cell: NotebookNode, page: Page) -> NotebookNode | None:
    """A raw cell, or Markdown from Jupyter with its images inside it.

    None if it needs MyST, or another page.
    """
    if cell.cell_type == "raw":
        return _standing_for(cell, nbformat.v4.new_raw_cell(cell.source))
    if page.path.suffix != ".ipynb":
        return None
    for token in prose.tokens(cell.source):
        elsewhere = not str(token.attrs.get("href", "#")).startswith(("#", "http", "mailto:"))
        myst = token.type.startswith(("myst_", "colon_fence", "math_block_label"))
        if elsewhere or myst or prose.directive(token):
            return None
    folder = page.path.parent
    source = with_files_inside(cell.source, folder, page.root)
    kept = _standing_for(cell, nbformat.v4.new_markdown_cell(source))
    kept.attachments = cell.get("attachments", {})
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
    copied = _standing_for(cell, nbformat.v4.new_code_cell(source or cell.source))
    if source is None:
        copied.outputs = [_with_one_image(output) for output in cell.outputs]
        copied.execution_count = cell.execution_count
    tags = copied.metadata.get("tags", [])
    if may_fail and "raises-exception" not in tags:
        copied.metadata.tags = [*tags, "raises-exception"]
    if "remove-cell" in tags:
        copied.metadata.jupyter = {**copied.metadata.get("jupyter", {}), "source_hidden": True}
    return copied


def _in_solutions(cells: list[NotebookNode]) -> set[int]:
    """The indices of the cells from each solution-start to its solution-end."""
    found, is_open = set(), False
    for index, cell in enumerate(cells):
        tokens = prose.tokens(cell.source) if cell.cell_type == "markdown" else []
        gates = [n for n in map(prose.directive, tokens) if n in ("solution-start", "solution-end")]
        if is_open or gates:
            found.add(index)
        if gates:
            is_open = gates[-1] == "solution-start"
    return found


def _unshown_prose(cell: NotebookNode, page: Page) -> NotebookNode | None:
    """What readers get for a raw or Markdown cell that has no marks in the page, if anything."""
    is_removed = not {"remove-cell", "remove_cell"}.isdisjoint(cell.metadata.get("tags", []))
    is_hidden = is_removed or not cell.source.strip()
    if is_hidden and "nbgrader" in cell.metadata:  # which looks for it when it grades
        plain = nbformat.v4.new_markdown_cell(cell.source)
        return _as_written(cell, page) or _standing_for(cell, plain)
    if cell.cell_type == "raw" and not is_hidden:  # in a format that no page can show
        return _as_written(cell, page)
    return None


def _hidden_cells(
    pieces: list[Piece], cells: list[NotebookNode], page: Page
) -> dict[int, list[NotebookNode]]:
    """The cells that the page hides, as it hides a check, by the last cell before that it shows.

    A solution's prose does not count, so that a check goes with the code that it checks.
    """
    shown = {piece.cell_index for piece in pieces if piece.kind in ("code", "shut")}
    in_solutions = _in_solutions(cells)
    hidden = defaultdict(list)
    last_shown = _TOP
    for index, cell in enumerate(cells):
        if index in shown:
            if cell.cell_type == "code" or index not in in_solutions:
                last_shown = index
        elif cell.cell_type == "code":
            hidden[last_shown].append(_code_cell(cell))
        elif kept := _unshown_prose(cell, page):
            hidden[last_shown].append(kept)
    return hidden


def _stub_and_checks(cell: NotebookNode, after: list[NotebookNode]) -> list[NotebookNode]:
    """What takes the place of a solution's code cell, given the hidden cells `after` it."""
    if "stub" not in cell.metadata:
        return []
    cells = [_code_cell(cell, cell.metadata.stub, may_fail=True)]
    for hidden in after:
        if hidden.cell_type == "code" and "check" in hidden.metadata.get("tags", []):
            cells.append(_code_cell(hidden, hidden.source))
    return cells


def to_cells(pieces: list[Piece], executed: NotebookNode, page: Page) -> list[NotebookNode]:
    """Interleave a page's prose with the code cells of its executed notebook."""
    # The executed notebook has Markdown in the place of a raw cell that the page shows as text.
    originals = [
        written if written.cell_type == "raw" else run
        for written, run in zip(editions(page).full.cells, executed.cells, strict=True)
    ]
    hidden_after = _hidden_cells(pieces, originals, page)
    cells = list(hidden_after[_TOP])
    moved: set[int] = set()  # the solutions' cells, which have been put off to the end
    converted = None  # the cell of MyST that has begun, until some of its prose has been found
    for kind, index, text in pieces:
        cell = originals[index]
        if kind == "code":
            cells.append(_code_cell(cell, may_fail=bool(moved) and index not in moved))
            cells += hidden_after[index]
        elif kind == "stub":
            moved.add(index)
            cells += _stub_and_checks(cell, hidden_after[index])
        elif kind == "open":
            if kept := _as_written(cell, page):
                cells.append(kept)
                continue
            converted = cell
        elif kind == "shut":
            if converted and "nbgrader" in converted.metadata:  # it shows nothing
                cells.append(_standing_for(converted, nbformat.v4.new_markdown_cell()))
            converted = None
            cells += hidden_after[index]
        if text:
            new = nbformat.v4.new_markdown_cell(text)
            cells.append(_standing_for(converted, new) if converted else new)
            converted = None
    return cells


def with_unique_ids(cells: list[NotebookNode], own_ids: set[str]) -> list[NotebookNode]:
    """Copies of the `cells`, in which each that we add has an id that is the same in every build.

    A solution's cell is there twice: as a stub, and at the end. The stub is the one to grade.
    """
    numbered = (f"added-{number}" for number in itertools.count(1))
    free_ids = (name for name in numbered if name not in own_ids)
    unused = set(own_ids)
    copies = [copy.deepcopy(cell) for cell in cells]
    for cell in copies:
        if cell.id in unused:
            unused.remove(cell.id)
        else:
            cell.id = next(free_ids)
            cell.metadata.pop("nbgrader", None)
    return copies
