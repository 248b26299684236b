"""The paths that code writes out. We read only what is typed, and never follow a variable."""

import ast
import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from press.pages import code

#: Stands for a part of a path that only the run knows, such as {i} in f"run{i}.csv".
HOLE = "\N{OBJECT REPLACEMENT CHARACTER}"

#: Where a text stands, which decides what it can mean.
#:   "text": a file, a folder if it has a slash, or a pattern with a literal stem or folder.
#:   "path": also a bare word for a folder, since the function can take nothing but a path.
#:   "glob": also any pattern whose stars the author has typed.
#:   "place": nothing but the folder in which to write, or from which to import.
Use = Literal["text", "path", "glob", "place"]

_GLOBS = {"glob", "iglob", "rglob"}
_READS = {
    "chdir",
    "copytree",
    "genfromtxt",
    "listdir",
    "load",
    "loadtxt",
    "open",
    "scandir",
    "walk",
}
_WRITES = {"imsave", "save", "savefig", "savetxt", "savez", "to_csv"}
_JOINS = {"Path", "abspath", "join", "joinpath", "normpath", "realpath", "resolve", "str", *_GLOBS}
_COMMANDS = {"check_output", "getoutput", "run", "run_line_magic", "system"}
#: The last word of the name of an argument that takes a path, as in data_dir=.
_KEYWORDS = {"dir", "directory", "folder", "path", "root"}
#: A field for `format` or for %, or a variable of the shell.
_FIELD = re.compile(r"\{.*?\}|%[-+ #\d.]*[a-z]|\$\w+")


class Written(NamedTuple):
    """A text that might be a path, with a HOLE for each part that is computed."""

    text: str
    use: Use


def words(text: str) -> list[str]:
    """The words of a command or of any other text, and all that it quotes."""
    quoted = [inner for _, inner in re.findall(r"""(["'])(.+?)\1""", text)]
    return [*quoted, *re.findall(r"""[^\s"'`()<>=,;|]+""", text)]


def _in_command(line: str) -> Iterator[Written]:
    """The paths in a line for the shell, or in a magic."""
    program, _, arguments = line.partition(" ")
    if "/" in program:  # as in ./simulate.sh
        yield Written(program, "text")
    for word in words(_FIELD.sub(HOLE, arguments)):
        if "*" in word and program != "echo":
            yield Written(word, "glob")
        else:
            yield Written(word, "path" if program in ("cd", "ls", "run", "load") else "text")
        if program == "run":
            yield Written(f"{word}.py", "text")


def _called(node: ast.AST) -> str:
    """The last name of the function that a node calls. "" if it is no call."""
    if not isinstance(node, ast.Call):
        return ""
    return getattr(node.func, "attr", getattr(node.func, "id", ""))


def _pieces(node: ast.AST) -> tuple[str, Sequence[ast.expr]]:
    """If `node` puts a text together: what goes between its pieces, and those."""
    match node:
        case ast.JoinedStr(values=pieces):
            return "", pieces
        case ast.BinOp(left, ast.Add(), right):
            return "", [left, right]
        case ast.BinOp(left, ast.Div(), right):
            return "/", [left, right]
        case ast.BinOp(template, ast.Mod()) | ast.Call(ast.Attribute(template, "format")):
            return "", [template]
        case ast.Call(ast.Attribute(folder, "joinpath" | "resolve"), given):
            return "/", [folder, *given]
        case ast.Call(ast.Attribute(folder, "glob"), given) if ast.unparse(folder) != "glob":
            return "/", [folder, *given]
        case ast.Call(ast.Attribute(folder, "rglob"), given):
            return "/**/", [folder, *given]
        case ast.Call(args=given) if _called(node) in _JOINS:
            return "/", given
    return "", []


def _text(node: ast.AST) -> str:
    """The text that an expression spells."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    between, pieces = _pieces(node)
    if not pieces:
        return "." if _called(node) == "Path" else HOLE
    text = between.join(map(_text, pieces))
    return f"./{text}" if _called(node) == "Path" else text  # which is never a mere word


def _use(node: ast.AST, parent: ast.AST) -> Use:
    """How an expression is used, as far as the one round it shows."""
    if _called(node) in _GLOBS:
        return "glob"
    if isinstance(parent, ast.keyword) and (parent.arg or "").rpartition("_")[2] in _KEYWORDS:
        return "path"
    if isinstance(parent, ast.Call):
        if _called(parent) in _WRITES or "sys.path" in ast.unparse(parent.func):
            return "place"
        if _called(parent) in _READS:
            return "path"
    return "text"


def _in_tree(tree: ast.AST) -> Iterator[Written]:
    # A piece of a longer path, as "data" is of Path("data") / "x.csv", names nothing by itself.
    pieces = {piece for node in ast.walk(tree) for piece in _pieces(node)[1]}
    for parent in ast.walk(tree):
        if isinstance(parent, ast.Call) and _called(parent) in _COMMANDS:
            yield from _in_command(" ".join(map(_text, parent.args)))
        for node in ast.iter_child_nodes(parent):
            if node in pieces or (text := _text(node)) == HOLE:
                continue
            use = _use(node, parent)
            yield Written(text, use)
            if _FIELD.search(text):  # a template, unless a file has just that name
                yield Written(_FIELD.sub(HOLE, text), use)
            for address in re.findall(r"""src=["']?([^\s"'>]+)""", text):  # HTML for an output
                yield Written(address, "text")


def paths_in(source: str) -> Iterator[Written]:
    """Each text of a cell or a module that might be a path. A comment has none."""
    parsed = code.parse(source)
    if parsed:
        yield from _in_tree(parsed.tree)
    if not parsed or code.is_script(source):
        for line in source.split("\n"):
            yield from _in_command(line.partition("#")[0].strip())
