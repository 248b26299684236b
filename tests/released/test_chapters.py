"""Readers keep the chapters that they downloaded, so every released one must go on running."""

import subprocess
from pathlib import Path

import jupytext
import pytest
from nbclient import NotebookClient

RELEASES = ["5369528"]


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=Path(__file__).parents[2]).decode()


CHAPTERS = [
    chapter
    for release in RELEASES
    for chapter in git("grep", "-lF", "{code-cell}", release, "--", "book/*.md").split()
]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_released_chapter_runs_unchanged(chapter, tmp_path):
    notebook = jupytext.reads(git("show", chapter), "md:myst")
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert cells and all(cell.execution_count for cell in cells)
