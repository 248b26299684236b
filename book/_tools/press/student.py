"""The sources of the student edition: a copy of what its pages use, without the answers.

The students' version of each chapter first runs on trial, among all the files that the gate would
let through. The copy then gets those that the pages name or that the trial opened, and no others.
"""

import copy
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml
from nbformat import NotebookNode

from press import notes
from press.editions.contents import PRIVATE
from press.editions.gate import WRITE_IT_OUT, Gate, has_answers, public_pages
from press.pages.contents import contents, listed
from press.pages.files import MACHINERY, files_of, loaded_by, note_what_stays_behind, shown_by
from press.pages.folders import entries_below, files_below, follow
from press.pages.page import PAGES, Page, put_page
from press.paper import items
from press.run.schedule import run_all, try_all
from press.settings import REPOSITORY_BUTTONS, Yaml, settings

#: The settings of Sphinx that give files or folders for the whole site.
_SITE_FILES = [
    "bibtex_bibfiles",
    "html_extra_path",
    "html_favicon",
    "html_logo",
    "html_static_path",
    "latex_additional_files",
    "latex_logo",
    "templates_path",
]


def _could_be_written_over(page: Page, paths: Iterable[Path]) -> bool:
    """Whether any of some paths is a file that a page might write. Only a magic writes a module."""
    writes_modules = any("%%writefile" in cell.source for cell in page.notebook.cells)
    files = [path for path in paths if path.is_file() and path.suffix not in PAGES]
    return any(path.suffix != ".py" or writes_modules for path in files)


def _teachers_runs(root: Path) -> dict[Page, NotebookNode]:
    """Runs with the answers, to learn which files those write. Students see nothing of them."""
    naming_a_file, beside_a_file = [], []
    for page in filter(has_answers, public_pages(root)):
        beside = [path for path in page.path.parent.iterdir() if path.name not in MACHINERY]
        if _could_be_written_over(page, [*files_of(page).values(), *shown_by(page)]):
            naming_a_file.append(page)
        elif _could_be_written_over(page, [file for path in beside for file in files_below(path)]):
            beside_a_file.append(page)
    # An answer that fails is no reason to stop, unless it may have been about to write a file.
    return run_all(naming_a_file) | try_all(beside_a_file, "full")


def _for_students(gate: Gate, page: Page, root: Path) -> Page:
    """A page as students get it, in the project at `root`."""
    return Page(root, root / page.name, gate.editions(page).student, page.is_run)


def _explain_failures(gate: Gate, refused: list[Path]) -> None:
    """A cell may have failed for want of a file that is kept back. If so, say which, and why."""
    for failure in list(notes.failures):
        if "Error: " not in failure.text:
            continue
        for path in refused:
            if re.search(rf"\b{re.escape(path.stem)}\b", failure.text):
                said = f"Kept back {_names([path], gate.root)}: {gate.reason_to_keep(path)}"
                notes.fail(failure.file, failure.place, said)


def _trial(gate: Gate) -> dict[Page, list[str]]:
    """The files that travel with the students' version of each page."""
    candidates: set[Path] = set()
    for page in gate.pages.values():  # a hidden file is there only if it is named
        candidates.update(files_of(_for_students(gate, page, gate.root)).values())
    for top in {page.top for page in gate.pages.values()}:
        candidates.update(entries_below(top, gate.root))

    travelling, refused = {}, []
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        for path in sorted(candidates):
            if not gate.let_through(path, root, on_trial=True):
                refused.append(path)
        blanks = {page: _for_students(gate, page, root) for page in gate.pages.values()}
        runs = run_all(blanks.values(), "trial")
        for page, blank in blanks.items():
            seen = runs[blank].metadata if blank in runs else {}
            travelling[page] = list(files_of(blank, seen.get("opened", [])))
            for name in seen.get("originals", []):  # by a whole path, which goes round the copy
                if reason := gate.reason_to_keep(gate.root / name):
                    said = f"Code that students get reads {name}, but {reason}"
                    notes.fail(page.name, "", said)
    _explain_failures(gate, refused)
    return travelling


def _shown(gate: Gate, page: Page) -> set[Path]:
    """What Sphinx takes for the students' version of a page, and of any page that it includes."""
    found: set[Path] = set()
    unread = [page]
    while unread:
        for path in shown_by(_for_students(gate, unread.pop(), gate.root)) - found:
            found.add(path)
            if path.suffix in PAGES and not gate.reason_to_keep(path):
                unread.append(Page(gate.root, path))
    return found


def _site_files(root: Path, pages: Iterable[Page]) -> Iterator[Path]:
    """What belongs to no one page: the files that _config.yml gives, and the paper's record."""
    names = ["_static", "book/_static"]
    if any(map(items.cells_of_items, pages)):
        names.append("book/_paper")
    for setting in _SITE_FILES:
        given = settings().sphinx.get(setting) or []
        names += [given] if isinstance(given, str) else given
    for name in names:
        path = follow(root, name)
        if path.is_relative_to(root) and path != root:
            yield from files_below(path)


def _config() -> Yaml:
    """_config.yml for students. It must not lead to the repository, which holds the answers."""
    config = copy.deepcopy(settings().file)
    config["title"] = f"{settings().sphinx['html_title']} (student edition)"
    config["sphinx"]["config"]["icefish_student"] = True
    config.pop("repository", None)
    html = config.get("html", {})
    dropped = [f"html.{button}" for button in REPOSITORY_BUTTONS if html.pop(button, None)]
    launch = config.pop("launch_buttons", {})
    dropped += [
        f"launch_buttons.{key}" for key in launch if launch[key] and key != "notebook_interface"
    ]
    for name in dropped:
        said = f"`{name}` is ignored for students, since the repository holds the answers."
        notes.note("_config.yml", "", said)
    return config


def _names(paths: Iterable[Path], root: Path) -> str:
    return ", ".join(Path(os.path.relpath(path, root)).as_posix() for path in sorted(paths))


def _copy_page(gate: Gate, page: Page, travelling: list[str], target: Path) -> set[Path]:
    """Put a page and its files into `target`, and return the files."""
    gate.let_through(page.path, target)
    put_page(_for_students(gate, page, target))
    blank = _for_students(gate, page, gate.root)
    note_what_stays_behind(blank, travelling)

    given = {path for path in _shown(gate, page) if gate.let_through(path, target)}
    for name in travelling:
        if gate.let_through(gate.root / name, target, page):
            given.add(gate.root / name)
    given |= loaded_by(blank)  # which are in its cells already
    if doubtful := [path for path in given if path.is_file() and gate.looks_like_an_answer(path)]:
        said = f"Students get {_names(doubtful, gate.root)}, since this page asks for that. "
        notes.note(page.name, "", f"{said}If it is an answer, start its name with `{PRIVATE}`.")
    return given


def _kept_back(gate: Gate, wanted: dict[Path, Page | None]) -> list[str]:
    """A line on each file that students do not get, though a page or the site wanted it."""
    said = []
    for path, page in sorted(wanted.items()):
        reason = gate.reason_to_keep(path, page) or f"only an answer uses it. {WRITE_IT_OUT}"
        if path.is_file():
            said.append(f"Kept back {_names([path], gate.root)}: {reason}")
    return said


def copy_sources(root: Path, target: Path) -> tuple[Yaml, list[str]]:
    """Write a buildable book for students into the new folder `target`.

    Returns its settings, and lines on the files that are kept back and on those that students get.
    """
    teachers_runs = _teachers_runs(root)
    written: dict[Path, str] = {}
    for page, run in teachers_runs.items():
        written |= {root / name: page.name for name in run.metadata.written}
    gate = Gate(root, written)

    given = {
        page.name: _copy_page(gate, page, names, target) for page, names in _trial(gate).items()
    }
    site_files = set(_site_files(root, gate.pages.values()))
    given["the site"] = {path for path in site_files if gate.let_through(path, target)}

    config = _config()
    private = {page.path for page in listed(root)} - set(gate.pages)
    for name, data in {"_config.yml": config, "_toc.yml": contents(root, private)}.items():
        (target / name).write_text(yaml.safe_dump(data, sort_keys=False), encoding="utf-8")

    # All that the teacher's own edition would have used, with a page that uses it.
    wanted: dict[Path, Page | None] = dict.fromkeys(private | site_files)
    for page in gate.pages.values():
        opened = teachers_runs[page].metadata.opened if page in teachers_runs else []
        used = {*files_of(page, opened).values(), *shown_by(page), *loaded_by(page)}
        wanted |= dict.fromkeys(used, page)
    for path in set(gate.pages).union(*given.values()):
        wanted.pop(path, None)

    said = _kept_back(gate, wanted)
    for taker, paths in given.items():
        if files := [path for path in paths if path.is_file()]:
            said.append(f"Students get these files with {taker}: {_names(files, root)}")
    return config, said
