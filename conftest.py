"""Let `pytest --nbmake` run each chapter, in Markdown or as a notebook, among its own files."""

import nbformat
import pytest
from icefish_chapters import is_chapter, read, working_folder
from nbmake.pytest_items import NotebookFile, NotebookItem


class ChapterItem(NotebookItem):
    def runtest(self):
        notebook = read(self.path)
        notebook.metadata.pop("kernelspec", None)  # as in the build, the kernel is this Python
        with working_folder(self.path) as folder:
            self.filename = str(folder / f"{self.path.stem}.ipynb")
            nbformat.write(notebook, self.filename)
            super().runtest()


class Chapter(pytest.File):
    def collect(self):
        yield ChapterItem.from_parent(self, filename=str(self.path))


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    others = [found for found in (yield) if not isinstance(found, NotebookFile)]
    if file_path.is_relative_to(parent.config.rootpath / "book"):
        others = []  # a chapter's helper module is no test, and may need the chapter's folder
    if parent.config.option.nbmake and is_chapter(file_path):
        return [*others, Chapter.from_parent(parent, path=file_path)]
    return others
