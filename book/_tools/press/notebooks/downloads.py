"""Offer each chapter as a notebook that plain Jupyter can read and run.

The prose comes from the finished HTML, where every reference, number and directive has already
been resolved, so a chapter may use any MyST feature. A cell written in Jupyter that uses none is
kept as it was. The code and outputs come from the executed notebook.
"""

import hashlib
import json
import os
import re
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import nbformat
from bs4 import BeautifulSoup, Comment, Tag
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx

from press import notes
from press.notebooks import first_cells
from press.notebooks.wheels import FIRST_RELEASE, wheel_name
from press.pages import prose
from press.pages.embedding import embedded, with_files_inside
from press.pages.files import files_of
from press.pages.page import Page, page_at
from press.site.markdown import MARK, html_to_markdown

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_BROWSER_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_SAVED = (
    "Your edits are saved in this browser. When a chapter is revised, its link opens the new text, "
    "and your earlier copy stays under *File → Open*."
)


def notebook_names(pages: set[str]) -> dict[str, str]:
    """The name of each page's notebook: one that can be in an address, and that no other has."""
    own = {page: page.removeprefix("book/") for page in pages}
    names = {page: re.sub(r'[/\\#?%:*"<>|]', "-", name) for page, name in own.items()}
    uses = Counter(names.values())
    return {
        page: f"{name}-{hashlib.sha256(page.encode()).hexdigest()[:4]}"
        if uses[name] > 1 and name != own[page]
        else name
        for page, name in names.items()
    }


def as_written(cell: NotebookNode, page: Page) -> NotebookNode | None:
    """A Markdown cell with its images inside it. None if it needs MyST, or another page."""
    for token in prose.tokens(cell.source):
        elsewhere = not str(token.attrs.get("href", "#")).startswith(("#", "http", "mailto:"))
        myst = token.type.startswith(("myst_", "colon_fence", "math_block_label"))
        if elsewhere or myst or prose.directive(token):
            return None
    folder = page.path.parent
    source = with_files_inside(cell.source, folder, page.root)
    kept = nbformat.v4.new_markdown_cell(source, attachments=cell.get("attachments", {}))
    for name in prose.images(cell.source):
        if ":" not in name and os.path.isfile(folder / name):
            spelt = "|".join(map(re.escape, [name, quote(name), name.replace(" ", "%20")]))
            place = rf"""(\]\(<?|\]: *)(?:{spelt})"""
            kept.source = re.sub(place, rf"\g<1>{embedded(folder / name)}", kept.source)
    return kept


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Carry each code cell's position in its notebook through to the HTML."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{MARK}{node['cell_index']}")


def to_markdown(body: str, images: dict[str, Path]) -> str:
    """A page as plain Markdown, with a mark for each code cell, and round each cell of prose."""
    soup = BeautifulSoup(body, "html.parser")
    for junk in soup.select(
        ".headerlink, .toctree-wrapper, .icefish-explorer, .icefish-files, script"
    ):
        junk.decompose()

    # Solutions go to the end, so that a reader can try an exercise without seeing its answer.
    # A stub takes the place of each of their cells.
    def mark(text: str) -> Tag:
        return soup.new_tag("p", string=text)

    def number(cell: Tag) -> str:
        return next(name for name in cell["class"] if name.startswith(MARK)).removeprefix(MARK)

    for comment in soup.find_all(string=lambda text: isinstance(text, Comment) and MARK in text):
        comment.replace_with(mark(str(comment)))
    for exercise in soup.select("div.exercise"):  # each has a cell of its own
        exercise.insert_before(mark(f"{MARK}break0"))
        exercise.insert_after(mark(f"{MARK}break0"))
    solutions = soup.select("div.solution")
    for solution in solutions:
        stubs = [mark(f"{MARK}stub{number(cell)}") for cell in solution.select("div.cell")]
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
        cell.replace_with(mark(f"{MARK}{number(cell)}"), *cell.select("figcaption p"))
    for title in soup.select(".dropdown:not(.solution) > .admonition-title"):  # a hint, or a proof
        title.name, title.parent.name = "summary", "details"  # type: ignore[union-attr]
    for title in soup.select(".admonition-title"):
        text = " ".join(title.text.split())
        title.clear()
        title.append(soup.new_tag("strong", string=text))
    for image in soup.select("img[src]"):
        if file := images.get(unquote(str(image["src"])).partition("_images/")[2]):
            image["src"] = embedded(file)
        if width := re.search(r"width: ([\d.]+%?)", str(image.get("style"))):  # as Jupyter takes it
            image["width"] = width[1]
    for link in soup.select("a"):  # the other pages will not be beside the notebook
        if not str(link.get("href")).startswith("http"):
            link.unwrap()

    text = html_to_markdown(str(soup))
    return re.sub(r"icefishmath(\d+)x", lambda match: formulas[int(match[1])], text)


def lighten(output: NotebookNode) -> NotebookNode:
    """Keep one copy of a figure. The site also has one for phones, and one to download.

    Of a slider keep one frame, since Jupyter would not let it move until its cell has been run.
    """
    data = output.get("data", {})
    if 'class="icefish-figure"' in data.get("text/html", ""):
        soup = BeautifulSoup(data["text/html"], "html.parser")
        note = "<p>Run this cell to get its slider.</p>" * bool(soup.select(".icefish-frames"))
        image = soup.select_one("picture:not([hidden]) img")
        output.data = {"text/html": f"{image}{note}", "text/plain": data["text/plain"]}
    return output


def copy_of(cell: NotebookNode, source: str | None = None, may_fail: bool = False) -> NotebookNode:
    """A code cell with its outputs, or with another `source` and none.

    Run All goes on past one that `may_fail`, as it may until an exercise above it is done.
    """
    tags = list(dict.fromkeys(cell.metadata.get("tags", []) + ["raises-exception"] * may_fail))
    copy = (folded if "remove-cell" in tags else nbformat.v4.new_code_cell)(source or cell.source)
    if source is None:
        copy.outputs, copy.execution_count = list(map(lighten, cell.outputs)), cell.execution_count
    if tags:
        copy.metadata.tags = tags
    return copy


def to_cells(markdown: str, executed: NotebookNode, page: Page) -> list[NotebookNode]:
    """Interleave a page's prose with the code cells of its executed notebook."""
    first, *pieces = re.split(rf"{MARK}(stub|break|open|shut|)(\d+)", markdown)
    marks = list(zip(pieces[::3], map(int, pieces[1::3]), pieces[2::3]))

    # A cell that the page hides, as it hides a check, goes with the last one that it shows.
    followers: dict[int, list[NotebookNode]] = {
        i: [] for kind, i, _ in marks if kind in ("", "shut")
    }
    cells: list[NotebookNode] = []
    hidden = cells
    for i, cell in enumerate(executed.cells):
        if i in followers and (cell.cell_type == "code" or as_written(cell, page)):
            hidden = followers[i]
        elif cell.cell_type == "code":
            hidden.append(copy_of(cell))

    moved: set[int] = set()  # the solutions' cells, which have been put off to the end
    for kind, i, text in [("break", 0, first), *marks]:
        cell = executed.cells[i]
        if not kind:
            cells += [copy_of(cell, may_fail=bool(moved) and i not in moved), *followers[i]]
        elif kind == "stub":
            moved.add(i)
            if "stub" in cell.metadata:
                checks = [c for c in followers[i] if "check" in c.metadata.get("tags", [])]
                cells += [copy_of(cell, cell.metadata.stub, may_fail=True)]
                cells += [copy_of(check, check.source) for check in checks]
        elif kind == "open" and (kept := as_written(cell, page)):
            cells += [kept, *followers[i]]
            continue
        if text.strip():
            cells.append(nbformat.v4.new_markdown_cell(re.sub(r"\n\s*\n", "\n\n", text).strip()))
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


def extras_of(page: Page, executed: NotebookNode) -> tuple[list[str], list[str]]:
    """The extras that a chapter's front matter asks for, and any others that it has used."""
    known, asked = first_cells.EXTRAS, executed.metadata.get("extras", [])
    if not (isinstance(asked, list) and all(str(extra) in known for extra in asked)):
        said = f"extras must be a list of some of {', '.join(known)}, such as [fem]"
        notes.note(page.name, "", f"{said}; got {json.dumps(asked)}, which is ignored.")
        asked = []
    given = {module for extra in asked for module in known[extra]}
    loaded = set(executed.metadata.get("loaded", []))
    return asked, [e for e in known if loaded >= set(known[e]) and not given >= set(known[e])]


def add_notebooks(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Write the page's notebooks, and offer them below its title."""
    if not re.search(rf"{MARK}\d", context.get("body", "")):
        return
    name = notebook_names(app.env.found_docs)[page]
    source = page_at(app.srcdir, app.env.doc2path(page))
    executed = nbformat.v4.reads(
        (Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb").read_text(encoding="utf-8")
    )
    images = {copy: Path(app.srcdir, source) for source, copy in app.builder.images.items()}
    cells = to_cells(to_markdown(context["body"], images), executed, source)
    code = [cell for cell in cells if cell.cell_type == "code"]
    files, (asked, used) = (
        files_of(source, executed.metadata.get("opened", [])),
        extras_of(source, executed),
    )
    extras = asked + used
    if files:
        cells.insert(0, folded(first_cells.with_files(name, source)))
    download = f"_notebooks/{name}.ipynb"
    write(Path(app.outdir, download), [folded(first_cells.in_download(extras)), *cells], _KERNEL)

    def link(path: str, text: str, more: str = "") -> str:
        return f'<a {more}href="{context["pathto"](path, 1)}">{text}</a>'

    offers = [link(quote(download), "Download the notebook", "download ")]
    lite = Path(app.doctreedir, "lite", f"{name}.ipynb")
    if lacking := first_cells.lacking_in_browser([cell.source for cell in code], files, extras):
        lite.unlink(missing_ok=True)
        absent = " or ".join(lacking)
        offers.insert(0, f"This chapter cannot run in a browser, which does not have {absent}.")
        if lacking != first_cells.lacking_in_browser([], {}, asked):  # or its author knows
            said = f'It has no link "Run in your browser", since that would lack {absent}.'
            notes.note(source.name, "", said)
    else:
        for cell in code:  # so that every number a reader sees there is their own
            cell.outputs, cell.execution_count = [], None
        first = nbformat.v4.new_code_cell(first_cells.in_browser(extras, files))
        write(lite, [nbformat.v4.new_markdown_cell(_SAVED), first, *cells], _BROWSER_KERNEL)
        address = f"lite/notebooks/index.html?path={quote(lite.name)}"
        offers.insert(0, link(address, "Run in your browser", 'class="icefish-run" '))
        offers.append(link("lite/tree/index.html", "Your saved copies"))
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
