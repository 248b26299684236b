"""The modules in the book that code names in its imports. No package is ever taken whole."""

import ast
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path

from press.pages import code


def _files(folder: Path, dotted_name: str) -> Iterator[Path]:
    """The files that Python reads to import a.b.c from `folder`."""
    for part in filter(None, dotted_name.split(".")):
        if (folder / part / "__init__.py").is_file():
            yield folder / part / "__init__.py"
        elif (folder / f"{part}.py").is_file():
            yield folder / f"{part}.py"
            return
        folder = folder / part


def _is_shadowed(folder: Path, dotted_name: str) -> bool:
    """A folder without __init__.py loses to an installed library of its name, such as numpy."""
    top = dotted_name.partition(".")[0]
    is_bare_folder = (folder / top).is_dir() and not list(_files(folder, top))
    return is_bare_folder and find_spec(top) is not None


def import_root(module: Path) -> Path:
    """The folder from which a module is imported: the first above it that is no package."""
    folder = module.parent
    while (folder / "__init__.py").is_file():
        folder = folder.parent
    return folder


def modules_in(source: str, own_folder: Path, search: Iterable[Path]) -> Iterator[Path]:
    """The files that `source` imports: from the folders `search`, or relative to its own."""
    parsed = code.parse(source)
    for node in ast.walk(parsed.tree) if parsed else []:
        if isinstance(node, ast.Import):
            names, level = [alias.name for alias in node.names], 0
        elif isinstance(node, ast.ImportFrom):  # what it takes from a package may be a module
            names, level = [f"{node.module or ''}.{alias.name}" for alias in node.names], node.level
        else:
            continue
        for name in names:
            if level:
                for package in [own_folder, *own_folder.parents][level - 1 : level]:
                    yield from _files(package, name)
            else:
                for folder in search:
                    if not _is_shadowed(folder, name):
                        yield from _files(folder, name)
