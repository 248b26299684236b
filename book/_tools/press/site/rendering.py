"""Give Sphinx the book's one reading of each page, and make it look as it did in Jupyter.

MyST's extensions do most of that. The `Renderer` adds what they lack, for the site and the PDF.
"""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import myst_nb.sphinx_
import nbformat
from docutils import nodes
from markdown_it.tree import SyntaxTreeNode
from myst_parser.mdit_to_docutils.base import token_line
from myst_parser.parsers.parse_html import tokenize_html
from nbformat import NotebookNode
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

from press.editions.split import editions
from press.notebooks.downloads import MARK, html_to_markdown
from press.pages import prose
from press.pages.chapters import read

logger = logging.getLogger(__name__)
#: The environments that LaTeX allows only outside a formula. Jupyter allows them inside $$ too.
_DISPLAY = re.compile(
    r"(\\(?:begin|end)\{(?:equation|align|alignat|eqnarray|gather|multline))\*?\}"
)
_DEFINITION = re.compile(r"\\(?:re)?newcommand\s*\{?(\\[A-Za-z]+)\}?")
#: What the PDF makes of HTML's tags for a few words.
_LATEX = dict(b="textbf", strong="textbf", i="emph", em="emph", u="underline", code="texttt")
_LATEX |= dict(sub="textsubscript", sup="textsuperscript", kbd="texttt")


def _headings(notebook: NotebookNode) -> list[tuple[str, str]]:
    """The tag and the text of each heading."""
    cells = [prose.tokens(c.source) for c in notebook.cells if c.cell_type == "markdown"]
    pairs = [pair for tokens in cells for pair in zip(tokens, tokens[1:])]
    return [(first.tag, text.content) for first, text in pairs if first.type == "heading_open"]


def read_page(app: Sphinx, page: str, source: list[str]) -> None:
    """Replace a page's text by its notebook, without the marks."""
    path = Path(app.env.doc2path(page))
    notebook, _ = editions(read(path), os.path.relpath(path, app.srcdir))
    for cell in notebook.cells:
        if cell.cell_type == "raw" and "format" not in cell.metadata:  # Jupyter shows its text
            cell.cell_type, cell.source = "markdown", f"````text\n{cell.source}\n````"
    if path.suffix == ".ipynb" and [tag for tag, _ in _headings(notebook)[:1]] != ["h1"]:
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {path.stem}"))
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    source[0] = nbformat.writes(notebook)


class Renderer(myst_nb.sphinx_.SphinxNbRenderer):
    """Turns the parser's tokens into Sphinx's nodes. Each method is named for a kind of token."""

    def setup_render(self, options: Any, env: Any) -> None:
        super().setup_render(options, env)
        self._from_jupyter = str(self.document["source"]).endswith(".ipynb")
        self._in_print = self.sphinx_env.app.builder.format == "latex"
        self._levels: list[str] = []  # the tags of the headings that we are under
        self._attachments: dict[str, dict[str, str]] = {}

    def _raw(self, html: str = "", latex: str = "") -> None:
        kind, text = ("latex", latex) if self._in_print else ("html", html)
        self.current_node.append(nodes.raw("", text, format=kind))

    def render_nb_cell_markdown(self, token: SyntaxTreeNode) -> None:
        index = token.meta["index"]
        self._attachments = self.nb_client.notebook.cells[index].get("attachments", {})
        if self._from_jupyter:  # so that the download can have the same cells
            self._raw(f"<!--{MARK}open{index}-->")
        self.render_children(token)
        if self._from_jupyter:
            self._raw(f"<!--{MARK}shut{index}-->")

    def render_heading(self, token: SyntaxTreeNode) -> None:
        """Jupyter allows any level anywhere. Sphinx wants one title, and no level skipped."""
        if self._from_jupyter and isinstance(self.current_node, nodes.document | nodes.section):
            self._levels[1:] = [tag for tag in self._levels[1:] if tag < token.tag]
            self._levels.append(token.tag)
            token.to_tokens()[0].tag = f"h{len(self._levels)}"
            anchor = token.children[0].content.replace(" ", "-").replace('"', "")
            self._raw(f'<span id="{anchor}"></span>' * (anchor != nodes.make_id(anchor)))
        super().render_heading(token)

    def render_link_anchor(self, token: SyntaxTreeNode, target: str) -> None:
        """In Jupyter, a link may lead to a heading by its text, or to an anchor made in HTML."""
        notebook = self.nb_client.notebook
        anchors = {text.replace(" ", "-") for _, text in _headings(notebook)}
        anchors |= set(map(nodes.make_id, anchors))
        for cell in notebook.cells:
            for tag in tokenize_html(cell.source).walk():
                anchors |= {tag.attrs["id"], tag.attrs["name"]}
        if not (self._from_jupyter and unquote(target[1:]) in anchors):
            super().render_link_anchor(token, target)
        elif self._in_print:
            self.render_children(token)
        else:
            self.render_link_url(token)

    def render_hr(self, token: SyntaxTreeNode) -> None:  # which Sphinx bars next to a heading
        self._raw("<hr>", r"\par\noindent\hrulefill\par")

    def render_s(self, token: SyntaxTreeNode) -> None:
        self._raw("<s>", "[struck out: ")
        self.render_children(token)
        self._raw("</s>", "]")

    def _locate(self, address: str) -> nodes.image:
        """Point the image just made at its file, or at what was pasted into its cell."""
        *_, image = self.current_node.findall(nodes.image)
        image["uri"], image["alt"] = unquote(address), image.get("alt") or "An image"
        if pasted := self._attachments.get(image["uri"].removeprefix("attachment:")):
            ((mime, content), *_) = pasted.items()
            image["uri"] = f"data:{mime};base64,{''.join(content.split())}"
        return image

    def render_image(self, token: SyntaxTreeNode) -> None:
        super().render_image(token)
        self._locate(str(token.attrs["src"]))

    def render_html_inline(self, token: SyntaxTreeNode) -> None:
        """One tag. MyST's extension html_image takes an <img>, and the PDF a few others."""
        name = "".join(re.findall(r"^</?(\w+)", token.content)).lower()
        tags = [t.content.lower() for t in token.siblings if t.type == "html_inline"]
        if name == "a" and (
            address := "".join(t.attrs["href"] for t in tokenize_html(token.content))
        ):
            if not (urlsplit(address).scheme or address.startswith(("#", "//"))):
                logger.warning(
                    f"a link in HTML cannot lead to a file. Write it as [text]({address}).",
                    location=self.current_node,
                )
        if name == "img":
            super().render_html_block(token)
            given = tokenize_html(token.content)[0].attrs
            image = self._locate(given["src"])
            if width := re.search(r"(?<!-)width: *([\d.]+(px|%))", given["style"]):
                image["width"] = width[1]
        elif name in _LATEX and tags.count(f"<{name}>") == tags.count(f"</{name}>") > 0:
            self._raw(token.content, "}" if token.content[1] == "/" else f"\\{_LATEX[name]}{{")
        else:
            self._raw(token.content, r"\leavevmode\newline " if name == "br" else "")

    def render_html_block(self, token: SyntaxTreeNode) -> None:
        """MyST would pass it on whole, without its images and formulas, and not to the PDF."""
        line, markdown = token_line(token, 0), html_to_markdown(token.content, escape=False)
        if prose.is_for_browsers(token.content):
            super().render_html_block(token)
        elif self._in_print and markdown.strip() != token.content.strip():  # an image stays HTML
            self.nested_render_text(markdown, line)
        else:
            holder = nodes.paragraph() if self._in_print else addnodes.compact_paragraph()
            with self.current_node_context(holder, append=True):
                self.nested_render_text(token.content, line, inline=True)

    def _formula(self, token: SyntaxTreeNode) -> None:
        """A displayed formula with no number, since Jupyter gives it none."""
        tex = "\n".join(line for line in token.content.split("\n") if line.strip())
        if not self._defines(tex):
            tex, whole = _DISPLAY.subn(r"\1*}", tex)
            formula = nodes.math_block(tex, tex, nowrap=bool(whole), number=None)
            formula["classes"] += ["amsmath"] if whole else []
            self.add_line_and_source_path(formula, token)
            self.current_node.append(formula)

    render_amsmath = render_math_block = render_math_inline_double = _formula

    def render_math_inline(self, token: SyntaxTreeNode) -> None:
        if not self._defines(token.content):
            super().render_math_inline(token)

    def _defines(self, tex: str) -> bool:
        """Macros last for the whole page. In LaTeX they do so only if made outside a formula."""
        if not (self._in_print and _DEFINITION.match(tex.strip())):
            return False
        self._raw(latex=_DEFINITION.sub(r"\\let\1\\relax\\newcommand{\1}", tex))
        return True

    def render_text(self, token: SyntaxTreeNode) -> None:
        if "$$" in token.content or "\\begin{" in token.content:
            logger.warning(
                f"this formula was not read as one: {token.content}\nClose it, and put a blank "
                "line above it and another below it.",
                location=self.current_node,
            )
        super().render_text(token)


def mend_labels(app: Sphinx, exception: Exception | None) -> None:
    """sphinx-exercise puts a file's name in a label as it is, and LaTeX takes no # or % there."""
    for file in Path(app.outdir).glob("*.tex"):
        tex = file.read_text(encoding="utf-8")
        tex = re.sub(r"\\label\{[^\\}]*", lambda label: re.sub("[#%~]", "_", label[0]), tex)
        file.write_text(tex, encoding="utf-8")


def setup(app: Sphinx) -> None:
    """Take over MyST-NB's parser, for which it has no hook."""
    vars(myst_nb.sphinx_)["create_md_parser"] = lambda config, _: prose.new_parser(config, Renderer)
    app.connect("source-read", read_page)
    app.connect("build-finished", mend_labels)
