"""A server, a browser and an empty Python, for the tests of the site and of the tooling."""

import os
import shutil
import subprocess
import sys
import sysconfig
import threading
from contextlib import ExitStack
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from playwright.sync_api import sync_playwright
from press.notebooks.wheels import from_npm, pyodide_lock

ROOT = Path(__file__).parents[2]
PREFIX = "/some/course/"
MINUTES = 60_000
#: A folder that holds Pyodide, or "official" to fetch it from its own address as readers do.
PYODIDE = os.environ.get("PYODIDE_FOLDER")


def lacking(what):
    """CI installs everything, so there a test may not skip."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


@pytest.fixture(scope="session")
def npm():
    if not shutil.which("npm"):
        lacking("install npm, to fetch axe-core and the list of Pyodide's libraries")


@pytest.fixture(scope="session")
def axe(npm):
    return from_npm("axe-core@4.14.1", "axe.min.js").decode()


@pytest.fixture(scope="session")
def lock(npm):
    return pyodide_lock()


@pytest.fixture(scope="session")
def serve():
    """Serves a folder on loopback, under a sub-path, and returns its address.

    Like GitHub Pages, it lets a browser keep every file for ten minutes.
    """

    def start(folder):
        class Handler(SimpleHTTPRequestHandler):
            def translate_path(self, path):
                path = unquote(urlsplit(path).path)
                return str(folder / (path.removeprefix(PREFIX) if path.startswith(PREFIX) else "-"))

            def end_headers(self):
                self.send_header("Cache-Control", "max-age=600")
                self.send_header("Access-Control-Allow-Origin", "*")
                super().end_headers()

            def log_message(self, *arguments):
                pass

        server = servers.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        servers.callback(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}{PREFIX}"

    with ExitStack() as servers:
        yield start


@pytest.fixture(scope="session")
def base(serve, site):
    return serve(site)


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        lacking("no browser: install chromium, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        if PYODIDE != "official":
            quiet.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def asked_for():
    """The hosts that the page's author has written down, as for a picture or a font."""
    return set()


@pytest.fixture
def page(base, browser, asked_for):
    """A page that fails its test on any console error, or on a request that nobody asked for."""
    page, problems = browser.new_page(), []

    def block(route):
        if urlsplit(route.request.url).hostname not in asked_for:
            problems.append(f"outside request: {route.request.url}")
        route.fulfill(status=204)

    page.route(lambda url: not url.startswith(base), block)
    page.on(
        "console",
        lambda message: (
            message.type == "error" and problems.append(str(message.location) + message.text)
        ),
    )
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    page.close()
    assert not problems


@pytest.fixture
def reader(browser, asked_for):
    """A page that fails its test if it asks for anything but the site and Pyodide."""
    if not PYODIDE:
        pytest.skip("set PYODIDE_FOLDER to a folder with Pyodide in it, or to 'official'")
    context, refused = browser.new_context(), []

    def outside(route):
        path = urlsplit(route.request.url).path
        local = Path(PYODIDE, Path(path).name)
        if urlsplit(route.request.url).hostname in asked_for:  # no cell needs a picture or a font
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


class Environment:
    """A new Python environment that has the libraries but not icefish, and no index."""

    def __init__(self, folder, without=()):
        self.settings = {}
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        (packages,) = folder.glob("lib/*/site-packages")
        for entry in Path(sysconfig.get_path("purelib")).iterdir():
            if "icefish" not in entry.name and entry.name.split("-")[0] not in (
                "__pycache__",
                *without,
            ):
                if entry.suffix == ".dist-info":  # as in any real environment, these are folders
                    shutil.copytree(entry, packages / entry.name)
                else:
                    (packages / entry.name).symlink_to(entry)
        self.python = str(folder / "bin/python")
        found = subprocess.run([self.python, "-I", "-c", "import icefish"], capture_output=True)
        assert found.returncode

    def run(self, notebook, where):
        """Runs a notebook in the folder `where`, and returns all that it printed."""
        manager = AsyncKernelManager()
        manager.kernel_spec.argv[0] = self.python
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])  # for uv
        environment = os.environ | {"PIP_NO_INDEX": "1", "UV_OFFLINE": "1", "PATH": path}
        environment.pop("PYTHONPATH", None)  # which `make` sets, and a reader does not
        environment |= self.settings
        NotebookClient(notebook, manager).execute(cwd=where, env=environment, cleanup_kc=True)
        return printed(notebook.cells)


def printed(cells):
    return "".join("".join(o.get("text", "")) for cell in cells for o in cell.get("outputs", []))


@pytest.fixture
def environment(tmp_path_factory):
    return lambda **options: Environment(tmp_path_factory.mktemp("environment"), **options)


class Notebook:
    """A page of the browser on which JupyterLite is opening a notebook."""

    CELLS = "jupyterapp.shell.currentWidget.content.model.toJSON().cells"

    def __init__(self, page):
        self.page = page
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.context?.isReady", timeout=MINUTES
        )
        self.name = page.evaluate("jupyterapp.shell.currentWidget.context.path")

    @property
    def text(self):
        return "\n".join(cell["source"] for cell in self.page.evaluate(self.CELLS))

    def wait_for_kernel(self):
        self.page.wait_for_function(
            "jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.status == 'idle'",
            timeout=3 * MINUTES,
        )

    def run_all(self):
        """Runs every cell from the menu, and returns the code cells once the last has finished."""
        page, code = self.page, f"{self.CELLS}.filter(cell => cell.cell_type == 'code')"
        self.wait_for_kernel()
        page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
        page.wait_for_function(
            f"""() => {code}.at(-1).execution_count || {code}.some(cell =>
                cell.outputs.some(o => o.output_type == 'error')
                && !cell.metadata.tags?.includes('raises-exception'))""",
            polling=500,
            timeout=15 * MINUTES,
        )
        cells = page.evaluate(code)
        strict = [c for c in cells if "raises-exception" not in c["metadata"].get("tags", [])]
        errors = [o for cell in strict for o in cell["outputs"] if o["output_type"] == "error"]
        assert not errors, "\n".join(errors[0]["traceback"])
        assert all(cell["execution_count"] for cell in cells)
        return cells

    def printed(self):
        return printed(self.run_all())

    def cell(self, text):
        """Scrolls to the first cell that holds `text`, and returns it."""
        index = self.page.evaluate(
            """text => { const notebook = jupyterapp.shell.currentWidget.content;
              const index = notebook.widgets.findIndex(
                cell => cell.model.sharedModel.source.includes(text));
              notebook.deselectAll(); notebook.activeCellIndex = index;
              notebook.scrollToItem(index);
              return index }""",
            text,
        )
        assert index >= 0, text
        return self.page.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')

    def retype(self, text, source):
        """Types `source` over the first cell that holds `text`, and returns that cell."""
        cell = self.cell(text)
        cell.locator(".cm-line").first.click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(source)
        return cell

    def wait_until_saved(self):
        """Waits for the notebook to save itself as the reader's copy, and returns its name."""
        self.page.wait_for_function(
            """() => { const { model, path } = jupyterapp.shell.currentWidget.context;
              return !model.dirty && path != model.getMetadata('copy_of') }""",
            timeout=MINUTES,
        )
        return self.page.evaluate("jupyterapp.shell.currentWidget.context.path")


@pytest.fixture
def lite():
    return Notebook
