"""A page, read once as a notebook. Everything else, Sphinx included, works from this reading."""

import json
import re
import warnings
from functools import cached_property
from pathlib import Path, PurePosixPath

import nbformat
from myst_nb.core.config import NbParserConfig
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode

from press import notes
from press.settings import settings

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


def _parse(path: Path) -> NotebookNode:
    """A file as a notebook, with ids for its cells. ValueError if it cannot be read."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".ipynb":
            with warnings.catch_warnings(action="ignore"):  # of what Jupyter lets pass as well
                notebook = nbformat.convert(nbformat.reader.reads(text), 4)
        else:
            source = text if text.strip() else "+++"  # one empty cell
            options = settings().markdown
            notebook = read_myst_markdown_notebook(source, options, add_source_map=True, path=path)
    except UnicodeDecodeError:
        raise ValueError("It is not UTF-8. Save it in that encoding.") from None
    except Exception as error:  # each reader has several of its own
        cause = error.__cause__ if isinstance(error.__cause__, json.JSONDecodeError) else error
        raise ValueError(f"It cannot be read, so mend it or save it again: {cause}") from None
    # The readers make up random ids for Markdown, and for a notebook of format 3.
    _name_cells(notebook, keep_ids=path.suffix == ".ipynb" and '"id"' in text)
    notebook.nbformat_minor = 5
    return notebook


def _code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _clear_outputs(notebook: NotebookNode) -> None:
    for cell in _code_cells(notebook):
        cell.outputs, cell.execution_count = [], None


def read(path: Path, with_outputs: bool = False) -> NotebookNode:
    """Any page as its author wrote it. ValueError if it cannot be read.

    A page without code is a single cell of prose. Each cell's metadata has its ``place``.
    """
    notebook = _parse(path)
    lines = notebook.metadata.pop("source_map", None)
    for key in ("widgets", "otter"):  # the state of saved outputs, and Otter's tests
        notebook.metadata.pop(key, None)
    for index, cell in enumerate(notebook.cells):
        cell.metadata = cell.get("metadata", {})
        cell.source = cell.get("source", "").replace("\r\n", "\n").replace("\r", "\n")
        cell.metadata["place"] = f"cell {index + 1}"
        if path.suffix == ".md" and lines:  # whose cells an editor does not count
            cell.metadata["place"] += f" (from line {lines[index] + 1})"
        if path.suffix != ".md":  # only in Markdown does this make a file the cell's source
            cell.metadata.pop("load", None)
        if isinstance(cell.metadata.get("tags"), str):  # as in ":tags: solution"
            cell.metadata["tags"] = cell.metadata.tags.replace(",", " ").split()
        if cell.cell_type == "code":
            cell.outputs = cell.get("outputs", [])
            cell.execution_count = cell.get("execution_count")
    if not with_outputs:
        _clear_outputs(notebook)
    return notebook


def language_of(notebook: NotebookNode) -> str:
    """The language of a notebook's code: "python", unless the notebook names another."""
    language = notebook.metadata.get("kernelspec", {}).get("language")
    language = language or notebook.metadata.get("language_info", {}).get("name") or "python"
    return "python" if "python" in language.lower() else language


def _is_run(notebook: NotebookNode, path: Path) -> bool:
    """Whether Jupyter Book's settings have a notebook run. We can run only Python."""
    given = settings().for_notebook(notebook.metadata)
    place = PurePosixPath(path.as_posix())
    if language_of(notebook) != "python" or any(map(place.match, given.execution_excludepatterns)):
        return False
    if given.execution_mode == "auto":
        return not all(cell.outputs for cell in _code_cells(notebook))
    return given.execution_mode != "off"


class Page:
    """The page at `path`, in the project whose top folder is `root`.

    Given a `notebook`, it is another version of that page, and the file is not read.
    """

    def __init__(
        self, root: Path, path: Path, notebook: NotebookNode | None = None, is_run: bool = True
    ) -> None:
        self.root, self.path = root, path
        self.name = path.relative_to(root).as_posix()
        #: The folder book/, for any page within it.
        self.top = root / Path(self.name).parts[0] if "/" in self.name else root
        self._given = None if notebook is None else (notebook, is_run)

    @cached_property
    def _reading(self) -> tuple[NotebookNode, bool]:
        if self._given:
            return self._given
        try:
            notebook = read(self.path, with_outputs=True)
        except ValueError as error:
            notes.fail(self.name, "", str(error))
            notebook = nbformat.v4.new_notebook()
        is_run = _is_run(notebook, self.path)
        if is_run:
            _clear_outputs(notebook)
        return notebook, is_run

    @property
    def notebook(self) -> NotebookNode:
        """Its cells, with their saved outputs only if it is not run.

        A page that cannot be read has none, and is a failure.
        """
        return self._reading[0]

    @property
    def is_run(self) -> bool:
        """Whether a build runs it."""
        return self._reading[1]

    @property
    def is_chapter(self) -> bool:
        """Whether it has code."""
        return bool(_code_cells(self.notebook))

    @cached_property
    def settings(self) -> NbParserConfig:
        """How it is run and shown: what _config.yml says, unless its metadata says otherwise."""
        return settings().for_notebook(self.notebook.metadata)


_opened: dict[Path, Page] = {}


def page_at(root: str | Path, path: str | Path) -> Page:
    """The one Page that a build has for a file."""
    return _opened.setdefault(Path(path), Page(Path(root), Path(path)))


def put_page(page: Page) -> None:
    """Give the build a Page for a new file, so that it need not be read."""
    if page.path in _opened:
        raise ValueError(f"{page.path} has been read already")
    _opened[page.path] = page
