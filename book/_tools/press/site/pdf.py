"""Typeset the PDF. A cell that LaTeX cannot set is printed as it was typed, with a note."""

import re
import subprocess
import sys
from bisect import bisect_left
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.ext.imgconverter import ImagemagickConverter
from sphinx.util import texescape

from press import notes
from press.pages.page import page_at

#: Each Debian package that is needed, with a command that succeeds if it is there.
_NEEDS = {
    "texlive-xetex": "xelatex --version",
    "texlive-latex-extra": "kpsewhich fncychap.sty",
    "texlive-pictures": "kpsewhich pgfplots.sty",
    "texlive-fonts-recommended": "kpsewhich pzdr.tfm",
    "fonts-freefont-otf": "kpsewhich FreeSerif.otf",
    "fonts-dejavu-core": 'fc-list | grep "DejaVu Sans Mono"',
}
#: The LaTeX class loads bbm, a huge download that the book never uses, so mark it as loaded.
_START = r"\expandafter\def\csname ver@bbm.sty\endcsname{}\input{%s}"
#: The comments that the renderer puts round each cell. Its page and its index follow the first.
CELL, END = "%icefish-cell ", "%icefish-end"
#: The pages' numbers and the references have settled by the third pass.
_PASSES = 3


def missing_packages() -> list[str]:
    """Those of Debian's packages that the PDF needs, and that are not here."""
    done = {name: subprocess.run(c, shell=True, capture_output=True) for name, c in _NEEDS.items()}
    return [name for name in done if done[name].returncode]


def _errors(tex: Path, draft: bool) -> list[tuple[int, str]]:
    """Run LaTeX once, and make no PDF of a `draft`. Each error comes with its line, or with 0."""
    command = ["xelatex", "-interaction=nonstopmode", "-file-line-error", f"-jobname={tex.stem}"]
    if draft:
        command.append("-no-pdf")
    done = subprocess.run([*command, _START % tex.name], cwd=tex.parent, capture_output=True)
    log = tex.with_suffix(".log")
    pattern = rf"(?m)^\./{re.escape(tex.name)}:(\d+): (.*)"
    found = re.findall(pattern, log.read_text("utf-8", "replace"))
    if done.returncode and not found:
        return [(0, f"see {log}")]
    return [(int(line), text) for line, text in found]


def _as_typed(root: Path, piece: str, error: str) -> str:
    """A cell's LaTeX, replaced by its source. Its headings and labels stay, for the contents."""
    header = piece.partition("\n")[0]
    name, _, index = header.removeprefix(CELL).rpartition(" ")
    cell = page_at(root, root / name).notebook.cells[int(index)]
    notes.note(name, cell.metadata.place, f"The PDF has this as it was typed. LaTeX said: {error}")
    headings = re.findall(r"(?m)^(\\(?:chapter|(?:sub)*section))\{(.*)\}$", piece)
    kept = [kind + "{" + re.sub(r"\\\w+|[^\w ]|_", "", words) + "}" for kind, words in headings]
    lines = [texescape.escape(line[:2000], "xelatex") + r"\par" for line in cell.source.split("\n")]
    kept += re.findall(r"\\label\{\\detokenize\{[^{}]*\}\}", piece)
    return "\n".join([f"%{header}", *kept, r"{\small\ttfamily\raggedright", *lines, "}\n"])


def _cells(root: Path, tex: Path) -> list[str]:
    """The LaTeX in pieces, of which each cell is one."""
    # sphinx-exercise puts a file's name in a label as it is, and LaTeX takes no # or % there.
    text = tex.read_text(encoding="utf-8")
    text = re.sub(r"\\label\{[^\\}]*", lambda label: re.sub("[#%~]", "_", label[0]), text)
    pieces = re.split(rf"(?m)^(?={CELL}|{END})", text)
    for index, piece in enumerate(pieces):  # LaTeX would notice this only far below
        braces = re.sub(r"\\.|%.*", "", piece)
        if piece.startswith(CELL) and braces.count("{") != braces.count("}"):
            pieces[index] = _as_typed(root, piece, "its braces do not match")
    return pieces


def typeset(root: Path, tex: Path) -> Path:
    """Make a PDF from the file `tex`, which Sphinx wrote for the project at `root`."""
    pieces, passes = _cells(root, tex), 0
    while passes < _PASSES:
        tex.write_text("".join(pieces), encoding="utf-8")
        last_lines = list(accumulate(piece.count("\n") for piece in pieces[:-1]))
        passes += 1
        for count, (line, error) in enumerate(_errors(tex, draft=passes < _PASSES)):
            index = bisect_left(last_lines, line)
            if pieces[index].startswith(CELL):
                pieces[index] = _as_typed(root, pieces[index], error)
                passes = 0
                for suffix in (".aux", ".toc", ".out"):  # which may repeat a faulty heading
                    tex.with_suffix(suffix).unlink(missing_ok=True)
            elif count == 0:
                sys.exit(f"LaTeX failed outside any cell, at line {line} of {tex}: {error}")
            if not error.startswith("Undefined control"):  # any other may cause those below it
                break
    return tex.with_suffix(".pdf")


class Converter(ImagemagickConverter):
    """Makes a PNG of a GIF or an SVG. If it cannot, the PDF has the image's description."""

    def handle(self, node: nodes.image) -> None:
        with suppress(ExtensionError, KeyError):  # it is corrupt, or missing
            super().handle(node)


def setup(app: Sphinx) -> None:
    """Replace Sphinx's converter."""
    app.setup_extension("sphinx.ext.imgconverter")
    app.registry.post_transforms.remove(ImagemagickConverter)
    app.add_post_transform(Converter)
