"""Which pages are in the book: those that _toc.yml lists, in any order, and no others."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode
from sphinx.util.matching import patmatch
from sphinx_external_toc.parsing import MalformedError, parse_toc_data

from press import notes
from press.pages.folders import files_below
from press.pages.page import PAGES, Page, page_at, read

_LISTS = ("parts", "chapters", "sections")


def _source(root: Path, name: str) -> Path | None:
    paths = [Path(os.path.normpath(root / f"{name}{end}")) for end in ("", ".md", ".ipynb")]
    return next((path for path in paths if path.suffix in PAGES and path.is_file()), None)


def _note_missing(root: Path, name: str) -> None:
    if (root / name).with_suffix(".rst").is_file():
        said = f"{name} is left out, as we cannot read reStructuredText for answers or files. "
        said += "Convert it to Markdown, for instance with rst-to-myst."
    else:
        said = f"There is no page {name}, so it is left out."
    notes.note("_toc.yml", "", said)


def _pruned(entry: dict[str, Any], root: Path, without: set[Path]) -> dict[str, Any]:
    """An entry less what it cannot show, such as a part that has lost all of its chapters."""
    kept = {key: value for key, value in entry.items() if key not in _LISTS}
    for key in _LISTS:
        inner = [_pruned(each, root, without) for each in entry.get(key) or []]
        if any(inner):
            kept[key] = [each for each in inner if each]
    if "file" in kept:
        source = _source(root, kept["file"])
        if source is None:
            _note_missing(root, kept["file"])
        return kept if source and source not in without else {}
    return kept if kept.keys() & {"root", "url", "glob", *_LISTS} else {}


def contents(root: Path, without: set[Path] | None = None) -> dict[str, Any]:
    """_toc.yml as Sphinx needs it, and `without` some pages."""
    try:
        toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8-sig"))
        toc = _pruned(toc, root, without or set())
        if not _source(root, parse_toc_data(toc).root.docname):
            raise ValueError(f"there is no front page {toc['root']}")
    except (OSError, ValueError, AttributeError, yaml.YAMLError, MalformedError) as error:
        fix = "Give each chapter one line `- file: book/name`, indented like the others."
        notes.fail("_toc.yml", "", f"It cannot be read: {error}\n{fix}")
        notes.stop_if_failed()
    return dict(toc)


def _every_page(root: Path) -> list[Path]:
    return [path for path in files_below(root / "book") if path.suffix in PAGES]


def listed(root: Path) -> list[Page]:
    """The pages of the book."""
    site = parse_toc_data(contents(root))
    paths = [_source(root, name) for name in site]
    for path in _every_page(root):
        name = path.relative_to(root).with_suffix("").as_posix()
        if any(patmatch(name, pattern) for pattern in site.globs()):
            paths.append(path)
    return [page_at(root, path) for path in dict.fromkeys(paths) if path]


def left_out(root: Path) -> dict[Path, NotebookNode]:
    """The other pages in book/. One that cannot be read is only a draft, and does no harm."""
    found: dict[Path, NotebookNode] = {}
    in_book = {page.path for page in listed(root)}
    for path in _every_page(root):
        if path not in in_book:
            with suppress(ValueError):
                found[path] = read(path)
    return found
