"""The small book in JupyterLite, with Pyodide as the only outside source."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from fixtures import MINUTES
from playwright.sync_api import expect


@pytest.fixture
def page(reader):
    return reader


@pytest.mark.parametrize("edition", ["site", "student_site"])
def test_a_reader_edits_a_bond_number_and_reads_the_new_answer(page, serve, request, edition, lite):
    page.goto(f"{serve(request.getfixturevalue(edition))}book/lab.html")
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    notebook.run_all()
    cell = notebook.cell("solve(Disc(m=1), bond)")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("Bo = 1296.9")
    notebook.retype("solve(Disc(m=1), bond)", "solve(Disc(m=1), 10)")
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("3.7758", timeout=MINUTES)


def test_a_student_does_the_lab(page, serve, student_site, lite):
    page.goto(f"{serve(student_site)}book/lab.html")
    page.get_by_role("link", name="Run in your browser").click()
    notebook = lite(page)
    assert notebook.printed().count("Not yet attempted.") == 1
    notebook.retype("def period", "def period(lam): return 4 * np.pi / np.sqrt(lam)")
    assert "The period is about 2 times too high." in notebook.printed()
    notebook.retype("def period", "def period(lam): return 2 * np.pi / np.sqrt(lam)")
    assert notebook.printed().count("Right.") == 1


@pytest.mark.parametrize("commit", ["8f6e144", "4333165", "a026c56", "f14f5df"])
def test_a_notebook_saved_under_an_earlier_release_opens_and_runs(page, base, lite, commit):
    release = zipfile.Path(Path(__file__).parents[1] / f"released/{commit}.zip")
    first = json.loads((release / "first-cells.json").read_text())["browser"]
    sources = [first, "from icefish import Strip, enclose\nprint('mine', len(enclose(Strip(), 1)))"]
    cells = [{"cell_type": "code", "source": s, "metadata": {}, "outputs": []} for s in sources]
    kernel = {"kernelspec": {"name": "python", "display_name": "Python (Pyodide)"}}
    saved = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 4}
    page.goto(f"{base}lite/tree/index.html")
    page.locator(".jp-DirListing").wait_for()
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
    page.get_by_role("button", name="Open my copy").click()
    page.wait_for_url(re.compile("path=bounds.ipynb"))
    assert "'mine'" in lite(page).text
