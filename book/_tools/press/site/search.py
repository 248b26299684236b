"""Let the search find all that the index lists, such as "Figure 8"."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def offer_index_entries(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """The search reads only entries that are in a page, and `gallery` gives its own to the index.

    Sphinx ignores any that it then meets twice.
    """
    entries = app.env.domaindata["index"]["entries"].get(page)
    if entries and app.builder.format == "html":
        doctree.append(addnodes.index(entries=list(entries)))


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("doctree-resolved", offer_index_entries)
