"""Let `pytest --nbmake` run each chapter that _toc.yml lists, among only the files that travel.

Each exercise's check must call its stub untried, and its solution right. With STRICT=1 it must
also judge the other answers in tests/answers.toml as that file says. Those fit our own exercises,
which a teacher is free to change.
"""

import copy
import tomllib
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from nbmake.pytest_items import NotebookFile, NotebookItem
from press.editions.split import editions
from press.notes import is_strict
from press.pages import code, prose
from press.pages.contents import listed
from press.pages.files import MACHINERY, files_of
from press.pages.folders import entries_below
from press.pages.page import PAGES, page_at
from press.run.schedule import try_all
from press.run.workspace import among

ANSWERS = Path(__file__).parents[1] / "answers.toml"


def trials(answer, checks, label):
    """Cells that try some checks on the stub, on students' answers, and then on the solution."""
    known = tomllib.loads(ANSWERS.read_text(encoding="utf-8")) if is_strict() else {}
    stub, others = answer.metadata.stub, known.get(label, {})
    right = "all(said == 'Right.' for said in _said)"
    cases = [(stub, "'Not yet attempted.' in _said")]
    for *slip, words in others.get("wrong", []):
        assert len(slip) == 1 or slip[0] in answer.source, label
        source = slip[0] if len(slip) == 1 else answer.source.replace(*slip)
        cases.append((source, f"any('Not right' in said and {words!r} in said for said in _said)"))
    cases += [(source, right) for source in others.get("right", [])]

    for source, test in [*cases, (answer.source, right)]:
        yield new_code_cell("from icefish.exercises import verdicts as _said\n_said.clear()")
        if source not in (stub, answer.source):  # so that the last answer cannot pass for this one
            yield new_code_cell(stub, metadata={"tags": ["raises-exception"]})
        # A slip may also fail the solution's own assertions.
        yield new_code_cell(source, metadata={"tags": ["raises-exception"] * (test != right)})
        yield from (new_code_cell(check.source) for check in checks)
        yield new_code_cell(f"assert _said and {test}, ({label!r}, {source[:200]!r}, _said)")


def is_check(cell):
    named = {call.rpartition(".")[2] for call in code.calls(cell.source)}
    return "check" in cell.metadata.get("tags", []) and "check" in named


def with_trials(cells):
    """The code cells, with trials in the place of each answer and the checks that follow it."""
    label, groups = None, []
    for cell in cells:
        if cell.cell_type == "markdown":
            starts = [
                t for t in prose.tokens(cell.source) if prose.directive(t) == "solution-start"
            ]
            label = prose.argument(starts[-1]) if starts else label
        elif cell.cell_type == "code":
            if groups and "stub" in groups[-1][0].metadata and is_check(cell):
                groups[-1][1].append(cell)
            else:
                groups.append((cell, [], label))
                label = None if "stub" in cell.metadata else label
    for cell, checks, label in groups:
        yield from trials(cell, checks, label) if checks else [cell]


def travelling(page):
    """The files in a chapter's download. Only if it might open one unnamed must it run first."""
    named = files_of(page)
    unnamed = [
        path
        for path in entries_below(page.top, page.root)
        if path.suffix not in PAGES
        and path not in named.values()
        and path.relative_to(page.top).parts[0] not in MACHINERY
    ]
    if not unnamed:
        return named
    return files_of(page, try_all([page], "full")[page].metadata.opened)


class ChapterItem(NotebookItem):
    def runtest(self):
        page = page_at(self.config.rootpath, self.path)
        if not page.is_run:
            pytest.skip("its settings, or its language, say that it is not run")
        notebook = copy.deepcopy(editions(page).full)
        if page.settings.execution_allow_errors:
            notebook.metadata["execution"] = {"allow_errors": True}  # as nbmake reads it
        notebook.metadata.pop("kernelspec", None)  # as in the build, the kernel is this Python
        notebook.cells, notebook.nbformat_minor = list(with_trials(notebook.cells)), 5
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
        with among(page, travelling(page).values()) as workspace:
            self.filename = str((workspace.root / page.name).with_suffix(".ipynb"))
            nbformat.write(notebook, self.filename)
            super().runtest()


class Chapter(pytest.File):
    def collect(self):
        yield ChapterItem.from_parent(self, filename=str(self.path))


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    others = [found for found in (yield) if not isinstance(found, NotebookFile)]
    if parent.config.option.nbmake and file_path.suffix in PAGES:
        root = parent.config.rootpath
        in_book = [root / "book/template.md", *(page.path for page in listed(root))]
        if file_path in in_book or parent.session.isinitpath(file_path):  # a draft, if asked for
            if page_at(root, file_path).is_chapter:
                return [*others, Chapter.from_parent(parent, path=file_path)]
    return others
