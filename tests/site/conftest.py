"""These tests read the built site. `make test-site` brings it up to date and runs them."""

import json
import os
import re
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
from press.editions import student
from press.notebooks.downloads import notebook_names
from press.pages.chapters import is_chapter
from sphinx_external_toc.parsing import parse_toc_yaml

ROOT = Path(__file__).parents[2]
PREFIX = "/some/course/"
MINUTES = 60_000


def built(folder):
    if not (ROOT / "_build" / folder / "searchindex.js").exists():
        pytest.fail(f"_build/{folder} is missing: run these tests with `make test-site`")
    return ROOT / "_build" / folder


@pytest.fixture(scope="session")
def site():
    return built("html")


@pytest.fixture(scope="session")
def student_site():
    return built("student")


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
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("no browser: install chromium, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def page(base, browser):
    """A page that fails its test on any console error or request beyond the site."""
    page, problems = browser.new_page(), []

    def block(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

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

    def run_all(self):
        """Runs every cell from the menu, and returns the code cells once the last has finished."""
        page, code = self.page, f"{self.CELLS}.filter(cell => cell.cell_type == 'code')"
        page.wait_for_function(
            "jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.status == 'idle'",
            timeout=3 * MINUTES,
        )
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

    def save(self):
        self.page.evaluate("jupyterapp.shell.currentWidget.context.save()")


@pytest.fixture
def lite():
    return Notebook


class Book:
    """A copy of the project with the real settings, but no pages and no history."""

    def __init__(self, root):
        self.root = root
        student.copy_sources(root)
        for page in [*root.glob("book/**/*.md"), *root.glob("book/**/*.ipynb")]:
            page.unlink()
        for name in ("_config.yml", "conftest.py"):
            shutil.copy(ROOT / name, root)
        self.write("book/index.md", "# Front\n")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def contents(self, *pages):
        chapters = json.dumps([{"file": f"book/{page}"} for page in pages])
        head = "format: jb-book\nroot: book/index\noptions: {numbered: 1}\n"
        self.write("_toc.yml", f"{head}chapters: {chapters}")

    def edit(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def run(self, program, *arguments, **settings):
        """Runs a program of this environment on the copy. Returns the exit status and the log."""
        done = subprocess.run(
            [shutil.which(program, path=Path(sys.executable).parent), *arguments],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": str(self.root)} | settings,
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout + done.stderr

    def build(self, *flags, **settings):
        return self.run("jupyter-book", "build", *flags, ".", **settings)

    def preview(self, **settings):
        return self.build("--warningiserror", "--nitpick", "--keep-going", **settings)

    def page(self, name):
        return (self.root / f"_build/html/book/{name}.html").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def new_book(tmp_path_factory):
    return lambda: Book(tmp_path_factory.mktemp("project"))


@pytest.fixture
def empty_book(new_book):
    return new_book()


@pytest.fixture
def source(chapter):
    return source_of(chapter)


@pytest.fixture
def download(site, chapter):
    return site / f"_notebooks/{notebook_names(set(listed()))[chapter]}.ipynb"


def source_of(page):
    return next(filter(Path.exists, (ROOT / f"book/{page}{end}" for end in (".md", ".ipynb"))))


def listed():
    """The book's pages, by their names below book/."""
    found = parse_toc_yaml(ROOT / "_toc.yml")
    return [re.sub(r"^book/|\.(md|ipynb)$", "", page) for page in found]


def pytest_generate_tests(metafunc):
    """Pages in Markdown are held to the book's style. A teacher's notebook has only to work."""
    ours = [page for page in listed() if source_of(page).suffix == ".md"]
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", ours)
    if "chapter" in metafunc.fixturenames:
        pages = listed() if metafunc.definition.get_closest_marker("notebooks_too") else ours
        metafunc.parametrize("chapter", [page for page in pages if is_chapter(source_of(page))])
