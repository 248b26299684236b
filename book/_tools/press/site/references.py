"""Put words in the place of each reference to a page that is left out of the book."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from docutils import nodes
from nbformat import NotebookNode
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import docname_join, logging

from press.editions.gate import leads_to_private
from press.pages import prose
from press.pages.contents import left_out
from press.settings import ROOT
from press.site.missing import Unlink

logger = logging.getLogger(__name__)
#: Stands among the labels of a page that documents Python's objects.
_API = "py"


class _Absent(NamedTuple):
    """Something that is left out: the words that stand for it, and the file that has it."""

    words: str
    file: str


def _noun_for(directive: str) -> str:
    """What a directive makes, such as "a theorem" or "an exercise"."""
    if directive == "math":
        return "an equation"
    article = "an" if directive[0] in "aeiou" else "a"
    return f"{article} {directive}"


def _labels(notebook: NotebookNode) -> Iterator[tuple[str, str]]:
    """Each label on a page, with a few words for what it labels. Those for the page are ""."""
    above_title = True
    for cell in notebook.cells:
        figure = cell.metadata.get("mystnb", {}).get("figure", {})
        if figure.get("name"):
            yield figure["name"], "a figure"
        if cell.cell_type != "markdown":
            continue
        for token in prose.tokens(cell.source):
            directive = prose.directive(token).removeprefix("prf:").removesuffix("-start")
            if token.type == "heading_open":
                above_title = False
            elif token.type == "myst_target":
                yield token.content, "" if above_title else "a section"
            elif token.type == "math_block_label":
                yield token.info, "an equation"
            elif directive:
                option = re.search(r"(?m)^:?(?:label|name): *(\S+)", token.content)
                if option:
                    yield option[1], _noun_for(directive)
                if re.search(r"(?m)^\.\. auto", token.content):
                    yield _API, ""


@cache
def _absent() -> dict[str, _Absent]:
    """Each page that is left out, and all that it labels. A private page is not even named."""
    found = {}
    for path, notebook in left_out(ROOT).items():
        if leads_to_private(ROOT, path):
            continue
        file = path.relative_to(ROOT).as_posix()
        title = f"“{prose.title_of(notebook) or path.stem}”"
        found[file.removesuffix(path.suffix).lower()] = _Absent(title, file)
        for label, noun in _labels(notebook):
            found[label.lower()] = _Absent(f"{noun} of {title}" if noun else title, file)
    return found


def _citation(entries: Any, node: addnodes.pending_xref) -> str:
    """Authors and year, for a book without its list of references. "" if a key is unknown."""
    is_textual = "t" in node["reftype"]  # as in {cite:t}
    works = []
    for key in node["reftarget"].split(","):
        if key.strip() not in entries:
            return ""
        entry = entries[key.strip()]
        people = entry.persons.get("author", [])
        names = [person.rich_last_names[-1].render_as("text") for person in people]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        year = entry.fields.get("year", "no date")
        works.append(f"{authors} ({year})" if is_textual else f"{authors}, {year}")
    text = "; ".join(works)
    return text if is_textual else f"({text})"


def _target(node: addnodes.pending_xref) -> str:
    """The label that a reference gives, or its page's path from the project's top."""
    target: str = node["reftarget"]
    link = re.fullmatch(r"(.*)\.(?:md|ipynb)(?:#.*)?", target)
    if link:
        return docname_join(node["refdoc"], link[1])
    if node["reftype"] == "doc":
        return docname_join(node["refdoc"], target)
    return target


class LeftOut(SphinxPostTransform):
    """Put words in the place of each reference to a page that _toc.yml does not list."""

    default_priority = 3  # before anything has tried to resolve it, and complained

    def run(self, **options: Any) -> None:
        env = self.env
        known = {*env.domaindata["std"]["anonlabels"], *env.domaindata["math"]["objects"]}
        known |= {*env.found_docs, *getattr(env, "proof_list", {})}
        for node in list(self.document.findall(addnodes.pending_xref)):
            target, domain = _target(node), node.get("refdomain")
            if domain == "cite":
                self._replace_citation(node)
            elif domain == "py":
                if _API in _absent() and not self._documented(target):
                    node.parent.replace(node, node.children)
            elif target not in known and target.lower() not in known:
                if target.lower() in _absent():
                    self._replace_reference(node, target)

    def _replace_citation(self, node: addnodes.pending_xref) -> None:
        bibliography = self.env.domaindata["cite"]
        if bibliography["citations"]:  # so the book has its list of references
            return
        text = _citation(bibliography["bibdata"].data.entries, node)
        if text:
            node.parent.replace(node, nodes.Text(text))

    def _replace_reference(self, node: addnodes.pending_xref, target: str) -> None:
        absent = _absent()[target.lower()]
        logger.warning(
            f'The reference to {target!r} reads "not in this edition". '
            f"Take it out, or list {absent.file} in _toc.yml.",
            location=node,
        )
        needs_number = re.search(r"%s|\{number\}", node.astext())
        if node.get("refexplicit") and not needs_number:
            words = node.astext()
        else:
            words = absent.words
        node.parent.replace(node, nodes.Text(f"{words} (not in this edition)"))

    def _documented(self, target: str) -> bool:
        """Whether a page of the book documents this object of Python's."""
        names = self.env.domaindata["py"]["objects"]
        return any(f".{name}".endswith(f".{target}") for name in names)


def setup(app: Sphinx) -> None:
    """Register the transforms."""
    app.add_post_transform(LeftOut)
    app.add_post_transform(Unlink)
