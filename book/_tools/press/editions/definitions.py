"""A footnote, or a link's address, may be defined far from the answer that alone uses it."""

import re
from collections import defaultdict

from markdown_it.common.utils import normalizeReference
from nbformat import NotebookNode

from press.pages import prose

#: A label in brackets, unless it is the text of a link that has its own address.
_USE = re.compile(r"\[([^\[\]]+)\](?!\()")


def _definitions(text: str) -> dict[int, str]:
    """The label that each line helps to define, if it does. A footnote's starts with ^."""
    labels = {}
    for token in prose.tokens(text):
        if token.type in ("footnote_reference_open", "definition"):
            prefix = "" if token.type == "definition" else "^"
            for line in prose.lines(token):
                labels[line] = normalizeReference(prefix + token.meta["label"])
    return labels


def _in_use(texts: list[str]) -> set[str]:
    """The labels that a page's prose uses, itself or by way of a footnote."""
    used_by: dict[str, set[str]] = defaultdict(set)  # a footnote, or "" for the page itself
    for text in texts:
        defined = _definitions(text)
        for token in prose.tokens(text):
            if token.type != "inline":
                continue
            words = token.content
            for child in token.children or []:
                if child.type == "code_inline" or child.type.startswith("math"):
                    words = words.replace(child.markup + child.content + child.markup, "")
            user = defined.get(prose.lines(token).start, "")
            used_by[user].update(map(normalizeReference, _USE.findall(words)))
    used: set[str] = set()
    unread = [""]
    while unread:
        new = used_by[unread.pop()] - used
        used |= new
        unread += new
    return used


def without_orphans(cells: list[NotebookNode], sources: list[str]) -> list[str]:
    """The students' `sources` of these cells, less the definitions that only answers use."""
    in_prose = [index for index, cell in enumerate(cells) if cell.cell_type == "markdown"]
    orphans = _in_use([cells[i].source for i in in_prose]) - _in_use([sources[i] for i in in_prose])
    tidied = list(sources)
    for index in in_prose:
        defined = _definitions(sources[index])
        lines = enumerate(sources[index].split("\n"))
        tidied[index] = "\n".join("" if defined.get(i) in orphans else line for i, line in lines)
    return tidied
