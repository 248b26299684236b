"""Take the marked answers out of a cell of prose."""

from press.editions import marks
from press.editions.versions import YOUR_ANSWER, Versions, indent_of, regions
from press.pages import prose


def _hide_regions(cell: Versions) -> None:
    for kind, lines in regions(cell, dict(enumerate(cell.lines))):
        prompt = f"\n{indent_of(cell.lines[lines.start])}{YOUR_ANSWER}\n"
        cell.hide(lines, prompt if kind == "solution" else "")
    cell.full = [text or "" for text in cell.full]  # a mark may have parted two paragraphs


def _hide_directives(cell: Versions, in_solution: bool) -> bool:
    """Hide each solution directive. Returns whether a solution-start is open at the cell's end."""
    tokens = prose.tokens(cell.source)
    start = 0  # the line of the open solution-start
    for token in tokens:
        name, lines = prose.directive(token), prose.lines(token)
        if name not in ("solution", "solution-start", "solution-end"):
            continue
        fences = [t for t in tokens if "fence" in t.type and prose.lines(t).start in lines]
        if not all(map(prose.is_closed, fences)):
            fix = "with a longer fence than any inside it, or use solution-start and -end."
            cell.doubt(lines.start, f"Close it in this cell, {fix}", half_a_mark=True)
        if name == "solution-start" and not in_solution:
            in_solution, start = True, lines.start
        elif name == "solution-end" and in_solution:
            in_solution, lines = False, range(start, lines.stop)
        elif name != "solution":
            cell.doubt(lines.start, "Give each solution-start one solution-end.", half_a_mark=True)
        cell.hide(lines, "")
    if in_solution:
        cell.hide(range(start, len(cell.lines)))
    return in_solution


def _without_quotations(cell: Versions) -> list[str]:
    """A cell's lines without what is between backticks, where a page may speak of a mark."""
    lines = list(cell.lines)
    for token in prose.tokens(cell.source):
        if token.type == "code_inline":
            for line in prose.lines(token):
                lines[line] = lines[line].replace(token.content, "code")
    return lines


def split_prose(cell: Versions, in_solution: bool, may_quote: bool, labelled: set[int]) -> bool:
    """Honour the marks in prose. Returns whether a solution-start is still open at its end.

    The `labelled` lines are left to the rule for labels, though they may look like marks.
    """
    for line, text in enumerate(cell.lines):  # said first, as it explains all the other marks
        if marks.is_otter_master(text):
            cell.doubt(line, marks.fault_in(text), half_a_mark=True)
    _hide_regions(cell)
    in_solution = _hide_directives(cell, in_solution)

    unread = _without_quotations(cell) if may_quote else list(cell.lines)
    for line, text in enumerate(unread):
        if cell.students_see(line) and line not in labelled and (why := marks.fault_in(text)):
            cell.doubt(line, why)
    return in_solution
