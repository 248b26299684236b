"""Whatever Jupyter would show is built, with a note if it cannot be the same."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from fixtures import lacking
from measures import dead_links
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as text
from press.editions.leaks import texts
from press.site.pdf import missing_packages

PLOTLY = {"application/vnd.plotly.v1+json": {"data": []}}
CELLS = {
    "licence": text("###### Licence: free to all"),
    "title": text("# The true title\n\n###### A small heading"),
    "links": text("On to [the next](lesson5.ipynb), {doc}`lesson6`, [a draft](../draft.ipynb)."),
    "private": text("Not yet: {ref}`resit`, nor {doc}`../next`."),
    "html links": text(
        '<a href="gone.html">Gone</a>, <a href="sheet.txt">the sheet</a>, '
        '<a href="../plain.md">on</a>.'
    ),
    "images": text('![A lost picture](lost.png) <img alt="none"> <audio src="sheet.txt"></audio>'),
    "above": code('print(open("../styles/course.css").read())'),
    "folded": text("The lecture's text.", metadata={"hidden": True}),
    "overflow": code("import numpy as np\nx = np.float64(1e200) ** 2"),
    "fences": text("```pseudocode\nrepeat\n```\n```python\nu = ?\n```\n```{r}\nx <- 1\n```"),
    "prices": text(r"It costs \\$40 and \\$7."),
    "latex": code('from IPython.display import HTML, Latex\nLatex("The speed is $c$ here.")'),
    "steps": code(
        'import time\nfor k in range(3):\n    print(f"\\rstep {k}", end="", flush=True)\n'
        "    time.sleep(0.3)"
    ),
    "plotly": code(f"display({PLOTLY}, raw=True)"),
    "made": code("open('made.svg', 'w').write('<svg/>')\nHTML('<img src=\"made.svg\">')"),
    "exam": code(
        'import matplotlib.pyplot as plt\nplt.title("Scores in the exam"), plt.ylabel("exam");'
    ),
    "open tag": text("<div><font color='red'>Unclosed"),
    "one dollar": text(
        "So\n\n$\n\\begin{align}\na = b\n\\end{align}\n$\n\n| only | a head |\n|-|-|"
    ),
    "details": text(
        "<details>\n<summary>Hint A</summary>\n\nFirst A.\n\nSecond A.\n\n</details>\n\n"
        "<details><summary>Hint B</summary>\n\nFirst B.\n\nSecond B.\n\n</details>\n\n"
        "<details open>\n  <summary><b>Hint C</b></summary>\n  <p>First C.</p>\n"
        "  <details><summary>Second C.</summary></details>\n</details>\n\n"
        "<details>\n<summary>\n\nHint D\n\n</summary>\n\nFirst D.\n\nSecond D.\n\n</details>\n\n"
        "See <details><summary>Hint E</summary>First E. Second E.</details>"
    ),
    "unknown macro": text("Here $\\nosuch{x}$ is."),
    "brace": text("And $\\frac{1}{2$ too."),
    "no end": text(":::{exercise-start}\n:label: lone\n:::\nThe last words."),
}
PLAIN = """\
# Plain

### A level is skipped

:::{solution-start} nowhere
:::
## A heading inside
:::{solution-end}
:::

It is {eval}`None`. Here is [a handout](week/handout.txt).
"""


def lessons(book):
    book.notebook("week/lesson", *CELLS.values())
    book.write("book/plain.md", PLAIN)
    book.write("book/styles/course.css", "p { margin: 0 }")
    book.write("book/week/handout.txt", "A handout")
    book.write("book/week/sheet.txt", "The work sheet")
    book.write("book/week/exam/january-paper.txt", "The January paper")
    book.notebook("draft", "# A draft", "# HIDDEN\nx = 1 / 0  # never run")
    book.notebook("private-exam", "(resit)=\n# Questions for June")
    (book.root / "book/next.ipynb").symlink_to("private-exam.ipynb")
    book.write("book/broken [1].ipynb", "not even JSON")
    book.contents("week/lesson", "plain")
    return [book.built("preview"), book.built("student")]


@pytest.fixture(scope="module")
def book(once):
    return once(lessons)


@pytest.fixture(scope="module", params=["html", "student"])
def edition(request):
    return request.param


@pytest.fixture(scope="module")
def article(book, edition):
    return BeautifulSoup(book.page("week/lesson", edition), "html.parser").select_one(
        "article.bd-article"
    )


def notes_on(cell, log):
    return re.findall(
        rf"(?m)^  cell {list(CELLS).index(cell) + 1}: (.*)", log.partition("Notes on book/week/")[2]
    )


@pytest.mark.parametrize(
    "cell, shown, noted",
    [
        ("links", "On to the next, lesson6, a draft (not in this edition).", "no 'lesson5.ipynb'"),
        ("links", "On to the next, lesson6,", "no 'lesson6'"),
        ("links", "a draft (not in this edition)", "list book/draft.ipynb in _toc.yml"),
        ("html links", "Gone, the sheet, on.", "no 'gone.html'"),
        ("images", "[A lost picture]", "no image book/week/lost.png"),
        ("above", "p { margin: 0 }", None),
        ("folded", "The lecture’s text.", None),
        ("overflow", "RuntimeWarning: overflow encountered", "RuntimeWarning: overflow"),
        ("fences", "repeat", "'pseudocode' is shown as plain text"),
        ("fences", "u = ?", "not valid python"),
        ("fences", "x <- 1", "no directive {r}"),
        ("prices", "It costs $40 and $7.", None),
        ("latex", r"The speed is \(c\) here.", None),
        ("plotly", "A widget or a live figure goes here.", "cannot show a widget"),
        ("one dollar", "So\n\n\\[\\begin{align*}", None),
        ("details", "Hint A First A. Second A.", None),
        ("no end", "The last words.", None),
    ],
)
def test_it_is_shown_and_noted_with_its_cell(book, edition, article, cell, shown, noted):
    assert "".join(shown.split()) in "".join(article.text.split())
    said = notes_on(cell, book.log[edition == "student"])
    assert any(noted in note for note in said) if noted else not said


def test_the_first_large_heading_is_the_title_and_small_ones_stay_small(article):
    assert [h.text.strip("#") for h in article.select("h1")] == ["1. The true title"]
    assert article.select_one("h6").text.startswith("Licence")
    assert article.select_one("section.icefish-minor > h2").text.startswith("A small heading")


def test_only_the_last_step_shows(article):
    assert [o.text.strip() for o in article.select(".output") if "step" in o.text] == ["step 2"]


def test_html_stays_inside_its_cell(article):
    assert "The last words" not in article.select_one("font").text


def test_a_page_in_markdown_is_as_free(book, edition):
    page = BeautifulSoup(book.page("plain", edition), "html.parser").select_one(
        "article.bd-article"
    )
    in_solution = ["A heading inside"] * (edition == "html")
    assert [h.text.strip("#") for h in page.select("h2")] == ["A level is skipped", *in_solution]
    assert "It is ?" in page.text and page.select_one("a.download").text == "a handout"


def test_no_link_is_dead_and_a_file_that_html_names_is_there(book, edition, article):
    site = book.root / "_build" / edition
    assert not [link for page in site.glob("book/**/*.html") for link in dead_links(site, page)]
    links = {a.text: a.get("href") for a in article.select("p a")}
    assert (site / "book/week" / links["the sheet"]).read_text() == "The work sheet"
    assert links["on"] == "../plain.html" and not links["Gone"] and "the next" not in links
    assert (
        site / "book/week" / article.select_one(".text_html img")["src"]
    ).read_text() == "<svg/>"


def test_neither_a_draft_nor_the_exam_is_published(book, edition):
    files = [file for file in (book.root / "_build" / edition).rglob("*") if file.is_file()]
    files = [file for file in files if not {"build", "extensions", "mathjax"} & set(file.parts)]
    found = "".join(part for file in files for part in texts(file.name, file.read_bytes()))
    assert "The work sheet" in found and "p { margin: 0 }" in found
    assert not any(words in found for words in ("January paper", "never run", "not even JSON"))
    assert "Questions for June" not in found and "private-exam" not in found


def test_the_download_has_the_file_from_above(book, edition, environment, tmp_path):
    notebook = nbformat.read(book.root / f"_build/{edition}/_notebooks/week-lesson.ipynb", 4)
    _, unpack, reads, *_ = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [unpack, code(unpack.source), reads]  # a reader may run it twice
    assert "p { margin: 0 }" in environment().run(notebook, tmp_path)
    assert len(list(tmp_path.rglob("course.css"))) == 1


def test_the_browser_has_the_file_from_above(book, reader, serve, lite):
    reader.goto(f"{serve(book.root / '_build/student')}book/week/lesson.html")
    reader.get_by_role("link", name="Run in your browser").click()
    assert "p { margin: 0 }" in lite(reader).printed()


def test_notes_come_last_and_by_file(book):
    for log in book.log:
        heads = re.findall(r"(?m)^\S.*", log[log.index("Notes on") :])
        assert heads[-1] == "Notes on book/week/lesson.ipynb:" and len(heads) == len(set(heads))
        assert all(head.startswith("Notes on") for head in heads)


def test_the_pdf_has_what_latex_cannot_set_as_it_was_typed(book):
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    log = book.built("pdf")
    typed = [cell for cell in CELLS if any("as it was typed" in n for n in notes_on(cell, log))]
    assert typed == ["unknown macro", "brace"] and (book.root / "_build/icefish.pdf").exists()
    tex = (book.root / "_build/print/latex/icefish.tex").read_text(encoding="utf-8")
    assert tex.index("chapter{The true title") < tex.index("Licence") < tex.index("margin")
    assert not notes_on("details", log) and "summary" not in tex and r"\textbf{Hint A}" in tex
    for case in "ABCDE":
        assert tex.index(f"Hint {case}") < tex.index(f"First {case}") < tex.index(f"Second {case}")
    assert "Hint E First E." in tex


@pytest.mark.parametrize("target", ["book", "student"])
def test_all_failures_come_in_one_run_each_in_a_few_lines(empty_book, target):
    empty_book.notebook("one", "# One", "a = 1", "import numpy\nb = numpy.linalg.inv([[0]])")
    empty_book.notebook("two", "# Two", "a = open('nowhere.csv')")
    empty_book.notebook("three", "# Three", "import os\na = os._exit(1)")
    empty_book.notebook("four", "# Four", "a = open('large.bin')")
    empty_book.write("book/large.bin", 21_000_000 * "0")
    empty_book.write("book/five.ipynb", "{")
    empty_book.contents("one", "two", "three", "four", "five")
    status, log = empty_book.make(target)
    failures = dict(re.findall(r"(?m)^book/(.*):\n((?:  .*\n)+)", log))
    assert status and "Traceback" not in log and len(log.splitlines()) < 30
    assert "line 2: b = numpy" in failures["one.ipynb, cell 3"]
    assert "Singular matrix" in failures["one.ipynb, cell 3"] and "raises-exception" in log
    assert "start from the chapter's own folder" in failures["two.ipynb, cell 2"]
    assert "kernel died" in failures["three.ipynb, cell 2"]
    assert (
        "the limit is 20 MB" in failures["four.ipynb"]
        and "cannot be read" in failures["five.ipynb"]
    )
