"""`make figures` and `make record-figures`. They run the chapters, and have no need of Sphinx."""

import os
import sys

from nbformat import NotebookNode

from icefish.paper import side_by_side
from press import notes
from press.editions.split import editions
from press.pages.contents import listed
from press.pages.page import Page
from press.paper import curves, items
from press.paper.archive import Archive
from press.run.kernel import what_failed
from press.run.schedule import run_all
from press.settings import ROOT

_FOLDER = ROOT / "_build/paper"


def _fail_at_first_error(page: Page, run: NotebookNode) -> None:
    """The run went on past its errors. The later ones are likely to follow from the first."""
    for cell, step in zip(editions(page).full.cells, run.cells):
        is_meant = "raises-exception" in cell.metadata.get("tags", [])
        for output in step.outputs:
            if output.output_type == "error" and not is_meant:
                notes.fail(page.name, cell.metadata.place, what_failed(output))
                return


def _make() -> Archive:
    """Run the chapters that make the items, and write what they have made."""
    os.environ["ICEFISH_ONLY_FILES"] = "1"  # so that icefish draws no sliders and no animations
    pages = [page for page in listed(ROOT) if items.cells_of_items(page)]
    shortened = [items.only_for_the_paper(page) for page in pages]
    runs = run_all(shortened, "paper", share_kernels=True)

    made = items.Made()
    for page, short in zip(pages, shortened):
        if short in runs:
            made.add(page, runs[short])
            _fail_at_first_error(short, runs[short])
    archive = Archive(ROOT, made)
    archive.write(_FOLDER)
    return archive


def _files_lacking(archive: Archive) -> list[str]:
    names = [name for item in items.ITEMS for name in items.file_names(item)]
    return [name for name in names if name not in archive.files]


def _faults(archive: Archive) -> list[str]:
    """A paragraph on each cell that failed, and one on the files that no cell made."""
    faults = notes.failures_in_words()
    if lacking := _files_lacking(archive):
        faults.append(f"No cell made {', '.join(lacking)}.")
        if not notes.failures:
            faults[-1] += (
                "\nIts chapter must be in _toc.yml, and its cell below a label like "
                "(paper-figure-2)=."
            )
    return faults


def figures() -> str:
    """Write the paper's figures, tables and numbers, and judge them."""
    archive = _make()
    verdict, faults = archive.verdict, _faults(archive)
    if verdict.disagreements:
        faults.append(repr(side_by_side(verdict.disagreements)))
    if verdict.curves_that_differ:
        advice = "If these curves are meant, `make record-figures` makes them the published ones."
        faults.append("\n".join([*verdict.curves_that_differ, advice]))

    said = (
        f"{len(archive.files)} files are in _build/paper. Start with its README.md.\n"
        f"{verdict.on_the_numbers()}\n{verdict.on_the_figures()}"
    )
    if faults or not verdict.is_good:
        sys.exit("\n\n".join(["", *faults, said]))
    return said


def record_figures() -> str:
    """Make today's curves the published ones, which `figures` then compares against."""
    archive = _make()
    if notes.failures:
        sys.exit("\n\n".join(["", *notes.failures_in_words(), "Nothing was recorded."]))

    changed = [figure for figure, found in archive.verdict.differences.items() if found]
    if not changed:  # and the record keeps its last digits, which are only rounding
        return "Every curve is already as it was published, so nothing was recorded."
    (ROOT / curves.RECORD).mkdir(parents=True, exist_ok=True)
    for figure in changed:
        (ROOT / curves.RECORD / f"{figure}.csv").write_bytes(archive.files[f"{figure}.csv"])
    Archive(ROOT, archive.made).write(_FOLDER)  # with the verdict as it now is
    return (
        f"Recorded {', '.join(map(items.title, changed))} in {curves.RECORD.as_posix()}.\n"
        "To check the new curves by other methods, run `make test`."
    )
