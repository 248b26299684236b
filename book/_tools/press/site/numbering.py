"""Number things alike on the site and in the PDF, with an appendix's letter, as in (A.1)."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def _letter(page: str) -> str | None:
    """The letter of a page such as book/appendix-a, or None if it is no appendix."""
    match = re.search(r"appendix-([a-z])$", page)
    return match[1].upper() if match else None


def count_by_chapter(app: Sphinx) -> None:
    """The PDF's extension asks for a second level, for the parts. Sphinx would add the section."""
    app.config.numfig_secnum_depth = 1


def letter_on_site(app: Sphinx, builder: object) -> None:
    """Replace the numbers that Sphinx has given to the appendices' equations and figures."""
    for page, kinds in app.env.toc_fignumbers.items():
        letter = _letter(page)
        if letter is None:
            continue
        for kind in ("displaymath", "figure"):
            lettered: dict[str, Any] = {}  # Sphinx expects numbers, but only prints them
            for number, label in enumerate(kinds.get(kind, {}), 1):
                lettered[label] = (letter, number)
            kinds[kind] = lettered


def letter_in_print(app: Sphinx, doctree: nodes.document) -> None:
    """Tell LaTeX the same, from just below an appendix's title to its end."""
    letter = _letter(app.env.docname)
    if letter is None:
        return
    start = end = ""
    for counter in ("equation", "figure"):
        start += rf"\setcounter{{{counter}}}{{0}}"
        start += rf"\let\icefish{counter}\the{counter}"  # to be restored at the end
        start += rf"\renewcommand{{\the{counter}}}{{{letter}.\arabic{{{counter}}}}}"
        end += rf"\let\the{counter}\icefish{counter} "
    section = next(doctree.findall(nodes.section))
    section.insert(1, nodes.raw("", start, format="latex"))
    section.append(nodes.raw("", end, format="latex"))


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("builder-inited", count_by_chapter, priority=900)
    app.connect("write-started", letter_on_site)
    app.connect("doctree-read", letter_in_print)
