"""What must hold for any page, asked of the project's own site. `make test-site` builds that."""

import re
from urllib.parse import urlsplit

import pytest
from fixtures import *  # noqa: F403
from fixtures import ROOT
from press.editions.gate import is_private
from press.notebooks.downloads import notebook_names
from press.pages.contents import listed

#: Each page, by its name below book/.
PAGES = {re.sub(r"^book/|\.\w+$", "", page.name): page for page in listed(ROOT)}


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


@pytest.fixture
def source(request):
    given = request.node.callspec.params
    return PAGES[given.get("name") or given["chapter"]]


@pytest.fixture
def asked_for(source):
    """Any address but a link's, which a browser does not fetch."""
    text = re.sub(r"(?<!!)\[[^\]]*\]\(.*?\)", "", source.path.read_text(encoding="utf-8"))
    return {urlsplit(address).hostname for address in re.findall(r"https?://[\w.-]+", text)}


@pytest.fixture
def download(site, chapter):
    return site / f"_notebooks/{notebook_names(set(PAGES))[chapter]}.ipynb"


def pytest_generate_tests(metafunc):
    """Pages in Markdown are held to the book's style. A teacher's notebook has only to work."""
    public = [name for name, page in PAGES.items() if not is_private(page.path.relative_to(ROOT))]
    ours = [name for name in public if PAGES[name].path.suffix == ".md"]
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", ours)
    if "chapter" in metafunc.fixturenames:
        pages = public if metafunc.definition.get_closest_marker("notebooks_too") else ours
        metafunc.parametrize("chapter", [name for name in pages if PAGES[name].is_chapter])
