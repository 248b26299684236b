"""Give Sphinx the book's one reading of each page, and make it look as it did in Jupyter.

MyST's extensions do most of that. The `Renderer` adds what they lack, for the site and the PDF.
"""

import copy
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from urllib.parse import quote, unquote

import myst_nb.sphinx_
import nbformat
from docutils import nodes
from docutils.parsers.rst import directives
from markdown_it.tree import SyntaxTreeNode
from myst_parser.mdit_to_docutils.base import token_line
from myst_parser.parsers.parse_html import tokenize_html
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

from press.editions.split import editions
from press.pages import prose
from press.pages.embedding import is_local, with_files_inside
from press.pages.folders import follow
from press.pages.page import page_at
from press.site.markdown import MARK, html_for_print
from press.site.pdf import CELL, END
from press.site.replay import stand_in

logger = logging.getLogger(__name__)
#: The environments that LaTeX allows only outside a formula. Jupyter allows them inside $$ too.
_DISPLAY = re.compile(
    r"(\\(?:begin|end)\{(?:equation|align|alignat|eqnarray|gather|multline))\*?\}"
)
#: The start of a macro's definition, up to its name.
_DEFINITION = re.compile(r"\\(?:re)?newcommand\s*\{?(\\[A-Za-z]+)\}?")
#: What the PDF makes of HTML's tags for a few words.
_LATEX_COMMANDS = {
    "b": "textbf",
    "strong": "textbf",
    "i": "emph",
    "em": "emph",
    "u": "underline",
    "code": "texttt",
    "kbd": "texttt",
    "sub": "textsubscript",
    "sup": "textsuperscript",
}
#: What the PDF makes of the tags that part words, within a paragraph.
_LATEX_BREAKS = {"br": r"\leavevmode\newline ", "summary": " "}
#: The tags that change all the rest of a page if they are left open.
_MUST_CLOSE = {*_LATEX_COMMANDS, "a", "center", "details", "div", "font", "small", "span", "table"}
#: The headings that an author writes when they want small type.
_SMALL_HEADINGS = ("h4", "h5", "h6")
#: How many characters a note quotes, of an error and of a formula. More would bury its advice.
_QUOTED_ERROR = 200
_QUOTED_FORMULA = 80


def _anchor(heading: str) -> str:
    """The id that Jupyter gives to a heading."""
    return heading.replace(" ", "-").replace('"', "")


def _is_paired(name: str, token: SyntaxTreeNode) -> bool:
    """Whether the paragraph of `token` opens the tag `name`, and closes it just as often."""
    tags = [other.content.lower() for other in token.siblings if other.type == "html_inline"]
    opened, closed = tags.count(f"<{name}>"), tags.count(f"</{name}>")
    return opened > 0 and opened == closed


def read_page(app: Sphinx, name: str, source: list[str]) -> None:
    """Replace a page's text by its notebook, without the marks."""
    notebook = copy.deepcopy(editions(page_at(app.srcdir, app.env.doc2path(name))).full)
    for cell in notebook.cells:
        if cell.cell_type == "raw" and "format" not in cell.metadata:  # Jupyter shows its text
            cell.cell_type, cell.source = "markdown", f"````text\n{cell.source}\n````"
    source[0] = nbformat.v4.writes(notebook)


class Renderer(myst_nb.sphinx_.SphinxNbRenderer):
    """Turns the parser's tokens into Sphinx's nodes. Each method is named for a kind of token."""

    current_node: nodes.Element

    def setup_render(self, options: Any, env: Any) -> None:
        super().setup_render(options, env)
        self._page = page_at(
            self.sphinx_env.srcdir, self.sphinx_env.doc2path(self.sphinx_env.docname)
        )
        self._from_jupyter = self._page.path.suffix == ".ipynb"
        self._in_print = self.sphinx_env.app.builder.format == "latex"
        self._levels: list[str] = []  # the tags of the headings that we are under
        self._attachments: dict[str, dict[str, str]] = {}
        self._open: list[str] = []  # the tags of HTML that this cell has not yet closed
        self._in_converted_html = False

    def _note(self, token: SyntaxTreeNode, text: str) -> None:
        logger.warning(text, location=f"{self._page.path}:{token_line(token, 0)}")

    def _raw(self, html: str = "", latex: str = "") -> None:
        """Add `html` to the site, or `latex` to the PDF."""
        kind, text = ("latex", latex) if self._in_print else ("html", html)
        self.current_node.append(nodes.raw("", text, format=kind))

    def render_nb_initialise(self, token: SyntaxTreeNode) -> None:
        super().render_nb_initialise(token)
        if not prose.title_of(self.nb_client.notebook):
            self._note(token, "It has no heading with a single #, so its file's name is its title.")
            escaped = re.sub(r"([^\w ]|_)", r"\\\1", self._page.path.stem)
            self.nested_render_text(f"# {escaped}", 0)

    @contextmanager
    def _cell(self, token: SyntaxTreeNode) -> Iterator[None]:
        """Tell `pdf` where a cell starts, and let nothing in it stop the build."""
        index, holder = token.meta["index"], self.current_node
        if self._in_print:
            self._raw(latex=f"\n{CELL}{self._page.name} {index}\n")
        try:
            yield
        except Exception as error:  # from any directive of any extension
            cause = repr(error)[:_QUOTED_ERROR]
            self._note(token, f"This is shown as it was typed, because of {cause}.")
            source = self.nb_client.notebook.cells[index].source
            if not isinstance(self.current_node, nodes.section):
                self.current_node = holder
            self.current_node.append(nodes.literal_block("", source, language="text"))
        if self._in_print:
            self._raw(latex=f"\n{END}\n")

    def render_nb_cell_code(self, token: SyntaxTreeNode) -> None:
        with self._cell(token):
            super().render_nb_cell_code(token)

    def render_nb_cell_markdown(self, token: SyntaxTreeNode) -> None:
        index = token.meta["index"]
        self._attachments = self.nb_client.notebook.cells[index].get("attachments", {})
        if self._from_jupyter:  # so that the download can have the same cells
            self._raw(f"<!--{MARK}open{index}-->")
        with self._cell(token):
            self.render_children(token)
        if self._from_jupyter:  # where no tag reaches beyond its cell
            self._raw("".join(f"</{name}>" for name in reversed(self._open)))
            self._raw(f"<!--{MARK}shut{index}-->")
            self._open.clear()

    def render_heading(self, token: SyntaxTreeNode) -> None:
        """Jupyter allows any level anywhere. Sphinx wants one title first, and no level skipped."""
        text = token.children[0].content
        anchor = _anchor(text)
        if self._from_jupyter and anchor != nodes.make_id(anchor):
            self._raw(f'<span id="{anchor}"></span>')

        is_above_title = not self._levels and token.tag != "h1"
        if not isinstance(self.current_node, nodes.document | nodes.section):
            super().render_heading(token)
        elif not text or is_above_title:  # inside a container, it starts no section
            with self.current_node_context(nodes.container(), append=True):
                super().render_heading(token)
        else:
            self._start_section(token, text)

    def _start_section(self, token: SyntaxTreeNode, text: str) -> None:
        """Set a heading one level below the nearest larger one, or else below the title."""
        written = token.tag
        is_title = not self._levels
        self._levels[1:] = [tag for tag in self._levels[1:] if tag < written]
        self._levels.append(written)
        level = len(self._levels)
        token.to_tokens()[0].tag = f"h{level}"
        if token.tag != written and not self._from_jupyter:
            self._note(token, f"This heading is set at level {level}: {text}")

        above = list(self.document.children)
        super().render_heading(token)
        if written in _SMALL_HEADINGS and token.tag < written:
            self.current_node["classes"].append("icefish-minor")
        if is_title and self._in_print:  # what is above the title would end the chapter before
            for node in above:
                if not isinstance(node, nodes.target | nodes.field_list):
                    self.document.remove(node)
                    self.current_node.append(node)

    @cached_property
    def _anchors(self) -> set[str]:
        """In Jupyter, a link may lead to a heading by its text, or to an anchor made in HTML."""
        anchors: set[str] = set()
        for cell in self.nb_client.notebook.cells:
            if cell.cell_type != "markdown":
                continue
            for _, text in prose.headings(cell.source):
                anchors.update([_anchor(text), nodes.make_id(_anchor(text))])
            for tag in tokenize_html(cell.source).walk():
                anchors.update([tag.attrs["id"], tag.attrs["name"]])
        return anchors

    def render_link_anchor(self, token: SyntaxTreeNode, target: str) -> None:
        if not (self._from_jupyter and unquote(target[1:]) in self._anchors):
            super().render_link_anchor(token, target)
        elif self._in_print:
            self.render_children(token)
        else:
            self.render_link_url(token)

    def render_directive(
        self, token: SyntaxTreeNode, name: str, *more: Any, **options: Any
    ) -> None:
        """MyST would drop one that it does not know, such as R Markdown's {python}."""
        if directives.directive(name, self.language_module_rst, self.document)[0]:
            super().render_directive(token, name, *more, **options)
        else:
            self._note(token, f"There is no directive {{{name}}}, so it is shown as plain text.")
            self.current_node.append(nodes.literal_block("", token.content, language="text"))

    def render_table(self, token: SyntaxTreeNode) -> None:
        super().render_table(token)
        *_, group = self.current_node.findall(nodes.tgroup)
        if not isinstance(group[-1], nodes.tbody):  # Sphinx needs one, even if there is only a head
            group.append(nodes.tbody())

    def render_hr(self, token: SyntaxTreeNode) -> None:  # which Sphinx bars next to a heading
        self._raw("<hr>", r"\par\noindent\hrulefill\par")

    def render_s(self, token: SyntaxTreeNode) -> None:
        self._raw("<s>", "[struck out: ")
        self.render_children(token)
        self._raw("</s>", "]")

    def _locate(self, address: str) -> nodes.image:
        """Point the image just made at its file, or at what was pasted into its cell."""
        *_, image = self.current_node.findall(nodes.image)
        image["uri"] = unquote(address)
        image["alt"] = image.get("alt") or "An image"
        pasted = self._attachments.get(image["uri"].removeprefix("attachment:"))
        if pasted:
            mime, content = next(iter(pasted.items()))
            image["uri"] = f"data:{mime};base64,{''.join(content.split())}"
        return image

    def render_image(self, token: SyntaxTreeNode) -> None:
        super().render_image(token)
        self._locate(str(token.attrs["src"]))

    def _with_working_links(self, token: SyntaxTreeNode) -> str:
        """HTML with its files inside it, and with no link that leads nowhere."""
        env, folder = self.sphinx_env, self._page.path.parent
        html = with_files_inside(token.content, folder, self._page.root)
        for address in filter(is_local, prose.in_html(token.content)):
            path, hash_sign, fragment = address.partition("#")
            file = str(follow(folder, unquote(path)))
            env.note_dependency(file)
            if address not in prose.in_html(html):  # its file is now inside
                continue
            attribute = rf"""(?i)(src|href|poster) *= *(["']?){re.escape(address)}\2"""
            if env.path2doc(file) in env.found_docs:
                stem = quote(os.path.splitext(unquote(path))[0])
                html = re.sub(attribute, rf'\1="{stem}.html{hash_sign}{fragment}"', html)
            else:
                self._note(token, f"unknown document: {address!r}")
                html = re.sub(attribute, "", html)
        return html

    def render_html_inline(self, token: SyntaxTreeNode) -> None:
        """One tag. MyST's extension html_image takes an <img>, and the PDF a few others."""
        match = re.match(r"</?(\w+)", token.content)
        name = match[1].lower() if match else ""  # a comment has none
        is_closing = token.content.startswith("</")
        if name in _MUST_CLOSE:
            if not is_closing:
                self._open.append(name)
            elif name in self._open:
                self._open.remove(name)
            elif self._from_jupyter:  # it would close one of the theme's
                return

        if name == "img" and tokenize_html(token.content)[0].attrs["src"]:
            self._html_image(token)
        elif name in _LATEX_COMMANDS and _is_paired(name, token):
            self._raw(token.content, "}" if is_closing else f"\\{_LATEX_COMMANDS[name]}{{")
        else:
            self._raw(self._with_working_links(token), _LATEX_BREAKS.get(name, ""))

    def _html_image(self, token: SyntaxTreeNode) -> None:
        """An <img>, with any width that its style gives it."""
        attributes = tokenize_html(token.content)[0].attrs
        super().render_html_block(token)
        image = self._locate(attributes["src"])
        width = re.search(r"(?<!-)width: *([\d.]+(px|%))", attributes["style"])
        if width:
            image["width"] = width[1]

    def render_html_block(self, token: SyntaxTreeNode) -> None:
        """MyST would pass it on whole, without its images and formulas, and not to the PDF."""
        line = token_line(token, 0)
        if prose.is_for_browsers(token.content):
            super().render_html_block(token)
        elif self._in_print and not self._in_converted_html:
            self._in_converted_html = True  # what stays HTML, as an image does, comes back here
            try:
                self.nested_render_text(html_for_print(token.content), line)
            finally:
                self._in_converted_html = False
        else:
            holder = nodes.paragraph() if self._in_print else addnodes.compact_paragraph()
            with self.current_node_context(holder, append=True):
                self.nested_render_text(token.content, line, inline=True)

    def _formula(self, token: SyntaxTreeNode) -> None:
        """A displayed formula with no number, since Jupyter gives it none."""
        tex = "\n".join(line for line in token.content.split("\n") if line.strip())
        if self._defines(tex):
            return
        tex, replacements = _DISPLAY.subn(r"\1*}", tex)
        has_environment = replacements > 0
        formula = nodes.math_block(tex, tex, nowrap=has_environment, number=None)
        if has_environment:
            formula["classes"].append("amsmath")
        self.add_line_and_source_path(formula, token)
        self.current_node.append(formula)

    render_amsmath = render_math_block = render_math_inline_double = _formula

    def render_math_inline(self, token: SyntaxTreeNode) -> None:
        if _DISPLAY.search(token.content):
            self._formula(token)
        elif not self._defines(token.content):
            super().render_math_inline(token)

    def _defines(self, tex: str) -> bool:
        """Macros last for the whole page. In LaTeX they do so only if made outside a formula."""
        if not (self._in_print and _DEFINITION.match(tex.strip())):
            return False
        self._raw(latex=_DEFINITION.sub(r"\\let\1\\relax\\newcommand{\1}", tex))
        return True

    def render_text(self, token: SyntaxTreeNode) -> None:
        if "$$" in token.content or "\\begin{" in token.content:
            fix = "Close it, and put a blank line above it and another below it."
            quoted = token.content[:_QUOTED_FORMULA]
            self._note(token, f"This is not read as a formula: {quoted}\n{fix}")
        super().render_text(token)


def setup(app: Sphinx) -> None:
    """Take over MyST-NB's parser, for which it has no hook."""
    stand_in(
        myst_nb.sphinx_, "create_md_parser", lambda given, _: prose.new_parser(given, Renderer)
    )
    app.connect("source-read", read_page)
