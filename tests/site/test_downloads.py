import csv
import os
import re
import shutil
from pathlib import Path

import jupytext
import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from icefish import Strip, solve

BOOK = Path(__file__).parents[2] / "book"


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def test_notebook_is_plain_and_complete(site, chapter):
    path = site / f"_notebooks/{chapter}.ipynb"
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    first, *code = sources(notebook, "code")
    assert "pip" in first and code == sources(jupytext.read(BOOK / f"{chapter}.md"), "code")
    prose = "\n".join(sources(notebook, "markdown"))
    assert not re.search(
        r"\{[a-z:]+\}`|^:::|^```\{|^\(.*\)=$|icefish(math|cell)|\]\((?!http)", prose, re.M
    )
    before, _, after = prose.partition("## Solutions")
    assert "Solution to" not in before and after.count("Solution to") == before.count("**Exercise ")

    drawn = len(re.findall(r"^(show|animate_disc)\(", "\n".join(code), re.M))
    assert path.read_text(encoding="utf-8").count("<img class") == drawn
    assert path.stat().st_size < 1.5e6


def test_nothing_names_the_package_for_an_index_to_find(site):
    pages = [*site.glob("book/*.html"), *site.rglob("*.ipynb"), BOOK.parent / "README.md"]
    for page in pages:
        text = page.read_text(encoding="utf-8")
        assert not re.search(
            r"install\b[^\n/.@]*\bicefish(?!(\[[a-z,]*\])? @|-|\.| (is|into))", text
        ), page


def test_a_download_installs_its_extras_from_the_wheel_beside_it(site, bare, tmp_path):
    notebook = nbformat.read(site / "_notebooks/bounds.ipynb", 4)
    if "ICEFISH_SITE_URL" in os.environ:  # the published site does not exist yet
        notebook.cells[0].source = re.sub(
            r'"http.*/(.*whl)"',
            r'__import__("pathlib").Path("\1").resolve().as_uri()',
            notebook.cells[0].source,
        )
    else:
        with pytest.raises(CellExecutionError, match="beside this notebook"):
            bare(notebook, tmp_path)
    shutil.copy(next(site.glob("lite/pypi/icefish-*.whl")), tmp_path)
    bare(notebook, tmp_path)
    assert "icefish[bounds] @" in notebook.cells[0].source
    assert "Installed icefish" in notebook.cells[0].outputs[0].text


def test_tables_and_figures_download(site):
    names = {path.name: path for path in site.glob("_downloads/book/*/*")}
    assert {f"table-{i}.csv" for i in range(1, 5)} <= set(names)
    assert all("<svg" in names[f"figure-{i}.svg"].read_text(encoding="utf-8") for i in range(1, 10))
    rows = list(csv.reader(names["table-1.csv"].read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[1][1]) == pytest.approx(solve(Strip(), 1)[0].eigenvalue, rel=1e-12)
