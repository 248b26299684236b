"""Each chapter in JupyterLite, from its link on the page, with Pyodide as the only outside source.

PYODIDE_FOLDER names a folder that holds a Pyodide distribution, from which those requests are
answered. The word "official" lets them go to Pyodide's own address instead.
"""

import json
import os
import re
import zipfile
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
from playwright.sync_api import expect
from press.pages.chapters import read

PYODIDE = os.environ.get("PYODIDE_FOLDER")
MINUTES = 60_000


@pytest.fixture
def page(browser):
    """A page that fails its test if it asks for anything but the site and Pyodide."""
    if not PYODIDE:
        pytest.skip("set PYODIDE_FOLDER to a folder with Pyodide in it, or to 'official'")
    context, refused = browser.new_context(service_workers="block"), []

    def outside(route):
        path = urlsplit(route.request.url).path
        local = Path(PYODIDE, Path(path).name)
        if route.request.resource_type == "image":  # a teacher's picture, which no cell needs
            route.abort()
        elif "/pyodide/" in path and PYODIDE == "official":
            route.continue_()
        elif "/pyodide/" in path and local.is_file():
            route.fulfill(path=local, headers={"access-control-allow-origin": "*"})
        else:
            refused.append(route.request.url)
            route.abort()

    context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", outside)
    yield context.new_page()
    context.close()
    assert not refused


def has_link(site, chapter):
    return "Run in your browser" in (site / f"book/{chapter}.html").read_text(encoding="utf-8")


def test_a_library_that_icefish_itself_loads_counts(site):
    assert has_link(site, "bounds") and not has_link(site, "shapes")


def test_a_chapter_has_its_link_or_says_why_not(site, chapter, download):
    text = (site / f"book/{chapter}.html").read_text(encoding="utf-8")
    assert has_link(site, chapter) != ("cannot run in a browser" in text)
    assert has_link(site, chapter) == any(site.glob(f"lite/files/{download.stem}-????????.ipynb"))


@pytest.mark.notebooks_too
def test_a_chapter_runs_from_its_link(page, base, site, chapter, source, lite):
    page.goto(f"{base}book/{quote(chapter)}.html")
    if not has_link(site, chapter):
        expect(page.locator(".icefish-notebook")).to_contain_text("does not have")
        return
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    cells = notebook.run_all()
    draws = r"^(?:show|animate_disc)\(|\.animate\(\)$"
    figures = sum(len(re.findall(draws, cell["source"], re.M)) for cell in cells)
    assert source.suffix == ".ipynb" or json.dumps(cells).count("<picture>") == figures
    assert "Not right" not in json.dumps([cell["outputs"] for cell in cells])
    if any(re.search(r"^slider\(", cell["source"], re.M) for cell in cells):
        figure = notebook.cell("\nslider(").locator(".icefish-frames")
        figure.get_by_role("slider").focus()
        for key in ("Home", "ArrowRight", "ArrowRight"):  # which the notebook wants for itself
            page.keyboard.press(key)
        expect(figure.get_by_role("slider")).to_have_value("2")
        expect(figure.locator("picture").nth(2)).to_be_visible()


@pytest.mark.parametrize("edition", ["site", "student_site"])
def test_a_reader_edits_a_bond_number_and_reads_the_new_answer(page, serve, request, edition, lite):
    page.goto(f"{serve(request.getfixturevalue(edition))}book/introduction.html")
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    notebook.run_all()
    cell = notebook.cell("solve(Disc(m=1), bond)")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("Bo = 1296.9")
    notebook.retype("solve(Disc(m=1), bond)", "solve(Disc(m=1), 10)")
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("3.7758", timeout=MINUTES)


def test_a_student_does_the_lab(page, serve, student_site, lite):
    page.goto(f"{serve(student_site)}book/strip.html")
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    assert notebook.printed().count("Not yet attempted.") == 4

    chapter = read(Path(__file__).parents[2] / "book/strip.md")
    for name in ("by_integration", "pinned", "both_ways"):
        (answer,) = (cell.source for cell in chapter.cells if cell.source.startswith(f"def {name}"))
        notebook.retype(f"def {name}", answer.replace("Q @ c[:, -1]", "c[:, -1]"))
        if name == "pinned":
            mended = answer
    assert "λ is right. The high spot is about 80% too high." in notebook.printed()
    notebook.retype("def pinned", mended)
    assert notebook.printed().count("Right.") == 3


@pytest.mark.parametrize("commit", ["8f6e144", "4333165"])
def test_a_notebook_saved_under_an_earlier_release_opens_and_runs(page, base, lite, commit):
    release = zipfile.Path(Path(__file__).parents[1] / f"released/{commit}.zip")
    first = json.loads((release / "first-cells.json").read_text())["browser"]
    sources = [first, "from icefish import Strip, enclose\nprint('mine', len(enclose(Strip(), 1)))"]
    cells = [{"cell_type": "code", "source": s, "metadata": {}, "outputs": []} for s in sources]
    kernel = {"kernelspec": {"name": "python", "display_name": "Python (Pyodide)"}}
    saved = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 4}
    page.goto(f"{base}lite/tree/index.html")
    page.get_by_text("introduction-").wait_for()
    page.evaluate(
        """content => jupyterapp.serviceManager.contents.save(
             'bounds.ipynb', {type: 'notebook', format: 'json', content})""",
        saved,
    )
    page.reload()
    with page.context.expect_page() as opened:
        page.get_by_text("bounds.ipynb", exact=True).dblclick()
    assert "mine 3" in lite(opened.value).printed()

    page.goto(f"{base}lite/notebooks/index.html?path=bounds.ipynb")  # that release's link
    assert "Gershgorin" in lite(page).text
