"""Offer each chapter as a notebook that plain Jupyter can read and run.

The prose comes from the finished HTML, where every reference, number and directive has already
been resolved, so a chapter may use any MyST feature. The code and outputs come from the
executed notebook.
"""

import json
import mimetypes
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import icefish_install as install
import nbformat
from bs4 import BeautifulSoup, Tag
from docutils import nodes
from icefish_chapters import files_of, stub
from icefish_wheels import FIRST_RELEASE, wheel_name
from markdownify import markdownify
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import ConfigError

from icefish.tables import data_url

_MARK = "icefishcell"
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_BROWSER_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_SAVED = (
    "Your edits are saved in this browser. When a chapter is revised, its link opens the new text, "
    "and your earlier copy stays under *File → Open*."
)


def notebook_name(page: str) -> str:
    """The name of a page's notebook, which no chapter in another folder shares."""
    return page.removeprefix("book/").replace("/", "-")


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Carry each code cell's position in its notebook through to the HTML."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{_MARK}{node['cell_index']}")


def to_markdown(body: str, images: dict[str, Path]) -> str:
    """A page as plain Markdown, with a numbered mark in place of each code cell."""
    soup = BeautifulSoup(body, "html.parser")
    for junk in soup.select(".headerlink, .toctree-wrapper, .icefish-explorer, script"):
        junk.decompose()

    # Solutions go to the end, so that a reader can try an exercise without seeing its answer.
    # A stub takes the place of each of their cells.
    def mark(text: str) -> Tag:
        return soup.new_tag("p", string=text)

    def number(cell: Tag) -> str:
        return next(name for name in cell["class"] if name.startswith(_MARK)).removeprefix(_MARK)

    for exercise in soup.select("div.exercise"):  # each has a cell of its own
        exercise.insert_before(mark(f"{_MARK}break0"))
        exercise.insert_after(mark(f"{_MARK}break0"))
    solutions = soup.select("div.solution")
    for solution in solutions:
        stubs = [mark(f"{_MARK}stub{number(cell)}") for cell in solution.select("div.cell")]
        solution.replace_with(mark(""), *stubs)
    if solutions:
        soup.extend([soup.new_tag("h2", string="Solutions"), *solutions])

    formulas = []
    for math in soup.select(".math"):
        label = math.select_one(".eqno")
        tag = rf" \tag{{{label.extract().text.strip('() ')}}}" if label else ""
        tex = math.text.strip()[2:-2].strip()
        formulas.append(f"\n\n$$\n{tex}{tag}\n$$\n\n" if math.name == "div" else f"${tex}$")
        math.replace_with(f"icefishmath{len(formulas) - 1}x")

    for cell in soup.select("div.cell"):
        cell.replace_with(mark(f"{_MARK}{number(cell)}"), *cell.select("figcaption p"))
    for title in soup.select(".admonition-title"):
        text = " ".join(title.text.split())
        title.clear()
        title.append(soup.new_tag("strong", string=text))
    for image in soup.select("img"):
        if file := images.get(str(image["src"]).partition("_images/")[2]):
            image["src"] = data_url(file.read_bytes(), mimetypes.guess_type(file)[0] or "")
    for link in soup.select("a"):  # the other pages will not be beside the notebook
        if not str(link.get("href")).startswith("http"):
            link.unwrap()

    text = markdownify(str(soup), heading_style="ATX", bullets="-")
    return re.sub(r"icefishmath(\d+)x", lambda match: formulas[int(match[1])], text)


def lighten(output: NotebookNode) -> NotebookNode:
    """Keep one copy of a figure. The site also has one for phones, and one to download."""
    data = output.get("data", {})
    image = re.search(r'<img class="icefish-figure"[^>]*>', data.get("text/html", ""))
    if image:
        output.data = {"text/html": image[0], "text/plain": data["text/plain"]}
    return output


def copy_of(cell: NotebookNode, source: str | None = None) -> NotebookNode:
    """A code cell with its outputs, or with another `source` and none."""
    tags = cell.metadata.get("tags", [])
    copy = (folded if "remove-cell" in tags else nbformat.v4.new_code_cell)(source or cell.source)
    if source is None:
        copy.outputs, copy.execution_count = list(map(lighten, cell.outputs)), cell.execution_count
    if tags:
        copy.metadata.tags = tags
    return copy


def to_cells(markdown: str, executed: NotebookNode) -> list[NotebookNode]:
    """Interleave a page's prose with the code cells of its executed notebook."""
    first, *pieces = re.split(rf"{_MARK}(stub|break|)(\d+)", markdown)
    marks = list(zip(pieces[::3], map(int, pieces[1::3]), pieces[2::3]))

    # A cell that the page hides, as it hides a check, goes with the last one that it shows.
    followers: dict[int, list[NotebookNode]] = {i: [] for kind, i, _ in marks if not kind}
    cells: list[NotebookNode] = []
    hidden = cells
    for i, cell in enumerate(executed.cells):
        if i in followers:
            hidden = followers[i]
        elif cell.cell_type == "code":
            hidden.append(copy_of(cell))

    for kind, i, prose in [("break", 0, first), *marks]:
        cell = executed.cells[i]
        if not kind:
            cells += [copy_of(cell), *followers[i]]
        elif kind == "stub" and stub(cell.source) != cell.source:
            checks = [c for c in followers[i] if "check" in c.metadata.get("tags", [])]
            cells += [copy_of(cell, stub(cell.source)), *(copy_of(c, c.source) for c in checks)]
        if prose.strip():
            cells.append(nbformat.v4.new_markdown_cell(re.sub(r"\n\s*\n", "\n\n", prose).strip()))
    return cells


def folded(source: str) -> NotebookNode:
    """A code cell of which Jupyter shows only the first line."""
    return nbformat.v4.new_code_cell(source, metadata={"jupyter": {"source_hidden": True}})


def write(path: Path, cells: list[NotebookNode], kernel: dict[str, str]) -> None:
    """Save a notebook. The same cells give the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def extras_of(page: str, executed: NotebookNode) -> list[str]:
    """The extras that a chapter's front matter asks for."""
    extras = executed.metadata.get("extras", [])
    if not isinstance(extras, list) or not set(extras) <= set(install.EXTRAS):
        raise ConfigError(
            f"{page}: extras must be a list of some of {', '.join(install.EXTRAS)}, such as "
            f"[fem]; got {json.dumps(extras)}"
        )
    return extras


def add_notebooks(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Write the page's notebooks, and offer them below its title."""
    if _MARK not in context.get("body", ""):
        return
    name = notebook_name(page)
    executed = nbformat.read(Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb", 4)
    images = {copy: Path(app.srcdir, source) for source, copy in app.builder.images.items()}
    cells = to_cells(to_markdown(context["body"], images), executed)
    if files := files_of(Path(app.env.doc2path(page))):
        cells.insert(0, folded(install.with_files(name, files)))
    download, extras = f"_notebooks/{name}.ipynb", extras_of(page, executed)
    write(Path(app.outdir, download), [folded(install.in_download(extras)), *cells], _KERNEL)

    lite = Path(app.doctreedir, "lite", f"{name}.ipynb")
    blocked = [install.NO_BROWSER[extra] for extra in extras if extra in install.NO_BROWSER]
    if blocked:
        lite.unlink(missing_ok=True)
        run = f"This chapter cannot run in a browser, because {blocked[0]} has no build for one."
    else:
        for cell in cells:  # so that every number a reader sees there is their own
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        first = nbformat.v4.new_code_cell(install.in_browser(extras))
        write(lite, [nbformat.v4.new_markdown_cell(_SAVED), first, *cells], _BROWSER_KERNEL)
        address = context["pathto"](f"lite/notebooks/index.html?path={quote(lite.name)}", 1)
        run = f'<a class="icefish-run" href="{address}">Run in your browser</a>'

    offers = [run, f'<a download href="{context["pathto"](download, 1)}">Download the notebook</a>']
    if not blocked:
        offers.append(
            f'<a href="{context["pathto"]("lite/tree/index.html", 1)}">Your saved copies</a>'
        )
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
