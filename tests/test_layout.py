"""Imports run one way: from the front door to the extensions, the method and the support."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "icefish"
#: The parts of the book's tooling. Each may import itself, and those before it.
PRESS = "notes settings pages editions run paper site notebooks student commands".split()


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


def level(module):
    """A module may import those of its own level and below."""
    part = (module.split(".") + ["__init__"])[1]
    if part in ("support", "plotting", "tables", "exercises"):
        return 0
    return {"method": 1, "storage": 3, "compatibility": 4, "__init__": 5, "__main__": 5}.get(
        part, 2
    )


def check(package, level=level):
    graph = import_graph(package)
    TopologicalSorter(graph).prepare()
    upward = [(a, b) for a in graph for b in graph[a] if level(b) > level(a)]
    assert not upward, "these imports run the wrong way"
    return graph


def test_there_is_no_cycle_and_imports_run_downward():
    graph = check(PACKAGE)
    assert "icefish.method.solver" in graph["icefish.damped.hocking"] & graph["icefish.sweeps"]
    assert not any("icefish.fem" in imported for imported in graph.values())


def level_in_press(module):
    return PRESS.index(module.split(".")[1]) if "." in module else -1


def test_the_toolings_folders_import_one_way():
    graph = check(ROOT / "book/_tools/press", level_in_press)
    assert "press.pages.page" in graph["press.editions.split"]


def test_ruff_sees_every_python_file():
    pytest.importorskip("ruff")
    command = [sys.executable, "-m", "ruff", "check", "--show-files", "."]
    seen = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    ours = [path for top in ("book", "icefish", "tests") for path in (ROOT / top).rglob("*.py")]
    assert {*ours, ROOT / "conftest.py"} <= set(map(Path, seen))


@pytest.mark.parametrize(
    "file, source, error",
    [
        ("method/a", "def f():\n    from .b import g", CycleError),
        ("method/a", "from ..extension.c import h", AssertionError),
        ("method/a", "import icefish.extension", AssertionError),
        ("method/a", "from .. import solve", AssertionError),  # by way of the front door
        ("support/d", "def f():\n    from ..method import a", AssertionError),
        ("extension/c", "from .. import compatibility", AssertionError),
    ],
)
def test_the_check_can_fail(tmp_path, file, source, error):
    package = tmp_path / "icefish"
    sources = dict.fromkeys(["__init__", "compatibility", "extension/__init__", "extension/c"], "")
    sources |= {"method/a": "", "method/b": "from . import a"}
    for name, text in (sources | {file: source}).items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / f"{name}.py").write_text(text)
    with pytest.raises(error):
        check(package)
