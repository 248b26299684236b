"""The two editions of a page: one with its answers but not their marks, and one with neither."""

import ast
import copy
import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from nbformat import NotebookNode

from press.editions import marks
from press.notes import Remark
from press.pages import code, prose
from press.pages.page import Page

YOUR_CODE, YOUR_ANSWER = "# YOUR CODE HERE", "YOUR ANSWER HERE"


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

    def __post_init__(self) -> None:
        self.lines = self.source.split("\n")
        self.full: list[str | None] = list(self.lines)
        self.student: list[str | None] = list(self.lines)

    def doubt(self, line: int, why: str, half_a_mark: bool = False) -> None:
        self.doubts.append(Doubt(line, why, half_a_mark))

    def hide(self, lines: range, instead: str | None = None) -> None:
        for line in lines:
            self.student[line] = instead if line == lines.start else None


def _text(lines: list[str | None]) -> str:
    return "\n".join(line for line in lines if line is not None)


def _indent(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]


def _regions(cell: Versions, candidates: dict[int, str]) -> list[tuple[str, range]]:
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
            found = [region for region in found if region[1].start < first]
            found.append((kind, range(first, line + 1)))
        elif edge == "end":
            cell.doubt(line, f"No line BEGIN {kind.upper()} is above it, in this cell.", True)
    for kind, line in opened:
        end = kind.removesuffix(" no prompt").upper()
        cell.doubt(line, f"No line END {end} is below it, in this cell.", True)
    cell.has_answer = any(kind.startswith("solution") for kind, _ in found)
    return found


def _gap(around: list[ast.stmt]) -> str:
    """What can stand for missing code inside these statements, so that the cell runs and ends."""
    loops = [type(s) for s in around if isinstance(s, ast.For | ast.While)]
    if around and not hasattr(around[-1], "body"):  # it is part of an expression
        return "..."
    if any(isinstance(s, ast.FunctionDef | ast.AsyncFunctionDef) for s in around):
        return "raise NotImplementedError"  # which a check takes for "not yet attempted"
    if ast.While in loops:  # what is missing may be what ends the loop
        innermost = loops[-1] is ast.While
        return "break  # until your code is there" if innermost else "raise NotImplementedError"
    return "..." if around else ""


def _prompt(statement: ast.stmt, around: list[ast.stmt]) -> list[str]:
    """The lines that stand for a marked statement. An assignment keeps its names."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return [YOUR_CODE, _gap(around)]
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    parts = [node for target in targets for node in ast.walk(target)]
    if any(isinstance(part, ast.Subscript | ast.Attribute) for part in parts):
        # This one stays a comment, since an array would refuse the value.
        return [f"{YOUR_CODE}: {ast.unparse(targets[0])} = ...", _gap(around)]
    names = [part.id for part in parts if isinstance(part, ast.Name)]
    blank = f"{', '.join(names)} = {', '.join(['...'] * len(names))}"
    return [blank, _gap(around) if any(isinstance(s, ast.While) for s in around) else ""]


def _split_code(cell: Versions) -> None:
    """Honour the marks in a cell's comments. In a cell that is not Python only regions count."""
    parsed = code.parse(cell.source)
    comments = parsed.comments if parsed else dict(enumerate(cell.lines))
    alone = {i: text for i, text in comments.items() if text.strip() == cell.lines[i].strip()}
    gaps: list[tuple[range, str, list[str]]] = []  # the lines, their indent, and their stand-in

    for kind, lines in _regions(cell, alone):
        inside = next((i for i in lines if i not in alone and cell.lines[i].strip()), lines.start)
        around = code.statements_at(parsed, inside) if parsed else []
        around = [s for s in around if code.lines(s).start < lines.start]
        prompt = [YOUR_CODE, _gap(around)] if kind == "solution" else []
        gaps.append((lines, _indent(cell.lines[inside]), prompt))

    for line, comment in comments.items():
        kind = marks.mark(comment.rpartition("#")[2])
        if parsed and line not in alone and kind in marks.STATEMENT_MARKS:
            if kind == "solution" and "SOLUTION" not in comment:
                if cell.is_public:
                    continue
                cell.by_chance.append(line)
            cell.full[line] = cell.lines[line].rpartition("#")[0].rstrip("# \t")
            around = code.statements_at(parsed, line)
            # Whole lines go, so take the innermost statement that starts a line.
            around = [s for s in around if s.col_offset == len(_indent(cell.lines[s.lineno - 1]))]
            if not around:
                cell.doubt(line, "A marked statement needs lines of its own.", True)
                gaps.append((range(line, line + 1), "", []))
                continue
            statement = around.pop()
            lines, cell.has_answer = code.lines(statement), True
            prompt = _prompt(statement, around) if kind == "solution" else []
            gaps.append((lines, _indent(cell.lines[lines.start]), prompt))

    for line, text in enumerate(cell.full):
        comment = comments.get(line, "") if text == cell.lines[line] else ""
        if text and (fix := marks.fault_in(text, comment)):
            cell.doubt(line, fix)
    # What goes without a prompt leaves nothing, unless that would leave a block empty.
    for filler in ([], ["pass"]):
        for lines, indent, prompt in sorted(gaps, key=lambda gap: len(gap[0])):  # inner ones first
            kept = [indent + text for text in prompt or filler if text]
            cell.hide(lines, "\n".join(kept) or None)
        if not (parsed and gaps) or code.parse(_text(cell.student)):
            return
    cell.doubt(gaps[0][0].start, "What is left is not Python. Mark whole statements.", True)


def _split_prose(cell: Versions, in_solution: bool, may_quote: bool, next_goes: bool) -> bool:
    """Honour the marks in prose. Returns whether a solution-start is still open at its end.

    `next_goes` says whether the next cell is an answer as a whole.
    """
    for line, text in enumerate(cell.lines):  # said first, as it explains all the other marks
        if "Otter master" in (fix := marks.fault_in(text)):
            cell.doubt(line, fix, True)
    for kind, lines in _regions(cell, dict(enumerate(cell.lines))):
        answer = f"\n{_indent(cell.lines[lines.start])}{YOUR_ANSWER}\n"
        cell.hide(lines, answer if kind == "solution" else "")
    cell.full = [text or "" for text in cell.full]  # a mark may have parted two paragraphs

    unread, start = list(cell.student), 0
    tokens = prose.tokens(cell.source)
    for token in tokens:
        name, lines = prose.directive(token), prose.lines(token)
        if name in ("solution", "solution-start", "solution-end"):
            fences = [t for t in tokens if "fence" in t.type and prose.lines(t).start in lines]
            if not all(map(prose.is_closed, fences)):
                fix = "with a longer fence than any inside it, or use solution-start and -end."
                cell.doubt(lines.start, f"Close it in this cell, {fix}", True)
            is_gate = name != "solution" and in_solution == (name == "solution-end")
            if name != "solution" and not is_gate:
                cell.doubt(lines.start, "Give each solution-start one solution-end.", True)
            cell.hide(range(start if is_gate and in_solution else lines.start, lines.stop), "")
            if is_gate:
                in_solution, start = not in_solution, lines.start
        elif token.type == "code_inline" and may_quote:  # a page may speak of a mark
            for line in lines:
                unread[line] = (unread[line] or "").replace(token.content, "code")
    if in_solution:
        cell.hide(range(start, len(cell.lines)))

    # A label such as "Solution" may stand only above a place that is left for the student's own.
    for line, label in prose.labels(cell.source):
        if cell.student[line] == cell.lines[line] and marks.labels_an_answer(label):
            below = _text(cell.student[line + 1 :]).strip()
            beside = cell.lines[line].replace(label, "").strip("#*_:. ")
            below = f"{beside}\n{below}".strip()
            if not (below.startswith(YOUR_ANSWER) or (next_goes and not below)):
                cell.doubt(line, "What follows this label has no mark.")
            unread[line] = ""
    for line, left in enumerate(unread):
        if left and cell.student[line] == cell.lines[line] and (fix := marks.fault_in(left)):
            cell.doubt(line, fix)
    return in_solution


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in map(str.lower, cell.metadata.get("tags", []))


def _is_answer(cell: NotebookNode) -> bool:
    """Whether a cell's tags or nbgrader's metadata make it an answer."""
    return _tagged(cell, "solution") or bool(cell.metadata.get("nbgrader", {}).get("solution"))


def _for_students(cell: NotebookNode, source: str) -> NotebookNode:
    """`cell` with this source, and with nothing else that could show what has gone."""
    copied = copy.deepcopy(cell)
    copied.source = source
    if source != cell.source:  # a caption may describe the answer
        tags = [tag for tag in cell.metadata.get("tags", []) if tag.lower() != "solution"]
        copied.metadata = {"place": cell.metadata.place} | ({"tags": tags} if tags else {})
    if "attachments" in cell:
        shown = prose.images(source)
        copied.attachments = {
            k: v for k, v in cell.attachments.items() if f"attachment:{k}" in shown
        }
    return copied


def _how_to_show(name: str, cell: NotebookNode) -> str:
    """The reply that says that a cell is no answer."""
    if name.endswith(".ipynb"):
        return "tag the cell `public`"
    if not name.endswith(".md"):
        return "add the line `# PUBLIC FILE`"
    if cell.cell_type == "code":
        return "start the cell with `:tags: [public]`"
    return 'put the line `+++ {"tags": ["public"]}` above the passage, and `+++` below it'


def _question(name: str, cell: NotebookNode, doubts: list[Doubt]) -> Remark:
    """The first few doubts about a cell, with both replies."""
    show = _how_to_show(name, cell)
    if name.endswith((".md", ".ipynb")) and not any(doubt.half_a_mark for doubt in doubts):
        comment = "# PUBLIC PAGE" if cell.cell_type == "code" else "<!-- PUBLIC PAGE -->"
        show += f", or add the line `{comment}` for the whole page"
    lines, first = cell.source.split("\n"), {doubt.line: doubt.why for doubt in reversed(doubts)}
    said = [f"line {i + 1}: {lines[i].strip():.100}\n{first[i]}\n" for i in sorted(first)[:3]]
    return Remark(
        name,
        cell.metadata.place,
        f"{''.join(said)}"
        "If it is an answer, mark it, as between two lines BEGIN SOLUTION and END SOLUTION.\n"
        f"If students may read it, {show}.",
    )


class Editions(NamedTuple):
    """A page with its answers and without, and what its author should hear about the second.

    A code cell of `full` has the metadata ``stub`` if it has one. A cell of `student` has
    ``may_fail`` if it is a stub, or comes after code that students lack.
    """

    full: NotebookNode
    student: NotebookNode
    questions: list[Remark]
    notes: list[Remark]


@cache
def editions(page: Page) -> Editions:
    """Both editions of a page. Every mark that works is honoured, whatever is said to be public."""
    return split(page.notebook, page.name)


def split(notebook: NotebookNode, name: str) -> Editions:
    """Both editions of the `notebook` in the file `name`."""
    both = Editions(copy.deepcopy(notebook), copy.deepcopy(notebook), [], [])
    full, student, questions, notes = both
    student.cells, in_solution, incomplete = [], False, False
    all_public = any(marks.PUBLIC.search(cell.source) for cell in notebook.cells)
    for number, (cell, shown) in enumerate(zip(notebook.cells, full.cells), 1):
        versions = Versions(cell.source, _tagged(cell, "public"))
        is_code = cell.cell_type == "code"
        if why := marks.fault_of(cell):
            versions.doubt(0, why)
        if is_code:
            _split_code(versions)
        else:
            next_goes = any(map(_is_answer, notebook.cells[number : number + 1]))
            may_quote = "nbgrader" not in cell.metadata
            in_solution = _split_prose(versions, in_solution, may_quote, next_goes)
        if in_solution and number == len(notebook.cells):
            questions.append(Remark(name, "", "Give its last solution-start a solution-end."))
        doubts = [doubt for doubt in versions.doubts if doubt.half_a_mark or not all_public]
        if doubts and not versions.is_public:
            questions.append(_question(name, cell, doubts))
        for line in versions.by_chance:
            said = f"`{versions.lines[line].strip()}` is hidden from students, as its comment is a "
            said += f"mark. To show it, {_how_to_show(name, cell)}. If it is meant, use capitals."
            notes.append(Remark(name, f"{cell.metadata.place}, line {line + 1}".lstrip(", "), said))
        if is_code and not (versions.is_public or all_public):
            if re.search(r"#.*<FILL IN>.*\n\s*(?![^\n]*\.\.\.)[^#\s]", _text(versions.student)):
                said = (
                    "Students see the code below a comment <FILL IN>. If it is an answer, mark it."
                )
                notes.append(Remark(name, cell.metadata.place, said))
        shown.source, left = _text(versions.full), _text(versions.student)

        # nbgrader clears the whole of an answer's cell, unless it finds its own mark there.
        graded = cell.metadata.get("nbgrader", {}).get("solution")
        whole = _tagged(cell, "solution")
        if whole or (graded and not (versions.has_answer and "BEGIN SOLUTION" in cell.source)):
            prompt = YOUR_CODE if is_code else YOUR_ANSWER
            left = prompt if left.strip() and not in_solution else ""
        elif is_code and in_solution and not versions.has_answer:
            left = ""

        incomplete |= is_code and left != cell.source
        if left.strip() or left == cell.source:
            student.cells.append(_for_students(cell, left))
            if is_code and left != cell.source:
                shown.metadata["stub"] = left
            if incomplete:
                student.cells[-1].metadata["may_fail"] = True
    return both
