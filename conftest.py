"""Let `pytest --nbmake` run the chapters, which are MyST Markdown and not .ipynb files."""

import tempfile
from pathlib import Path

import jupytext
import pytest
from nbmake.pytest_items import NotebookItem


class ChapterItem(NotebookItem):
    def runtest(self):
        with tempfile.TemporaryDirectory() as folder:
            self.filename = str(Path(folder, f"{self.path.stem}.ipynb"))
            jupytext.write(jupytext.read(self.path), self.filename)
            super().runtest()


class Chapter(pytest.File):
    def collect(self):
        yield ChapterItem.from_parent(self, filename=str(self.path))


def pytest_collect_file(file_path, parent):
    if parent.config.option.nbmake and file_path.suffix == ".md":
        if "{code-cell}" in file_path.read_text(encoding="utf-8"):
            return Chapter.from_parent(parent, path=file_path)
    return None
