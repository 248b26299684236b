"""Imports run one way: from the front door to the extensions, and from those to the paper."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "icefish"


def import_graph(package):
    """Each module with those of the package that it imports, inside functions too."""
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in files}
    graph = {}
    for name, path in files.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                children = {f"{base}.{alias.name}" for alias in node.names}
                found |= {child if child in modules else base for child in children}
        graph[name.removesuffix(".__init__")] = found & modules
    return graph


def check(package):
    graph = import_graph(package)
    TopologicalSorter(graph).prepare()
    paper = {f"icefish.{path.stem}" for path in package.glob("*.py")}
    strays = {name: graph[name] - paper for name in paper & set(graph) if graph[name] - paper}
    assert not strays, "the paper's files import an extension"
    return graph


def test_there_is_no_cycle_and_the_paper_imports_no_extension():
    graph = check(PACKAGE)
    assert "icefish.assembly" in graph["icefish.solver"] & graph["icefish.damped.hocking"]
    assert not any("icefish.fem" in imported for imported in graph.values())


@pytest.mark.parametrize(
    "source, error",
    [
        ("def f():\n    from .b import g", CycleError),
        ("from .extension.c import h", AssertionError),
        ("import icefish.extension", AssertionError),
        ("from . import solve", AssertionError),  # by way of the front door
    ],
)
def test_the_check_can_fail(tmp_path, source, error):
    package = tmp_path / "icefish"
    (package / "extension").mkdir(parents=True)
    sources = {"__init__": "", "extension/__init__": "", "extension/c": "", "b": "from . import a"}
    for name, text in (sources | {"a": source}).items():
        (package / f"{name}.py").write_text(text)
    with pytest.raises(error):
        check(package)
