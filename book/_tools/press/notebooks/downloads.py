"""Offer each chapter as a notebook: one to download, and one that runs in the browser."""

import hashlib
import re
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx

from press import notes
from press.notebooks import first_cells
from press.notebooks.chapter_cells import folded, mark_cells, to_cells, with_unique_ids
from press.notebooks.conversion import to_pieces
from press.notebooks.needs import declared_extras, extras_for, lacking_in_browser
from press.notebooks.wheels import FIRST_RELEASE, wheel_name
from press.pages.files import files_of
from press.pages.page import Page, page_at
from press.site.markdown import MARK

#: Whatever the teacher's kernel is called, a reader's Jupyter has one of this name.
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
#: The one kernel that JupyterLite has.
_BROWSER_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_ABOUT_SAVING = (
    "Your edits are saved in this browser. When a chapter is revised, its link opens the new text, "
    "and your earlier copy stays under *File → Open*."
)
#: So many digits of a hash tell apart the two or three pages whose notebooks would share a name.
_SUFFIX_DIGITS = 4


def notebook_names(pages: set[str]) -> dict[str, str]:
    """The name of each page's notebook: one that can be in an address, and that no other has."""
    names = {page: re.sub(r'[/\\#?%:*"<>|]', "-", page.removeprefix("book/")) for page in pages}
    uses = Counter(names.values())
    for page, name in names.items():
        if uses[name] > 1 and name != page.removeprefix("book/"):
            names[page] = f"{name}-{hashlib.sha256(page.encode()).hexdigest()[:_SUFFIX_DIGITS]}"
    return names


def _write(path: Path, page: Page, cells: list[NotebookNode], kernel: dict[str, str]) -> None:
    """Save a notebook. The same cells give the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = with_unique_ids(cells, {cell.id for cell in page.notebook.cells})
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def _clear_outputs(cells: list[NotebookNode]) -> None:
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


def add_notebooks(
    app: Sphinx, docname: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Write the page's notebooks, and offer them below its title."""
    if not re.search(rf"{MARK}\d", context.get("body", "")):  # it shows no code cell
        return
    name = notebook_names(app.env.found_docs)[docname]
    page = page_at(app.srcdir, app.env.doc2path(docname))
    files = files_of(page)
    saved = Path(app.outdir).parent / "jupyter_execute" / f"{docname}.ipynb"
    executed = nbformat.v4.reads(saved.read_text(encoding="utf-8"))
    images = {copy: Path(app.srcdir, source) for source, copy in app.builder.images.items()}
    cells = to_cells(to_pieces(context["body"], images), executed, page)
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    declared = declared_extras(page, executed)
    extras = extras_for(declared, set(executed.metadata.get("loaded", [])))
    if files:
        cells.insert(0, folded(first_cells.with_files(name, page, files)))
    download = f"_notebooks/{name}.ipynb"
    _write(
        Path(app.outdir, download), page, [folded(first_cells.in_download(extras)), *cells], _KERNEL
    )

    def link(path: str, text: str, attributes: str = "") -> str:
        return f'<a {attributes}href="{context["pathto"](path, resource=True)}">{text}</a>'

    download_link = link(quote(download), "Download the notebook", "download ")
    lite = Path(app.doctreedir, "lite", f"{name}.ipynb")
    if lacking := lacking_in_browser(code, files, extras):
        lite.unlink(missing_ok=True)
        absent = " or ".join(lacking)
        offers = [f"This chapter cannot run in a browser, which does not have {absent}."]
        offers.append(download_link)
        if lacking != lacking_in_browser([], {}, declared):  # or its author knows
            message = f'It has no link "Run in your browser", since that would lack {absent}.'
            notes.note(page.name, "", message)
    else:
        _clear_outputs(cells)  # so that every number a reader sees there is their own
        first = nbformat.v4.new_code_cell(first_cells.in_browser(extras, files))
        _write(
            lite,
            page,
            [nbformat.v4.new_markdown_cell(_ABOUT_SAVING), first, *cells],
            _BROWSER_KERNEL,
        )
        address = f"lite/notebooks/index.html?path={quote(lite.name)}"
        offers = [
            link(address, "Run in your browser", 'class="icefish-run" '),
            download_link,
            link("lite/tree/index.html", "Your saved copies"),
        ]
    offer = f'<p class="icefish-notebook">{" ".join(offers)}</p>'
    context["body"] = context["body"].replace("</h1>", f"</h1>{offer}", 1)


def wheel_role(
    role: str, markup: str, text: str, *place: object
) -> tuple[list[nodes.Node], list[nodes.system_message]]:
    """``{wheel}`current``` or ``{wheel}`first```, on a page in book/: a link to that wheel."""
    name = wheel_name(FIRST_RELEASE) if text == "first" else wheel_name()
    link, printed = f'<a download href="../lite/pypi/{name}">{name}</a>', rf"\texttt{{{name}}}"
    return [nodes.raw("", link, format="html"), nodes.raw("", printed, format="latex")], []


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.add_role("wheel", wheel_role)
    app.connect("doctree-read", mark_cells)
    app.connect("html-page-context", add_notebooks, priority=800)
