"""One cell on its way to the two editions, and the regions that are marked in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from press.editions import marks

#: What stands in an answer's place. These are nbgrader's words.
YOUR_CODE = "# YOUR CODE HERE"
YOUR_ANSWER = "YOUR ANSWER HERE"


class Doubt(NamedTuple):
    """Something that might give an answer away."""

    line: int
    why: str
    half_a_mark: bool = False  # too likely an answer for the reply that covers a whole page


@dataclass
class Versions:
    """The lines of one cell in each edition. A line that an edition lacks is None."""

    source: str
    is_public: bool
    has_answer: bool = False  # whether the student is left something to fill in
    doubts: list[Doubt] = field(default_factory=list)
    by_chance: list[int] = field(default_factory=list)  # lines whose mark may be a mere comment
    mentions: set[int] = field(default_factory=set)  # lines whose title may stand above an answer

    def __post_init__(self) -> None:
        self.lines = self.source.split("\n")
        self.full: list[str | None] = list(self.lines)
        self.student: list[str | None] = list(self.lines)

    def doubt(self, line: int, why: str, half_a_mark: bool = False) -> None:
        self.doubts.append(Doubt(line, why, half_a_mark))

    def hide(self, lines: range, instead: str | None = None) -> None:
        """Take some lines from students. The first is replaced by `instead`."""
        for line in lines:
            self.student[line] = instead if line == lines.start else None

    def students_see(self, line: int) -> bool:
        """Whether students get a line as it was written."""
        return self.student[line] == self.lines[line]


def joined(lines: list[str | None]) -> str:
    """The text of the lines that an edition has."""
    return "\n".join(line for line in lines if line is not None)


def indent_of(line: str) -> str:
    """The blanks with which a line starts."""
    return line[: len(line) - len(line.lstrip())]


def regions(cell: Versions, candidates: dict[int, str]) -> list[tuple[str, range]]:
    """The outermost regions among some whole lines, by kind. Their marks leave the full edition."""
    found: list[tuple[str, range]] = []
    opened: list[tuple[str, int]] = []
    for line, text in candidates.items():
        edge, _, kind = marks.mark(text).partition(" ")
        if edge == "begin":
            opened.append((kind, line))
        elif edge == "end" and opened and opened[-1][0].startswith(kind):
            kind, first = opened.pop()
            cell.full[first] = cell.full[line] = None
            found = [(other, lines) for other, lines in found if lines.start < first]
            found.append((kind, range(first, line + 1)))
        elif edge == "end":
            why = f"This mark has no line BEGIN {kind.upper()} above it in the same cell."
            cell.doubt(line, why, half_a_mark=True)
    for kind, line in opened:
        end = kind.removesuffix(" no prompt").upper()
        cell.doubt(
            line, f"This mark has no line END {end} below it in the same cell.", half_a_mark=True
        )
    cell.has_answer = any(kind.startswith("solution") for kind, _ in found)
    return found
