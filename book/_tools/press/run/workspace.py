"""The temporary folder in which a chapter runs, so that it writes nothing among the sources."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from press.pages.files import MAX_BYTES, files_of
from press.pages.folders import entries_below, is_litter, is_the_projects_own, link
from press.pages.page import Page


class Workspace:
    """A copy of some of the files of a `page`'s project, whose top folder is now `root`."""

    def __init__(self, page: Page, root: Path) -> None:
        self.page, self.root = page, root
        self.folder = (root / page.name).parent
        self.folder.mkdir(parents=True, exist_ok=True)
        self._copies: list[Path] = []

    def add(self, path: Path) -> None:
        """Put in a file, or an empty folder."""
        twin = self.root / path.relative_to(self.page.root)
        twin.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            twin.mkdir(exist_ok=True)
        elif path.stat().st_size > MAX_BYTES:  # too slow to copy for every chapter
            link(path, twin)
        else:
            shutil.copy(path, twin)
            os.utime(twin, (0, 0))  # so that its time shows whether it is written again
            self._copies.append(twin)

    def written(self) -> list[str]:
        """The files of the project whose copies the chapter has written over."""
        changed = [twin for twin in self._copies if twin.is_file() and twin.stat().st_mtime]
        return [twin.relative_to(self.root).as_posix() for twin in changed]


@contextmanager
def among(page: Page, paths: Iterable[Path]) -> Iterator[Workspace]:
    """A workspace with these files and no others."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root:
        workspace = Workspace(page, Path(root).resolve())
        for path in paths:
            workspace.add(path)
        yield workspace


@contextmanager
def as_in_jupyter(page: Page) -> Iterator[Workspace]:
    """A workspace with all that a chapter would find if it ran in its own folder."""
    paths = {*entries_below(page.top, page.root, hidden_files=True), *files_of(page).values()}
    with among(page, sorted(paths)) as workspace:
        for entry in page.root.iterdir():  # what lies beside book/ may be of any size
            twin = workspace.root / entry.name
            if not (
                twin.exists() or is_litter(entry.name) or is_the_projects_own(entry, page.root)
            ):
                link(entry, twin)
        yield workspace
