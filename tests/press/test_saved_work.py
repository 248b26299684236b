"""A student's work in the browser is safe, can be found again, and can be handed in."""

import re

import nbformat
import pytest
from fixtures import MINUTES
from playwright.sync_api import expect

COPY = "1. The lab (my copy).ipynb"
ANSWER = "def period(lam): return 2 * np.pi / np.sqrt(lam)"
PATIENTLY = {"timeout": MINUTES}


@pytest.fixture(scope="module")
def address(serve, student_site):
    return serve(student_site)


@pytest.fixture
def page(browser):
    """A page that cannot fetch Pyodide, and so has no kernel."""
    context = browser.new_context()
    context.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
    context.set_default_timeout(MINUTES)
    yield context.new_page()
    context.close()


@pytest.fixture
def follow_link(address, lite):
    def notebook_in(page):
        page.goto(f"{address}book/lab.html")
        page.get_by_role("link", name="Run in your browser").click()
        return lite(page)

    return notebook_in


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def rename(page, name):
    choose(page, "File", "Rename…")
    page.locator(".jp-Dialog input[type=text], .jp-Dialog input:not([type])").fill(name)
    page.get_by_role("button", name="Rename").click()


def hand_in(page):
    with page.expect_download() as download:
        choose(page, "File", "Download")
    assert download.value.suggested_filename == COPY
    notebook = nbformat.read(download.value.path(), 4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    return notebook


def warnings_from(page):
    """A list that gains an entry whenever the browser warns about leaving the page."""
    warnings = []

    def accept(dialog):
        warnings.append(dialog.type)
        dialog.accept()

    page.on("dialog", accept)
    return warnings


def test_an_edit_survives_a_reload_and_a_rename(page, follow_link, lite):
    warnings = warnings_from(page)
    notebook = follow_link(page)
    notebook.retype("def period", ANSWER)
    notebook.wait_until_saved()
    page.reload()
    assert ANSWER in lite(page).text

    rename(page, "Ada.ipynb")
    page.wait_for_url(re.compile("path=Ada.ipynb"))
    page.reload()
    assert lite(page).name == "Ada.ipynb"
    assert ANSWER in follow_link(page).text
    assert not warnings

    # Another copy does not take its place.
    page.get_by_role("button", name="Start another").click()
    page.wait_for_url(re.compile("path=lab-"))
    lite(page).retype("def period", "# a second try")
    notebook.wait_until_saved()
    rename(page, "Ada.ipynb")
    expect(page.locator(".jp-Dialog")).to_contain_text("already exists", **PATIENTLY)


def test_a_key_pressed_during_a_save_is_saved_too(page, follow_link, lite):
    notebook = follow_link(page)
    notebook.retype("def period", "# early")
    notebook.wait_until_saved()
    stored = page.evaluate(
        """async () => { const { context, content } = jupyterapp.shell.currentWidget;
          context.saveState.connect((_, state) => state == 'started' && queueMicrotask(
            () => content.activeCell.model.sharedModel.source = '# late'));
          await Promise.all([context.save(), context.save()]);
          return JSON.stringify(await jupyterapp.serviceManager.contents.get(
            context.path, {content: true})) }"""
    )
    assert "# early" in stored
    notebook.wait_until_saved()
    page.reload()
    assert "# late" in lite(page).text


def test_a_stale_tab_does_not_overwrite_newer_work(page, follow_link):
    stale = follow_link(page)
    stale.retype("def period", "# older")
    stale.wait_until_saved()
    newer = follow_link(page.context.new_page())
    newer.retype("# older", "# newer")
    newer.wait_until_saved()

    page.bring_to_front()
    stale.retype("# older", "# stale")
    page.get_by_role("button", name="Revert").click()
    page.wait_for_function(f"JSON.stringify({stale.CELLS}).includes('# newer')")


def test_the_list_has_only_what_was_worked_on(page, address, follow_link, lite):
    warnings = warnings_from(page)
    page.goto(f"{address}lite/notebooks/index.html?path=bounds.ipynb")
    lite(page).cell("import").click()  # reading is not work
    notebook = follow_link(page)
    notebook.retype("def period", ANSWER)
    notebook.wait_until_saved()

    page.goto(f"{address}book/lab.html")
    expect(page.get_by_role("link", name="Download the notebook")).to_contain_text("without your")
    page.get_by_role("link", name="Your saved copies").click()
    expect(page.locator(".jp-DirListing-itemText")).to_have_text([COPY], **PATIENTLY)
    assert not warnings


def test_what_is_handed_in_runs_in_a_clean_jupyter(page, follow_link, environment, tmp_path):
    notebook = follow_link(page)
    notebook.retype("def period", ANSWER)
    notebook.wait_until_saved()
    assert environment().run(hand_in(page), tmp_path).count("Right.") == 1


def test_the_advice_on_a_loop_and_a_reload_works(reader, follow_link, lite, environment, tmp_path):
    page, warnings = reader, warnings_from(reader)
    notebook = follow_link(page)
    assert "Kernel → Restart Kernel" in notebook.text and "NameError" in notebook.text
    notebook.run_all()
    loop = notebook.retype("def period", "print('looping', flush=True)\nwhile True: pass")
    page.keyboard.press("Control+Enter")
    expect(loop.locator(".jp-OutputArea")).to_contain_text("looping", **PATIENTLY)
    choose(page, "Kernel", "Restart Kernel…")
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    notebook.retype("looping", ANSWER)
    assert notebook.printed().count("Right.") == 1

    notebook.wait_until_saved()
    page.reload()
    notebook = lite(page)
    notebook.wait_for_kernel()
    check = notebook.cell("with check")
    page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")
    expect(check.locator(".jp-OutputArea")).to_contain_text("NameError", **PATIENTLY)
    assert notebook.printed().count("Right.") == 1
    assert not warnings
    assert environment().run(hand_in(page), tmp_path).count("Right.") == 1


def test_the_advice_on_a_kernel_that_cannot_load_works(reader, follow_link, lite):
    page = reader
    page.context.route("**/pyodide/**", lambda route: route.abort())
    with page.context.expect_event("requestfailed", lambda r: "/pyodide/" in r.url, **PATIENTLY):
        notebook = follow_link(page)
    assert "reload the page" in notebook.text
    notebook.retype("def period", ANSWER)
    notebook.wait_until_saved()
    page.context.unroute("**/pyodide/**")
    page.reload()
    assert lite(page).printed().count("Right.") == 1
