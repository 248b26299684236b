"""These tests read the built site. `make test-site` brings it up to date and runs them."""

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

ROOT = Path(__file__).parents[2]
PREFIX = "/some/course/"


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
    """Serves a folder on loopback, under a sub-path, and returns its address."""

    def start(folder):
        class Handler(SimpleHTTPRequestHandler):
            def translate_path(self, path):
                path = unquote(urlsplit(path).path)
                return str(folder / (path.removeprefix(PREFIX) if path.startswith(PREFIX) else "-"))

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
def bare(tmp_path_factory):
    """Runs a notebook in a new environment that has the libraries but not icefish, and no index."""
    folder = tmp_path_factory.mktemp("bare")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "icefish" not in entry.name and entry.name != "__pycache__":
            (packages / entry.name).symlink_to(entry)
    python = str(folder / "bin/python")
    assert subprocess.run([python, "-I", "-c", "import icefish"], capture_output=True).returncode

    def run(notebook, where):
        manager = AsyncKernelManager()
        manager.kernel_spec.argv[0] = python
        environment = os.environ | {"PIP_NO_INDEX": "1"}
        NotebookClient(notebook, manager).execute(cwd=where, env=environment, cleanup_kc=True)

    return run


def pytest_generate_tests(metafunc):
    toc = (ROOT / "_toc.yml").read_text().split()
    pages = [word.removeprefix("book/") for word in toc if word.startswith("book/")]
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", pages)
    if "chapter" in metafunc.fixturenames:
        texts = {page: (ROOT / f"book/{page}.md").read_text(encoding="utf-8") for page in pages}
        metafunc.parametrize("chapter", [page for page in pages if "{code-cell}" in texts[page]])
