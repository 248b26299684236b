"""What a chapter says, and which files go with it.

The build, pytest, the browser and a download all run a chapter in a folder that holds these files
and no others. So a chapter that builds has everything that its readers will need.
"""

import fnmatch
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

import nbformat
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode

from press.editions.split import Refused, editions
from press.pages import code, prose

PAGES = {".md", ".ipynb"}
#: These make the book, and go with no chapter.
MACHINERY = {"_static", "_tools", "measured", "references.bib"}
#: A chapter's files travel inside its notebook, which an editor must still be able to open.
MAX_BYTES = 20_000_000


def read(page: Path) -> NotebookNode:
    """Any page as a notebook, as its author wrote it but without outputs.

    This is the only reading of a page: Sphinx too is given the result. A page without code is a
    single cell of prose.
    """
    try:
        text = page.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise Refused(f"{page.name} is not UTF-8. Save it in that encoding.") from None
    try:
        if page.suffix == ".ipynb":
            notebook = nbformat.reads(text, 4)
        else:
            notebook = read_myst_markdown_notebook(
                text if text.strip() else "+++", prose.settings(), add_source_map=True, path=page
            )
    except Exception as error:  # each reader has several of its own
        raise Refused(f"{page.name} cannot be read: {error}") from None
    for key in ("widgets", "otter"):  # the state of saved outputs, and Otter's tests
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        cell.source = cell.source.replace("\r\n", "\n").replace("\r", "\n")
        cell.metadata.pop("load", None)  # that file is now the source
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def refuse_faults(pages: list[Path], root: Path) -> None:
    """If any of the `pages` is refused, stop with the faults of them all, and no traceback."""
    faults = []
    for page in pages:
        try:
            editions(read(page), Path(os.path.relpath(page, root)).as_posix())
        except Refused as refusal:
            faults.append(str(refusal))
    if faults:
        raise SystemExit("\n\n".join(["\nNothing was built, because of:", *faults]))


def is_chapter(page: Path) -> bool:
    """Whether this is a page with code to run."""
    return page.suffix in PAGES and any(cell.cell_type == "code" for cell in read(page).cells)


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name.endswith(("__pycache__", "~", ".bak", ".orig"))


def files_below(entry: Path) -> list[Path]:
    """The files in a folder, and in any that it links to. A file gives itself."""
    found = [entry] if entry.is_file() else []
    for folder, folders, files in os.walk(entry, followlinks=True):
        above = {path.resolve() for path in [Path(folder), *Path(folder).parents]}
        folders[:] = [  # a link back up would never end
            name
            for name in folders
            if not _is_litter(name) and Path(folder, name).resolve() not in above
        ]
        found += [Path(folder, name) for name in files if not _is_litter(name)]
    return sorted(path for path in found if path.is_file())


def names(text: str, entry: Path, patterns: bool = True) -> bool:
    """Whether `text` names `entry`, or has a pattern such as f"run{i}.csv" for it."""
    name = re.escape(entry.name)
    if entry.is_dir() or not entry.suffix:  # "data" in a sentence is only a word
        name = rf"{name}(?=[/\"'`])"
    if re.search(rf"(?<![\w-]){name}(?![\w-])", text):
        return True
    quoted = re.findall(r"""["'](?:\./)?([^"'\s/]*\.[A-Za-z]\w*)["']""", text) if patterns else []
    return any(fnmatch.fnmatchcase(entry.name, re.sub(r"\{.*?\}|%\d*\w", "*", p)) for p in quoted)


def _said(cell: NotebookNode) -> list[str]:
    """What a cell says, in pieces. The prose's images are no part of it: notebooks embed those."""
    if cell.cell_type == "code":
        return [cell.source]
    said = []
    for token in prose.tokens(cell.source):
        if token.type in ("text", "fence") and not prose.directive(token):
            said.append(token.content)
        elif token.type in ("code_inline", "myst_role"):
            said += [token.content, f"`{token.content}`"]
        elif token.type == "link_open":
            said.append(unquote(str(token.attrs["href"])))
    return said


def files_of(chapter: Path) -> dict[str, Path]:
    """The files and folders beside a chapter that it names or imports, or that its helpers do."""
    entries = [
        entry
        for entry in sorted(chapter.parent.iterdir())
        if not (_is_litter(entry.name) or entry.name in MACHINERY or entry.suffix in PAGES)
    ]
    files: dict[str, Path] = {}
    texts = [text for cell in read(chapter).cells for text in _said(cell)] if entries else []
    for text in texts:  # which grows as helpers are found
        imported = code.imports(text) if "import" in text else set()
        for entry in [
            e for e in entries if e.name.removesuffix(".py") in imported or names(text, e)
        ]:
            entries.remove(entry)
            found = [path for path in files_below(entry) if path.suffix not in PAGES]
            files |= {path.relative_to(chapter.parent).as_posix(): path for path in found}
            texts += [p.read_text("utf-8-sig", "replace") for p in found if p.suffix == ".py"]
    if (size := sum(path.stat().st_size for path in files.values())) > MAX_BYTES:
        raise ValueError(
            f"the files of {chapter.name} take {size / 1e6:.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:.0f} MB; shrink them, or have the chapter download them"
        )
    return dict(sorted(files.items()))


@contextmanager
def working_folder(chapter: Path) -> Iterator[Path]:
    """A temporary folder with a copy of the chapter's files."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, path in files_of(chapter).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, Path(folder, name))
        yield Path(folder)
