"""A page, read once as a notebook. Everything else, Sphinx included, works from this reading."""

import json
import re
import warnings
from functools import cached_property
from pathlib import Path

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode

from press import notes, settings

PAGES = {".md", ".ipynb"}
#: What the notebook format allows.
_CELL_ID = re.compile(r"[A-Za-z0-9_-]{1,64}")


def _name_cells(notebook: NotebookNode, keep_ids: bool) -> None:
    """Give each cell an id that no other has, and that is the same at every reading."""
    taken = set()
    for index, cell in enumerate(notebook.cells):
        name = str(cell.get("id", "")) if keep_ids else ""
        if not _CELL_ID.fullmatch(name):
            name = f"cell-{index}"
        while name in taken:
            name = f"{name[:50]}-{index}"
        cell.id = name
        taken.add(name)


def read(path: Path) -> NotebookNode:
    """Any page as its author wrote it, but without outputs. ValueError if it cannot be read.

    A page without code is a single cell of prose. Each cell's metadata has its ``place``.
    """
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".ipynb":
            with warnings.catch_warnings(action="ignore"):  # of what Jupyter lets pass as well
                notebook = nbformat.convert(nbformat.reader.reads(text), 4)
        else:
            notebook = read_myst_markdown_notebook(
                text if text.strip() else "+++", settings.markdown(), add_source_map=True, path=path
            )
    except UnicodeDecodeError:
        raise ValueError("It is not UTF-8. Save it in that encoding.") from None
    except Exception as error:  # each reader has several of its own
        cause = error.__cause__ if isinstance(error.__cause__, json.JSONDecodeError) else error
        raise ValueError(f"It cannot be read, so mend it or save it again: {cause}") from None
    lines = notebook.metadata.pop("source_map", None)
    for key in ("widgets", "otter"):  # the state of saved outputs, and Otter's tests
        notebook.metadata.pop(key, None)
    # The readers make up random ids for Markdown, and for a notebook of format 3.
    _name_cells(notebook, keep_ids=path.suffix == ".ipynb" and '"id"' in text)
    notebook.nbformat_minor = 5
    for i, cell in enumerate(notebook.cells):
        cell.metadata = cell.get("metadata", {})
        cell.source = cell.get("source", "").replace("\r\n", "\n").replace("\r", "\n")
        cell.metadata["place"] = f"cell {i + 1}"
        if path.suffix == ".md" and lines:  # whose cells an editor does not count
            cell.metadata["place"] += f" (from line {lines[i] + 1})"
        cell.metadata.pop("load", None)  # that file is now the source
        if isinstance(cell.metadata.get("tags"), str):  # as in ":tags: solution"
            cell.metadata["tags"] = cell.metadata.tags.replace(",", " ").split()
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


class Page:
    """The page at `path`, in the project whose top folder is `root`."""

    def __init__(self, root: Path, path: Path) -> None:
        self.root, self.path = root, path
        self.name = path.relative_to(root).as_posix()
        self.top = root.joinpath(*Path(self.name).parts[:-1][:1])  # book/, for any page within it

    @cached_property
    def notebook(self) -> NotebookNode:
        """Its cells. A page that cannot be read has none, and is a failure."""
        try:
            return read(self.path)
        except ValueError as error:
            notes.fail(self.name, "", str(error))
            return nbformat.v4.new_notebook()

    @property
    def is_chapter(self) -> bool:
        """Whether it has code to run."""
        return any(cell.cell_type == "code" for cell in self.notebook.cells)


_opened: dict[Path, Page] = {}


def page_at(root: str | Path, path: str | Path) -> Page:
    """The one Page that a build has for a file."""
    return _opened.setdefault(Path(path), Page(Path(root), Path(path)))
