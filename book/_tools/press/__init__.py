"""The book's tooling, as one Sphinx extension. Its folders follow a page on its way.

pages      one reading of a page: its prose, its code and the files that it names
editions   the marks, the two editions, the gate for files, the search for leaks
run        kernels, and the store of their runs
paper      the paper's figures and tables, the verdict on them, and their archive
site       what Sphinx makes of a page, on the site and in the PDF
notebooks  downloads, the browser, wheels

Each imports only those above it in this list. Beneath them all are `settings`, and `notes`, which
is how any of them speaks to the author. `commands` and `student` drive them.
"""

from sphinx.application import Sphinx

#: Each is an extension in its own right. Sphinx imports them, so `make figures` does not.
_PARTS = [
    "site.complaints",
    "site.freshness",
    "site.replay",
    "site.rendering",
    "site.gates",
    "site.explorer",
    "site.gallery",
    "site.numbering",
    "site.references",
    "site.pdf",
    "site.guard",
    "site.theme",
    "site.source_links",
    "site.search",
    "notebooks.downloads",
    "notebooks.lite",
]


def setup(app: Sphinx) -> None:
    """Register each part."""
    for part in _PARTS:
        app.setup_extension(f"press.{part}")
