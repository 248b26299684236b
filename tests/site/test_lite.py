"""Each chapter in JupyterLite, from its link on the page, with Pyodide as the only outside source.

PYODIDE_FOLDER names a folder that holds a Pyodide distribution, from which those requests are
answered. The word "official" lets them go to Pyodide's own address instead.
"""

import json
import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

PYODIDE = os.environ.get("PYODIDE_FOLDER")
MINUTES = 60_000
CELLS = """() => jupyterapp.shell.currentWidget.content.model.toJSON().cells
  .filter(cell => cell.cell_type == 'code')"""


@pytest.fixture
def page(browser):
    """A page that fails its test if it asks for anything but the site and Pyodide."""
    if not PYODIDE:
        pytest.skip("set PYODIDE_FOLDER to a folder with Pyodide in it, or to 'official'")
    context, refused = browser.new_context(service_workers="block"), []

    def outside(route):
        path = urlsplit(route.request.url).path
        local = Path(PYODIDE, Path(path).name)
        if "/pyodide/" in path and PYODIDE == "official":
            route.continue_()
        elif "/pyodide/" in path and local.is_file():
            route.fulfill(path=local, headers={"access-control-allow-origin": "*"})
        else:
            refused.append(route.request.url)
            route.abort()

    def expose_app(route):  # so that the test can read the cells that are scrolled out of sight
        settings = route.fetch().json()
        settings["jupyter-config-data"]["exposeAppInBrowser"] = True
        route.fulfill(json=settings)

    context.route(lambda url: urlsplit(url).hostname != "127.0.0.1", outside)
    context.route("**/lite/jupyter-lite.json", expose_app)
    yield context.new_page()
    context.close()
    assert not refused


def run_all(page):
    """Run every cell from the menu, and return the cells once the last has finished."""
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'",
        timeout=3 * MINUTES,
    )
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
    page.wait_for_function(
        f"""() => {{ const cells = ({CELLS})();
          return cells.at(-1).execution_count
            || cells.some(cell => cell.outputs.some(o => o.output_type == 'error')) }}""",
        polling=500,
        timeout=15 * MINUTES,
    )
    cells = page.evaluate(CELLS)
    errors = [o for cell in cells for o in cell["outputs"] if o["output_type"] == "error"]
    assert not errors, "\n".join(errors[0]["traceback"])
    assert all(cell["execution_count"] for cell in cells)
    return cells


def has_link(site, chapter):
    return "Run in your browser" in (site / f"book/{chapter}.html").read_text(encoding="utf-8")


def test_only_the_shapes_have_no_link_and_say_why(site, chapter):
    text = (site / f"book/{chapter}.html").read_text(encoding="utf-8")
    assert has_link(site, chapter) != ("cannot run in a browser" in text)
    assert has_link(site, chapter) == (
        "pythoncdt" not in (site / f"_notebooks/{chapter}.ipynb").read_text(encoding="utf-8")
    )
    assert has_link(site, chapter) == (site / f"lite/files/{chapter}.ipynb").exists()


def test_a_chapter_runs_from_its_link(page, base, site, chapter):
    page.goto(f"{base}book/{chapter}.html")
    if not has_link(site, chapter):
        expect(page.locator(".icefish-notebook")).to_contain_text("PythonCDT")
        return
    page.get_by_role("link", name="Run in your browser").click()
    cells = run_all(page)
    figures = sum(f"\n{cell['source']}".count("\nshow(") for cell in cells)
    assert json.dumps(cells).count("<picture>") == figures


@pytest.mark.parametrize("edition", ["site", "student_site"])
def test_a_reader_edits_a_bond_number_and_reads_the_new_answer(page, serve, request, edition):
    page.goto(f"{serve(request.getfixturevalue(edition))}book/introduction.html")
    page.get_by_role("link", name="Run in your browser").click()
    run_all(page)
    index = page.evaluate(
        """() => { const notebook = jupyterapp.shell.currentWidget.content;
          const index = notebook.widgets.findIndex(
            cell => cell.model.sharedModel.source.includes('solve(Disc(m=1), bond)'));
          notebook.deselectAll(); notebook.activeCellIndex = index; notebook.scrollToItem(index);
          return index }"""
    )
    cell = page.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')
    expect(cell.locator(".jp-OutputArea")).to_contain_text("Bo = 1296.9")
    cell.locator(".cm-line").first.click()
    page.keyboard.press("Home")
    page.keyboard.press("Shift+End")
    page.keyboard.type("bond = 10")
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-OutputArea")).to_contain_text("3.7758", timeout=MINUTES)
