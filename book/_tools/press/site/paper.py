"""The paper's figures and tables, as files and as the directive ``{gallery}``.

A label such as ``(paper-figure-2)=`` stands above the cell that makes each. The files are those
that the cell's output offers for download, so no plot or table has a second copy.
"""

import base64
import csv
import io
import shutil
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from icefish import paper
from press.pages import code, prose
from press.pages.page import Page, page_at

_LABEL = "paper-"
_FORMATS = {"figure-1": ("pdf", "svg")} | {
    f"figure-{n}": ("pdf", "svg", "csv") for n in range(2, 10)
}
#: Each item, with the formats that it comes in. The first figure is a sketch, and has no numbers.
ITEMS = _FORMATS | {f"table-{n}": ("csv",) for n in range(1, 5)}


def makers(page: Page) -> dict[str, int]:
    """The items that a page makes, each with the index of its cell."""
    found: dict[str, int] = {}
    for i, cell in enumerate(page.notebook.cells, 1):
        if cell.cell_type == "markdown" and f"({_LABEL}" in cell.source:
            labels = [t.content for t in prose.tokens(cell.source) if t.type == "myst_target"]
            found |= {item: i for item in ITEMS if _LABEL + item in labels}
    return found


def only_for_the_paper(page: Page) -> Page:
    """A page's code as far as its last item, less the cells that only assert.

    An edit that changes a number should end in a verdict on that number.
    """
    cells = [
        c for c in page.notebook.cells[: max(makers(page).values()) + 1] if c.cell_type == "code"
    ]
    short = Page(page.root, page.path)
    short.notebook = nbformat.v4.new_notebook()
    short.notebook.cells = [cell for cell in cells if not code.only_asserts(cell.source)]
    return short


def files_in(page: Page, cells: Iterable[NotebookNode]) -> dict[str, bytes]:
    """The files of a page's items, from the outputs of its `cells`."""
    wanted = {f"{item}.{kind}" for item in makers(page) for kind in ITEMS[item]}
    found = {}
    for output in (output for cell in cells for output in cell.get("outputs", [])):
        html = output.get("data", {}).get("text/html", "")
        if any(name in html for name in wanted):
            for link in BeautifulSoup(html, "html.parser").select("a[download]"):
                found[str(link["download"])] = base64.b64decode(str(link["href"]).partition(",")[2])
    return {name: found[name] for name in sorted(found) if name in wanted}


def write(folder: Path, files: dict[str, bytes]) -> None:
    """Make `folder` hold these files and no others."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def entries(files: dict[str, bytes]) -> list[paper.Entry]:
    """The paper's numbers beside those in `files`. The tables' are the chapters' own."""

    def rows(name: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(files[name].decode("utf-8-sig"))))[1:]

    tables = [[list(map(float, row[1:])) for row in rows(f"table-{n}.csv")] for n in range(1, 5)]
    ours = [entry for n, values in enumerate(tables, 1) for entry in paper.compare(n, values)]
    return ours + paper.in_the_text()


def all_numbers(entries: list[paper.Entry]) -> dict[str, bytes]:
    """The file that has them all, with the verdict on each."""
    return {"all-numbers.csv": paper.side_by_side(entries).csv().encode("utf-8-sig")}


def _pages(app: Sphinx) -> dict[str, Page]:
    return {name: page_at(app.srcdir, app.env.doc2path(name)) for name in app.env.found_docs}


class Gallery(SphinxDirective):
    """A card for each line, such as ``figure-2: The high spot``, and a link to all the files."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        there = {item for page in _pages(self.env.app).values() for item in makers(page)}
        top = "../" * self.env.docname.count("/")

        def on_site(html: str) -> nodes.raw:
            return nodes.raw("", f'<div class="icefish-files">{html}</div>', format="html")

        gallery = nodes.container(classes=["icefish-gallery"])
        for item, _, words in (line.partition(": ") for line in self.content):
            name, files = item.replace("-", " ").capitalize(), f"{top}paper/{item}"
            card = nodes.container()
            card += self.parse_text_to_nodes(f"**{{ref}}`{name} <{_LABEL}{item}>`.** {words}")
            if item in there:
                if "svg" in ITEMS[item]:
                    image = f'<img class="icefish-figure" alt="{name}" src="{files}.svg">'
                    card += on_site(f'<a href="{files}.svg">{image}</a>')
                links = [
                    f'<a download href="{files}.{kind}">{item}.{kind}</a>' for kind in ITEMS[item]
                ]
                card += on_site(" ".join(links))
            gallery += card
        return [
            on_site(f'<a download href="{top}paper.zip">Download them all, as paper.zip</a>'),
            gallery,
        ]


def add_files(app: Sphinx, exception: Exception | None) -> None:
    """Put the files on the site, singly and in one archive."""
    if exception or app.builder.name != "html":
        return
    files: dict[str, bytes] = {}
    for name, page in _pages(app).items():
        if makers(page):
            executed = Path(app.outdir).parent / "jupyter_execute" / f"{name}.ipynb"
            files |= files_in(page, nbformat.v4.reads(executed.read_text(encoding="utf-8")).cells)
    if all(f"table-{n}.csv" in files for n in range(1, 5)):
        with suppress(ValueError):  # a teacher may have given a table other rows
            files |= all_numbers(entries(files))
    write(Path(app.outdir, "paper"), files)
    with zipfile.ZipFile(Path(app.outdir, "paper.zip"), "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(f"paper/{name}"), files[name], zipfile.ZIP_DEFLATED)


def setup(app: Sphinx) -> None:
    """Register the directive, and the handler."""
    app.add_directive("gallery", Gallery)
    app.connect("build-finished", add_files)
