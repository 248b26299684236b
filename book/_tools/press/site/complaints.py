"""Turn each of Sphinx's warnings into a note, with the cell that it is about."""

import logging
import os
import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging as sphinx_logging

from press import notes
from press.pages.page import PAGES, page_at

#: MyST-NB gives line 7 of cell 3 as line 30007.
LINES_PER_CELL = 10_000
#: Some warnings quote a whole listing.
_LONGEST = 500
#: Sphinx and its extensions give no type to a warning of a label that two pages have.
_DUPLICATE = re.compile("duplicate", re.IGNORECASE)
#: The commonest warnings, in words that say what the page now shows.
_PLAINER = {
    r"(?:'myst' .* not found|unknown document|undefined label|Unknown source document):? ('.*')": (
        r"The book has no \1, so the words are shown without their link."
    ),
    r"image file not readable: (.*)": r"There is no image \1, so its description is shown.",
    r"Pygments lexer name ('.*') is not known": r"A listing in \1 is shown as plain text.",
    r"Lexing literal_block .* as \"(\w+)\".*": r"A listing is not valid \1, and may lack colour.",
}


def _file_named(name: str) -> Path | None:
    """The file that a warning means. Sphinx may add .rst to its name, or leave off its suffix."""
    candidates = [name, name.removesuffix(".rst")]
    candidates += [name.rstrip(".") + suffix for suffix in PAGES]
    for candidate in candidates:
        if os.path.isfile(candidate):
            return Path(candidate)
    return None


def place_of(app: Sphinx, location: str) -> tuple[str, str]:
    """The file and the place for a location such as "/project/book/lab.ipynb:30007"."""
    name, line = location, 0
    with_line = re.fullmatch(r"(.*):(\d*)", location, re.DOTALL)
    if with_line:
        name, line = with_line[1], int(with_line[2] or 0)
    path = _file_named(name)
    if path is None or not path.is_relative_to(app.srcdir):
        return "", location
    page = page_at(app.srcdir, path)
    number = line // LINES_PER_CELL
    if path.suffix in PAGES and 0 < number <= len(page.notebook.cells):
        return page.name, page.notebook.cells[number - 1].metadata.place
    return page.name, ""


class Collector(logging.Handler):
    """Takes the place of the handler that prints warnings, and that -W would make fatal."""

    def __init__(self, app: Sphinx) -> None:
        super().__init__(logging.WARNING)
        self.app = app
        self.addFilter(sphinx_logging.WarningSuppressor(app))
        self.addFilter(sphinx_logging.WarningLogRecordTranslator(app))

    def emit(self, record: logging.LogRecord) -> None:
        text = logging.LogRecord.getMessage(record).strip()
        text = text.replace(f"{self.app.srcdir}{os.sep}", "")
        text = re.sub(r" \[[a-z_]+\.[a-z_]+\]$", "", text)  # its type, such as [myst.header]
        for pattern, plainer in _PLAINER.items():
            text = re.sub(f"^{pattern}$", plainer, text, flags=re.DOTALL)
        file, place = place_of(self.app, getattr(record, "location", None) or "")
        remark = notes.Remark(file, place, text[:_LONGEST])
        notes.note(*remark)
        if _DUPLICATE.search(text):
            notes.across_pages.add(remark)


def give_notes(app: Sphinx, exception: Exception | None) -> None:
    """For a plain `jupyter-book build`. Our own commands give them later, when all is done."""
    if not (exception or app.config.icefish_hold_notes):
        notes.stop_if_strict()
        notes.give_notes()


def setup(app: Sphinx) -> None:
    """Swap the handlers."""
    logger = logging.getLogger(sphinx_logging.NAMESPACE)
    (printer,) = [h for h in logger.handlers if isinstance(h, sphinx_logging.WarningStreamHandler)]
    logger.removeHandler(printer)
    logger.addHandler(Collector(app))
    app.add_config_value("icefish_hold_notes", False, "")
    app.connect("build-finished", give_notes, priority=1000)
