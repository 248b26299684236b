"""Each chapter's notebooks: the download, and the one that runs in the browser."""

import json
import re
from urllib.parse import quote

import nbformat
import pytest
from fixtures import ROOT
from measures import missing, wheels_of
from playwright.sync_api import expect
from press.editions.split import editions
from press.pages.code import imports
from press.pages.files import files_of


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def test_notebook_is_plain_and_complete(download, source):
    notebook = nbformat.read(download, 4)
    nbformat.validate(notebook)
    code = sources(notebook, "code")
    first = code.pop(0) if code[0].startswith("# Run this cell first") else ""
    cells = [cell for cell in editions(source).full.cells if cell.cell_type == "code"]
    written = {cell.source for cell in cells} | {c.metadata.get("stub", c.source) for c in cells}
    assert set(code[bool(files_of(source)) :]) == written
    if any("icefish" in imports(cell) for cell in code):
        assert "icefish/installer" in first
    assert all(len(part.splitlines()) < 30 for part in first.split("# Install "))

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
    written = "\n".join(sources(source.notebook, "markdown"))
    assert "Solution to" not in before
    assert after.count("Solution to") == len(re.findall(r"\{solution(-start)?\}", written))

    figures = r"^(?:show|slider|animate_disc)\(|\.animate\(\)$"
    drawn = len(re.findall(figures, "\n".join(code), re.M))
    assert download.read_text(encoding="utf-8").count('class=\\"icefish-figure') == drawn
    assert files_of(source) or download.stat().st_size < 1.5e6


def test_nothing_names_the_package_for_an_index_to_find(site):
    pages = [*site.glob("book/*.html"), *site.rglob("*.ipynb"), ROOT / "README.md"]
    for page in pages:
        text = page.read_text(encoding="utf-8")
        assert not re.search(
            r"install\b[^\n/.@]*\bicefish(?!(\[[a-z,]*\])? @|[-.:]| (is|into))", text
        ), page


def has_link(site, chapter):
    return "Run in your browser" in (site / f"book/{chapter}.html").read_text(encoding="utf-8")


def test_a_chapter_needs_nothing_that_readers_lack(site, chapter, download, source, lock):
    notebooks = list(site.glob(f"lite/files/{download.stem}-????????.ipynb"))
    assert len(notebooks) == has_link(site, chapter)
    for notebook in notebooks:
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        requirements = re.findall(r'install\(f"(\S+) @', code[0])
        own = {part.removesuffix(".py") for name in files_of(source) for part in name.split("/")}
        modules = set().union(*map(imports, code)) - own
        assert len(requirements) == 1 or "icefish" not in modules
        # The kernel itself asks for comm.
        assert not missing([*requirements, "comm"], modules, lock, wheels_of(site))


def test_a_chapter_has_its_link_or_says_why_not(site, chapter, download):
    text = (site / f"book/{chapter}.html").read_text(encoding="utf-8")
    assert has_link(site, chapter) != ("cannot run in a browser" in text)
    assert has_link(site, chapter) == any(site.glob(f"lite/files/{download.stem}-????????.ipynb"))


@pytest.mark.notebooks_too
def test_a_chapter_runs_from_its_link(reader, base, site, chapter, source, lite):
    page = reader
    page.goto(f"{base}book/{quote(chapter)}.html")
    if not has_link(site, chapter):
        expect(page.locator(".icefish-notebook")).to_contain_text("does not have")
        return
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    cells = notebook.run_all()
    draws = r"^(?:show|animate_disc)\(|\.animate\(\)$"
    figures = sum(len(re.findall(draws, cell["source"], re.M)) for cell in cells)
    assert source.path.suffix == ".ipynb" or json.dumps(cells).count("<picture>") == figures
    outputs = json.dumps([cell["outputs"] for cell in cells])
    assert "Not right" not in outputs and "Not checked" not in outputs
    if sliders := [c["source"] for c in cells if re.search(r"^slider\(", c["source"], re.M)]:
        figure = notebook.cell(sliders[0]).locator(".icefish-frames")
        figure.get_by_role("slider").focus()
        for key in ("Home", "ArrowRight"):  # which the notebook wants for itself
            page.keyboard.press(key)
        expect(figure.get_by_role("slider")).to_have_value("1")
        expect(figure.locator("picture").nth(1)).to_be_visible()
