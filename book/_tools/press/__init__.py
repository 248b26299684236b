"""The book's tooling, as one Sphinx extension. Its folders follow a page on its way.

pages      one reading of a page: its prose, its code and its files
editions   the marks, the two editions, what is kept back, the search for leaks
run        kernels, and the store of their runs
site       what Sphinx makes of a page, on the site and in the PDF
notebooks  downloads, the browser, wheels

`commands` drives them, and `notes` is how any of them speaks to the author.
"""

from sphinx.application import Sphinx

from press.notebooks import downloads, lite
from press.run import replay
from press.site import (
    complaints,
    explorer,
    freshness,
    gates,
    numbering,
    paper,
    pdf,
    references,
    rendering,
    theme,
)


def setup(app: Sphinx) -> None:
    """Register each part."""
    reading = (complaints, freshness, replay, rendering, gates, explorer, paper)
    for part in (*reading, numbering, references, pdf, theme, downloads, lite):
        part.setup(app)
