"""What students get, and what they must not."""

import json
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup
from measures import readable, search_terms
from press.editions import leaks
from press.editions.contents import without_answers


def test_students_get_the_stub_and_its_check_and_no_solution(site, student_site):
    for secret in ("awholerevolutiontakes", "2*np.pi/np.sqrt(lam)", "SolutiontoExercise"):
        assert secret in readable(site) and secret not in readable(student_site)
    assert "revolut" in search_terms(site) - search_terms(student_site)
    cells = json.loads((student_site / "_notebooks/lab.ipynb").read_text("utf-8"))["cells"]
    assert "YOUR CODE HERE" in str(cells[-2]) and "Not yet attempted." in str(cells[-1]["outputs"])
    with zipfile.ZipFile(next(student_site.glob("lite/pypi/icefish-*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if name.endswith((".md", ".ipynb"))]


def test_a_hint_is_folded_in_both_editions_and_in_their_notebooks(site, student_site):
    for edition in (site, student_site):
        page = BeautifulSoup((edition / "book/lab.html").read_text("utf-8"), "html.parser")
        assert "first" in page.select_one(".exercise .hint.dropdown").text
        notebook = nbformat.read(edition / "_notebooks/lab.ipynb", 4)
        (exercise,) = [c.source for c in notebook.cells if c.source.startswith("**Exercise")]
        folded = (
            "<details>\n<summary><b>Hint</b></summary>\n\nFind $\\omega$ *first*.\n\n</details>"
        )
        assert exercise.endswith(folded)


def test_the_search_for_leaks_finds_them_in_every_form(sample, site, tmp_path):
    assert sample.run("python", "book/_tools/student.py", tmp_path / "copy")[0] == 0
    found = leaks.find_leaks(site, leaks.secrets_of(sample.root, tmp_path / "copy"))
    files = set(found["return2*np.pi/np.sqrt(lam)"])
    assert {"book/lab.html", "_sources/book/lab.md", "_notebooks/lab.ipynb"} <= files
    assert any(file.startswith("lite/files/lab-") for file in files)


@pytest.mark.parametrize(
    "file, text, left, asks",
    [
        ("tools.py", "key = 4141  # SOLUTION\n", "key = ...\n", ""),
        ("tools.py", "# Solution\nx = 1\n", None, "add the line `# PUBLIC FILE`"),
        ("tools.py", "# PUBLIC FILE\n# Solution\nx = 1\n", None, ""),
        ("a.R", "# BEGIN SOLUTION\n4141\n# END SOLUTION\n", None, "name with `private`"),
    ],
)
def test_marks_in_other_files_are_honoured_or_questioned(tmp_path, file, text, left, asks):
    (tmp_path / file).write_text(text)
    content, questions, _ = without_answers(tmp_path / file, file)
    assert content.decode() == (left or text)
    assert [asks in question.text for question in questions] == [True] * bool(asks)


def test_a_doubt_stops_only_the_student_edition_and_each_reply_that_it_offers_works(empty_book):
    book, cell = empty_book, "```{code-cell}\n# Solution\nx = 1\n```"
    book.write("book/lab.md", f"# Lab\n\n## Solution\n\nWe integrate.\n\n{cell}\n")
    book.notebook("talk", "# Talk", "**Answer:** yes", "y = 1 / 1")
    book.contents("lab", "talk")
    assert "Notes" not in book.built("preview", STRICT="1")
    book.write("_build/student/index.html", "from before")
    book.edit("book/talk.ipynb", "1 / 1", "1 / 0")
    status, log = book.make("student")
    assert status and "Traceback" not in log and not (book.root / "_build/student").exists()
    assert "book/lab.md, cell 1 (from line 1):\n  line 3: ## Solution" in log
    assert "book/talk.ipynb, cell 2:" in log and "book/talk.ipynb, cell 3:" in log

    replies = '+++ {"tags": ["public"]}', ":tags: [public]", "<!-- PUBLIC PAGE -->"
    assert all(reply in log for reply in replies)
    book.edit(
        "book/lab.md",
        "## Solution\n\nWe integrate.",
        f"{replies[0]}\n## Solution\n\nWe integrate.\n+++",
    )
    book.edit("book/lab.md", "{code-cell}\n", f"{{code-cell}}\n{replies[1]}\n")
    book.notebook("talk", f"# Talk\n{replies[2]}", "**Answer:** yes", "y = 1")
    book.built("student", STRICT="1")
    assert "We integrate" in book.page("lab", "student") and "# Solution" in book.page(
        "lab", "student"
    )


def test_files_that_belong_to_the_answers_are_kept_back(empty_book):
    empty_book.notebook(
        "lab",
        "# Lab\n![The result](result.svg)",
        'import glob, tools\nall = glob.glob("*.csv"), glob.glob("data/*"), open("data/seen.txt")',
        '### BEGIN HIDDEN TESTS\nfile = open("data/expected.txt")\n### END HIDDEN TESTS',
        "key = 4141  # SOLUTION\nfor name in ['out.txt', 'result.svg']:\n"
        "    open(name, 'w').close()",
    )
    empty_book.notebook("next-week", 'key = open("data/later.txt")  # SOLUTION')
    empty_book.contents("lab")
    public = ["data/other.txt", "data/seen.txt", "run.csv", "tools/__init__.py"]
    kept_back = ["data/expected.txt", "data/later.txt", "data/private.txt", "hw1_key.csv"]
    kept_back += ["out.txt", "result.svg"]
    for name in [*public, *kept_back, "tools/__init__.py~", "tools/solutions.py"]:
        empty_book.write(f"book/{name}", "1\n")
    log = empty_book.built("student").splitlines()
    assert f"Students get these files with book/lab.ipynb: book/{', book/'.join(public)}" in log
    assert [line.split()[2][5:-1] for line in log if line.startswith("Kept back")] == kept_back
    assert not list(empty_book.root.glob("_build/student/**/result*"))
