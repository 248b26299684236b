"""A code cell, as Python's tokenizer and parser read it once IPython has rewritten its magics."""

import ast
import io
import tokenize
import warnings
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from IPython.core.inputtransformer2 import TransformerManager


class Code(NamedTuple):
    """A cell's syntax tree, and its comments by line. Lines count from 0, but from 1 in a tree."""

    tree: ast.Module
    comments: dict[int, str]


@cache
def parse(source: str) -> Code | None:
    """None if the cell is not Python. A first line such as %%time is passed over."""
    lines = [f"{line}\n" for line in source.split("\n")]
    first = next((i for i, line in enumerate(lines) if line.strip()), 0)
    if lines[first].startswith("%%"):
        lines[first] = "\n"
    # IPython would join a magic's continued lines, and so move every line below them.
    for i in range(len(lines) - 1):
        if lines[i].lstrip().startswith(("%", "!")) and lines[i].endswith("\\\n"):
            lines[i + 1] = lines[i].removesuffix("\\\n") + lines[i + 1]
            lines[i] = "\n"
    try:
        python = "".join(TransformerManager().do_token_transforms(lines))
        with warnings.catch_warnings(action="ignore"):  # running the cell will give them
            tree = ast.parse(python)
    except (SyntaxError, ValueError):
        return None
    found = tokenize.generate_tokens(io.StringIO(python).readline)
    return Code(tree, {t.start[0] - 1: t.string for t in found if t.type == tokenize.COMMENT})


def is_script(source: str) -> bool:
    """Whether a cell is for the shell."""
    return source.lstrip().startswith(("%%bash", "%%sh", "%%script", "%%cmd"))


def _nodes(node: ast.AST, guarded: bool) -> Iterator[ast.AST]:
    yield node
    if guarded or not isinstance(node, ast.If | ast.Try):
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child, guarded)


def _nodes_of(source: str, guarded: bool) -> list[ast.AST]:
    """The nodes of a cell's tree, or none if it is not Python."""
    code = parse(source)
    return list(_nodes(code.tree, guarded)) if code else []


def imports(source: str, guarded: bool = True) -> set[str]:
    """The top-level modules that it imports. A `guarded` import is under an `if` or a `try`."""
    names = []
    for node in _nodes_of(source, guarded):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names}


def calls(source: str) -> set[str]:
    """The functions that it always calls. A shell command calls ``get_ipython().system``."""
    nodes = _nodes_of(source, guarded=False)
    return {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}


def lines(statement: ast.stmt) -> range:
    """The lines that a statement covers, with its decorators."""
    first = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
    return range(first - 1, statement.end_lineno or first)


def statements_at(code: Code, line: int) -> list[ast.stmt]:
    """The statements that cover a line, outermost first."""
    return [n for n in ast.walk(code.tree) if isinstance(n, ast.stmt) and line in lines(n)]
