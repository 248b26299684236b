"""Turn a finished page back into Markdown that plain Jupyter can show.

In the HTML every reference, number and directive has already been resolved, so a chapter may use
any MyST feature. Marks in it tell where the notebook's cells were.
"""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from bs4 import BeautifulSoup, Comment, Tag
from docutils import nodes

from press.pages.embedding import embedded
from press.site.complaints import LINES_PER_CELL
from press.site.markdown import MARK, html_to_markdown

#: The parts of a page that are of use only on the site.
_SITE_ONLY = ".headerlink, .toctree-wrapper, .icefish-explorer, .icefish-files, script"


class Piece(NamedTuple):
    """A mark in a page, and the prose between it and the next mark.

    Its `kind` is "code" where a code cell stands, and "stub" where a solution's code cell stood.
    "open" and "shut" are the two ends of a cell of prose. A "break" only starts a new cell.
    """

    kind: str
    cell_index: int
    text: str


def mark_code_cells(doctree: nodes.document) -> None:
    """Carry each code cell's position in its notebook through to the HTML."""
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{MARK}{node['cell_index']}")


def mark_ends(doctree: nodes.document, index: int) -> None:
    """Mark where the page shows a cell that is not code, if it does. Its nodes' lines tell."""
    blocks = [
        node
        for node in doctree.findall(nodes.Element)
        if isinstance(node.parent, nodes.document | nodes.section)
        and not isinstance(node, nodes.section)
        and (node.line or 0) // LINES_PER_CELL == index + 1
    ]
    if not blocks:
        return
    first, last = blocks[0], blocks[-1]
    if isinstance(first, nodes.title):  # which must stay first in its section
        first = first.parent
    opening = nodes.raw("", f"<!--{MARK}open{index}-->", format="html")
    closing = nodes.raw("", f"<!--{MARK}shut{index}-->", format="html")
    first.parent.insert(first.parent.index(first), opening)
    last.parent.insert(last.parent.index(last) + 1, closing)


def _mark(soup: BeautifulSoup, text: str) -> Tag:
    return soup.new_tag("p", string=text)


def _index_of(cell: Tag) -> str:
    return next(name for name in cell["class"] if name.startswith(MARK)).removeprefix(MARK)


def _move_solutions(soup: BeautifulSoup) -> None:
    """Put the solutions last, so that a reader can try an exercise without seeing its answer."""
    solutions = soup.select("div.solution")
    for solution in solutions:
        stubs = [_mark(soup, f"{MARK}stub{_index_of(c)}") for c in solution.select("div.cell")]
        solution.replace_with(_mark(soup, ""), *stubs)
    if solutions:
        soup.extend([soup.new_tag("h2", string="Solutions"), *solutions])


def _take_formulas(soup: BeautifulSoup) -> list[str]:
    """Replace each formula by a numbered word, since the conversion would escape its _ and *."""
    formulas = []
    for math in soup.select(".math"):
        label = math.select_one(".eqno")
        tag = rf" \tag{{{label.extract().text.strip('() ')}}}" if label else ""
        tex = math.text.strip()[2:-2].strip()  # without MathJax's \( \) or \[ \]
        formulas.append(f"\n\n$$\n{tex}{tag}\n$$\n\n" if math.name == "div" else f"${tex}$")
        math.replace_with(f"icefishmath{len(formulas) - 1}x")
    return formulas


def _put_back_formulas(markdown: str, formulas: list[str]) -> str:
    """Undo `_take_formulas`. A displayed formula is indented, to stay in its list or quotation."""
    lines = []
    for line in markdown.split("\n"):
        text = re.sub(r"^(?: |>|\d+\. |[-*+] )*", "", line)
        markers = line.removesuffix(text)
        indent = re.sub(r"[^>]", " ", markers)
        text = re.sub(r"icefishmath(\d+)x", lambda match: formulas[int(match[1])], text)
        lines.append(markers + text.replace("\n", f"\n{indent}"))
    return "\n".join(lines)


def _simplify(soup: BeautifulSoup, images: dict[str, Path]) -> None:
    """Let the page do without the site's styles, its files and its other pages."""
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


def to_pieces(body: str, images: dict[str, Path]) -> list[Piece]:
    """A page as plain Markdown, cut at each code cell and round each cell of prose."""
    soup = BeautifulSoup(body, "html.parser")
    for part in soup.select(_SITE_ONLY):
        part.decompose()
    for comment in soup.find_all(string=lambda text: isinstance(text, Comment) and MARK in text):
        comment.replace_with(_mark(soup, str(comment)))
    for exercise in soup.select("div.exercise"):  # each has a cell of its own
        exercise.insert_before(_mark(soup, f"{MARK}break0"))
        exercise.insert_after(_mark(soup, f"{MARK}break0"))
    _move_solutions(soup)
    formulas = _take_formulas(soup)
    for cell in soup.select("div.cell"):
        captions = cell.select("figcaption p")
        cell.replace_with(_mark(soup, f"{MARK}code{_index_of(cell)}"), *captions)
    _simplify(soup, images)

    markdown = _put_back_formulas(html_to_markdown(str(soup)), formulas)
    markdown = re.sub(r"\n\s*\n", "\n\n", markdown)
    first, *rest = re.split(rf"{MARK}(code|stub|break|open|shut)(\d+)", markdown)
    pieces = [Piece("break", 0, first.strip())]
    for kind, index, text in zip(rest[0::3], rest[1::3], rest[2::3]):
        pieces.append(Piece(kind, int(index), text.strip()))
    return pieces
