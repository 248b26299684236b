"""The book's tooling, as one Sphinx extension."""

from sphinx.application import Sphinx

from press.notebooks import downloads, lite
from press.run import execution, freshness
from press.site import explorer, numbering, rendering, theme


def setup(app: Sphinx) -> None:
    """Register each part."""
    for part in (execution, explorer, freshness, rendering, lite, downloads, numbering, theme):
        part.setup(app)
