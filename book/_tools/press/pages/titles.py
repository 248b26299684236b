"""Every kind of title that a cell can have, read in one place."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from markdown_it.token import Token
from nbformat import NotebookNode

from press.pages import code, prose

#: The directives that show their argument above their body. Most others take a path or a name.
_TITLED = re.compile(
    r"admonition|attention|caution|danger|error|hint|important|note|seealso|tip|warning"
    r"|dropdown|toggle|tab|tab-item|tabbed|card|grid-item-card|margin|sidebar|topic|rubric"
    r"|exercise|exercise-start|table|list-table|csv-table|prf:\w+"
)
_LISTINGS = ("", "code", "code-block", "code-cell", "sourcecode")
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_EMPHASES = ("strong", "em", "b", "i")
#: What comes just before the first token of a line.
_LINE_STARTS = ("inline", "html_block", "html_inline", "softbreak", "hardbreak")


class Title(NamedTuple):
    """Some words that stand above, or in front of, what they name."""

    line: int
    text: str
    tag: str  # as in HTML, or else "directive" or "comment"
    beside: str = ""  # the rest of its line
    in_mid_sentence: bool = False  # it may only be the line above, running on


def _tag(token: Token) -> str:
    """The tag that a token opens, such as "b", or closes, such as "/b". Otherwise ""."""
    if token.type == "html_inline":
        found = re.match(r"<(/?\w+)", token.content)
        return found[1].lower() if found else ""
    return {1: token.tag, -1: f"/{token.tag}", 0: ""}[token.nesting]


def _text(tokens: list[Token]) -> str:
    """The words of some tokens, without formulas or code. A reference reads as a number."""
    words = []
    for token in tokens:
        if token.type == "text":
            words.append(token.content)
        elif token.type == "myst_role":
            words.append("1")
    return " ".join(words)


def _inside(tokens: list[Token], opening: int) -> list[Token]:
    """The tokens between one that opens a tag and the one that closes it."""
    for closing in range(opening + 1, len(tokens)):
        if _tag(tokens[closing]) == f"/{_tag(tokens[opening])}":
            return tokens[opening + 1 : closing]
    return tokens[opening + 1 : opening + 2]


def _tagged_titles(source: str) -> Iterator[Title]:
    """Each heading, each <summary>, and each emphasis that leads a line."""
    lines = source.split("\n")
    tokens = [t for t in prose.tokens(source) if t.type != "text" or t.content.strip()]
    unread: dict[tuple[range, str], int] = {}  # where to look for a title that a paragraph repeats
    for index, token in enumerate(tokens):
        tag = _tag(token)
        before = tokens[index - 1].type if index else "inline"
        if not (tag in (*_HEADINGS, "summary") or (tag in _EMPHASES and before in _LINE_STARTS)):
            continue
        inside = _inside(tokens, index)
        pieces = [piece.content for piece in inside if piece.type == "text"]
        if not pieces:
            continue
        # The parser gives the lines of the paragraph alone, so look for the words among them.
        paragraph = prose.lines(token)
        candidates = range(unread.get((paragraph, tag), paragraph.start), paragraph.stop)
        holds_it = re.compile(rf"[*_>]\s*{re.escape(pieces[0].strip())}").search
        line = next((i for i in candidates if holds_it(lines[i])), paragraph.start)
        unread[paragraph, tag] = line + 1
        beside = "" if tag in _HEADINGS else lines[line]
        for piece in pieces:
            beside = beside.partition(piece.strip())[2]
        text = _text(inside)
        is_wrapped = tag in _EMPHASES and before == "softbreak"
        runs_on = is_wrapped and text[:1].islower() and ":" not in text
        yield Title(line, text, tag, beside, runs_on)


def _comments(lines: list[str], comments: dict[int, str]) -> Iterator[Title]:
    """Each of the `comments` that has a line to itself."""
    alone = {
        line: comment.strip()
        for line, comment in comments.items()
        if comment.strip() == lines[line].strip() and comment.strip().startswith(("#", "//"))
    }
    for line, comment in alone.items():
        text = comment.lstrip("#/ \t")
        runs_on = alone.get(line - 1, "")[-1:].isalpha() and text[:1].islower() and text[-1] == "."
        yield Title(line, text, "comment", in_mid_sentence=runs_on)


def titles(cell: NotebookNode) -> list[Title]:
    """A cell's headings, directives' titles, summaries, bold leads and whole-line comments."""
    lines = cell.source.split("\n")
    if cell.cell_type == "code":
        parsed = code.parse(cell.source)
        return list(_comments(lines, parsed.comments if parsed else dict(enumerate(lines))))
    found = list(_tagged_titles(cell.source))
    for token in prose.tokens(cell.source):
        name, covered = prose.directive(token), prose.lines(token)
        if _TITLED.fullmatch(name):
            argument = list(prose.inline_tokens(prose.argument(token)))
            found.append(Title(covered.start, _text(argument), "directive"))
        elif token.type == "fence" and name in _LISTINGS:
            found += _comments(lines, {line: lines[line] for line in covered})
    return sorted(found)
