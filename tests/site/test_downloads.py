import csv
import json
import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest
from icefish_chapters import files_of, read, stub
from icefish_wheels import FIRST_RELEASE, wheel_name
from nbclient.exceptions import CellExecutionError

from icefish import Strip, solve

BOOK = Path(__file__).parents[2] / "book"


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def test_notebook_is_plain_and_complete(download, source):
    notebook = nbformat.read(download, 4)
    nbformat.validate(notebook)
    first, *code = sources(notebook, "code")
    written = sources(read(source), "code")
    assert "pip" in first and set(code[bool(files_of(source)) :]) == {*written, *map(stub, written)}

    # Each exercise has a cell of its own, and one for the keyboard has its stub next.
    for cell, after in zip(notebook.cells, notebook.cells[1:]):
        if "**Exercise " in cell.source:
            assert cell.source.startswith("**Exercise ") and cell.source.count("**Exercise ") == 1
            if "keyboard" in cell.source.partition("\n")[0]:
                assert re.search(r"YOUR CODE HERE|= \.\.\.", after.source)
    prose = "\n".join(sources(notebook, "markdown"))
    assert not re.search(
        r"\{[a-z:]+\}`|^:::|^```\{|^\(.*\)=$|icefish(math|cell)|\]\((?!http|data:)", prose, re.M
    )
    before, _, after = prose.partition("## Solutions")
    written = "\n".join(sources(read(source), "markdown"))
    assert "Solution to" not in before
    assert after.count("Solution to") == len(re.findall(r"\{solution(-start)?\}", written))

    drawn = len(re.findall(r"^show\(|\.animate\(\)$", "\n".join(code), re.M))
    assert download.read_text(encoding="utf-8").count("<img class") == drawn
    assert files_of(source) or download.stat().st_size < 1.5e6


def test_nothing_names_the_package_for_an_index_to_find(site):
    pages = [*site.glob("book/*.html"), *site.rglob("*.ipynb"), BOOK.parent / "README.md"]
    for page in pages:
        text = page.read_text(encoding="utf-8")
        assert not re.search(
            r"install\b[^\n/.@]*\bicefish(?!(\[[a-z,]*\])? @|[-.:]| (is|into))", text
        ), page


def download_for(site, chapter, address):
    """A chapter's download, as it is when the site is to be published at `address`."""
    notebook = nbformat.read(site / f"_notebooks/{chapter}.ipynb", 4)
    first = notebook.cells[0]
    first.source = re.sub(r"(?<=^install_icefish\()'.*?'", repr(address), first.source, flags=re.M)
    return notebook


def test_a_download_installs_its_extras_from_the_wheel_beside_it(site, environment, tmp_path):
    notebook, python = download_for(site, "bounds", ""), environment()
    with pytest.raises(CellExecutionError, match="beside this notebook"):
        python.run(notebook, tmp_path)
    # A browser renames a file that it has downloaded before.
    shutil.copy(
        site / "lite/pypi" / wheel_name(), tmp_path / wheel_name().replace(".whl", " (1).whl")
    )
    assert python.run(notebook, tmp_path).startswith("Installed icefish.\n")
    assert "icefish[bounds]" in notebook.cells[0].source
    del notebook.cells[1:]
    assert python.run(notebook, tmp_path) == ""

    # It notices a package of the same version with other contents, and mends that if it can.
    (units,) = Path(python.python).parents[1].glob("lib/*/site-packages/icefish/units.py")
    units.write_text(units.read_text(encoding="utf-8") + "# another edition", encoding="utf-8")
    (tmp_path / "elsewhere").mkdir()
    assert "another edition" in python.run(notebook, tmp_path / "elsewhere")
    assert python.run(notebook, tmp_path) == "Installed icefish.\n"


def test_a_download_needs_no_pip_and_outlives_its_site(site, base, environment, tmp_path):
    python = environment(without=["pip"])  # as uv makes them
    assert "Installed" in python.run(download_for(site, "index", base.rstrip("/")), tmp_path)
    assert not list(Path(python.python).parents[1].glob("lib/*/site-packages/pip"))
    assert "Could not get" in python.run(download_for(site, "index", f"{base}gone"), tmp_path)


@pytest.mark.parametrize("kind", ["download", "download from a site"])
def test_a_download_of_the_first_release_still_installs(site, base, environment, tmp_path, kind):
    release = zipfile.Path(BOOK.parent / "tests/released/8f6e144.zip")
    first = json.loads((release / "first-cells.json").read_text())[kind]
    (tmp_path / "bounds.md").write_bytes((release / "bounds.md").read_bytes())
    notebook = read(tmp_path / "bounds.md")
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first.replace("http://SITE/", base)))
    if kind == "download":  # which asks for the wheel by its name, from the page that offers it
        assert wheel_name(FIRST_RELEASE) in (site / "book/run.html").read_text(encoding="utf-8")
        shutil.copy(site / "lite/pypi" / wheel_name(FIRST_RELEASE), tmp_path)
    assert "Installed icefish" in environment().run(notebook, tmp_path)


def test_tables_and_figures_download(site):
    names = {path.name: path for path in site.glob("_downloads/book/*/*")}
    assert {f"table-{i}.csv" for i in range(1, 5)} <= set(names)
    assert all("<svg" in names[f"figure-{i}.svg"].read_text(encoding="utf-8") for i in range(1, 10))
    rows = list(csv.reader(names["table-1.csv"].read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[1][1]) == pytest.approx(solve(Strip(), 1)[0].eigenvalue, rel=1e-12)
