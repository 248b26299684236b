"""The paths that code may give, worked out without running it. A * stands for an unknown part."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Literal

from press.pages import code

#: How a text is used, which decides what it can stand for.
#:   "name": a file, if this is the whole of its path.
#:   "text": also files that fit a pattern, and a folder if there is a slash.
#:   "path": also a bare word for a folder, since the function can take nothing but a path.
#:   "place": nothing but the folder in which to write, or from which to import.
Use = Literal["name", "text", "path", "place"]
_READS = set("chdir copytree glob iglob listdir load loadtxt genfromtxt open scandir walk".split())
_KEYWORDS = {"dir", "directory", "folder", "path", "root"}
_WRITES = {"imsave", "save", "savefig", "savetxt", "savez", "to_csv"}
_JOINS = {"Path", "join", "joinpath", "glob", "abspath", "realpath", "normpath", "resolve", "str"}
_COMMANDS = {"system", "getoutput", "run_line_magic", "run", "check_output"}
_FIELD = re.compile(r"\{.*?\}|%[-+ #\d.]*[a-z]")
#: More values than this for one expression are no list of files, and would only take time.
_MANY = 200


def words(text: str) -> list[str]:
    """The words of a command or of any other text, and all that it quotes."""
    quoted = [inner for _, inner in re.findall(r"""(["'])(.+?)\1""", text)]
    return [text.strip(), *quoted, *re.findall(r"""[^\s"'`()<>=,;|]+""", text)]


def command(line: str) -> Iterator[tuple[str, Use]]:
    """The paths in a line for the shell, or in a magic."""
    takes_paths = line.split()[:1] in (["cd"], ["ls"], ["run"], ["load"])
    for word in words(line)[1:]:
        yield word, "path" if takes_paths and word != line.split()[0] else "text"
        if line.startswith("run "):
            yield f"{word}.py", "name"


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", getattr(call.func, "id", ""))


def _pieces(node: ast.AST) -> tuple[str, Sequence[ast.expr]]:
    """If `node` puts a text together: what goes between its pieces, and those."""
    match node:
        case ast.JoinedStr(values=pieces):
            return "", pieces
        case ast.BinOp(left, ast.Add() | ast.Div() as sign, right):
            return "/" * isinstance(sign, ast.Div), [left, right]
        case (
            ast.FormattedValue(value=text)
            | ast.BinOp(text, ast.Mod())
            | ast.Call(ast.Attribute(text, "format"))
        ):
            return "", [text]
        case ast.Call(ast.Attribute(folder, "joinpath" | "glob" | "resolve"), given) if (
            ast.unparse(folder) != "glob"
        ):
            return "/", [folder, *given]
        case ast.Call(args=given) if _called(node) in _JOINS:
            return "/", given
    return "", []


class _Reader:
    """Knows each text that each variable is ever given, in any cell or helper."""

    def __init__(self, nodes: list[ast.AST]) -> None:
        self.known: dict[str, set[str]] = defaultdict(set)
        functions = {n.name: n.args.args for n in nodes if isinstance(n, ast.FunctionDef)}
        given: list[tuple[str, ast.expr]] = []
        for node in nodes:
            match node:
                case (
                    ast.Assign([ast.Name(name)], value)
                    | ast.AnnAssign(ast.Name(name), _, ast.expr() as value)
                    | ast.For(ast.Name(name), value)
                    | ast.comprehension(ast.Name(name), value)
                    | ast.keyword(str(name), value)
                ):
                    given.append((name, value))
                case ast.arguments(args=arguments, defaults=values):
                    given += zip([a.arg for a in reversed(arguments)], reversed(values))
                case ast.Call(args=values):
                    given += zip([a.arg for a in functions.get(_called(node), [])], values)
        for _ in range(3):  # a folder, a file in it, and a function that is given the file
            found: dict[str, set[str]] = defaultdict(set)
            for name, value in given:
                found[name] |= self.values(value)
            self.known = found

    def values(self, node: ast.AST) -> set[str]:
        between, pieces = _pieces(node)
        match node:
            case ast.Constant(str(text)):
                return {text}
            case ast.Name(name):
                return self.known.get(name) or {"*"}
            case ast.List(items) | ast.Tuple(items) if items:
                return set().union(*map(self.values, items))
        choices = islice(product(*(sorted(self.values(piece)) for piece in pieces)), _MANY)
        texts = {_FIELD.sub("*", between.join(choice)) for choice in choices}
        if isinstance(node, ast.Call) and _called(node) == "Path":  # which is never a mere word
            texts = {f"./{text}" for text in texts}
        return {re.sub(r"\*+", "*", text) if re.search(r"[\w.]", text) else "*" for text in texts}


def _use(parent: ast.AST) -> Use:
    """How the expressions directly inside `parent` are used."""
    match parent:
        case ast.Assign() | ast.AnnAssign():  # what counts is how the variable is used
            return "name"
        case ast.keyword(str(name)) if name.rpartition("_")[2] in _KEYWORDS:
            return "path"
        case ast.Call(func) if _called(parent) in _WRITES or "sys.path" in ast.unparse(func):
            return "place"
        case ast.Call() if _called(parent) in _READS:
            return "path"
    return "text"


def paths_in(sources: list[str]) -> Iterator[tuple[str, Use]]:
    """Each text of some cells and their helpers that might be a path. A comment has none."""
    nodes: list[ast.AST] = []
    for source in sources:
        parsed = code.parse(source)
        nodes += ast.walk(parsed.tree) if parsed else []
        for line in [] if parsed and not code.is_script(source) else source.split("\n"):
            yield from command(line.partition("#")[0].strip())
    reader = _Reader(nodes)
    for parent in nodes:
        if isinstance(parent, ast.Call) and _called(parent) in _COMMANDS:
            yield from command(" ".join(min(reader.values(given)) for given in parent.args))
        for node in ast.iter_child_nodes(parent):
            if isinstance(node, ast.expr) and node not in _pieces(parent)[1]:
                is_method = isinstance(parent, ast.Attribute) and parent.attr in _JOINS | {"format"}
                for text in [] if is_method else reader.values(node):
                    yield text, _use(parent)
                    if "src=" in text:  # HTML for an output
                        yield from ((word, "name") for word in words(text))
