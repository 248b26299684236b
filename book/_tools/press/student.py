"""The sources of the student edition: a copy of what its pages use, without the answers."""

import copy
import shutil
from pathlib import Path

import nbformat
import yaml
from jupytext.myst import notebook_to_myst
from nbformat import NotebookNode

from press import notes
from press.editions import marks
from press.editions.gate import PRIVATE, is_private, may_write_an_answer, withheld
from press.editions.split import editions, split
from press.pages.contents import contents, listed
from press.pages.files import MACHINERY, files_below, files_of, note_mere_mentions, shown_by
from press.pages.page import PAGES, Page, page_at
from press.run.schedule import run_all


def _as_file(notebook: NotebookNode, suffix: str) -> bytes:
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        cell.metadata = {k: v for k, v in cell.metadata.items() if k not in ("place", "may_fail")}
    write = nbformat.v4.writes if suffix == ".ipynb" else notebook_to_myst
    return str(write(notebook)).encode()


def for_students(root: Path, path: Path) -> bytes:
    """A file of the book, without its answers. Each doubt about it is a failure."""
    name, content = path.relative_to(root).as_posix(), path.read_bytes()
    text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    tags = ["public"] * bool(marks.PUBLIC.search(text))
    if path.suffix in PAGES:
        both = editions(page_at(root, path))
        content = _as_file(both.student, path.suffix)
    elif path.suffix == ".py":  # a helper module is as one cell of code
        cell = nbformat.v4.new_code_cell(text, metadata={"place": "", "tags": tags})
        both = split(nbformat.v4.new_notebook(cells=[cell]), name)
        left = "".join(cell.source for cell in both.student.cells)
        content = content if left == text else left.encode()
    else:
        for number, line in enumerate([] if tags else text.split("\n"), 1):
            if marks.is_marked(line):
                fix = (
                    f"If it is an answer, start the file's name with `{PRIVATE}`. If students may "
                )
                fix += "read it, add the line `# PUBLIC FILE`."
                why = "Marks work in pages and Python files only."
                notes.fail(name, f"line {number}", f"{line.strip()}\n{why}\n{fix}")
                break
        return content
    notes.failures.update(both.questions)
    notes.notes.update(both.notes)
    return content


def _blank(page: Page, root: Path) -> Page:
    """A page as students get it, as if it were in the project at `root`."""
    blank = Page(root, root / page.name) if root == page.root else page_at(root, root / page.name)
    blank.notebook = editions(page).student
    return blank


def copy_sources(root: Path, target: Path) -> list[str]:
    """Write a buildable book for students into the new folder `target`.

    Returns a line on each file that is kept back, and on the files that each chapter hands out.
    """
    private = {page.path for page in listed(root) if is_private(Path(page.name))}
    pages = [page for page in listed(root) if page.path not in private]
    kept_back = withheld(root, pages, run_all(list(filter(may_write_an_answer, pages))))

    config = yaml.safe_load(settings := (root / "_config.yml").read_text(encoding="utf-8"))
    wanted = [page.path for page in pages]
    wanted += [path for path in files_below(root / "book") if f"/{path.name}" in settings]
    for path in wanted:  # which grows, since a page may include another
        if path.suffix in PAGES:
            blank = _blank(page_at(root, path), root)
            wanted += {*files_of(blank).values(), *shown_by(blank)} - {*wanted, *kept_back}
    for name in MACHINERY - {"_tools"}:
        wanted += files_below(root / "book" / name)
    for path in wanted:
        twin = target / path.relative_to(root)
        twin.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            twin.mkdir(exist_ok=True)
        elif path not in kept_back:
            twin.write_bytes(for_students(root, path))
            shutil.copymode(path, twin)

    config["title"] += " (student edition)"
    config["sphinx"]["config"]["icefish_student"] = True
    config.pop("repository", None)
    for name, data in {"_config.yml": config, "_toc.yml": contents(root, private)}.items():
        (target / name).write_text(yaml.safe_dump(data, sort_keys=False), encoding="utf-8")

    used = private.union(*([*files_of(page).values(), *shown_by(page)] for page in pages))
    said = [
        f"Kept back {path.relative_to(root).as_posix()}: {reason}."
        for path, reason in sorted(kept_back.items())
        if path in used
    ]
    for page in pages:
        note_mere_mentions(_blank(page, root))
        files = [name for name, path in files_of(_blank(page, target)).items() if path.is_file()]
        said += [f"Students get these files with {page.name}: {', '.join(files)}"] * bool(files)
    return said
