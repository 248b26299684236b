"""A teacher chooses chapters, edits them and publishes, and waits for no test of ours."""

import re

import pytest
import yaml
from bs4 import BeautifulSoup
from fixtures import ROOT, lacking
from measures import dead_links
from press.site.pdf import missing_packages
from slow import slow

ONE_CHAPTER = """\
format: jb-book
root: book/index
parts:
  - caption: This week
    numbered: 2
    chapters:
      - file: book/lab
  - caption: All of these were deleted
    chapters:
"""
#: What the sample's lab refers to in its next chapter. It refers to ch-bounds twice.
TARGETS = ["book/bounds", "ch-bounds", "eq-interval", "fig-width", "sec-discs", "thm-disc"]
PLAIN = """\
# A plain chapter

It costs \\$80. ![A lake](https://example.org/lake.png)

<link rel="stylesheet" href="https://example.com/font.css">

```{code-cell}
import matplotlib.pyplot as plt
f = lambda x: x
plt.plot([f(float(open("depth.txt").read()))]);
```
"""
ADDED = """
```{code-cell} ipython3
slider(draw, [4, 5], alt="A second slider.")
```

:::{exercise} Another · keyboard
:label: ex-another
Give `two`.
:::

:::{solution-start} ex-another
:::

```{code-cell} ipython3
two = 1 + 1  # SOLUTION
```

:::{solution-end}
:::
"""


def references_noted(log):
    """The targets that the notes name. There must be no note of any other kind."""
    head, *lines = log[log.index("Notes on") :].strip().splitlines()
    assert head == "Notes on book/lab.md:"
    pattern = (
        r"  cell \d+ \(from line \d+\): The reference to '(.*)' reads \"not in this edition\"\. "
        r"Take it out, or list book/bounds\.md in _toc\.yml\."
    )
    matches = [re.fullmatch(pattern, line) for line in lines]
    assert all(matches), lines
    return [match[1] for match in matches]


def test_a_chapter_that_is_left_out_goes_and_references_to_it_read_sensibly(empty_book):
    book = empty_book
    book.add_sample()
    book.built("preview")
    book.write("_toc.yml", ONE_CHAPTER)
    book.edit("book/bounds.md", "panels()", "1 / 0")
    assert references_noted(book.built("preview")) == TARGETS
    assert references_noted(book.built("student")) == TARGETS
    status, log = book.make("preview", STRICT="1")  # with nothing changed, the notes come again
    assert status and log.count("not in this edition") == len(TARGETS)
    for edition in ("html", "student"):
        site = book.root / "_build" / edition
        assert not list(site.rglob("bounds*.*")) and not list(site.rglob("width.svg"))
        assert not [link for page in site.glob("book/*.html") for link in dead_links(site, page)]
        said = " ".join(BeautifulSoup(book.page("lab", edition), "html.parser").text.split())
        assert (
            "as Shen (1994) does not say (Tan et al., 2017). “Intervals”* has a figure of "
            "“Intervals”*, an equation of “Intervals”* and a theorem of “Intervals”*. See its "
            "first section*, “Intervals”*, that page* and icefish.solve()."
        ).replace("*", " (not in this edition)") in said
    assert "2 passed" in book.run("pytest", "--nbmake", "book")[1]
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    assert references_noted(book.built("pdf")) == TARGETS
    log = (book.root / "_build/print/latex/icefish.log").read_text("utf-8", "replace")
    assert "undefined references" not in log


@slow
def test_a_teachers_edits_pass_the_tests_of_the_live_book(empty_book):
    book = empty_book
    book.add_sample()
    lab = (book.root / "book/lab.md").read_text(encoding="utf-8")
    book.write("book/lab.md", lab.partition(":::{exercise}")[0] + ADDED)
    book.edit("book/lab.md", "radius=0.1", "radius=0.2")
    book.edit("book/bounds.md", "# Intervals", "# A new title")
    book.write("book/plain.md", PLAIN)
    book.write("book/depth.txt", "3")
    book.notebook("timed", "# Timed", "%time x = 1", "y = x")
    book.contents("plain", "timed", "bounds", "lab", "run", "references")
    book.copy("tests/site", "tests/test_exercises.py", "tests/answers.toml", ".github")
    book.built("lint", "-o", "types")
    assert book.make("lint", "-o", "types", STRICT="1")[0]  # which is how our own chapters are held
    status, log = book.run("pytest", "--nbmake", "book", "tests/test_exercises.py")
    assert status == 0, log
    book.built("publish", EDITION="student")
    assert "1 + 1" not in BeautifulSoup(book.page("lab", "public"), "html.parser").text
    book.built("preview")
    status, log = book.run("pytest", "tests/site", "-k", "plain or lab or no_link or no_solution")
    assert status == 0, log


@pytest.mark.parametrize("edition", ["students", "Student", " "])
def test_an_unknown_edition_is_refused(empty_book, edition):
    empty_book.write("_build/public/index.html", "from before")
    status, log = empty_book.make("publish", EDITION=edition)
    assert status and "EDITION must be `student` or `full`" in log
    assert not (empty_book.root / "_build/public").exists()


def workflow(name):
    return yaml.safe_load((ROOT / f".github/workflows/{name}.yml").read_text(encoding="utf-8"))


def test_publishing_only_publishes_and_the_newest_push_wins(empty_book):
    (job,) = workflow("book")["jobs"].values()
    assert [step["run"] for step in job["steps"] if "run" in step][1:] == ["make publish"]
    assert "needs" not in job and workflow("book")["concurrency"]["cancel-in-progress"]
    commands = empty_book.run("make", "--dry-run", "publish")[1]
    assert '".[book]"' in commands and not any(
        word in commands for word in ("[dev]", "npm", "ruff")
    )


def test_the_tests_have_their_own_workflow_which_knows_nothing_of_the_live_site():
    assert "bash .ci/run" in str(workflow("tests")) and "ICEFISH_SITE_URL" not in str(
        workflow("tests")
    )
