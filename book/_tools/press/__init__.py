"""The book's tooling, as one Sphinx extension. Its folders follow a page on its way.

pages      one reading of a page: its prose, its code and its files
editions   the marks, the two editions, what is kept back, the search for leaks
run        kernels, and the store of their runs
paper      the paper's figures and tables, the verdict on them, and their archive
site       what Sphinx makes of a page, on the site and in the PDF
notebooks  downloads, the browser, wheels

`commands` drives them, and `notes` is how any of them speaks to the author.
"""

from sphinx.application import Sphinx

#: Each is an extension in its own right. Sphinx imports them, so `make figures` does not.
_PARTS = [
    "site.complaints",
    "site.freshness",
    "run.replay",
    "site.rendering",
    "site.gates",
    "site.explorer",
    "site.gallery",
    "site.numbering",
    "site.references",
    "site.pdf",
    "site.theme",
    "notebooks.downloads",
    "notebooks.lite",
]


def setup(app: Sphinx) -> None:
    """Register each part."""
    for part in _PARTS:
        app.setup_extension(f"press.{part}")
