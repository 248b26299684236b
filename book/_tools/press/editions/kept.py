"""What a student's notebook keeps besides its text. Unknown metadata may hold anything."""

import copy

from nbformat import NotebookNode

from press.editions import stubs
from press.pages import prose

#: What says how a cell behaves, and cannot describe its answer.
_CELL_KEYS = {
    *("tags", "editable", "deletable", "jupyter", "collapsed", "scrolled", "slideshow"),
    *("format", "raw_mimetype"),  # of a raw cell
    *("nbgrader", "load"),
    *("place", "may_fail"),  # our own
}
#: How MyST-NB shows a cell, under its present name and its old one. A caption may tell the answer.
_DISPLAY_KEYS = {"mystnb", "render"}
_NOTEBOOK_KEYS = {
    *("kernelspec", "language_info", "jupytext", "celltoolbar"),  # Jupyter's
    *("mystnb", "execution", "file_format"),  # MyST-NB's
    *("myst", "substitutions", "html_meta", "title"),  # MyST's
    *("author", "authors", "organization", "address", "contact", "version", "revision"),
    *(
        "status",
        "date",
        "copyright",
        "dedication",
        "abstract",
    ),  # which MyST shows, as docutils does
    *("orphan", "tocdepth", "nocomments", "nosearch", "no-search"),  # Sphinx's
    *("sd_hide_title", "html_theme.sidebar_secondary.remove"),  # Jupyter Book's theme's
    "extras",  # our own
}


def is_known_to_nbgrader(cell: NotebookNode) -> bool:
    """Whether nbgrader will look for this cell in what a student hands in."""
    about = cell.metadata.get("nbgrader", {})
    return any(about.get(role) for role in ("solution", "grade", "locked", "task"))


def _only(metadata: NotebookNode, keys: set[str]) -> dict[str, object]:
    return {key: copy.deepcopy(value) for key, value in metadata.items() if key in keys}


def of_cell(cell: NotebookNode, source: str, lost_an_answer: bool) -> NotebookNode:
    """`cell` with this source, and with no metadata or image that could show what has gone."""
    kept = copy.deepcopy(cell)
    kept.source = source
    kept.metadata = _only(
        cell.metadata, _CELL_KEYS if lost_an_answer else _CELL_KEYS | _DISPLAY_KEYS
    )
    if lost_an_answer:
        tags = [tag for tag in kept.metadata.pop("tags", []) if tag.lower() != "solution"]
        if tags:
            kept.metadata.tags = tags
        # Record the stub as nbgrader would, or the code that it gives would pass for an answer.
        if kept.metadata.get("nbgrader", {}).get("solution") and not stubs.is_bare(source):
            kept.metadata.nbgrader["checksum"] = stubs.checksum(kept)
    if "attachments" in cell:
        shown = prose.images(source)
        kept.attachments = {
            name: image for name, image in cell.attachments.items() if f"attachment:{name}" in shown
        }
    return kept


def of_notebook(notebook: NotebookNode, cells: list[NotebookNode]) -> NotebookNode:
    """`notebook` with these cells, and with only the metadata that we know."""
    kept = copy.copy(notebook)
    kept.cells = cells
    kept.metadata = _only(notebook.metadata, _NOTEBOOK_KEYS)
    return kept
