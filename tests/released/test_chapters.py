"""Readers keep the chapters that they downloaded, so every released one must go on running.

Each release's chapters are in an archive here, so that this needs no git history. To add one:

    git archive -o tests/released/COMMIT.zip COMMIT:book '*.md'

Then change NEWEST, whose chapters run even where the slow tests are skipped.

An archive's first-cells.json holds the cells that its site put above a chapter. The tests of the
site run those.
"""

import ast
import zipfile
from pathlib import Path

import jupytext
import pytest
from nbclient import NotebookClient
from press.pages.code import parse
from slow import slow

NEWEST = "f14f5df"
CHAPTERS = {
    f"{archive.stem}:{page.name}": text
    for archive in sorted(Path(__file__).parent.glob("*.zip"))
    for page in zipfile.Path(archive).iterdir()
    if page.suffix == ".md" and "{code-cell}" in (text := page.read_text(encoding="utf-8"))
}


def test_every_release_is_here():
    assert {
        "5369528:disc.md",
        "8f6e144:proof.md",
        "4333165:appendix-c.md",
        "a026c56:model.md",
        "f14f5df:high-spot.md",
    } <= set(CHAPTERS)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_all_that_a_released_chapter_imports_is_still_there(chapter):
    cells = jupytext.reads(CHAPTERS[chapter], "md:myst").cells
    trees = [parse(cell.source).tree for cell in cells if cell.cell_type == "code"]
    for tree in trees:
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                exec(ast.unparse(node), {})  # a name that has gone raises ImportError


@pytest.mark.parametrize(
    "chapter",
    [name if name.startswith(NEWEST) else pytest.param(name, marks=slow) for name in CHAPTERS],
)
def test_a_released_chapter_runs_unchanged(chapter, tmp_path):
    notebook = jupytext.reads(CHAPTERS[chapter], "md:myst")
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert cells and all(cell.execution_count for cell in cells)
    # A check never raises, so read its verdict. A released chapter holds the right answers.
    printed = "".join(output.get("text", "") for cell in cells for output in cell.outputs)
    assert "Not right yet." not in printed and "Not checked." not in printed
