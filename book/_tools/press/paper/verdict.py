"""The one verdict on the numbers and the figures: for `make figures`, the report and the README."""

from dataclasses import dataclass, field
from pathlib import Path

from icefish import paper
from press.paper import curves, items


@dataclass
class Verdict:
    """What came of each comparison."""

    #: Each printed number that could be computed, beside ours.
    entries: list[paper.Entry] = field(default_factory=list)
    #: The tables that could not be compared, and "the text" if its numbers could not.
    numbers_lacking: list[str] = field(default_factory=list)
    #: Each figure that was made, with a sentence on each of its curves that differs.
    differences: dict[str, list[str]] = field(default_factory=dict)

    @property
    def disagreements(self) -> list[paper.Entry]:
        """The numbers that are not the paper's."""
        return [entry for entry in self.entries if not entry.agrees]

    @property
    def curves_that_differ(self) -> list[str]:
        """The sentences of all the figures."""
        return [sentence for sentences in self.differences.values() for sentence in sentences]

    @property
    def is_good(self) -> bool:
        """Whether everything was made, and is as it should be."""
        is_whole = not self.numbers_lacking and len(self.differences) == len(items.FIGURES)
        return is_whole and not self.disagreements and not self.curves_that_differ

    def on_the_numbers(self) -> str:
        """One line."""
        parts = [paper.tally(self.entries)] if self.entries else []
        if self.numbers_lacking:
            parts.append(f"NO VERDICT on the numbers of {', '.join(self.numbers_lacking)}")
        return "; ".join(parts)

    def on_the_figures(self) -> str:
        """One line."""
        differing = [figure for figure, found in self.differences.items() if found]
        lacking = [figure for figure in items.FIGURES if figure not in self.differences]
        same = len(self.differences) - len(differing)
        parts = [f"{len(items.FIGURES)} figures: {same} match icefish's published curves"]
        if differing:
            parts.append(f"DIFFERENT: {', '.join(map(items.title, differing))}")
        if lacking:
            parts.append(f"NOT MADE: {', '.join(map(items.title, lacking))}")
        return "; ".join(parts)


def _table(number: int, content: bytes) -> list[paper.Entry]:
    """A table's numbers beside the paper's. ValueError if it has other rows than the paper's."""
    rows = items.read_csv(content)[1:]
    return paper.compare(number, [[float(value) for value in row[1:]] for row in rows])


def judge(root: Path, files: dict[str, bytes]) -> Verdict:
    """Compare all that is among the `files`. The tables' numbers are the chapters' own."""
    verdict = Verdict()
    for number, table in enumerate(items.TABLES, 1):
        try:
            verdict.entries += _table(number, files[f"{table}.csv"])
        except (KeyError, ValueError):
            verdict.numbers_lacking.append(items.title(table))
    try:
        verdict.entries += paper.in_the_text()
    except Exception as error:  # an edit may have broken the package in any way
        verdict.numbers_lacking.append(f"the text ({type(error).__name__}: {error})")

    for figure in items.FIGURES:
        if content := files.get(f"{figure}.csv"):
            verdict.differences[figure] = curves.differences(root, figure, content)
    return verdict
