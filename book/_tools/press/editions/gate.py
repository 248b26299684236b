"""The one gate for the teacher's files. Whatever goes to students passes `Gate.let_through`.

Data, modules, images, includes and the site's own files are judged alike: by their path as it is
written and as it is with links followed, and by their folders' names as well as their own.
"""

import copy
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from press import notes
from press.editions.contents import PRIVATE, Stripped, page_as_file, without_answers
from press.editions.split import Editions, editions, split
from press.pages import prose
from press.pages.contents import left_out, listed
from press.pages.files import files_at, files_of, typed_by
from press.pages.folders import follow, link
from press.pages.page import PAGES, Page

#: A word of a name that tells of an answer. "Resolution" and "keyboard" do not.
_TELLING = re.compile(r"(answer|solution|soln).*|key")
#: How to release a file that only seems to be an answer's.
WRITE_IT_OUT = "To release it, write out its path on the page, outside any answer."


def is_private(place: Path) -> bool:
    """Whether a path within the project is the teacher's alone, by its name or a folder's."""
    return any(part.lower().startswith(PRIVATE) for part in place.parts)


def _is_telling(name: str) -> bool:
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)  # as in hw1_key or ModelAnswers
    return any(_TELLING.fullmatch(word.lower()) for word in words)


def _text(notebook: NotebookNode) -> str:
    """All that a page says, with the true names of its images and of what its cells load."""
    said = []
    for cell in notebook.cells:
        said += [cell.source, cell.metadata.get("load", "")]
        if cell.cell_type == "markdown":
            said += sorted(prose.images(cell.source))
    return "\n".join(said)


def _has_name(text: str, file: Path) -> bool:
    """Whether `text` has a file's name. That gives no one the file, but may keep it back."""
    name = re.escape(file.name)
    return file.name in text and bool(re.search(rf"(?<![\w-]){name}(?![\w-])", text))


def has_answers(page: Page) -> bool:
    """Whether students get less of a page than the teacher."""
    return _text(editions(page).full) != _text(editions(page).student)


def _ways(path: Path, root: Path) -> list[Path]:
    """A path from the project's top: as it is written, and with links followed."""
    real = os.path.relpath(path.resolve(), root.resolve())
    return [Path(os.path.relpath(path, root)), Path(real)]


def leads_to_private(root: Path, path: Path) -> bool:
    """Whether a file is private, by its own path or by that to which links lead."""
    return any(map(is_private, _ways(path, root)))


def public_pages(root: Path) -> list[Page]:
    """The pages of _toc.yml that are not private."""
    return [page for page in listed(root) if not leads_to_private(root, page.path)]


class _Asking(NamedTuple):
    """What the students' version of a page asks for."""

    text: str
    #: Each file or folder that it names or shows, with the names that it types on the way.
    typed: dict[Path, set[str]]


def _asking(page: Page) -> _Asking:
    blank = editions(page).student
    typed = typed_by(Page(page.root, page.path, blank))
    for cell in blank.cells:
        addresses = prose.addresses(cell.source) if cell.cell_type == "markdown" else set()
        for address in filter(None, [*addresses, cell.metadata.get("load")]):
            for path in files_at(page, address):
                typed[path].update([*address.split("/"), path.name])
    return _Asking(_text(blank), typed)


class Gate:
    """Judges the files of the project at `root`.

    `written` has each file that a chapter with answers writes, with that chapter's name.
    """

    def __init__(self, root: Path, written: dict[Path, str]) -> None:
        self.root, self.pages = root, {page.path: page for page in public_pages(root)}
        self._written = {path.resolve(): chapter for path, chapter in written.items()}

        # Next week's chapter is not in the book yet, but its answers' files may be.
        drafts = [split(notebook, "") for notebook in left_out(root).values()]
        every = [*map(editions, self.pages.values()), *drafts]
        self._texts = [(_text(both.full), _text(both.student)) for both in every]
        self._asking = {path: _asking(page) for path, page in self.pages.items()}
        #: _toc.yml itself names these.
        self._folders_of_pages = {folder for path in self.pages for folder in path.parents}
        self._editions: dict[Page, Editions] = {}

    def _doubt(self, path: Path, asking: list[_Asking]) -> str:
        """Why a path seems to belong to the answers, unless the pages `asking` write it out."""
        typed = {name for each in asking for name in each.typed.get(path, ())}
        is_written_out = path.name in typed or any(_has_name(each.text, path) for each in asking)
        if path.is_file() and not is_written_out:
            if _is_telling(path.stem):
                return "it is named like an answer"
            for solved, blank in self._texts:
                if _has_name(solved, path) and not _has_name(blank, path):
                    return "only an answer names it"
        for folder in path.parents if path.is_file() else [path, *path.parents]:
            if folder not in self._folders_of_pages and folder.name not in typed:
                if _is_telling(folder.name):
                    return f"its folder {folder.name} is named like an answer"
        return ""

    def reason_to_keep(self, path: Path, page: Page | None = None) -> str:
        """Why students must not get a file or a folder, and how to release it. "" if they may.

        It is for this `page`, or else for whichever page may want it.
        """
        ways = _ways(path, self.root)
        if private := next(filter(is_private, ways), None):
            where = "" if private == ways[0] else f", as it leads to {private.as_posix()}"
            release = f"To release it, rename the file or folder that starts with `{PRIVATE}`."
            return f"it is private{where}. {release}"
        if chapter := self._written.get(path.resolve()):
            release = "To release it, have the chapter write under another name."
            return f"{chapter} writes it, so it may hold an answer. {release}"
        if path in self.pages:
            return ""
        asking = [self._asking[page.path]] if page else list(self._asking.values())
        for way in dict.fromkeys(ways):
            if doubt := self._doubt(follow(self.root, str(way)), asking):
                return f"{doubt}. {WRITE_IT_OUT}"
        return ""

    def looks_like_an_answer(self, path: Path) -> bool:
        """Whether a file would be kept back, had no page written out its path."""
        return path not in self.pages and bool(self._doubt(path, []))

    def _has_a_stubbed_module(self, page: Page) -> bool:
        """Whether a module that a page names has answers, without which its cells may fail."""
        for name, path in files_of(page).items():
            if path.suffix == ".py" and path.is_file():
                if without_answers(path, name).content != path.read_bytes():
                    return True
        return False

    def editions(self, page: Page) -> Editions:
        """A page's editions. A cell that is loaded from a file that is kept back is an answer."""
        if page not in self._editions:
            notebook = copy.deepcopy(page.notebook)
            for cell in notebook.cells:
                name = cell.metadata.get("load")
                if name and self.reason_to_keep(follow(page.path.parent, name)):
                    tags = [*cell.metadata.get("tags", []), "solution"]
                    cell.metadata = {"place": cell.metadata.place, "tags": tags}
            both = self._editions[page] = split(notebook, page.name)
            if self._has_a_stubbed_module(page):
                for cell in both.student.cells:
                    cell.metadata["may_fail"] = True
        return self._editions[page]

    def _stripped(self, path: Path) -> Stripped:
        if path in self.pages:
            both = self.editions(self.pages[path])
            content = page_as_file(both.student, path.suffix, self.pages[path].is_run)
            return Stripped(content, both.questions, both.notes)
        return without_answers(path, path.relative_to(self.root).as_posix())

    def let_through(
        self, path: Path, target: Path, page: Page | None = None, on_trial: bool = False
    ) -> bool:
        """Put a file or a folder into the project at `target`, without its answers, if it may go.

        Each doubt about its contents is a failure, unless it is only there `on_trial`, for the
        students' run to find if it wants it.
        """
        if self.reason_to_keep(path, page):
            return False
        twin = target / path.relative_to(self.root)
        twin.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            twin.mkdir(exist_ok=True)
        elif on_trial and path.suffix not in (*PAGES, ".py"):  # so nothing in it would be taken out
            link(path, twin)
        else:
            stripped = self._stripped(path)
            twin.write_bytes(stripped.content)
            shutil.copymode(path, twin)
            if not on_trial:
                notes.failures.update(stripped.questions)
                notes.notes.update(stripped.notes)
        return True
