"""Make each "[docs]" on a page of source code lead to the description that links to that code.

Sphinx guesses the anchor, from one public module for the whole file. That is wrong where a file's
names are offered by several, as by `icefish` and `icefish.shapes`.
"""

import re
from functools import partial
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.ext.viewcode import viewcode_anchor

#: For a page of source code and a name on it: the page that describes the name, and the anchor.
Descriptions = dict[tuple[str, str], tuple[str, str]]

_LINK = re.compile(
    r'(?P<start><div class="viewcode-block" id="(?P<name>[^"]+)">\s*<a class="viewcode-back") '
    r'href="[^"]*"'
)


def _nearest_anchor(node: nodes.Element) -> str:
    """A description that is kept out of the index has no anchor, but its section has."""
    while not node["ids"] and node.parent is not None:
        node = node.parent
    return node["ids"][0] if node["ids"] else ""


def _descriptions(env: BuildEnvironment) -> Descriptions:
    """Where each link "[source]" is, by where it leads."""
    found = {}
    for page in sorted({entry.docname for entry in env.domaindata["py"]["objects"].values()}):
        for link in env.get_doctree(page).findall(viewcode_anchor):
            found[link["reftarget"], link["refid"]] = page, _nearest_anchor(link)
    return found


def mend_links(
    descriptions: Descriptions,
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: object,
) -> None:
    """Replace the guesses on one page."""

    def mended(link: re.Match[str]) -> str:
        if (page, link["name"]) not in descriptions:
            return link[0]
        target, anchor = descriptions[page, link["name"]]
        return f'{link["start"]} href="{app.builder.get_relative_uri(page, target)}#{anchor}"'

    if page.startswith("_modules/"):
        context["body"] = _LINK.sub(mended, context["body"])


def prepare(app: Sphinx) -> tuple[()]:
    """Find the descriptions once, before the pages of source code are written. It adds no page."""
    app.connect("html-page-context", partial(mend_links, _descriptions(app.env)))
    return ()


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("html-collect-pages", prepare)
