"""Which files go with a chapter: those whose path it gives, anywhere within book/.

The build, pytest, the browser and a download all run a chapter among these files and no others.
So a chapter that builds has everything that its readers will need.
"""

import glob
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from press import notes
from press.pages import code, prose
from press.pages.page import PAGES, Page
from press.pages.paths import Use, paths_in, words

#: These make the book, and go with no chapter.
MACHINERY = {"_paper", "_static", "_tools", "measured", "references.bib"}
#: A chapter's files travel inside its notebook, which an editor must still be able to open.
MAX_BYTES = 20_000_000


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


def follow(folder: Path, path: str) -> Path:
    """Where a path leads from `folder`. Links are not resolved, so what they lead to is inside."""
    return Path(os.path.normpath(folder / path))


def _is_ours(path: Path, page: Page) -> bool:
    """Whether `path` is within book/, and is no machinery."""
    top = page.top
    return path.is_relative_to(top) and not MACHINERY & set(path.relative_to(top).parts[:1])


def _meant(text: str, use: Use, folder: Path, page: Page) -> Iterator[Path]:
    """The files that a text stands for, and the folder that must be there for it."""
    text, unknown_start = re.subn(r"^(\./)*(\*/)+", "", text)  # such as os.getcwd()
    is_word = use in ("name", "text") and not re.search(r"/|.\.\w+$", text)
    if is_word or re.search(r"[\n\0]", text) or len(text) > 255:
        return
    for start in [folder, *folder.parents] if unknown_start and text[:1] != "*" else [folder]:
        path = follow(start, text)
        if not _is_ours(path, page):
            continue
        yield from [path.parent] * os.path.isdir(path.parent)
        if use == "place" or not re.search(r"\w", text):
            yield from [path] * os.path.isdir(path)
        elif os.path.isfile(path):  # a page is a file only to code that opens it
            yield from [path] * (path.suffix not in PAGES or use == "path")
        elif use != "name":
            for found in map(Path, glob.glob(glob.escape(str(path)).replace("[*]", "*"))):
                if not page.path.is_relative_to(found) and not _is_litter(found.name):
                    yield from [found] * found.is_dir()
                    yield from (file for file in files_below(found) if file.suffix not in PAGES)


def _modules(sources: list[str], folders: set[Path]) -> Iterator[Path]:
    """The files of the modules and packages in some folders that `sources` import."""
    for name in set().union(*map(code.imports, sources)):
        for entry in [folder / f"{name}{end}" for folder in folders for end in ("", ".py")]:
            files = [file for file in files_below(entry) if file.suffix not in PAGES]
            yield from files if any(file.suffix == ".py" for file in files) else []


def _in_prose(cell: NotebookNode) -> Iterator[tuple[str, Use]]:
    """The paths that prose gives, as code or in a link. Notebooks embed its images."""
    for token in prose.tokens(cell.source):
        texts = []
        if token.type in ("code_inline", "fence", "myst_role") and not prose.directive(token):
            texts = words(token.content)
        elif token.type == "link_open":
            texts = [unquote(str(token.attrs["href"]))]
        yield from ((text, "text") for text in texts if "*" not in text)


@cache
def files_of(page: Page) -> dict[str, Path]:
    """A chapter's files, and any folder that it needs, by their paths within the project."""
    folder, cells = page.path.parent, page.notebook.cells * page.is_chapter
    said = {path for cell in cells if cell.cell_type == "markdown" for path in _in_prose(cell)}
    found: set[Path] = set()
    helpers: list[Path] | None = None
    while helpers != (helpers := sorted(p for p in found if p.suffix == ".py" and p.is_file())):
        sources = [cell.source for cell in cells if cell.cell_type == "code"]
        sources += [helper.read_text("utf-8-sig", "replace") for helper in helpers]
        starts = {folder, *(helper.parent for helper in helpers)}  # a helper may use __file__
        for text, use in said | set(paths_in(sources)):
            for start in starts if text.lstrip("./").startswith("*/") else [folder]:
                found.update(_meant(text, use, start, page))
        folders = {*starts, *folder.parents, *filter(Path.is_dir, found)}
        found.update(_modules(sources, {path for path in folders if _is_ours(path, page)}))
        found = {path for path in found if _is_ours(path, page)}

    found -= {folder, *(parent for path in found for parent in path.parents)}
    return {path.relative_to(page.root).as_posix(): path for path in sorted(found)}


def is_small_enough(page: Page) -> bool:
    """Whether a chapter's files can travel with it. If not, that is a failure."""
    sizes = {name: path.stat().st_size for name, path in files_of(page).items()}
    if (size := sum(sizes.values())) > MAX_BYTES:
        said = f"Its files take {size / 1e6:.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB. "
        said += f"The largest is {max(sizes, key=sizes.__getitem__)}."
        notes.fail(page.name, "", f"{said}\nShrink them, or have the chapter download them.")
    return size <= MAX_BYTES


def shown_by(page: Page) -> set[Path]:
    """The files that Sphinx takes for a page: its images, and what it includes or links to."""
    found = set()
    for cell in page.notebook.cells:
        for address in prose.addresses(cell.source) if cell.cell_type == "markdown" else []:
            path = follow(page.root if address[:1] == "/" else page.path.parent, address.strip("/"))
            found |= set(map(Path, glob.glob(glob.escape(str(path)).replace(".[*]", ".*"))))
    return {path for path in found if path.is_file() and path.is_relative_to(page.root)}


def note_mere_mentions(page: Page) -> None:
    """A sentence or a comment hands out no file, though its author may think so."""
    known = {*files_of(page).values(), *shown_by(page)}
    for cell in page.notebook.cells * page.is_chapter:
        if cell.cell_type == "code":
            said = list(parsed.comments.values()) if (parsed := code.parse(cell.source)) else []
        else:
            said = [token.content for token in prose.tokens(cell.source) if token.type == "text"]
        for word in re.findall(r"[\w./-]+\.\w+", " ".join(said)):
            path = follow(page.path.parent, word)
            if os.path.isfile(path) and _is_ours(path, page) and path.suffix not in PAGES:
                if path not in known:
                    fix = "If they should, write its path in prose, between backticks."
                    notes.note(page.name, cell.metadata.place, f"Readers do not get {word}. {fix}")


@contextmanager
def working_folder(page: Page) -> Iterator[Path]:
    """A temporary project with nothing but a copy of the chapter's files. Gives its top folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as top:
        Path(top, page.name).parent.mkdir(parents=True, exist_ok=True)
        for name, path in files_of(page).items():
            Path(top, name).parent.mkdir(parents=True, exist_ok=True)
            Path(top, name).mkdir() if path.is_dir() else shutil.copy(path, Path(top, name))
        yield Path(top)
