"""Let no reference lead nowhere: to a chapter that is left out, or to anything that is missing."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from nbformat import NotebookNode
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import docname_join, logging

from press.editions.gate import is_private
from press.pages import prose
from press.pages.contents import left_out
from press.settings import ROOT

logger = logging.getLogger(__name__)


def _labels(notebook: NotebookNode) -> Iterator[tuple[str, str]]:
    """Each label on a page, with a few words for what it labels. Those for the page are ""."""
    above_title = True
    for cell in notebook.cells:
        if name := cell.metadata.get("mystnb", {}).get("figure", {}).get("name"):
            yield name, "a figure"
        for token in prose.tokens(cell.source) if cell.cell_type == "markdown" else []:
            above_title &= token.type != "heading_open"
            if token.type == "myst_target":
                yield token.content, "" if above_title else "a section"
            elif token.type == "math_block_label":
                yield token.info, "an equation"
            elif kind := prose.directive(token).removeprefix("prf:").removesuffix("-start"):
                words = f"a{'n' * (kind[0] in 'aeiou')} {kind}".replace("a math", "an equation")
                for name in re.findall(r"(?m)^:?(?:label|name): *(\S+)", token.content)[:1]:
                    yield name, words
                if re.search(r"(?m)^\.\. auto", token.content):
                    yield "py", ""


@cache
def _absent() -> dict[str, str]:
    """Words for each page that is left out, and for all that it labels."""
    found = {}
    for path, notebook in left_out(ROOT).items():
        page = path.relative_to(ROOT).with_suffix("")
        if not is_private(page):
            title = f"“{prose.title_of(notebook) or path.stem}”"
            found[page.as_posix().lower()] = title
            for label, kind in _labels(notebook):
                found[label.lower()] = f"{kind} of {title}" if kind else title
    return found


def _citation(entries: Any, node: addnodes.pending_xref) -> str:
    """Authors and year, for a book without its list of references. "" if a key is unknown."""
    keys, said = [key.strip() for key in node["reftarget"].split(",")], []
    for entry in (entries[key] for key in keys if key in entries):
        names = [p.rich_last_names[-1].render_as("text") for p in entry.persons.get("author", [])]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        year = entry.fields.get("year", "no date")
        said.append(f"{authors} ({year})" if "t" in node["reftype"] else f"{authors}, {year}")
    text = "; ".join(said) * (len(said) == len(keys))
    return text if "t" in node["reftype"] or not text else f"({text})"


class LeftOut(SphinxPostTransform):
    """Put words in the place of each reference to a page that _toc.yml does not list."""

    default_priority = 3  # before anything has tried to resolve it, and complained

    def run(self, **options: Any) -> None:
        env = self.env
        known = {*env.domaindata["std"]["anonlabels"], *env.domaindata["math"]["objects"]}
        known |= {*env.found_docs, *getattr(env, "proof_list", {})}
        for node in list(self.document.findall(addnodes.pending_xref)):
            target, domain = node["reftarget"], node.get("refdomain")
            page = re.fullmatch(r"(.*)\.(?:md|ipynb)(?:#.*)?", target)  # of a link
            if page or node["reftype"] == "doc":
                target = docname_join(node["refdoc"], page[1] if page else target)
            if domain == "cite":
                cited = env.domaindata["cite"]
                if not cited["citations"] and (
                    text := _citation(cited["bibdata"].data.entries, node)
                ):
                    node.parent.replace(node, nodes.Text(text))
            elif domain == "py":
                if "py" in _absent() and not self._documented(target):
                    node.parent.replace(node, node.children)
            elif not {target, target.lower()} & known and target.lower() in _absent():
                own = node.get("refexplicit") and not re.search(r"%s|\{number\}", node.astext())
                words = node.astext() if own else _absent()[target.lower()]
                node.parent.replace(node, nodes.Text(f"{words} (not in this edition)"))

    def _documented(self, target: str) -> bool:
        return any(
            f".{name}".endswith(f".{target}") for name in self.env.domaindata["py"]["objects"]
        )


class Unlink(SphinxPostTransform):
    """What could not be found has had its note. Now leave words where it would have been."""

    default_priority = 300  # after references are resolved, and images converted

    def run(self, **options: Any) -> None:
        ids = {name for node in self.document.findall(nodes.Element) for name in node["ids"]}
        for link in list(self.document.findall(nodes.reference)):
            if "refid" in link and not link.get("internal") and link["refid"] not in ids:
                link.parent.replace(link, link.children)
        in_print = self.app.builder.format == "latex"
        for image in list(self.document.findall(nodes.image)):
            files = [Path(self.env.srcdir, name) for name in image["candidates"].values()]
            files = [file for file in files if "?" not in image["candidates"] and file.is_file()]
            if in_print:
                files = [f for f in files if f.suffix.lower() in (".pdf", ".png", ".jpg", ".jpeg")]
            if not files and (in_print or "?" not in image["candidates"]):
                words = nodes.emphasis("", f"[{image.get('alt') or 'An image'}]")
                if in_print:
                    logger.warning(
                        "The PDF lacks an image, and has its description.", location=image
                    )
                inline = isinstance(image.parent, nodes.TextElement)
                image.parent.replace(image, words if inline else nodes.paragraph("", "", words))


def setup(app: Sphinx) -> None:
    """Register the transforms."""
    app.add_post_transform(LeftOut)
    app.add_post_transform(Unlink)
