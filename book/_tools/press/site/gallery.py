"""The paper's items on the site: the directives ``{gallery}`` and ``{archive}``, and the files."""

from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from icefish import paper
from icefish.tables import Table
from press import notes
from press.pages.page import Page, page_at
from press.paper import items
from press.paper.archive import Archive
from press.run.schedule import run_all
from press.site.replay import shelf_of


def _pages_with_items(app: Sphinx) -> list[Page]:
    pages = [page_at(app.srcdir, app.env.doc2path(name)) for name in sorted(app.env.found_docs)]
    return [page for page in pages if items.cells_of_items(page)]


@cache
def _archive(app: Sphinx) -> Archive:
    """The items of this build. Their chapters have run by now, so the runs come from the store."""
    made = items.Made()
    for page, run in run_all(_pages_with_items(app), shelf_of(app)).items():
        made.add(page, run)
    return Archive(Path(app.srcdir), made)


def _on_site(html: str) -> nodes.raw:
    """Something for the site alone, and not for the PDF or a notebook."""
    return nodes.raw("", f'<div class="icefish-files">{html}</div>', format="html")


class _FromTheArchive(SphinxDirective):
    """A directive that shows what other pages have made."""

    def archive(self) -> Archive:
        self.env.note_reread()  # Sphinx would not know when one of them has changed
        return _archive(self.env.app)

    def address(self, name: str) -> str:
        """The way from this page to a file at the top of the site."""
        return "../" * self.env.docname.count("/") + name

    def download(self, name: str) -> str:
        return f'<a download href="{self.address(f"paper/{name}")}">{name}</a>'


class Gallery(_FromTheArchive):
    """A card for each line, such as ``figure-2: The high spot``, and a link to all the files."""

    has_content = True

    def _preview(self, item: str) -> str:
        """A figure's picture, or a table's numbers to the paper's digits."""
        name = items.title(item)
        if f"{item}.svg" in self.archive().files:
            picture = self.address(f"paper/{item}.svg")
            image = f'<img class="icefish-figure" alt="{name}" src="{picture}">'
            return f'<a href="{picture}">{image}</a>'
        if entries := [entry for entry in self.archive().verdict.entries if entry.source == name]:
            table = paper.as_in_paper(entries, "")
            return Table(table.header, table.rows, table.formats)._repr_html_()
        return ""

    def _card(self, item: str, words: str) -> nodes.container:
        card = nodes.container()
        link = f"{{ref}}`{items.title(item)} <{items.LABEL}{item}>`"
        card += self.parse_text_to_nodes(f"**{link}.** {words}")
        if names := [name for name in items.file_names(item) if name in self.archive().files]:
            card += _on_site(self._preview(item))
            card += _on_site(" ".join(map(self.download, names)))
        return card

    def run(self) -> list[nodes.Node]:
        gallery = nodes.container(classes=["icefish-gallery"])
        for line in self.content:
            item, _, words = line.partition(": ")
            gallery += self._card(item, words)
        link = f'<a download href="{self.address("paper.zip")}">Download them all, as paper.zip</a>'
        return [_on_site(link), gallery]


class Part(_FromTheArchive):
    """``{archive} verdict``, ``origin`` or ``numbers``: that part, just as the archive has it."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (name,), parts = self.arguments, self.archive().parts
        if name not in parts:
            raise self.error(f"The archive has no part {name!r}. Give one of {', '.join(parts)}.")
        shown = self.parse_text_to_nodes(parts[name].replace("*", r"\*"))  # as in Bo*
        if name == "numbers":
            shown.insert(0, _on_site(f"Download {self.download('all-numbers.csv')}"))
        return shown


def index_items(app: Sphinx, doctree: nodes.document) -> None:
    """Give each item a main entry in the index, which a search for "Figure 8" puts first."""
    page = page_at(app.srcdir, app.env.doc2path(app.env.docname))
    entries = app.env.domaindata["index"]["entries"].setdefault(app.env.docname, [])
    for item in items.cells_of_items(page):
        entries.append(("single", items.title(item), items.LABEL + item, "main", None))


def add_files(app: Sphinx, exception: Exception | None) -> None:
    """Put the files on the site, singly and in one archive. A figure that differs gets a note."""
    if exception or app.builder.name != "html":
        return
    if not (_pages_with_items(app) or app.env.reread_always):  # no item, and no page that shows any
        return
    archive = _archive(app)
    archive.write(Path(app.outdir, "paper"))
    archive.write_zip(Path(app.outdir, "paper.zip"))

    for page in _pages_with_items(app):
        for item, index in items.cells_of_items(page).items():
            if differences := archive.verdict.differences.get(item):
                advice = "If the change is meant, run `make record-figures`."
                place = page.notebook.cells[index].metadata.place
                notes.note(page.name, place, "\n".join([*differences, advice]))


def setup(app: Sphinx) -> None:
    """Register the directives, and the handlers."""
    app.add_directive("gallery", Gallery)
    app.add_directive("archive", Part)
    app.connect("doctree-read", index_items)
    app.connect("build-finished", add_files)
