"""What the author of a page hears about one cell: a question, which stops the build, and notes."""

import re

from nbformat import NotebookNode

from press.editions.versions import Versions, joined
from press.notes import Remark

#: A cell's later doubts mostly have the same cause as its first few.
_MOST_DOUBTS = 3
#: A comment with a blank to fill in, and below it a line of code that has no blank.
_FILLED_IN = re.compile(r"#.*<FILL IN>.*\n\s*(?![^\n]*\.\.\.)[^#\s]")


def _how_to_show(name: str, cell: NotebookNode) -> str:
    """The reply that says that a cell is no answer."""
    if name.endswith(".ipynb"):
        return "tag the cell `public`"
    if not name.endswith(".md"):
        return "add the line `# PUBLIC FILE`"
    if cell.cell_type == "code":
        return "start the cell with `:tags: [public]`"
    return 'put the line `+++ {"tags": ["public"]}` above the passage, and `+++` below it'


def _how_to_show_all(name: str, cell: NotebookNode) -> str:
    """The same, with the reply that covers a whole page, if the file is one."""
    reply = _how_to_show(name, cell)
    if name.endswith((".md", ".ipynb")):
        comment = "# PUBLIC PAGE" if cell.cell_type == "code" else "<!-- PUBLIC PAGE -->"
        reply += f", or add the line `{comment}` for the whole page"
    return reply


def _place(cell: NotebookNode, line: int) -> str:
    if cell.metadata.place:
        return f"{cell.metadata.place}, line {line + 1}"
    return f"line {line + 1}"


def question(name: str, cell: NotebookNode, versions: Versions, all_public: bool) -> Remark | None:
    """The first few doubts about a cell that have had no reply, with both replies."""
    doubts = [doubt for doubt in versions.doubts if doubt.half_a_mark or not all_public]
    if versions.is_public or not doubts:
        return None
    reasons: dict[int, str] = {}
    for doubt in doubts:
        reasons.setdefault(doubt.line, doubt.why)
    text = ""
    for line in sorted(reasons)[:_MOST_DOUBTS]:
        text += f"line {line + 1}: {versions.lines[line].strip():.100}\n{reasons[line]}\n"
    text += "If it is an answer, mark it, as between two lines BEGIN SOLUTION and END SOLUTION.\n"
    if any(doubt.half_a_mark for doubt in doubts):
        text += f"If students may read it, {_how_to_show(name, cell)}."
    else:
        text += f"If students may read it, {_how_to_show_all(name, cell)}."
    return Remark(name, cell.metadata.place, text)


def notes(name: str, cell: NotebookNode, versions: Versions, all_public: bool) -> list[Remark]:
    """What is hidden though it may be no answer, and what is shown though it may be one."""
    found = []
    for line in versions.by_chance:
        text = (
            f"`{versions.lines[line].strip()}` is hidden from students, as its comment is a mark. "
            f"To show it, {_how_to_show(name, cell)}. If it is meant, use capitals."
        )
        found.append(Remark(name, _place(cell, line), text))
    is_check = "check" in cell.metadata.get("tags", [])  # it speaks of the student's answer
    if versions.is_public or all_public or is_check:
        return found
    for line in sorted(versions.mentions - {doubt.line for doubt in versions.doubts}):
        text = (
            f"Students see what follows `{versions.lines[line].strip():.100}`. If it is an answer, "
            f"mark it. If not, {_how_to_show_all(name, cell)}."
        )
        found.append(Remark(name, _place(cell, line), text))
    if cell.cell_type == "code" and _FILLED_IN.search(joined(versions.student)):
        text = "Students see the code below a comment <FILL IN>. If it is an answer, mark it."
        found.append(Remark(name, cell.metadata.place, text))
    return found
