"""Hashes of all that a run depends on."""

import hashlib
import os
import sys
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import icefish
from press.pages.files import files_below, files_of
from press.pages.page import Page
from press.run.environment import matplotlibrc


def digest(files: dict[str, Path]) -> str:
    """A hash of some files' names and contents."""
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        total.update(f"{name}\0".encode() + (path.read_bytes() if path.is_file() else b""))
    return total.hexdigest()


def folder_digest(folder: Path) -> str:
    """The same for all the files below a folder."""
    return digest({path.relative_to(folder).as_posix(): path for path in files_below(folder)})


@cache
def inputs() -> str:
    """A hash of all that a chapter's results can depend on, apart from its cells and its files."""
    facts = [
        folder_digest(Path(icefish.__file__).parent),
        sys.version,
        os.environ.get("ICEFISH_PRINT", ""),
        os.environ.get("ICEFISH_ONLY_FILES", ""),
        *sorted(f"{found.name} {found.version}" for found in distributions()),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def files_digest(page: Page) -> str:
    """A hash of the files that a page's run reads: its own, and the project's style for plots."""
    files = dict(files_of(page))
    if style := matplotlibrc(page.name):
        files["matplotlibrc"] = style
    return digest(files)
