"""What a chapter is, what its stubs are, and which files go with it.

The build, pytest, the browser and a download all run a chapter in a folder that holds these files
and no others. So a chapter that builds has everything that its readers will need.
"""

import fnmatch
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupytext.myst import myst_to_notebook
from nbformat import NotebookNode

PAGES = {".md", ".ipynb"}
#: These make the book, and go with no chapter.
_MACHINERY = {"_ext", "_static", "_tools", "measured", "references.bib"}
#: A chapter's files travel inside its notebook, which an editor must still be able to open.
MAX_BYTES = 20_000_000
_REGION = re.compile(
    r"^( *)#+ *BEGIN (SOLUTION|HIDDEN TESTS) *$.*?^ *#+ *END \2 *$", re.MULTILINE | re.DOTALL
)
_ANSWER = re.compile(r"^( *[\w, ]+?) *= .*# *SOLUTION *$", re.MULTILINE)


def read(page: Path) -> NotebookNode:
    """Any page as a notebook. One without code is a single cell of prose."""
    try:
        text = page.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"{page.name} is not UTF-8; save it in that encoding") from None
    return nbformat.reads(text, 4) if page.suffix == ".ipynb" else myst_to_notebook(text)


def is_chapter(page: Path) -> bool:
    """Whether this is a page with code to run."""
    return page.suffix in PAGES and any(cell.cell_type == "code" for cell in read(page).cells)


def stub(code: str) -> str:
    """Code as a student gets it, without what is marked in nbgrader's or Otter's way."""

    def gap(region: re.Match[str]) -> str:
        indent = region[1]
        if region[2] != "SOLUTION":
            return ""
        # Only a function may raise, since an untouched notebook must run to its end.
        in_function = indent and re.search(r"^ *def ", code[: region.start()], re.MULTILINE)
        filler = "raise NotImplementedError" if in_function else "..."
        return f"{indent}# YOUR CODE HERE" + (f"\n{indent}{filler}" if indent else "")

    return _ANSWER.sub(r"\1 = ...", _REGION.sub(gap, code))


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name == "__pycache__"


def files_below(entry: Path) -> list[Path]:
    """The files in a folder, and in any that it links to. A file gives itself."""
    found = [entry] if entry.is_file() else []
    for folder, folders, names in os.walk(entry, followlinks=True):
        above = {path.resolve() for path in [Path(folder), *Path(folder).parents]}
        folders[:] = [  # a link back up would never end
            name
            for name in folders
            if not _is_litter(name) and Path(folder, name).resolve() not in above
        ]
        found += [Path(folder, name) for name in names if not _is_litter(name)]
    return sorted(path for path in found if path.is_file())


def _names(text: str, entry: Path) -> bool:
    """Whether `text` imports `entry`, names it, or has a pattern such as f"run{i}.csv" for it."""
    name = re.escape(entry.name)
    if entry.is_dir() or not entry.suffix:  # "data" in a sentence is only a word
        name = rf"{name}(?=[/\"'`])"
    imported = rf"\b(import|from) +([\w., ]+, *)?{re.escape(entry.name.removesuffix('.py'))}\b"
    if re.search(rf"(?<![\w-]){name}(?![\w-])|{imported}", text):
        return True
    patterns = re.findall(r"""["'](?:\./)?([^"'\s/]*\.[A-Za-z]\w*)["']""", text)
    return any(fnmatch.fnmatchcase(entry.name, re.sub(r"\{.*?\}|%\d*\w", "*", p)) for p in patterns)


def files_of(chapter: Path) -> dict[str, Path]:
    """The files and folders beside a chapter that it names, or that its helper modules name."""
    entries = [
        entry
        for entry in sorted(chapter.parent.iterdir())
        if not (_is_litter(entry.name) or entry.name in _MACHINERY or entry.suffix in PAGES)
    ]
    files: dict[str, Path] = {}
    texts = ["\n".join(cell.source for cell in read(chapter).cells)]
    for text in texts:  # which grows as helpers are found
        for entry in [entry for entry in entries if _names(text, entry)]:
            entries.remove(entry)
            found = [path for path in files_below(entry) if path.suffix not in PAGES]
            files |= {path.relative_to(chapter.parent).as_posix(): path for path in found}
            texts += [p.read_text("utf-8", "replace") for p in found if p.suffix == ".py"]
    if (size := sum(path.stat().st_size for path in files.values())) > MAX_BYTES:
        raise ValueError(
            f"the files of {chapter.name} take {size / 1e6:.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:.0f} MB; shrink them, or have the chapter download them"
        )
    return dict(sorted(files.items()))


@contextmanager
def working_folder(chapter: Path) -> Iterator[Path]:
    """A temporary folder with a copy of the chapter's files."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, path in files_of(chapter).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, Path(folder, name))
        yield Path(folder)
