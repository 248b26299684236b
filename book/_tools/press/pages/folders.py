"""Walking through the book's folders."""

import os
import shutil
from pathlib import Path

#: At the top of the project, these hold nothing of a chapter's.
_THE_PROJECTS_OWN = ("_build", "book/_tools", "icefish", "notebooks", "tests")


def is_litter(name: str) -> bool:
    """Whether a name is that of something hidden, or of an editor's or Python's leavings."""
    return name.startswith((".", "~$")) or name.endswith(("__pycache__", "~", ".bak", ".orig"))


def is_the_projects_own(path: Path, root: Path) -> bool:
    """Whether a path belongs to the package, the tooling, the tests or a build."""
    return any(path.is_relative_to(root / name) for name in _THE_PROJECTS_OWN)


def entries_below(top: Path, root: Path | None = None, hidden_files: bool = False) -> list[Path]:
    """The files and folders in `top`, and in any folder that it links to, but for litter.

    Given the project's `root`, this leaves out what is the project's own.
    """
    found = []
    for folder, folders, files in os.walk(top, followlinks=True):
        above = {path.resolve() for path in [Path(folder), *Path(folder).parents]}
        for name in list(folders):
            inner = Path(folder, name)
            is_a_loop = inner.resolve() in above
            if is_litter(name) or is_a_loop or (root and is_the_projects_own(inner, root)):
                folders.remove(name)
            else:
                found.append(inner)
        for name in files:
            if (hidden_files or not is_litter(name)) and Path(folder, name).is_file():
                found.append(Path(folder, name))
    return sorted(found)


def files_below(entry: Path) -> list[Path]:
    """The files in a folder, and in any that it links to. A file gives itself."""
    if entry.is_file():
        return [entry]
    return [path for path in entries_below(entry) if path.is_file()]


def follow(folder: Path, path: str) -> Path:
    """Where a path leads from `folder`. Links are not resolved, so what they lead to is inside."""
    return Path(os.path.normpath(folder / path))


def link(source: Path, twin: Path) -> None:
    """Make `twin` a link to `source`, or a copy of it where links are barred, as on Windows."""
    try:
        twin.symlink_to(source, target_is_directory=source.is_dir())
    except OSError:
        (shutil.copytree if source.is_dir() else shutil.copy)(source, twin)
