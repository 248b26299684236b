"""Number things alike on the site and in the PDF, with an appendix's letter, as in (A.1)."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def _letter(page: str) -> str | None:
    match = re.search(r"appendix-([a-z])$", page)
    return match[1].upper() if match else None


def count_by_chapter(app: Sphinx) -> None:
    """The PDF's extension asks for a second level, for the parts. Sphinx would add the section."""
    app.config.numfig_secnum_depth = 1


def letter_on_site(app: Sphinx, builder: object) -> None:
    """Replace the numbers that Sphinx has given to the appendices' equations and figures."""
    for page, kinds in app.env.toc_fignumbers.items():
        if letter := _letter(page):
            for kind in ("displaymath", "figure"):
                labels = kinds.get(kind, {})
                lettered = {label: (letter, number) for number, label in enumerate(labels, 1)}
                vars(app.env)["toc_fignumbers"][page][kind] = lettered


def letter_in_print(app: Sphinx, doctree: nodes.document) -> None:
    """Tell LaTeX the same, just below an appendix's title."""
    if letter := _letter(app.env.docname):
        commands = [
            rf"\setcounter{{{kind}}}{{0}}\renewcommand{{\the{kind}}}{{{letter}.\arabic{{{kind}}}}}"
            for kind in ("equation", "figure")
        ]
        section = next(doctree.findall(nodes.section))
        section.insert(1, nodes.raw("", "".join(commands), format="latex"))


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("builder-inited", count_by_chapter, priority=900)
    app.connect("write-started", letter_on_site)
    app.connect("doctree-read", letter_in_print)
