"""Offer each chapter as a notebook that plain Jupyter can read and run.

The prose comes from the finished HTML, where every reference, number and directive has already
been resolved, so a chapter may use any MyST feature. The code and outputs come from the
executed notebook.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from markdownify import markdownify
from sphinx.application import Sphinx

_MARK = "icefishcell"


def mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Carry each code cell's position in its notebook through to the HTML."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{_MARK}{node['cell_index']}")


def to_markdown(body: str) -> str:
    """A page as plain Markdown, with a numbered mark in place of each code cell."""
    soup = BeautifulSoup(body, "html.parser")
    for junk in soup.select(".headerlink, .toctree-wrapper, .icefish-explorer, script"):
        junk.decompose()

    formulas = []
    for math in soup.select(".math"):
        number = math.select_one(".eqno")
        tag = rf" \tag{{{number.extract().text.strip('() ')}}}" if number else ""
        tex = math.text.strip()[2:-2].strip()
        formulas.append(f"\n\n$$\n{tex}{tag}\n$$\n\n" if math.name == "div" else f"${tex}$")
        math.replace_with(f"icefishmath{len(formulas) - 1}x")

    for cell in soup.select("div.cell"):
        mark = soup.new_tag("p")
        mark.string = next(name for name in cell["class"] if name.startswith(_MARK))
        cell.replace_with(mark, *cell.select("figcaption p"))
    for title in soup.select(".admonition-title"):
        text = " ".join(title.text.split())
        title.clear()
        title.append(soup.new_tag("strong", string=text))
    for link in soup.select("a"):  # the other pages will not be beside the notebook
        if not str(link.get("href")).startswith("http"):
            link.unwrap()

    text = markdownify(str(soup), heading_style="ATX", bullets="-")
    return re.sub(r"icefishmath(\d+)x", lambda match: formulas[int(match[1])], text)


def to_notebook(body: str, executed: Any) -> Any:
    """Interleave a page's prose with the code cells of its executed notebook."""
    waiting = [(i, cell) for i, cell in enumerate(executed.cells) if cell.cell_type == "code"]
    pieces = re.split(rf"{_MARK}(\d+)", to_markdown(body))
    cells = []
    for prose, mark in zip(pieces[::2], [*map(int, pieces[1::2]), len(executed.cells)]):
        if prose.strip():
            cells.append(nbformat.v4.new_markdown_cell(re.sub(r"\n\s*\n", "\n\n", prose).strip()))
        while waiting and waiting[0][0] <= mark:  # cells that the page hides come along too
            cell = waiting.pop(0)[1]
            count = cell.execution_count
            cells.append(
                nbformat.v4.new_code_cell(cell.source, outputs=cell.outputs, execution_count=count)
            )
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": executed.metadata.kernelspec}
    )


def add_download(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Write the page's notebook, and put it in the theme's download menu."""
    source = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    if _MARK not in context.get("body", ""):
        return
    path = f"_notebooks/{source.name}"
    Path(app.outdir, path).parent.mkdir(exist_ok=True)
    nbformat.write(to_notebook(context["body"], nbformat.read(source, 4)), Path(app.outdir, path))

    link = f'download href="{context["pathto"](path, 1)}"'
    offer = f'<p class="icefish-notebook"><a {link}>Download this page as a notebook</a></p>'
    context["body"] = context["body"].replace("</h1>", f"</h1>{offer}", 1)
    for group in context["header_buttons"]:
        if group.get("label") == "download-buttons":
            url = context["pathto"](path, 1)
            button = {"url": url, "text": ".ipynb", "tooltip": "Download notebook"}
            group["buttons"].insert(
                0, group["buttons"][0] | button | {"label": "download-notebook"}
            )


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the handlers."""
    app.connect("doctree-read", mark_cells)
    app.connect("html-page-context", add_download, priority=800)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
