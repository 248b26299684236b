"""Find the paper's figures and tables, its *items*, in the chapters and in their runs.

A label such as ``(paper-figure-2)=`` stands above the cell that makes each. The files are those
that the cell's output offers for download, so no plot or table has a second copy.
"""

import ast
import base64
import copy
import csv
import io
from dataclasses import dataclass, field

from bs4 import BeautifulSoup
from nbformat import NotebookNode

from press.pages import code, prose
from press.pages.page import Page

LABEL = "paper-"
FIGURES = [f"figure-{number}" for number in range(1, 10)]
TABLES = [f"table-{number}" for number in range(1, 5)]
ITEMS = FIGURES + TABLES


def title(item: str) -> str:
    """Such as "Figure 2", for "figure-2"."""
    return item.replace("-", " ").capitalize()


def file_names(item: str) -> list[str]:
    """The files that an item comes in."""
    kinds = ["pdf", "svg", "csv"] if item in FIGURES else ["csv"]
    return [f"{item}.{kind}" for kind in kinds]


def read_csv(content: bytes) -> list[list[str]]:
    """The rows of a CSV file, with its header first."""
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def cells_of_items(page: Page) -> dict[str, int]:
    """The items that a page makes, each with the index of the cell that follows its label."""
    found: dict[str, int] = {}
    if f"({LABEL}".encode() not in page.path.read_bytes():  # so most pages need not be parsed
        return found
    for index, cell in enumerate(page.notebook.cells[:-1]):
        if cell.cell_type == "markdown" and f"({LABEL}" in cell.source:
            labels = [t.content for t in prose.tokens(cell.source) if t.type == "myst_target"]
            for item in ITEMS:
                if LABEL + item in labels:
                    found[item] = index + 1
    return found


def _without_assertions(source: str) -> str:
    """A cell with `pass` for each `assert` that has its lines to itself. No other line moves."""
    parsed = code.parse(source)
    if parsed is None:
        return source
    lines = source.split("\n")
    statements = [node for node in ast.walk(parsed.tree) if isinstance(node, ast.stmt)]
    for statement in statements:
        if not isinstance(statement, ast.Assert):
            continue
        covered = code.lines(statement)
        neighbours = [other for other in statements if other.lineno - 1 in covered]
        indent = lines[covered.start][: statement.col_offset]
        if neighbours == [statement] and not indent.strip():
            for line in covered:
                lines[line] = ""
            lines[covered.start] = indent + "pass"
    return "\n".join(lines)


def only_for_the_paper(page: Page) -> Page:
    """A page's code as far as its last item, made to run to its end whatever has changed.

    An edit that changes a number or a curve should end in a verdict that names it. So the
    chapter's own assertions are left out, and the run goes on past a cell that fails.
    """
    last = max(cells_of_items(page).values())
    notebook = copy.deepcopy(page.notebook)
    notebook.cells = [cell for cell in notebook.cells[: last + 1] if cell.cell_type == "code"]
    for cell in notebook.cells:
        cell.source = _without_assertions(cell.source)
        cell.metadata["may_fail"] = True
    return Page(page.root, page.path, notebook)


@dataclass
class Made:
    """What the chapters have made of the items: the files by name, and each item's caption."""

    files: dict[str, bytes] = field(default_factory=dict)
    captions: dict[str, str] = field(default_factory=dict)

    def add(self, page: Page, run: NotebookNode) -> None:
        """Take a page's items from the outputs of its run."""
        outputs = [output for step in run.cells for output in step.get("outputs", [])]
        markups = [output.get("data", {}).get("text/html", "") for output in outputs]
        for item, index in cells_of_items(page).items():
            for markup in markups:
                if f'download="{item}.' in markup:
                    self._add_output(item, BeautifulSoup(markup, "html.parser"))
            figure = page.notebook.cells[index].metadata.get("mystnb", {}).get("figure", {})
            if "caption" in figure:
                self.captions[item] = figure["caption"]

    def _add_output(self, item: str, output: BeautifulSoup) -> None:
        for link in output.select("a[download]"):
            name, address = str(link["download"]), str(link["href"])
            if name in file_names(item):
                self.files[name] = base64.b64decode(address.partition(",")[2])
        if heading := output.select_one(".icefish-title"):  # as a table has
            self.captions[item] = f"{heading.text}."
