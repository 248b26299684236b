import csv
import re
from pathlib import Path

import jupytext
import nbformat
import pytest
from nbclient import NotebookClient

from icefish import Strip, solve

BOOK = Path(__file__).parents[2] / "book"


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def pictures(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return sum(any(kind.startswith("image/") for kind in o.get("data", ())) for o in outputs)


def test_notebook_is_plain_complete_and_runs_in_an_empty_folder(site, chapter, tmp_path):
    notebook = nbformat.read(site / f"_notebooks/{chapter}.ipynb", 4)
    nbformat.validate(notebook)
    code = sources(notebook, "code")
    assert code == sources(jupytext.read(BOOK / f"{chapter}.md"), "code")
    prose = "\n".join(sources(notebook, "markdown"))
    assert not re.search(
        r"\{[a-z:]+\}`|^:::|^```\{|^\(.*\)=$|icefish(math|cell)|\]\((?!http)", prose, re.M
    )

    drawn = len(re.findall(r"^(show|animate_disc)\(", "\n".join(code), re.M))
    assert pictures(notebook) >= drawn
    stored = pictures(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert pictures(notebook) == stored


def test_tables_and_figures_download(site):
    names = {path.name: path for path in site.glob("_downloads/book/*/*")}
    assert {f"table-{i}.csv" for i in range(1, 5)} <= set(names)
    assert all("<svg" in names[f"figure-{i}.svg"].read_text(encoding="utf-8") for i in range(1, 10))
    rows = list(csv.reader(names["table-1.csv"].read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[1][1]) == pytest.approx(solve(Strip(), 1)[0].eigenvalue, rel=1e-12)
