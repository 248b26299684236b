"""Offer each chapter as a notebook: one to download, and one that runs in the browser."""

import hashlib
import html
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
from press.notebooks.needs import (
    asks_for_icefish,
    declared_extras,
    lacking_in_browser,
    libraries_for,
    needs_of,
)
from press.notebooks.wheels import FIRST_RELEASE, wheel_name
from press.pages.files import files_of
from press.pages.page import Page, language_of, page_at
from press.site.markdown import MARK

#: Whatever the teacher's kernel is called, a reader's Jupyter has one of this name.
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
#: JupyterLite's has another name, so it goes by the language.
_METADATA = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
_ADVICE = """\
Your edits are saved in this browser as you type, in your own copy. \
*File → Open* lists your copies, and *File → Download* gives you this one to keep or hand in.

- **After a reload or a restart,** Python has forgotten everything, and gives a `NameError`. \
Choose *Run → Run All Cells*.
- **If a cell never ends,** Stop cannot stop it. Choose *Kernel → Restart Kernel*, \
mend the cell, and run all cells.
- **If no cell runs, or you are asked to select a kernel,** Python could not be fetched. \
Check your connection, and reload the page."""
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


def _write(path: Path, page: Page, cells: list[NotebookNode], metadata: dict[str, Any]) -> None:
    """Save a notebook. The same cells give the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = with_unique_ids(cells, {cell.id for cell in page.notebook.cells})
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), path)


def _clear_outputs(cells: list[NotebookNode]) -> None:
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


def write_notebooks(
    page: Page,
    files: dict[str, Path],
    executed: NotebookNode,
    cells: list[NotebookNode],
    download: Path,
    lite: Path,
) -> list[str]:
    """Save a chapter's `cells` as a `download`, and at `lite` if they can run in a browser.

    Returns what a browser lacks for that.
    """
    lite.unlink(missing_ok=True)
    if (language := language_of(page.notebook)) != "python":
        metadata = page.notebook.metadata
        kernel = {key: metadata[key] for key in ("kernelspec", "language_info") if key in metadata}
        _write(download, page, cells, kernel)
        if any(path.is_file() for path in files.values()):
            message = (
                "Only a download in Python holds its files, and this chapter is not in Python. "
                "Link to each file from the page, so that readers can get it."
            )
            notes.note(page.name, "", message)
        return [language]

    code = [cell.source for cell in cells if cell.cell_type == "code"]
    declared = declared_extras(page, executed)
    loaded = list(executed.metadata.get("loaded", []))
    if asks_for_icefish(page):
        loaded.append("icefish")
    needs = needs_of(code, files, declared, loaded)
    if files:
        cells = [folded(first_cells.with_files(download.stem, page, files)), *cells]
    lacking = lacking_in_browser(code, files, needs.extras)
    in_browser = "" if lacking else first_cells.for_browser(needs, code, files)
    on_computer = first_cells.for_computer(needs, libraries_for(page, needs.modules))
    if first := first_cells.first_cell(needs, in_browser, on_computer):
        cells = [folded(first), *cells]
    _write(download, page, cells, {"kernelspec": _KERNEL})

    if lacking:
        if lacking != lacking_in_browser([], {}, declared):  # or its author knows
            absent = " or ".join(lacking)
            message = f'It has no link "Run in your browser", since that would lack {absent}.'
            notes.note(page.name, "", message)
        return lacking
    _clear_outputs(cells)  # so that every number a reader sees there is their own
    _write(lite, page, [nbformat.v4.new_markdown_cell(_ADVICE), *cells], _METADATA)
    return []


def add_notebooks(
    app: Sphinx, docname: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Write the page's notebooks, and offer them below its title."""
    if not re.search(rf"{MARK}\d", context.get("body", "")):  # it shows no code cell
        return
    name = notebook_names(app.env.found_docs)[docname]
    page = page_at(app.srcdir, app.env.doc2path(docname))
    saved = Path(app.outdir).parent / "jupyter_execute" / f"{docname}.ipynb"
    executed = nbformat.v4.reads(saved.read_text(encoding="utf-8"))
    images = {copy: Path(app.srcdir, source) for source, copy in app.builder.images.items()}
    cells = to_cells(to_pieces(context["body"], images), executed, page)
    files = files_of(page, executed.metadata.get("opened", []))
    download, lite = f"_notebooks/{name}.ipynb", Path(app.doctreedir, "lite", f"{name}.ipynb")
    lacking = write_notebooks(page, files, executed, cells, Path(app.outdir, download), lite)

    def link(path: str, text: str, attributes: str = "") -> str:
        return f'<a {attributes}href="{context["pathto"](path, resource=True)}">{text}</a>'

    if lacking:
        why_not = (
            f"This chapter cannot run in a browser, which does not have {' or '.join(lacking)}."
        )
        offers = [html.escape(why_not), link(quote(download), "Download the notebook", "download ")]
    else:
        address = f"lite/notebooks/index.html?path={quote(lite.name)}"
        offers = [
            link(address, "Run in your browser", 'class="icefish-run" '),
            link("lite/tree/index.html", "Your saved copies"),
            link(quote(download), "Download the notebook (without your edits)", "download "),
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
