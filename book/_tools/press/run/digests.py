"""Hashes of all that a run depends on."""

import hashlib
import os
import sys
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from nbformat import NotebookNode

import icefish
from press.pages.files import files_of
from press.pages.folders import entries_below, files_below, is_litter, is_the_projects_own
from press.pages.page import PAGES, Page
from press.run.environment import matplotlibrc


def text_digest(*facts: object) -> str:
    """A hash of some values, as they print."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def digest(files: dict[str, Path]) -> str:
    """A hash of some files' names and contents."""
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        total.update(f"{name}\0".encode())
        if path.is_file():
            total.update(path.read_bytes())
    return total.hexdigest()


def folder_digest(folder: Path) -> str:
    """The same for all the files below a folder."""
    return digest({path.relative_to(folder).as_posix(): path for path in files_below(folder)})


@cache
def inputs() -> str:
    """A hash of all that a chapter's results can depend on, apart from its cells and its files."""
    return text_digest(
        folder_digest(Path(icefish.__file__).parent),
        sys.version,
        os.environ.get("ICEFISH_PRINT", ""),
        os.environ.get("ICEFISH_ONLY_FILES", ""),
        sorted(f"{found.name} {found.version}" for found in distributions()),
    )


def _listing(folder: Path, root: Path) -> list[str]:
    entries = folder.iterdir() if folder.is_dir() else []
    entries = [path for path in entries if not is_the_projects_own(path, root)]
    return sorted(path.name for path in entries if not is_litter(path.name))


def _outline(page: Page) -> list[tuple[str, int]]:
    """Each name in book/, with its file's size. A page's is left out, since pages often change."""
    outline = []
    for path in entries_below(page.top, page.root):
        has_size = path.is_file() and path.suffix not in PAGES
        outline.append((path.relative_to(page.root).as_posix(), has_size and path.stat().st_size))
    return outline


def files_digest(page: Page, run: NotebookNode) -> str:
    """A hash of all that a run saw of the project's files, as they are now."""
    seen = run.metadata
    files = files_of(page, seen.opened) | {name: page.root / name for name in seen.opened}
    if style := matplotlibrc(page.name):
        files["matplotlibrc"] = style
    listings = [_listing(page.root / name, page.root) for name in seen.listed]
    # Nobody has watched what another program saw.
    return text_digest(digest(files), listings, _outline(page) if seen.started_a_program else [])
