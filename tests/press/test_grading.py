"""A chapter's notebooks keep the ids and the metadata by which nbgrader and Jupyter know a cell."""

import json
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as text
from nbformat.v4 import new_notebook
from nbformat.v4 import new_raw_cell as raw
from press.notebooks.first_cells import with_files
from press.pages.page import Page


def graded(name, **kind):
    fields = {"grade": False, "solution": False, "locked": False, "schema_version": 3}
    return {"id": name, "metadata": {"nbgrader": fields | {"grade_id": name} | kind}}


def plain(name, **metadata):
    return {"id": name, "metadata": metadata}


def hidden(name):
    cell = graded(name, locked=True)
    cell["metadata"]["tags"] = ["remove-cell"]
    return cell


SLIDE = {"slide_type": "slide"}
PROBLEMS = [
    text("# Problems", **plain("title", slideshow=SLIDE, editable=False, deletable=False)),
    text(":::{note}\nRead *this*.\n:::", **graded("myst", locked=True)),
    text("Not on the page.", **hidden("hidden-prose")),
    code("import math", **plain("added-1", jupyter={"outputs_hidden": True}, tags=["setup"])),
    code(
        "def double(x):\n    ### BEGIN SOLUTION\n    return 2 * x\n    ### END SOLUTION",
        **graded("answer", solution=True),
    ),
    code(
        "assert double(1) == 2\n### BEGIN HIDDEN TESTS\nassert double(4)\n### END HIDDEN TESTS",
        **graded("test", grade=True, points=2),
    ),
    text("Because it is even.", **graded("essay", solution=True, grade=True, points=1)),
    text("", **graded("empty-prose", solution=True, grade=True, points=1)),
    code("", **graded("empty-code", solution=True)),
    text("(a-label)=", **graded("only-a-label", locked=True)),
    raw("Plain raw text", **plain("raw", raw_mimetype="text/x-python")),
    raw("<b>Raw markup</b>", **plain("raw-html", format="text/html")),
    raw("Raw *reST*", **plain("raw-rest", format="text/restructuredtext")),
    text(":::{exercise}\nOne.\n:::\n\nAfter it.", **plain("two-parts", slideshow=SLIDE)),
]
LEFT_OUT = [
    text("A remark to myself.", **plain("remark", tags=["remove-cell"])),
    code("x = 1", **plain("from-colab", colab={"height": 35})),
]
IN_MARKDOWN = """\
---
kernelspec: {name: python3, display_name: Python 3}
file_format: mystnb
---
# In Markdown

Above.

+++ {"slideshow": {"slide_type": "slide"}}

## A slide

Its text.

+++

Below.

```{raw-cell}
Raw text
```

:::{exercise}
:label: one
Find it.
:::

:::{solution-start} one
:::

```{code-cell}
:nbgrader: {grade_id: found, solution: true, grade: false, locked: false, schema_version: 3}
### BEGIN SOLUTION
found = 1
### END SOLUTION
```

:::{solution-end}
:::
"""
R = {"name": "ir", "display_name": "R", "language": "R"}


def a_problem_set(book):
    book.notebook("problems", *PROBLEMS, *LEFT_OUT)
    book.write("book/markdown.md", IN_MARKDOWN)
    cells = [text("# In R"), code("x <- c(1, 2)", metadata={"tags": ["skip-execution"]})]
    book.write("book/r.ipynb", json.dumps(new_notebook(cells=cells, metadata={"kernelspec": R})))
    book.contents("problems", "markdown", "r")
    return book.built("preview", "student")


@pytest.fixture(scope="module")
def book(once):
    return once(a_problem_set)


def notebook_at(book, pattern):
    (path,) = (book.root / "_build").glob(pattern)
    ids = [cell["id"] for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]]
    assert len(ids) == len(set(ids))  # before nbformat has mended them
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    return notebook


@pytest.mark.parametrize("edition", ["html", "student"])
@pytest.mark.parametrize("file", ["_notebooks/problems.ipynb", "lite/files/problems-*.ipynb"])
def test_each_cell_keeps_its_id_type_place_and_metadata(book, edition, file):
    cells = notebook_at(book, f"{edition}/{file}").cells
    own = [cell for cell in cells if cell.id in {written.id for written in PROBLEMS}]
    assert [cell.id for cell in own] == [cell.id for cell in PROBLEMS]
    for cell, written in zip(own, PROBLEMS):
        if cell.metadata.get("tags") == ["raises-exception"]:  # it lacks an answer
            del cell.metadata["tags"]
        assert (cell.cell_type, cell.metadata) == (written.cell_type, written.metadata)
        assert cell.cell_type != "raw" or cell.source == written.source

    by_id = {cell.id: cell for cell in cells}
    assert by_id["myst"].source == "**Note**\n\nRead *this*."
    assert by_id["from-colab"].metadata == {} and "A remark to myself" not in str(cells)
    assert str(cells).count("Raw markup") == str(cells).count("Plain raw text") == 1
    assert ("2 * x" in by_id["answer"].source) == (edition == "html")


def test_the_cells_that_we_add_are_numbered_past_the_authors_ids(book):
    cells = notebook_at(book, "html/lite/files/problems-*.ipynb").cells
    own = {cell.id for cell in PROBLEMS + LEFT_OUT}
    assert [cell.id for cell in cells if cell.id not in own] == ["added-2", "added-3"]


def test_a_page_in_markdown_keeps_its_cells_metadata_too(book):
    cells = notebook_at(book, "html/_notebooks/markdown.ipynb").cells
    (slide,) = [cell for cell in cells if "slideshow" in cell.metadata]
    assert slide.source == "## A slide\n\nIts text."
    assert [(c.cell_type, c.source) for c in cells if "Raw" in c.source] == [("raw", "Raw text")]


def test_of_a_stub_and_its_solution_nbgrader_sees_only_the_stub(book):
    cells = notebook_at(book, "html/_notebooks/markdown.ipynb").cells
    stub, solution = [cell for cell in cells if cell.cell_type == "code"]
    assert "YOUR CODE HERE" in stub.source and stub.metadata.nbgrader.grade_id == "found"
    assert solution.source == "found = 1" and "nbgrader" not in solution.metadata


def test_a_page_in_another_language_says_why_it_has_no_link_to_the_browser(book):
    page = book.page("r")
    assert "This chapter cannot run in a browser, which does not have R." in page
    assert "Run in your browser" not in page and "Download the notebook" in page
    assert notebook_at(book, "html/_notebooks/r.ipynb").metadata.kernelspec == R


@pytest.mark.parametrize(
    ("graded_among", "is_nbgrader", "finds"),
    [
        (["given.txt", "expected.txt"], True, "expected.txt given.txt"),
        ([], True, "given.txt"),  # the teacher gave nbgrader only the notebook
        (["given.txt", "expected.txt"], False, "given.txt"),  # which may be another chapter's
    ],
)
def test_a_hidden_test_finds_the_files_that_nbgrader_brings(
    tmp_path, monkeypatch, graded_among, is_nbgrader, finds
):
    folder, desk = tmp_path / "book/ps1", tmp_path / "desk"
    folder.mkdir(parents=True)
    desk.mkdir()
    (folder / "given.txt").write_text("6")
    for name in graded_among:
        (desk / name).write_text("42")
    if is_nbgrader:
        monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")

    files = {"book/ps1/given.txt": folder / "given.txt"}
    unpack = with_files("ps1", Page(tmp_path, folder / "problems.ipynb"), files)
    program = f"{unpack}\nprint(*sorted(os.listdir()))"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=desk, text=True)
    assert printed.splitlines()[-1] == finds
