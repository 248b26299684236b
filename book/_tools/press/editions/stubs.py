"""How to tell a place that is left for a student's answer from an answer."""

import ast
import hashlib
import re

from nbformat import NotebookNode

from press.editions.versions import YOUR_ANSWER, YOUR_CODE
from press.pages import code

#: A line that asks for the student's work: in words, or with a blank where the work would be.
PROMPT = re.compile(
    r"^\W*((write|type|put|insert|enter) )?your (answer|code|solution)s? (goes )?here"
    r"|^[\w, \t]+= \.\.\.(, \.\.\.)*$|^[ \t]*raise NotImplementedError",
    re.IGNORECASE | re.MULTILINE,
)
_BLANK = re.compile(r"pass|\.\.\.|raise NotImplementedError(\(\))?|[\w, ()]+ = [.,() ]*\.\.\.\)?")


def _is_outline(statement: ast.stmt) -> bool:
    """Whether a statement does no work: an import, a docstring, a blank, or a def of only these."""
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        body = statement.body[1:] if ast.get_docstring(statement) else statement.body
        return all(map(_is_outline, body))
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return True
    return bool(_BLANK.fullmatch(ast.unparse(statement)))


def is_bare(source: str) -> bool:
    """Whether a cell has nbgrader's prompt, and nothing else that could be an answer."""
    if source.strip() == YOUR_ANSWER:
        return True
    parsed = code.parse(source)
    if not parsed or {comment.strip() for comment in parsed.comments.values()} != {YOUR_CODE}:
        return False
    return all(map(_is_outline, parsed.tree.body))


def checksum(cell: NotebookNode) -> str:
    """The checksum that nbgrader records for an answer's cell as it releases it."""
    about = cell.metadata.nbgrader
    is_graded = about.get("grade", False)
    is_answer, is_locked = True, False
    parts = [cell.source, cell.cell_type, is_graded, is_answer, is_locked, about.get("grade_id")]
    if is_graded:
        parts.append(float(about.get("points") or 0))
    return hashlib.md5("".join(map(str, parts)).encode(), usedforsecurity=False).hexdigest()


def is_stub(cell: NotebookNode) -> bool:
    """Whether an answer's cell is already as students should get it.

    Code beside a prompt may be given, or may be an answer that was typed there since the cell was
    released. Only the checksum can tell which.
    """
    if is_bare(cell.source):
        return True
    recorded = cell.metadata.get("nbgrader", {}).get("checksum")
    return bool(recorded and PROMPT.search(cell.source) and recorded == checksum(cell))
