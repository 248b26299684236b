"""`make figures` and the gallery, on a small book that has each of the paper's items."""

import csv
import subprocess
import zipfile

import pytest
from bs4 import BeautifulSoup
from measures import dead_links
from press.paper import origin
from slow import slow

import icefish

FIGURE = """
(paper-figure-{n})=

```{{code-cell}}
---
mystnb: {{figure: {{caption: The caption of number {n}.}}}}
---
figure, ax = panels()
ax.plot([0, 1 / 3], [{n}, 0.1], label="$j=1$")
show(figure, "figure-{n}", "A line.", also=["pdf", "csv"])
```
"""
TABLE = """
(paper-table-{n})=

```{{code-cell}}
entries = paper.table_{n}()
paper.as_in_paper(entries, "ours")
```

```{{code-cell}}
assert all(entry.agrees for entry in entries)
```
"""
REPORT = """# Report

```{gallery}
figure-2: A line.
table-1: Some numbers.
```

```{archive} verdict
```

```{archive} numbers
```
"""


@pytest.fixture
def book(empty_book):
    start = "```{code-cell}\nfrom icefish import paper\nfrom icefish.plotting import *\n```\n"
    empty_book.write(
        "book/plots.md", f"# Plots\n{start}" + "".join(FIGURE.format(n=n) for n in range(1, 10))
    )
    empty_book.write(
        "book/tables.md", f"# Tables\n{start}" + "".join(TABLE.format(n=n) for n in range(1, 5))
    )
    empty_book.write("book/report.md", REPORT)
    empty_book.write("book/beyond.md", "# Beyond\n```{code-cell}\n1 / 0\n```\n")
    return empty_book


NUMBERS = (
    "88 numbers: 67 match to every printed digit, 20 step counts are within 1% or a step, 1 erratum"
)
FIGURES = "9 figures: 9 match icefish's published curves"


def figures(book, **settings):
    """`make figures`: its exit status, and the lines that it prints, less make's own."""
    status, log = book.make("figures", **settings)
    return status, [line for line in log.splitlines() if not line.startswith("make")]


def ran(lines):
    return [line.split()[1] for line in lines if line.startswith("ran ")]


@slow
def test_the_files_come_from_the_chapters_cells_and_end_in_a_verdict(book):
    book.copy("book/_paper/about.md", "book/_paper/citing.md", "book/_paper/columns.md")
    book.contents("plots", "tables", "report", "beyond")
    status, said = figures(book)
    assert status and any("Figure 2 has no published curves" in line for line in said)
    assert "Recorded Figure 1, Figure 2" in book.built("record-figures")
    assert "nothing was recorded" in book.built("record-figures")

    (status, said), folder = figures(book), book.root / "_build/paper"
    assert status == 0 and said[-2:] == [NUMBERS, FIGURES]
    assert "Reusing earlier runs" in said[0] and "make clean" in said[0] and not ran(said)
    expected = {f"figure-{n}.{kind}" for n in range(1, 10) for kind in ("pdf", "svg", "csv")}
    expected |= {*(f"table-{n}.csv" for n in range(1, 5)), "all-numbers.csv"}
    assert {file.name for file in folder.iterdir()} == expected | {"README.md", "LICENSE"}
    assert (folder / "figure-1.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader((folder / "figure-2.csv").read_text("utf-8-sig").splitlines()))
    assert [(r["curve"], float(r["x"]), r["y"]) for r in rows] == [
        ("j=1", 0, "2.0"),
        ("j=1", 1 / 3, "0.1"),
    ]
    readme = (folder / "README.md").read_text(encoding="utf-8")
    for fact in [NUMBERS, FIGURES, "arXiv:2111.10727", f"icefish {icefish.__version__}", "NumPy "]:
        assert fact in readme
    for fact in ["Commit: unknown", "MIT licence", "caption of number 8", "x axis", "Table 3, rec"]:
        assert fact in readme

    book.edit("book/tables.md", "paper.table_1()", "paper.compare(1, [7.0326] + [1] * 11)")
    status, said = figures(book)
    assert status and said[-2].endswith(
        "11 DISAGREES, 20 step counts are within 1% or a step, 1 erratum"
    )
    assert any("j = 3, Bo = ∞" in line for line in said) and said[-1] == FIGURES
    assert ran(said) == ["book/tables.md"]
    assert (folder / "all-numbers.csv").read_text("utf-8-sig").count("DISAGREES") == 11
    assert "j = 3,1.0,1.0" in (folder / "table-1.csv").read_text("utf-8-sig")

    book.contents("plots", "report")
    status, said = figures(book)
    assert status and any(line.startswith("No cell made table-1.csv") for line in said)
    assert "NO VERDICT on the numbers of Table 1, Table 2" in said[-2] and said[-1] == FIGURES


@slow
@pytest.mark.parametrize(
    "fault, words, lost",
    [
        ("1 / 0", "ZeroDivisionError", "NOT MADE: Figure 3"),
        ("import os; os._exit(1)", "The kernel died", "NOT MADE: Figure 1, Figure 2, Figure 3"),
    ],
)
def test_if_a_chapter_fails_the_rest_is_still_judged(book, fault, words, lost):
    book.contents("plots", "tables")
    book.built("record-figures")
    record = book.root / "book/_paper/curves/figure-4.csv"
    before = record.read_bytes()
    book.edit("book/plots.md", 'show(figure, "figure-3"', f'{fault}\nshow(figure, "figure-3"')
    book.edit("book/plots.md", "[4, 0.1]", "[4.5, 0.1]")
    status, said = figures(book)
    assert status and said[-2] == NUMBERS and lost in said[-1]
    assert words in "\n".join(said) and "raises-exception" not in "\n".join(said)
    assert (book.root / "_build/paper/table-1.csv").exists()
    assert book.make("record-figures")[0] and record.read_bytes() == before


@slow
def test_a_build_has_the_projects_style_and_never_the_users(book, tmp_path):
    book.contents("plots", "tables")
    book.built("record-figures")
    picture = book.root / "_build/paper/figure-2.svg"
    plain = picture.read_bytes()

    personal = {
        ".config/matplotlib/matplotlibrc": "text.usetex: True\naxes.facecolor: red",
        ".ipython/profile_default/startup/a.py": "import matplotlib.style as s; s.use('ggplot')",
        "startup.py": "import matplotlib; matplotlib.rcParams['lines.linewidth'] = 9",
    }
    for name, text in personal.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    settings = {"HOME": tmp_path, "XDG_CONFIG_HOME": tmp_path / ".config"}
    settings |= {"IPYTHONDIR": tmp_path / ".ipython", "PYTHONSTARTUP": tmp_path / "startup.py"}
    settings |= {"MATPLOTLIBRC": tmp_path / ".config/matplotlib", "MPLBACKEND": "not-installed"}
    book.built("clean")
    status, said = figures(book, **{name: str(value) for name, value in settings.items()})
    assert status == 0 and "book/plots.md" in ran(said) and "Reusing" not in said[0]
    assert picture.read_bytes() == plain

    for place in ("matplotlibrc", "book/matplotlibrc"):
        book.write(place, "axes.facecolor: 123456")
        assert figures(book)[0] == 0 and b"#123456" in picture.read_bytes()
        (book.root / place).unlink()
    assert figures(book)[0] == 0 and picture.read_bytes() == plain


def test_a_chapter_does_not_inherit_from_the_one_before_it(book):
    start = "```{code-cell}\nif 'mine' in dir(): raise KeyError('inherited')\nmine = 1\n"
    start += "from icefish.plotting import *\n```\n"
    restyle = "__import__('matplotlib').rcParams['axes.facecolor'] = '#123456'\n"
    for n in range(1, 10):  # more chapters than there are kernels
        cell = FIGURE.format(n=n).replace("show(", f"{restyle}show(")
        book.write(f"book/plot-{n}.md", f"# Plot\n{start}{cell}")
    book.contents(*(f"plot-{n}" for n in range(1, 10)))
    assert "Recorded" in book.built("record-figures")
    pictures = list(book.root.glob("_build/paper/*.svg"))
    assert len(pictures) == 9 and not any(b"#123456" in path.read_bytes() for path in pictures)


def test_a_copy_of_the_project_uses_its_own_package(book):
    """This environment was made for another folder, as a copied .venv is."""
    book.contents("plots")
    book.edit("icefish/plotting.py", "#0072B2", "#123456")
    book.edit("icefish/paper.py", '"3.506"', '"3.999"')
    _, log = book.run("python", "book/_tools/build.py", "figures", PYTHONPATH="")
    assert "3.999" in log and "#123456" in (book.root / "_build/paper/figure-2.svg").read_text()


def test_the_commit_is_the_projects_own_or_else_unknown(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=Test", "-c", "user.email=", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    (tmp_path / "unzipped").mkdir()
    (tmp_path / "file").write_text("old")
    git("init", "--quiet")
    assert origin.commit(tmp_path).startswith("unknown")
    git("add", "file")
    git("commit", "--quiet", "--no-gpg-sign", "--message=First")
    assert origin.commit(tmp_path) == git("rev-parse", "HEAD")
    assert origin.commit(tmp_path / "unzipped").startswith("unknown")
    (tmp_path / "file").write_text("new")
    assert origin.commit(tmp_path).endswith("with changes that are not committed")


@slow
def test_the_gallery_leads_to_each_cell_and_its_files(book):
    book.contents("plots", "report")
    book.built("record-figures")
    assert "list book/tables.md in _toc.yml" in book.built("preview")
    site = book.root / "_build/html"
    figure, table = BeautifulSoup(book.page("report"), "html.parser").select(
        ".icefish-gallery > div"
    )
    assert figure.a["href"] == "plots.html#paper-figure-2" and figure.img["src"].endswith(
        "figure-2.svg"
    )
    assert [a.text for a in figure.select("a[download]")] == [
        f"figure-2.{k}" for k in ("pdf", "svg", "csv")
    ]
    assert "Table 1 (not in this edition)" in table.text and not table.a
    assert not dead_links(site, site / "book/report.html")
    with zipfile.ZipFile(site / "paper.zip") as archive:
        assert archive.read("paper/figure-2.csv") == (site / "paper/figure-2.csv").read_bytes()
        assert len(archive.namelist()) == 30


@slow
def test_the_site_has_one_verdict_and_a_changed_figure_is_only_a_note(book):
    book.contents("plots", "tables", "report")
    book.built("record-figures")
    book.built("preview", STRICT="1")
    site, report = book.root / "_build/html", BeautifulSoup(book.page("report"), "html.parser")
    assert NUMBERS in report.text and "9 figures: 9 match" in report.text
    assert "7.0326" in report.select(".icefish-gallery > div")[1].table.text
    (numbers,) = site.rglob("all-numbers.csv")
    assert numbers.read_bytes() == (book.root / "_build/paper/all-numbers.csv").read_bytes()

    book.edit("book/plots.md", "[2, 0.1]", "[2.5, 0.1]")
    for _ in range(2):
        log = book.built("preview")
        assert 'Figure 2, panel "panel 1", curve "j=1": y differs' in log.partition("Notes on")[2]
    assert "Reusing earlier runs" in log and "DIFFERENT: Figure 2" in book.page("report")
    assert "DIFFERENT: Figure 2" in (site / "paper/README.md").read_text(encoding="utf-8")
