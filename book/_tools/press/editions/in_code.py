"""Take the marked answers out of a cell of code, and leave a stub that still runs."""

import ast
from typing import NamedTuple

from press.editions import marks
from press.editions.versions import YOUR_CODE, Versions, indent_of, joined, regions
from press.pages import code


class Gap(NamedTuple):
    """Some lines that students lack, and the prompt that they get instead."""

    lines: range
    indent: str
    prompt: list[str]


def _placeholder(around: list[ast.stmt]) -> str:
    """What can stand for missing code inside these statements, so that the cell runs and ends."""
    if not around:
        return ""
    if not hasattr(around[-1], "body"):  # it is part of an expression
        return "..."
    if any(isinstance(s, ast.FunctionDef | ast.AsyncFunctionDef) for s in around):
        return "raise NotImplementedError"  # which a check takes for "not yet attempted"
    loops = [type(s) for s in around if isinstance(s, ast.For | ast.While)]
    if ast.While not in loops:
        return "..."
    # What is missing may be what ends the loop, and a break leaves only the innermost.
    if loops[-1] is ast.While:
        return "break  # until your code is there"
    return "raise NotImplementedError"


def _prompt(statement: ast.stmt, around: list[ast.stmt]) -> list[str]:
    """The lines that stand for a marked statement. An assignment keeps its names."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return [YOUR_CODE, _placeholder(around)]
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    parts = [node for target in targets for node in ast.walk(target)]
    if any(isinstance(part, ast.Subscript | ast.Attribute) for part in parts):
        # This one stays a comment, since an array would refuse the value.
        return [f"{YOUR_CODE}: {ast.unparse(targets[0])} = ...", _placeholder(around)]
    names = [part.id for part in parts if isinstance(part, ast.Name)]
    blank = ", ".join(names) + " = " + ", ".join("..." for _ in names)
    if any(isinstance(s, ast.While) for s in around):
        return [blank, _placeholder(around)]
    return [blank]


def _marked_regions(cell: Versions, parsed: code.Code | None, alone: dict[int, str]) -> list[Gap]:
    """A gap for each region between two of the comments that are `alone` on their lines."""
    gaps = []
    for kind, lines in regions(cell, alone):
        with_code = [line for line in lines if line not in alone and cell.lines[line].strip()]
        first = with_code[0] if with_code else lines.start
        around = code.statements_at(parsed, first) if parsed else []
        around = [s for s in around if code.lines(s).start < lines.start]
        prompt = [YOUR_CODE, _placeholder(around)] if kind == "solution" else []
        gaps.append(Gap(lines, indent_of(cell.lines[first]), prompt))
    return gaps


def _marked_statements(cell: Versions, parsed: code.Code, alone: dict[int, str]) -> list[Gap]:
    """A gap for each statement that has a mark at the end of one of its lines."""
    gaps = []
    for line, comment in parsed.comments.items():
        kind = marks.mark(comment.rpartition("#")[2])
        if line in alone or kind not in marks.STATEMENT_MARKS:
            continue
        if kind == "solution" and "SOLUTION" not in comment:
            if cell.is_public:
                continue
            cell.by_chance.append(line)
        cell.full[line] = cell.lines[line].rpartition("#")[0].rstrip("# \t")
        # Whole lines go, so take the innermost statement that starts a line.
        around = code.statements_at(parsed, line)
        around = [s for s in around if s.col_offset == len(indent_of(cell.lines[s.lineno - 1]))]
        if not around:
            cell.doubt(line, "A marked statement needs lines of its own.", half_a_mark=True)
            gaps.append(Gap(range(line, line + 1), "", []))
            continue
        statement = around.pop()
        lines = code.lines(statement)
        prompt = _prompt(statement, around) if kind == "solution" else []
        gaps.append(Gap(lines, indent_of(cell.lines[lines.start]), prompt))
        cell.has_answer = True
    return gaps


def _hide(cell: Versions, gaps: list[Gap], default_prompt: list[str]) -> None:
    for gap in sorted(gaps, key=lambda gap: len(gap.lines)):  # inner ones first
        prompt = [gap.indent + text for text in gap.prompt or default_prompt if text]
        cell.hide(gap.lines, "\n".join(prompt) or None)


def split_code(cell: Versions, labelled: set[int]) -> None:
    """Honour the marks in a cell's comments. In a cell that is not Python only regions count.

    The `labelled` lines are left to the rule for labels, unless they are another tool's marks.
    """
    parsed = code.parse(cell.source)
    comments = parsed.comments if parsed else dict(enumerate(cell.lines))
    alone = {i: text for i, text in comments.items() if text.strip() == cell.lines[i].strip()}
    gaps = _marked_regions(cell, parsed, alone)
    if parsed:
        gaps += _marked_statements(cell, parsed, alone)

    for line, text in enumerate(cell.full):
        comment = comments.get(line, "") if text == cell.lines[line] else ""
        if not text or (line in labelled and not marks.is_theirs(text)):
            continue
        if why := marks.fault_in(text, comment):
            cell.doubt(line, why)

    # What goes without a prompt leaves nothing, unless that would leave a block empty.
    _hide(cell, gaps, default_prompt=[])
    if parsed and gaps and not code.parse(joined(cell.student)):
        _hide(cell, gaps, default_prompt=["pass"])
        if not code.parse(joined(cell.student)):
            why = "Without the marked lines, this is not valid Python. Mark whole statements."
            cell.doubt(gaps[0].lines.start, why, half_a_mark=True)
