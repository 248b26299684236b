"""Which of the teacher's files stay out of the student edition.

The path of a folder, or a pattern, may sweep in a file that belongs to the answers.
"""

import re
from pathlib import Path

from nbformat import NotebookNode

from press.editions.split import editions, split
from press.pages import code, prose
from press.pages.contents import left_out
from press.pages.files import MACHINERY, files_below, files_of, shown_by
from press.pages.page import PAGES, Page

#: A file or folder in book/ whose name starts like this is the teacher's alone.
PRIVATE = "private"
_TELLING_WORDS = {"solution", "solutions", "soln", "solns", "answer", "answers", "key"}


def is_private(place: Path) -> bool:
    """Whether a path within the project is the teacher's alone, by its name or a folder's."""
    return any(part.lower().startswith(PRIVATE) for part in place.parts)


def _text(notebook: NotebookNode) -> str:
    """All that a page says, with the true names of its images."""
    images = [prose.images(c.source) for c in notebook.cells if c.cell_type == "markdown"]
    return "\n".join([*(cell.source for cell in notebook.cells), *sorted(set().union(*images))])


def _names(text: str, file: Path) -> bool:
    """Whether `text` has a file's name. That gives no one the file, but may keep it back."""
    name = re.escape(file.name)
    return file.name in text and bool(re.search(rf"(?<![\w-]){name}(?![\w-])", text))


def may_write_an_answer(page: Page) -> bool:
    """Whether it has answers, and a file to write over. Only %%writefile writes a module."""
    solved, blank = map(_text, editions(page)[:2])
    files = [path for path in [*files_of(page).values(), *shown_by(page)] if path.is_file()]
    return solved != blank and any(p.suffix != ".py" or "%%writefile" in solved for p in files)


def withheld(root: Path, pages: list[Page], runs: dict[Page, NotebookNode]) -> dict[Path, str]:
    """Each file of book/ that the students of these `pages` must not get, with the reason."""
    book = root / "book"
    files = [p for p in files_below(book) if p.relative_to(book).parts[0] not in MACHINERY]
    found = {}
    for page, run in runs.items():
        for name in run.metadata.get("written", []):
            found[root / name] = f"{page.name} writes it, so it may hold an answer"

    # Next week's chapter is not in the book yet, but its answers' files may be.
    others = [split(notebook, "") for notebook in left_out(root).values()]
    texts = [(_text(both.full), _text(both.student)) for both in [*map(editions, pages), *others]]
    public = "\n".join(blank for _, blank in texts[: len(pages)])
    imported = {m for p in pages for c in editions(p).student.cells for m in code.imports(c.source)}
    for path in files:
        if is_private(path.relative_to(root)):
            found[path] = "it is private"
        elif path.suffix in PAGES or path in found or _names(public, path):
            continue
        elif any(_names(solved, path) and not _names(blank, path) for solved, blank in texts):
            found[path] = "only an answer names it"
        elif _TELLING_WORDS & set(re.findall("[a-z]+", path.stem.lower())):
            if path.stem not in imported:
                found[path] = "it is named like an answer, and no page asks for it by name"
    return found
