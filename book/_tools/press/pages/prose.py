"""Prose, as MyST's own parser reads it with the book's settings. The pages use this parser too."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser
from myst_parser.parsers.parse_html import tokenize_html
from nbformat import NotebookNode

from press import settings

#: The directives whose bodies are not Markdown.
_VERBATIM = set("code code-block code-cell eval-rst math raw raw-cell sourcecode toctree".split())
#: An environment, or LaTeX's brackets with their backslashes doubled.
_ENVIRONMENT = re.compile(
    r"\\begin\{(\w+\*?)\}.*?\\end\{\1\}|\\\\\((?P<inline>.+?)\\\\\)|\\\\\[(?P<shown>.+?)\\\\\]",
    re.DOTALL,
)
#: File systems refuse a longer name. Such an address is data, as an embedded image is.
_LONGEST_PATH = 255


def _environment(state: StateInline, silent: bool) -> bool:
    """A parser's rule: a LaTeX environment inside a paragraph is a formula, as in Jupyter."""
    found = _ENVIRONMENT.match(state.src, state.pos, state.posMax)
    if not found:
        return False
    if not silent:
        kind = "math_inline" if found["inline"] else "math_inline_double"
        state.push(kind, "math", 0).content = found["inline"] or found["shown"] or found[0]
    state.pos = found.end()
    return True


def _dollar(state: StateInline, silent: bool) -> bool:
    """A parser's rule: classic Jupyter wants two backslashes before a dollar that is only that."""
    escaped = r"\\$"
    if not state.src.startswith(escaped, state.pos, state.posMax):
        return False
    if not silent:
        state.pending += "$"
    state.pos += len(escaped)
    return True


def _outside_formulas(rule: Any) -> Any:
    """`rule`, but unable to end a paragraph in mid-formula, as at a line that starts with +."""

    def guarded(state: StateBlock, line: int, end: int, silent: bool) -> bool:
        if silent and state.parentType == "paragraph":
            paragraph = state.getLines(state.line, line, 0, False)
            above = "".join(paragraph.split("`")[::2])  # less what is between backticks
            if above.count("$$") % 2 or above.count("\\begin{") > above.count("\\end{"):
                return False
            below = state.getLines(line, line + 1, 0, False).lstrip()
            if above.count("$") % 2 and below.startswith("\\begin{"):
                return False
        return bool(rule(state, line, end, silent))

    return guarded


def new_parser(options: MdParserConfig, renderer: Any = RendererHTML) -> MarkdownIt:
    """MyST's parser, with the liberties that Jupyter allows a formula."""
    parser = create_md_parser(options, renderer).disable("front_matter")  # cells have none
    parser.inline.ruler.before("escape", "environment", _environment)
    parser.inline.ruler.before("math_inline", "dollar", _dollar)
    for rule in parser.block.ruler.__rules__:
        if "paragraph" in rule.alt:
            parser.block.ruler.at(rule.name, _outside_formulas(rule.fn), {"alt": rule.alt})
    return parser


@cache
def _parser() -> MarkdownIt:
    parser = new_parser(settings.markdown())
    parser.options["inline_definitions"] = True  # a link's definition is then a token too
    return parser


def directive(token: Token) -> str:
    """The name of the directive that a token is, if it is one. Sphinx ignores its case."""
    if token.type not in ("fence", "colon_fence") or not token.info.strip():
        return ""
    word = token.info.split()[0]
    return word[1:-1].lower() if word.startswith("{") and word.endswith("}") else ""


def argument(token: Token) -> str:
    """What follows a directive's name."""
    parts = token.info.split(maxsplit=1)
    return parts[1].strip() if len(parts) > 1 else ""


def lines(token: Token) -> range:
    """The lines of the text that a token covers, or that its paragraph does."""
    return range(*token.map) if token.map else range(0)


def is_closed(fence: Token) -> bool:
    """Whether a fence has its closing line, or only ran to the end of whatever holds it."""
    return len(lines(fence)) > len(fence.content.splitlines()) + 1


def is_for_browsers(html: str) -> bool:
    """Whether a block of HTML has no prose in it."""
    return html.lstrip().lower().startswith(("<!", "<script", "<style", "<pre", "<svg"))


def _walk(found: list[Token], place: range, first: int) -> Iterator[Token]:
    """Tokens that were parsed from line `first` on. One without lines gets those of `place`."""
    for token in found:
        is_block = token.block or token.type == "footnote_reference_open"  # which does not say so
        if token.map and is_block:
            place = range(first + token.map[0], first + token.map[1])
        token.map = [place.start, place.stop]
        yield token
        yield from _walk(token.children or [], place, first)
        name = directive(token)
        if token.type == "html_block" and not is_for_browsers(token.content):
            yield from _walk(_parser().parseInline(token.content), place, first)
        elif (name or token.type == "colon_fence") and name not in _VERBATIM:
            yield from _walk(_parser().parseInline(argument(token)), place[:1], first)
            yield from _walk(_parser().parse(token.content), place, place.start + 1)


@cache
def tokens(text: str) -> tuple[Token, ...]:
    """Every token of `text` in the page's order, with those inside paragraphs and directives."""
    return tuple(_walk(_parser().parse(text + "\n"), range(0), 0))


def inline_tokens(text: str) -> Iterator[Token]:
    """The tokens of a text that is only part of a line, such as a directive's argument."""
    return _walk(_parser().parseInline(text), range(0), 0)


def headings(text: str) -> list[tuple[str, str]]:
    """The tag and the text of each heading that is not inside a list, a box or the like."""
    if not re.search("[#=-]", text):  # which spares most cells a parse
        return []
    found = _parser().parse(text + "\n")
    return [
        (opening.tag, inline.content)
        for opening, inline in zip(found, found[1:])
        if opening.type == "heading_open" and opening.level == 0
    ]


def title_of(notebook: NotebookNode) -> str:
    """A page's first heading with one #, or "" if it has none."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "remove-cell" not in cell.metadata.get("tags", []):
            for tag, text in headings(cell.source):
                if tag == "h1" and text:
                    return text
    return ""


def evals(text: str) -> list[str]:
    """The expressions whose values the prose shows."""
    found = []
    for token in tokens(text):
        if directive(token) in ("eval", "eval:figure"):
            found.append(argument(token))
        elif token.type == "myst_role" and token.meta["name"].lower() == "eval":
            found.append(token.content.strip())
    return found


def in_html(html: str) -> set[str]:
    """The addresses that some HTML loads or links to, as they are written."""
    tags = tokenize_html(html).walk()
    return {tag.attrs[key] for tag in tags for key in ("src", "href", "poster") if tag.attrs[key]}


def images(text: str) -> set[str]:
    """The address of each image, whether it is written in Markdown or in HTML."""
    found = [token.attrs["src"] for token in tokens(text) if token.type == "image"]
    for token in tokens(text):
        if token.type == "html_inline":
            found += [image.attrs["src"] for image in tokenize_html(token.content).find("img")]
    return {unquote(str(address)) for address in found if address}


def addresses(text: str) -> set[str]:
    """All that may be the path of a file to show, include or offer. A link to a page is none."""
    found = images(text)
    for token in tokens(text):
        if token.type in ("html_inline", "html_block", "link_open"):
            given = in_html(token.content) | {str(token.attrs.get("href", ""))}
            paths = {unquote(re.split("[#?]", address)[0]) for address in given}
            found |= {path for path in paths if not path.endswith((".md", ".ipynb"))}
        elif token.type == "myst_role" and token.meta["name"] == "download":
            found.add(token.content.rpartition("<")[2].rstrip(">"))
        elif directive(token):  # an option may have one, and so may reStructuredText
            found |= {argument(token), *re.findall(r"(?m)(?:file:|::) +(.+)$", token.content)}
    return {address for address in found if 0 < len(address) <= _LONGEST_PATH}
