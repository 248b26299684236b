"""A teacher's term, from a copy of the project with no history: add a chapter, publish, revise."""

import shutil
from pathlib import Path

import nbformat
import pytest
from fixtures import PYODIDE
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from slow import slow

ANSWER = "hidden_answer = sum(readings) / 3"
WORK = """\
from lab_tools import load

from icefish import COLD_WATER

readings = load("lab.csv")
print("first edition:", readings, COLD_WATER.density)"""


@pytest.fixture
def course(empty_book):
    cells = [
        new_markdown_cell("# The lab\n\n![A hole](hole.svg)\n\nRead the first edition."),
        new_code_cell(WORK),
        new_code_cell("# Your notes go here."),
        new_markdown_cell(":::{exercise}\n:label: ex-mean\nFind the mean.\n:::"),
        new_markdown_cell(":::{solution-start} ex-mean\n:::"),
        new_code_cell(ANSWER, outputs=[new_output("stream", text="an output that was saved")]),
        new_code_cell("open('private/marks.csv').read()"),
        new_markdown_cell(":::{solution-end}\n:::"),
    ]
    kernel = {"name": "teachers-own", "display_name": "Mine", "language": "python"}
    notebook = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    empty_book.write("book/lab.ipynb", nbformat.writes(notebook))
    empty_book.write("book/lab.csv", "1,2,3")
    empty_book.write("book/lab_tools.py", "def load(name):\n    return eval(open(name).read())\n")
    empty_book.write("book/hole.svg", '<svg xmlns="http://www.w3.org/2000/svg"/>')
    empty_book.write("book/private/marks.csv", "marks that are not for students")
    empty_book.contents("lab")
    return empty_book


@slow
@pytest.mark.parametrize("in_browser", ["run as well"] + ["edit and save"] * (not PYODIDE))
def test_a_term(course, serve, browser, lite, environment, tmp_path, in_browser):
    if in_browser == "run as well" and not PYODIDE:
        pytest.skip("set PYODIDE_FOLDER to a folder with Pyodide in it, or to 'official'")
    public, desk = tmp_path / "public", tmp_path / "desk"
    desk.mkdir()
    address = serve(public)
    settings = {"ICEFISH_SITE_URL": address}
    if PYODIDE != "official":  # an empty folder keeps the browser from looking outside
        settings["ICEFISH_PYODIDE_URL"] = f"{serve(Path(PYODIDE or desk))}pyodide.mjs"

    def publish():
        status, log = course.run("python", "book/_tools/student.py", **settings)
        assert status == 0, log
        shutil.rmtree(public, ignore_errors=True)
        shutil.copytree(course.root / "_build/student", public)
        return nbformat.read(public / "_notebooks/lab.ipynb", 4)

    status, log = course.run("pytest", "--nbmake", "book")
    assert status == 0 and "1 passed" in log, log
    first_download, python = publish(), environment()
    assert "data:image/svg" in str(first_download)
    for file in filter(Path.is_file, public.rglob("*")):
        assert not any(word in file.read_bytes() for word in (b"hidden_answer", b"was saved"))
    assert "first edition: (1, 2, 3) 999.8" in python.run(first_download, desk)
    assert not list(desk.rglob("marks.csv"))

    # A student works in the browser, whose cache and service worker are left on.
    reader = browser.new_context()
    page = reader.new_page()
    page.goto(f"{address}book/lab.html")
    page.get_by_role("link", name="Run in your browser").click()
    first = lite(page)
    bookmark = page.url
    first.retype("Your notes", "print('my own edit')")
    if in_browser == "run as well":
        assert "first edition: (1, 2, 3) 999.8\nmy own edit" in first.printed()
    copy = first.wait_until_saved()

    # The chapter, its data and the package all change. The version number does not.
    course.edit("book/lab.ipynb", "first edition", "second edition")
    course.write("book/lab.csv", "4,5,6")
    course.edit("icefish/units.py", "density=999.8", "density=1025.0")
    second_download = publish()

    page.goto(bookmark)
    assert "second edition" in lite(page).text
    page.goto(f"{address}book/lab.html")
    page.get_by_role("link", name="Run in your browser").click()
    second = lite(page)
    assert "second edition" in second.text and "my own edit" not in second.text
    page.get_by_role("button", name="Open my copy").wait_for()
    if in_browser == "run as well":
        assert "second edition: (4, 5, 6) 1025.0" in second.printed()

    page.goto(f"{address}book/lab.html")
    page.get_by_role("link", name="Your saved copies").click()
    with reader.expect_page() as opened:
        page.get_by_text(copy, exact=True).dblclick()
    kept = lite(opened.value)
    assert "my own edit" in kept.text
    if in_browser == "run as well":
        assert "first edition: (1, 2, 3) 1025.0\nmy own edit" in kept.printed()
    reader.close()

    assert "second edition: (4, 5, 6) 1025.0" in python.run(second_download, desk)
    assert "first edition: (1, 2, 3) 1025.0" in environment().run(first_download, desk)


def test_the_student_build_fails_if_a_solution_is_left(course):
    course.edit("book/lab_tools.py", "def load", f"# {ANSWER}\ndef load")
    status, log = course.run("python", "book/_tools/student.py")
    assert status and "book/lab.ipynb, cell 6" in log
    assert ANSWER in log and "shows in book/lab_tools.py" in log
    assert not (course.root / "_build/student").exists()
    course.edit("book/lab_tools.py", "def load", "# PUBLIC FILE\ndef load")
    course.built("student")
