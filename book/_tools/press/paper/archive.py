"""The archive of the paper's items: _build/paper, and the site's paper.zip.

Its README and the book's report have the same parts. Those that are written by hand are the files
in book/_paper, and those that are computed come from `Archive.parts`.
"""

import shutil
import zipfile
from functools import cached_property
from pathlib import Path

from icefish import paper
from press.paper import items, origin
from press.paper.verdict import judge
from press.settings import ROOT

_PROSE = Path("book/_paper")


class Archive:
    """What the chapters of the project at `root` have `made`, with its verdict and its README."""

    def __init__(self, root: Path, made: items.Made) -> None:
        self.root, self.made = root, made
        self.verdict = judge(root, made.files)

    @cached_property
    def parts(self) -> dict[str, str]:
        """The computed parts of the report, in Markdown."""
        lines = [self.verdict.on_the_numbers() + ".", self.verdict.on_the_figures() + "."]
        for entry in self.verdict.disagreements:
            lines.append(
                f"{entry.source}, {entry.row}, {entry.column}: the paper has {entry.printed}, and "
                f"this run {entry.computed:.10g}."
            )
        lines += self.verdict.curves_that_differ
        return {
            "verdict": "\n".join(f"- {line}" for line in lines),
            "origin": origin.describe(ROOT),  # since `root` may be a copy, made for students
            "numbers": paper.side_by_side(self.verdict.entries)._repr_markdown_(),
        }

    def _prose(self, name: str) -> str:
        path = self.root / _PROSE / f"{name}.md"
        return path.read_text(encoding="utf-8-sig").strip() if path.exists() else ""

    def _contents(self) -> str:
        """Each item, with its files and its caption."""
        paragraphs = []
        for item in items.ITEMS:
            names = [name for name in items.file_names(item) if name in self.made.files]
            if names:
                caption = self.made.captions.get(item, "")
                paragraphs.append(f"### {items.title(item)}\n\n{', '.join(names)}\n\n{caption}")
        return "\n\n".join(paragraphs)

    def _readme(self) -> str:
        sections = {
            "# The figures and tables of icefish": self._prose("about"),
            "## The verdict": self.parts["verdict"] + "\n\n" + self._prose("verdict"),
            "## What made these files": self.parts["origin"],
            "## Citing and licence": self._prose("citing"),
            "## Symbols": self._prose("symbols"),
            "## The figures and tables": self._contents(),
            "## The columns": self._prose("columns"),
            "## How each figure was checked": self._prose("checks"),
            "## Where we depart from the paper": self._prose("departures"),
        }
        return "\n".join(f"{heading}\n\n{text}\n" for heading, text in sections.items() if text)

    @cached_property
    def files(self) -> dict[str, bytes]:
        """Every file, by its name."""
        files = dict(self.made.files)
        files["README.md"] = self._readme().encode()
        numbers = paper.side_by_side(self.verdict.entries)
        files["all-numbers.csv"] = numbers.csv().encode("utf-8-sig")
        if (ROOT / "LICENSE").exists():
            files["LICENSE"] = (ROOT / "LICENSE").read_bytes()
        return dict(sorted(files.items()))

    def write(self, folder: Path) -> None:
        """Make `folder` hold these files and no others."""
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name, content in self.files.items():
            (folder / name).write_bytes(content)

    def write_zip(self, path: Path) -> None:
        """The same in one file. It has no dates, so the same contents give the same bytes."""
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in self.files.items():
                archive.writestr(zipfile.ZipInfo(f"paper/{name}"), content, zipfile.ZIP_DEFLATED)
