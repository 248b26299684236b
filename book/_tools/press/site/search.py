"""Let the search find all that the index lists, such as "Figure 8" and the glossary's terms."""

from sphinx.application import Sphinx
from sphinx.util.index_entries import split_index_msg


def _parts(kind: str, text: str) -> list[str]:
    """The phrases of an entry such as "pair: wave; speed". Sphinx itself notes a malformed one."""
    try:
        return split_index_msg(kind, text)
    except ValueError:
        return []


def offer_index_entries(app: Sphinx) -> list[object]:
    """Hand the search every entry of the index, once the pages are written. It adds no page.

    By itself the search reads only entries that stand in a page, whereas `gallery` gives its own
    straight to the index. It also forgets those of any page that a preview does not write again.
    """
    search = getattr(app.builder, "indexer", None)
    if search is None:
        return []
    for page, entries in app.env.domaindata["index"]["entries"].items():
        if page in search._titles:
            search._index_entries[page] = [
                (words, target, main)
                for kind, text, target, main, _ in entries
                for words in _parts(kind, text)
            ]
    return []


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("html-collect-pages", offer_index_entries)
