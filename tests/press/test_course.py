"""Notebooks from real courses, added as they are, look as they did in Jupyter in every output."""

import shutil
from urllib.parse import quote

import course_notebooks
import nbformat
import pytest
from bs4 import BeautifulSoup
from fixtures import lacking
from press.site.pdf import missing_packages

MARKDOWN = """\
# In Markdown

```{code-cell}
v = 1
```

% {eval}`v`

<!-- {eval}`v` -->

```{code-cell}
v = 2
```

It is {eval}`v`, and `` {eval}`v` `` says so.

```{code-cell}
:load: loaded.py
```

\\begin{align}
a_1 &= b_1 * c * d
\\end{align}

:::{exercise}
:label: ex
Find it.
:::

:::{solution-start} ex
:::

```{code-cell}
x, y = 4141, 2  # SOLUTION
```

:::{solution-end}
:::

```{code-cell}
:tags: [check]
from icefish.exercises import check
with check(x):
    assert x > 0
```

```{code-cell}
:tags: [check]
with check(y):
    assert y == 2
```
"""


GITHUB = {"GITHUB_SERVER_URL": "https://example.org", "GITHUB_REPOSITORY": "our/course"}


def a_course(book):
    course_notebooks.add_to(book.root / "book")
    book.write("book/lab #2.md", MARKDOWN)
    book.write("book/loaded.py", "print('loaded', 6 * 7)")
    book.write("book/lecture.md", "# Another\n\n```{code-cell}\nprint('not this one')\n```\n")
    book.write("README.md", "Clone https://example.org/our/course, and run `make`.")
    book.contents(*course_notebooks.NOTEBOOKS, "lab #2", "lecture")
    return book.built("preview", "student", **GITHUB)


@pytest.fixture(scope="module")
def course(once, serve):
    book = once(a_course)
    book.address = serve(book.root / "_build/html")
    return book


def article(course, name):
    return BeautifulSoup(course.page(name), "html.parser").select_one("article.bd-article")


def download(course, name, browser):
    page = browser.new_page()
    page.goto(f"{course.address}book/{quote(name)}.html")
    with page.expect_download() as saved:
        page.get_by_role("link", name="Download the notebook").click()
    notebook = nbformat.read(saved.value.path(), 4)
    page.close()
    return notebook


def test_the_pages_show_every_image_and_formula_and_no_mark(course, browser):
    page = browser.new_page()
    counts = {"homework #2": (2, 1), "lecture-20270115": (2, 10), "week2/lab": (2, 0)}
    for name, (images, formulas) in (counts | {"Übung 5": (1, 1), "lab #2": (0, 1)}).items():
        page.goto(f"{course.address}book/{quote(name)}.html")
        page.wait_for_selector("html[data-icefish=ready]")
        loaded = page.locator("article img").evaluate_all("all => all.map(i => i.naturalWidth > 0)")
        assert loaded == [True] * images, name
        assert page.locator("article mjx-container").count() == formulas, name
        assert not page.locator("mjx-merror, mjx-container [style*='color: red']").count()
        shown = page.locator("article.bd-article").inner_text()
        assert not any(mark in shown for mark in ("BEGIN", "SOLUTION", "\\begin", "icefishcell"))
    page.close()


def test_only_the_evals_that_show_are_run_and_a_loaded_cell_is(course):
    shown = article(course, "lab #2").text
    assert "It is 2, and {eval}`v` says so." in shown and "loaded 42" in shown


def test_a_download_has_the_teachers_own_prose_with_its_images(course, browser):
    cells = download(course, "lecture-20270115", browser).cells  # which needs no first cell
    for cell, written in zip(cells, course_notebooks.lecture()[:5]):
        assert cell.source == written.source or cell.source.count('src="data:image/png') == 2
    assert "image/png" in str(download(course, "homework #2", browser).cells[5].attachments)
    assert "a_1 &= b_1 * c * d" in str(download(course, "lab #2", browser))
    assert "runs.csv" in str(download(course, "week2/lab", browser))
    assert "pint" in str(download(course, "week2-lab", browser))


def test_what_cannot_be_carried_over_is_said(course):
    said = course.log.partition("Notes on book/week2-lab.ipynb:")[2]
    assert 'no link "Run in your browser", since that would lack pint' in said
    assert "cell 4: A page cannot show a widget" in said
    shown = article(course, "week2-lab").text
    assert "does not have pint" in shown and "A widget or a live figure goes here" in shown
    assert "Run in your browser" not in shown


@pytest.mark.parametrize("does", ["opens", "runs"])
@pytest.mark.parametrize(
    "notebook, has, prints",
    [
        ("homework #2", "def period", ""),
        ("lecture-20270115", "Two equations", ""),
        ("week2/lab", "runs.csv", "range 0.46"),
        ("Übung 5", "icefish[bounds]", "3 enclosures"),
    ],
)
def test_the_link_leads_to_its_own_notebook(course, request, lite, does, notebook, has, prints):
    page = (
        request.getfixturevalue("reader")
        if does == "runs"
        else request.getfixturevalue("browser").new_page()
    )
    page.goto(f"{course.address}book/{quote(notebook)}.html")
    page.get_by_role("link", name="Run in your browser").click()
    assert has in lite(page).text
    if does == "runs":
        assert prints in lite(page).printed()
    page.close()


def test_the_student_edition_runs_untouched_and_does_not_lead_to_the_answers(
    course, environment, tmp_path
):
    site = course.root / "_build/student"
    assert "example.org/our/course" in course.page("homework #2")
    for page in site.glob("book/**/*.html"):
        text = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
        assert "our/course" not in str(text) and "4141" not in text.text
    python = environment()
    shutil.copy(max(site.glob("lite/pypi/icefish-*.whl")), tmp_path)
    for file in site.glob("_notebooks/*.ipynb"):
        notebook = nbformat.read(file, 4)
        assert not any(
            "4141" in cell.source for cell in notebook.cells[2:] if "data:" not in cell.source
        )
        python.run(notebook, tmp_path)  # which stops at an error, as Run All does


def test_two_checks_may_follow_one_solution(course):
    status, log = course.run("pytest", "--nbmake", "book")
    assert status == 0 and "7 passed" in log, log


def test_the_pdf_has_the_formulas_and_images(course):
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    assert "as it was typed" not in course.built("pdf")
    tex = (course.root / "_build/print/latex/icefish.tex").read_text(encoding="utf-8")
    assert tex.count("\\sphinxincludegraphics") == 7 and tex.count("\\begin{align*}") == 3
    assert "\\begin{split}\\begin{align" not in "".join(tex.split()) and "Spring term" in tex
    assert (course.root / "_build/icefish.pdf").read_bytes().startswith(b"%PDF")
