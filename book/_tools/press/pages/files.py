"""Which files travel with a chapter: those within book/ that it names, or that its run opened.

To name a file is to give its path, its folder's, or a pattern with a literal stem or folder. An
explicit glob counts too, and so does an import. The browser, a download and pytest run a chapter
among these files and no others.
"""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from press import notes
from press.pages import code, prose
from press.pages.folders import files_below, follow, is_litter, is_the_projects_own
from press.pages.modules import import_root, modules_in
from press.pages.page import PAGES, Page
from press.pages.paths import HOLE, Written, paths_in, words

#: These make the book, and no chapter can name them.
MACHINERY = {"_paper", "_static", "_tools", "measured", "references.bib"}
#: A chapter's files travel inside its notebook, which an editor must still be able to open.
MAX_BYTES = 20_000_000
#: No file system has a longer name, so a longer text is not a path.
_LONGEST_PATH = 255
#: From the start of any word to the next word like a file's name, since a name may have spaces.
#: Few have more than eight, and the limit keeps the search of a long paragraph quick.
_MENTION = re.compile(r"(?<![\w./-])(?=((?:[\w./-]+ ){0,8}?[\w./-]+\.\w+))")


def _can_be_named(path: Path, page: Page) -> bool:
    """Whether `path` is within book/, and is no machinery."""
    if not path.is_relative_to(page.top) or is_the_projects_own(path, page.root):
        return False
    return not MACHINERY.intersection(path.relative_to(page.top).parts[:1])


def _looks_like_a_path(written: Written) -> bool:
    """A word, as in a title, is no path. Nor is a pattern that would fit any name at all."""
    text, use = written
    if re.search(r"[\n\0]", text) or len(text) > _LONGEST_PATH:
        return False
    if use == "text" and not re.search(r"/|.\.\w+$", text):
        return False
    is_pattern = HOLE in text or ("*" in text and use != "glob")
    stems = [part.partition(".")[0] for part in text.split("/")]
    return not is_pattern or any(letter.isalnum() for stem in stems for letter in stem)


def _fitting(folder: Path, pattern: str) -> list[Path]:
    """The files and folders that a path or a pattern stands for."""
    if os.path.exists(follow(folder, pattern)):
        return [follow(folder, pattern)]
    escaped = glob.escape(pattern).replace("[*]", "*")
    found = glob.glob(
        re.sub(rf"\*?{HOLE}[*{HOLE}]*", "*", escaped), root_dir=folder, recursive=True
    )
    return [follow(folder, name) for name in found]


class _Names:
    """What a page names, and then what the modules that travel with it do."""

    def __init__(self, page: Page) -> None:
        self.page, self.folder = page, page.path.parent
        #: The files that are named one by one or opened, and the folders that must be there.
        self.needed: set[Path] = set()
        #: The files that only a folder's path or a pattern takes along.
        self.swept: set[Path] = set()
        #: For each of these, the names that are typed in a path or an import that takes it.
        self.typed: dict[Path, set[str]] = defaultdict(set)
        self._import_folders = {self.folder}

    def _starts(self, text: str, folder: Path) -> Iterator[tuple[Path, str]]:
        """Where a path may start, with the rest of it, from the likeliest place to the least."""
        rest = re.sub(rf"^(\./)*({HOLE}/)+", "", text)
        if rest == text:
            yield self.folder, text
            return
        # It starts in a computed folder, such as os.getcwd(), a module's own, or one above them.
        for start in [folder, self.folder, *self.folder.parents]:
            if start.is_relative_to(self.page.top):
                yield start, rest
        yield self.folder, f"{HOLE}/{rest}"

    def _take(self, path: Path, written: Written, is_exact: bool) -> None:
        """Take one of the files or folders that a text stands for."""
        swept = []
        if path.is_dir():
            self.needed.add(path)
            # A glob gives a folder's name and not its files, and "." or ".." is only a place.
            if (is_exact or written.use != "glob") and not self.page.path.is_relative_to(path):
                swept = [file for file in files_below(path) if file.suffix not in PAGES]
        elif is_exact and (path.suffix not in PAGES or written.use == "path"):
            self.needed.add(path)  # a page is a file only to code that opens it
        elif path.suffix not in PAGES and not is_litter(path.name):
            swept = [path]
        self.swept.update(swept)
        for each in [path, *swept]:
            self.typed[each].update(written.text.split("/"))

    def add_path(self, written: Written, folder: Path) -> None:
        """Take what a text stands for, in a page or a module that lies in `folder`."""
        if not _looks_like_a_path(written):
            return
        for start, text in self._starts(written.text, folder):
            path = follow(start, text)
            if not _can_be_named(path, self.page):
                continue
            if os.path.isdir(path.parent):  # where a file is to be written, or is yet to come
                self.needed.add(path.parent)
                self.typed[path.parent].update(text.split("/"))
            if written.use == "place":
                if os.path.isdir(path):
                    self.needed.add(path)
                    self._import_folders.add(path)
                continue
            found = [each for each in _fitting(start, text) if _can_be_named(each, self.page)]
            for each in found:
                self._take(each, written, is_exact=each == path)
            if found:
                return

    def add_code(self, source: str, folder: Path) -> None:
        """Take the paths and the modules that a cell or a module names."""
        for written in paths_in(source):
            self.add_path(written, folder)
        for module in modules_in(source, folder, self._import_folders):
            if _can_be_named(module, self.page):
                self.needed.add(module)
                self.typed[module].update(module.parts)

    def add_prose(self, source: str) -> None:
        """Take the paths that prose gives, as code or in a link. Notebooks embed its images."""
        for token in prose.tokens(source):
            texts = []
            if token.type in ("code_inline", "fence", "myst_role") and not prose.directive(token):
                texts = [token.content.strip(), *words(token.content)]
            elif token.type == "link_open":
                texts = [unquote(str(token.attrs["href"]))]
            for text in texts:
                if "*" not in text:
                    self.add_path(Written(text, "text"), self.folder)

    def add_page(self) -> None:
        """Take all that the page itself names. One without code has no notebook to put it in."""
        if not self.page.is_chapter:
            return
        for cell in self.page.notebook.cells:
            if cell.cell_type == "code":
                self.add_code(cell.source, self.folder)
            elif cell.cell_type == "markdown":
                self.add_prose(cell.source)

    def add_modules(self) -> None:
        """Take all that the modules so far name, and so on until no module is unread."""
        done: set[Path] = set()
        while True:
            modules = {path for path in self.needed | self.swept if path.suffix == ".py"}
            unread = [module for module in modules - done if module.is_file()]
            if not unread:
                return
            module = min(unread)
            done.add(module)
            self._import_folders.add(import_root(module))
            self.add_code(module.read_text("utf-8-sig", "replace"), module.parent)


@cache
def _names(page: Page, opened: tuple[str, ...]) -> _Names:
    names = _Names(page)
    names.add_page()
    for path in [page.root / name for name in opened]:
        is_hidden = any(map(is_litter, path.relative_to(page.root).parts))  # as a file of keys is
        if path.is_relative_to(page.top) and path.exists() and not is_hidden:
            names.needed.add(path)
    names.add_modules()
    return names


def typed_by(page: Page) -> dict[Path, set[str]]:
    """Each file or folder that a page itself names, with the names that it types on the way."""
    names = _Names(page)
    names.add_page()
    return names.typed


def _size(files: Iterable[Path]) -> int:
    return sum(path.stat().st_size for path in files if path.is_file())


def _too_large(names: _Names) -> set[Path]:
    """The files that a folder or a pattern would take along, but for which there is no room."""
    room, left_out = MAX_BYTES - _size(names.needed), set()
    for path in sorted(names.swept - names.needed, key=lambda path: (_size([path]), path)):
        room -= _size([path])
        if room < 0:
            left_out.add(path)
    return left_out


def files_of(page: Page, opened: Iterable[str] = ()) -> dict[str, Path]:
    """A chapter's files, and any empty folder that it needs, by their paths within the project.

    `opened` is what its run has opened. Without that, these are the files that it names.
    """
    names = _names(page, tuple(opened))
    found = (names.needed | names.swept) - _too_large(names)
    found -= {parent for path in [page.path, *found] for parent in path.parents}
    return {path.relative_to(page.root).as_posix(): path for path in sorted(found)}


def is_small_enough(page: Page, opened: Iterable[str] = ()) -> bool:
    """Whether the files that a chapter needs can travel with it. If not, that is a failure."""
    needed = _names(page, tuple(opened)).needed
    if _size(needed) <= MAX_BYTES:
        return True
    largest = max(needed, key=lambda path: _size([path])).relative_to(page.root).as_posix()
    said = (
        f"Its files take {_size(needed) / 1e6:.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB."
    )
    fix = "Shrink them, or have the chapter download them."
    notes.fail(page.name, "", f"{said} The largest is {largest}.\n{fix}")
    return False


def files_at(page: Page, address: str) -> list[Path]:
    """The files of the project that Sphinx takes for an address on a page."""
    start = page.root if address.startswith("/") else page.path.parent
    path = follow(start, address.strip("/"))
    # Sphinx lets an image end in .*, and chooses among its formats.
    found = map(Path, glob.glob(glob.escape(str(path)).replace(".[*]", ".*")))
    return [path for path in found if path.is_file() and path.is_relative_to(page.root)]


def shown_by(page: Page) -> set[Path]:
    """The files that Sphinx takes for a page: its images, and what it includes or links to."""
    found = set()
    for cell in page.notebook.cells:
        if cell.cell_type == "markdown":
            for address in prose.addresses(cell.source):
                found.update(files_at(page, address))
    return found


def loaded_by(page: Page) -> set[Path]:
    """The files that are the source of a page's cells, by their option `load`."""
    cells = [cell for cell in page.notebook.cells if "load" in cell.metadata]
    return {follow(page.path.parent, cell.metadata.load) for cell in cells}


def _mentions(page: Page) -> Iterator[tuple[str, str]]:
    """All that may be a file's name in a chapter's sentences and comments, with its place."""
    for cell in page.notebook.cells:
        if cell.cell_type == "code":
            parsed = code.parse(cell.source)
            said = list(parsed.comments.values()) if parsed else []
        else:
            said = [token.content for token in prose.tokens(cell.source) if token.type == "text"]
        for word in _MENTION.findall(" ".join(said)):
            yield word, cell.metadata.place


def note_what_stays_behind(page: Page, opened: Iterable[str] = ()) -> None:
    """Give a note on each file that a chapter's author may wrongly think its readers get."""
    if not page.is_chapter:
        return
    opened = tuple(opened)
    given = {*files_of(page, opened).values(), *shown_by(page)}
    for word, place in _mentions(page):
        path = follow(page.path.parent, word)
        if os.path.isfile(path) and _can_be_named(path, page) and path.suffix not in PAGES:
            if path not in given:
                fix = "If they should, write its path in prose, between backticks."
                notes.note(page.name, place, f"Readers do not get {word}. {fix}")

    for path in _too_large(_names(page, opened)):
        name, limit = path.relative_to(page.root).as_posix(), f"{MAX_BYTES / 1e6:.0f} MB"
        notes.note(page.name, "", f"Readers do not get {name}, as a chapter may take only {limit}.")
    for name in opened:
        if (page.root / name).is_file() and page.root / name not in given:
            fix = "If they should, keep it within book/, and write out its path."
            notes.note(page.name, "", f"It opens {name}, which readers do not get. {fix}")
