"""Which of the teacher's files stay out of the student edition.

A chapter takes a whole folder when it names one, and every file that a pattern fits. That may sweep
in a file that belongs to the answers.
"""

import os
import re
from pathlib import Path

from nbformat import NotebookNode

from press.editions.split import editions
from press.pages import code, prose
from press.pages.chapters import (
    MACHINERY,
    PAGES,
    files_below,
    files_of,
    names,
    read,
    working_folder,
)
from press.run.execution import run_in, steps

#: A file or folder in book/ whose name starts like this is the teacher's alone.
PRIVATE = "private"
_TELLING_WORDS = {"solution", "solutions", "soln", "solns", "answer", "answers", "key"}
_SECONDS_PER_CELL = 600


def is_private(place: Path) -> bool:
    """Whether a path within the project is the teacher's alone, by its name or a folder's."""
    return any(part.lower().startswith(PRIVATE) for part in place.parts)


def _text(notebook: NotebookNode) -> str:
    """All that a page says, with the true names of its images."""
    images = [prose.images(c.source) for c in notebook.cells if c.cell_type == "markdown"]
    return "\n".join([*(cell.source for cell in notebook.cells), *set().union(*images)])


def _written_by(page: Path, solved: NotebookNode) -> set[Path]:
    """Those of a chapter's files that running it with its answers writes anew."""
    files = files_of(page)
    if all(name.endswith(".py") and "%%writefile" not in _text(solved) for name in files):
        return set()  # only that magic writes a module, so there is no need to run the chapter
    with working_folder(page) as folder:
        for name in files:
            os.utime(folder / name, (0, 0))
        run_in(folder, page, steps(solved), _SECONDS_PER_CELL)
        kept = {name for name in files if (folder / name).exists()}
        return {files[name] for name in kept if (folder / name).stat().st_mtime}


def withheld(root: Path) -> dict[Path, str]:
    """Each file of book/ that students must not get, with the reason."""
    book = root / "book"
    files = [p for p in files_below(book) if p.relative_to(book).parts[0] not in MACHINERY]
    found = {path: "it is private" for path in files if is_private(path.relative_to(root))}
    whole, public, imported = "", "", set[str]()
    for page in (path for path in files if path.suffix in PAGES and path not in found):
        solved, blank = editions(read(page), page.relative_to(root).as_posix())
        whole, public = f"{whole}\n{_text(solved)}", f"{public}\n{_text(blank)}"
        imported = imported.union(*(code.imports(cell.source) for cell in blank.cells))
        if _text(solved) != _text(blank):
            for path in _written_by(page, solved):
                found[path] = f"{page.name} writes it, so it may hold an answer"

    for path in files:
        if path.suffix in PAGES or path in found or names(public, path, patterns=False):
            continue
        if names(whole, path, patterns=False):
            found[path] = "only an answer names it"
        elif _TELLING_WORDS & set(re.findall("[a-z]+", path.stem.lower())):
            if path.stem not in imported:
                found[path] = "it is named like an answer, and no page asks for it by name"
    return found
