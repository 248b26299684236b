"""`make figures` and the gallery, on a small book that has each of the paper's items."""

import csv
import zipfile

import pytest
from bs4 import BeautifulSoup
from measures import dead_links

FIGURE = """
(paper-figure-{n})=

```{{code-cell}}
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


def test_the_files_come_from_the_chapters_cells_and_end_in_a_verdict(book):
    book.contents("plots", "tables", "report", "beyond")
    log, folder = book.built("figures"), book.root / "_build/paper"
    assert log.splitlines()[-1].startswith("88 numbers: ") and "DISAGREES" not in log
    expected = {f"figure-{n}.{kind}" for n in range(1, 10) for kind in ("pdf", "svg", "csv")}
    expected |= {*(f"table-{n}.csv" for n in range(1, 5)), "all-numbers.csv"}
    assert {file.name for file in folder.iterdir()} == expected - {"figure-1.csv"}
    assert (folder / "figure-1.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader((folder / "figure-2.csv").read_text("utf-8-sig").splitlines()))
    assert [(r["curve"], float(r["x"]), r["y"]) for r in rows] == [
        ("j=1", 0, "2.0"),
        ("j=1", 1 / 3, "0.1"),
    ]

    book.edit("book/tables.md", "paper.table_1()", "paper.compare(1, [7.0326] + [1] * 11)")
    status, log = book.make("figures")
    assert status and "11 DISAGREES" in log and "j = 3, Bo = ∞" in log
    assert [line.split()[1] for line in log.splitlines() if line.startswith("ran ")] == [
        "book/tables.md"
    ]
    assert (folder / "all-numbers.csv").read_text("utf-8-sig").count("DISAGREES") == 11
    assert "j = 3,1.0,1.0" in (folder / "table-1.csv").read_text("utf-8-sig")

    book.contents("plots", "report")
    status, log = book.make("figures")
    assert status and "no cell made table-1.csv" in log


def test_the_gallery_leads_to_each_cell_and_its_files(book):
    book.contents("plots", "report")
    book.built("preview", STRICT="1")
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
        assert len(archive.namelist()) == 26
