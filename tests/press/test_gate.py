"""Which of a teacher's files reach students, by every route, in whole builds."""

import base64
import io
import os
import random
import re
import zipfile
from contextlib import suppress
from typing import NamedTuple

import nbformat
import pytest
from fixtures import lacking
from press.site.pdf import missing_packages


def everything_in(content):
    """Some bytes, and all that is packed in them. This shares nothing with the tooling's search."""
    yield content
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            yield from everything_in(archive.read(name))
    for packed in re.findall(rb"(?:base64,|(?=UEsDB))([A-Za-z0-9+/]+=*)", content):
        with suppress(ValueError):
            yield from everything_in(base64.b64decode(packed))


def tokens_on(site):
    """The words such as zq7 on a site. They are too short for the search for leaks to act on."""
    found = set()
    for file in filter(os.path.isfile, site.rglob("*")):
        if not {"build", "extensions", "mathjax", "pypi", "vendor"} & set(file.parts):
            for content in everything_in(file.read_bytes()):
                found.update(word.decode() for word in re.findall(rb"\bzq\d+[a-z]+\b", content))
    return found


def cell(source, options=""):
    return f"```{{code-cell}}\n{options}\n{source}\n```\n"


def in_an_answer(text):
    return f":::{{solution-start}} nowhere\n:::\n\n{text}\n:::{{solution-end}}\n:::\n"


class Case(NamedTuple):
    """A page in a folder of its own. Students get the files `given`, and not those `kept`."""

    page: str
    given: tuple = ()
    kept: tuple = ()
    #: Files with contents of their own. A path, in place of a text, is a link to it.
    others: dict = {}


CASES = {
    "numpy": Case(cell("import numpy"), kept=("grades.csv", "any.py")),
    "stem": Case(
        cell('for label, stem in {1: "first"}.items(): open(f"{stem}.csv")\nprint(f"{3}.csv")'),
        given=("first.csv",),
        kept=("grades.csv",),
    ),
    "package": Case(
        cell("import course"),
        given=("course/__init__.py",),
        kept=("course/answers/ex1.py", "course/unused.py"),
    ),
    "folder": Case(
        "Look in `data/`.\n" + cell("1"),
        given=("data/runs.csv", "data/resolution.csv"),
        kept=("data/solutions/hw1.csv", "data/answerkey.csv", "data/ModelAnswers.txt"),
    ),
    "asked": Case(
        cell('open("solutions/exact.csv"), open("colour_key.csv")'),
        given=("solutions/exact.csv", "colour_key.csv"),
        kept=("solutions/hw2.csv",),
    ),
    "one of many": Case(
        "Look in `data/`, and at `data/solutions/one.txt`. Hand in `answers.txt`.\n" + cell("1"),
        given=("data/solutions/one.txt",),
        kept=("data/solutions/two.txt", "data/~$marks.xlsx"),
    ),
    "namesake": Case("Look in `data/`.\n" + cell("1"), kept=("data/answers.txt",)),
    "mention": Case(
        "Read handout.txt first.\n" + cell("# %load hints/part 1.py\n1"),
        kept=("handout.txt", "hints/part 1.py"),
    ),
    "stubbed": Case(
        cell("import tools\ntools.twice(2)"),
        others={"tools.py": "def twice(x):\n    return 2 * x  # SOLUTION\n"},
    ),
    "link": Case(
        "See `data/latest.csv`, and `data/best.csv`.\n" + cell("1"),
        kept=("private/marks.csv", "answers/best.txt"),
        others={
            "data/latest.csv": ["../private/marks.csv"],
            "data/best.csv": ["../answers/best.txt"],
        },
    ),
    "load": Case(
        cell("", ":load: private_ref.py") + cell("", ":load: shared.py"),
        given=("shared.py",),
        kept=("private_ref.py",),
    ),
    "include": Case(
        "```{literalinclude} ../../private/top.py\n```\n```{literalinclude} shown.py\n```\n",
        given=("shown.py",),
        kept=("../../private/top.py",),
    ),
    "static": Case(
        in_an_answer("![The result](../_static/result.svg)"),
        given=("../_static/logo.svg",),
        kept=("../_static/private_key.txt", "../_static/result.svg"),
    ),
    "manifest": Case(
        cell(
            "import importlib, json, pathlib\n"
            'for name in json.load(open("manifest.json")): open(name)\n'
            'pathlib.Path("third.txt").with_suffix(".dat").read_text()\n'
            'importlib.import_module("plug" + "".join("in"))'
        ),
        given=("second.csv", "third.dat", "plugin.py"),
        kept=("fourth.csv",),
        others={"manifest.json": '["second.csv"]'},
    ),
    "computed": Case(
        cell("stem = 'expected'") + in_an_answer(cell("open(stem + '.csv'), open('named.csv')")),
        kept=("expected.csv", "named.csv"),
    ),
    "overwritten": Case(  # the file is left from a run of the answers in Jupyter
        "![A plot](plot.svg)\n" + in_an_answer(cell("open('plot' + chr(46) + 'svg', 'w')")),
        kept=("plot.svg",),
    ),
    "listing": Case(cell("import os\nprint(os.listdir())\n!ls"), kept=("zq1listed.csv",)),
    "update": Case(
        cell('box = display("waiting", display_id=True)')
        + in_an_answer(cell('box.update("zq1" + "updated")'))
    ),
}


def token(name, file):
    return "zq1" + re.sub("[^a-z]", "", f"{name}{file}".lower())


def add(book, name, case, word=token):
    book.write(f"book/{name}/page.md", f"# {name}\n\n{case.page}")
    for file in [*case.given, *case.kept]:
        text = f"# {word(name, file)}\n"
        book.write(f"book/{name}/{file}", f"<svg><!-- {text} --></svg>" if "svg" in file else text)
    for file, content in case.others.items():
        if isinstance(content, str):
            book.write(f"book/{name}/{file}", content)
        else:
            (book.root / f"book/{name}/{file}").parent.mkdir(exist_ok=True)
            (book.root / f"book/{name}/{file}").symlink_to(content[0])


def every_route(book):
    for name, case in CASES.items():
        add(book, name, case)
    book.contents(*(f"{name}/page" for name in CASES))
    book.built("preview")
    return book.built("student")


@pytest.fixture(scope="module")
def book(once):
    return once(every_route)


@pytest.fixture(scope="module")
def on_site(book):
    return tokens_on(book.root / "_build/student")


def place(name, file):
    return os.path.normpath(f"book/{name}/{file}")


@pytest.mark.parametrize("name", CASES)
def test_students_get_what_is_named_or_opened_and_the_build_lists_it(book, on_site, name):
    listed = re.findall(r"(?m)^Students get these files with .*?: (.*)", book.log)
    listed = ", ".join(listed).split(", ")
    for file in CASES[name].given:
        assert token(name, file) in on_site and place(name, file) in listed
    for file in CASES[name].kept:
        assert token(name, file) not in on_site and place(name, file) not in listed


@pytest.mark.parametrize(
    "file, reason",
    [
        ("book/folder/data/solutions/hw1.csv", "its folder solutions is named like an answer"),
        ("book/folder/data/answerkey.csv", "it is named like an answer"),
        ("book/link/data/latest.csv", "it is private, as it leads to book/link/private/marks.csv"),
        ("book/load/private_ref.py", "it is private"),
        ("private/top.py", "it is private"),
        ("book/_static/result.svg", "only an answer names it"),
        ("book/computed/expected.csv", "only an answer uses it"),
        ("book/overwritten/plot.svg", "book/overwritten/page.md writes it"),
    ],
)
def test_the_build_says_why_a_file_is_kept_back_and_how_to_release_it(book, file, reason):
    assert re.search(rf"(?m)^Kept back {file}: {reason}.* To release it, ", book.log)


def test_a_file_that_may_surprise_the_teacher_has_a_note(book):
    assert "Readers do not get handout.txt" in book.log
    assert "Readers do not get hints/part 1.py" in book.log
    assert (
        "Students get book/asked/colour_key.csv, book/asked/solutions/exact.csv, since" in book.log
    )


def test_a_cell_that_fails_for_want_of_a_file_says_how_to_release_it(empty_book):
    empty_book.write("book/tools.py", "open('expected_answers.json')")
    empty_book.write("book/expected_answers.json", "[]")
    empty_book.notebook("lab", "# Lab", "import tools\nx = 1")
    empty_book.contents("lab")
    status, log = empty_book.make("student")
    assert status and "Kept back book/expected_answers.json: it is named like an answer. To" in log
    empty_book.edit("book/lab.ipynb", "# Lab", "# Lab `expected_answers.json`")
    empty_book.built("student")


def test_students_see_only_their_own_run_among_their_own_files(book, on_site):
    assert {"zq1updated", "zq1listed"} <= tokens_on(book.root / "_build/html")
    assert not {"zq1updated", "zq1listed"} & on_site
    assert "waiting" in book.page("update/page", "student")


def test_each_download_is_complete(book, environment, tmp_path):
    status, log = book.run("pytest", "--nbmake", "book/manifest", "book/stem", "book/computed")
    assert status == 0 and "3 passed" in log, log
    notebook = nbformat.read(book.root / "_build/student/_notebooks/manifest-page.ipynb", 4)
    notebook.cells = [cell for cell in notebook.cells if "icefish" not in cell.source]
    assert "The chapter's files are in" in environment().run(notebook, tmp_path)


def test_make_test_finds_a_download_that_is_not_complete(empty_book):
    empty_book.write("book/depth.txt", "3")
    empty_book.notebook(
        "lab", "# Lab", "import os\nsize = os.path.getsize('depth' + chr(46) + 'txt')"
    )
    empty_book.contents("lab")
    empty_book.built("preview")
    status, log = empty_book.run("pytest", "--nbmake", "book")
    assert status and "depth.txt" in log


def test_a_private_file_that_is_read_by_its_whole_path_stops_the_student_edition(empty_book):
    empty_book.write("book/private/marks.csv", "7")
    empty_book.notebook(
        "lab", "# Lab", f"x = open('{empty_book.root}/book/private/marks.csv').read()"
    )
    empty_book.contents("lab")
    status, log = empty_book.make("student")
    assert status and "reads book/private/marks.csv, but it is private" in log


def test_the_pdf_for_students_has_no_answer_and_is_searched_too(empty_book):
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    book, answer = empty_book, "the_period = 4141 * 2 / 3"
    unsettable = (
        "So $\\nosuch{x}$.\n\n:::{solution} ex\nIt is 4242.\n:::"  # printed as it was typed
    )
    prose = "# Lab\n\n```{literalinclude} private_ref.py\n```\n```{literalinclude} given.py\n```"
    marked = f"### BEGIN SOLUTION\n{answer}\n### END SOLUTION"
    book.notebook("lab", prose, unsettable, marked, "print('shown', end='')")
    book.write("book/private_ref.py", "x = 4343")
    book.write("book/given.py", "x = 4444")
    book.contents("lab")
    assert "Kept back book/private_ref.py" in book.built("pdf", EDITION="student")
    assert not (book.root / "_build/icefish.pdf").exists()
    text = book.run("pdftotext", "_build/icefish-student.pdf", "-")[1]
    assert all(words in text for words in ("student edition", "nosuch", "4444", "YOUR CODE"))
    assert not any(number in text for number in ("4141", "4242", "4343"))

    book.write("book/given.py", answer)
    status, log = book.make("pdf", EDITION="student")
    assert status and "shows in" in log and not (book.root / "_build/icefish-student.pdf").exists()


#: Ways in which a page may come near a file: whether that names or opens it, and the page's text.
#: Each may fail, so that the build goes on if the file is not there.
ROUTES = {
    "path": (True, lambda file: code(f"print(open({file!r}).read())")),
    "backticks": (True, lambda file: f"Read `{file}`.\n" + code("1")),
    "link": (True, lambda file: f"Read [this]({file}).\n"),
    "include": (True, lambda file: f"```{{literalinclude}} {file}\n```\n"),
    "load": (True, lambda file: cell("", f":load: {file}")),
    "glob": (True, lambda file: code(f"import glob\nglob.glob({os.path.dirname(file)!r} + '/*')")),
    "shell": (True, lambda file: code(f"!cat {file}")),
    "opened": (True, lambda file: code(f"print(open({file[::-1]!r}[::-1]).read())")),
    "sentence": (False, lambda file: f"There is a file {file} here.\n" + code("1")),
    "comment": (False, lambda file: code(f"1  # {file}")),
    "title": (False, lambda file: code(f"n = 1\nprint(f'{{n}}{os.path.splitext(file)[1]}')")),
    "word": (False, lambda file: code(f"print({file.partition('/')[0]!r})")),
    "import": (False, lambda file: code(f"import {file.partition('/')[0]}")),
    "listed": (False, lambda file: code("import os\nprint(len(list(os.walk('.'))))")),
    "answer": (False, lambda file: code("1") + in_an_answer(code(f"print(open({file!r}).read())"))),
}


def code(source):
    return cell(source, ":tags: [raises-exception]")


@pytest.mark.parametrize("seed", range(1 + int(os.environ.get("SEEDS", 0)) // 16))
def test_a_secret_gets_out_only_if_it_is_named_or_opened_and_never_if_private(empty_book, seed):
    rng, expected = random.Random(seed), {}
    for number in range(24):  # small courses, side by side in one book
        folder = rng.choice(["data", "lib", "data/deep", "private", "data/Private_notes"])
        stem = rng.choice(["marks", "marks", "marks", "private_marks"])
        file = f"{folder}/{stem}{number}{rng.choice(['.csv', '.py', '.txt'])}"
        is_linked = rng.random() < 0.25
        reached = f"data/latest{number}.txt" if is_linked else file
        routes = rng.sample(sorted(ROUTES), 2)
        page = "\n".join(ROUTES[route][1](reached) for route in routes)
        case = Case(page, kept=(file,), others={reached: [f"../{file}"]} if is_linked else {})
        add(empty_book, f"course{number}", case, lambda *_, number=number: f"zq{number}secret")
        is_public = "private" not in file.lower()
        expected[f"zq{number}secret"] = (
            is_public and any(ROUTES[r][0] for r in routes),
            routes,
            file,
        )
    empty_book.contents(*(f"course{number}/page" for number in range(24)))
    empty_book.built("student")

    found = tokens_on(empty_book.root / "_build/student")
    assert found, "a search that finds nothing proves nothing"
    for secret, (may_show, routes, file) in expected.items():
        # A file that only an answer names is kept back, though a pattern fits it.
        must_show = may_show and "answer" not in routes
        assert must_show <= (secret in found) <= may_show, (routes, file)
