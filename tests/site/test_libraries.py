"""All that a chapter loads in a browser is in the list of the kernel's Pyodide, or on the site.

The list comes from Pyodide's npm package, at the version that the kernel names.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from importlib.metadata import PathDistribution

import pytest
from icefish_chapters import files_of
from icefish_wheels import wheel_name
from IPython.core.inputtransformer2 import TransformerManager
from jupyterlite_pyodide_kernel.constants import PYODIDE_VERSION
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename


@pytest.fixture(scope="session")
def lock(tmp_path_factory):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install npm, for Pyodide's list")
    folder = tmp_path_factory.mktemp("pyodide")
    command = ["npm", "pack", "--silent", "--prefer-offline", f"pyodide@{PYODIDE_VERSION}"]
    subprocess.run(command, cwd=folder, check=True)
    with tarfile.open(next(folder.glob("*.tgz"))) as archive:
        return json.load(archive.extractfile("package/pyodide-lock.json"))


def missing(requirements, modules, lock, wheels):
    """What a browser could not install of `requirements`, or then import of `modules`."""
    python, abi = lock["info"]["python"], lock["info"]["abi_version"]
    machine = {"sys_platform": "emscripten", "platform_system": "Emscripten"}
    machine |= {"python_full_version": python, "python_version": python.rpartition(".")[0]}
    fits = {("py3", "any"), ("cp" + "".join(python.split(".")[:2]), f"pyemscripten_{abi}_wasm32")}
    listed = {canonicalize_name(name): entry for name, entry in lock["packages"].items()}
    supplied = {}
    for wheel in wheels:
        name, _, _, tags = parse_wheel_filename(wheel.name)
        if any((tag.interpreter, tag.platform) in fits for tag in tags):
            supplied[name] = zipfile.Path(wheel)

    # Pyodide loads a library of its own list as soon as a cell imports it.
    importable = {module for entry in listed.values() for module in entry["imports"]}
    importable |= {"js", "piplite", "pyodide", *sys.stdlib_module_names}
    absent, wanted = [], list(map(Requirement, requirements))
    for requirement in wanted:  # which grows
        name, version = canonicalize_name(requirement.name), None
        if name in listed:
            version = listed[name]["version"]
        elif name in supplied:
            parts = list(supplied[name].iterdir())
            importable |= {part.name.removesuffix(".py") for part in parts}
            found = PathDistribution(next(p for p in parts if p.name.endswith(".dist-info")))
            version, extras = found.version, requirement.extras or {""}
            for need in map(Requirement, found.requires or []):
                if not need.marker or any(
                    need.marker.evaluate(machine | {"extra": e}) for e in extras
                ):
                    wanted += [need] * (need not in wanted)
        if version is None or version not in requirement.specifier:
            absent.append(name)
    return absent + sorted(set(modules) - importable)


def imports(code):
    nodes = list(ast.walk(ast.parse(TransformerManager().transform_cell(code))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names}


def wheels_of(site):
    libraries = [path for path in site.glob("lite/pypi/*.whl") if "icefish" not in path.name]
    return [*libraries, site / "lite/pypi" / wheel_name()]


def test_a_chapter_needs_nothing_that_readers_lack(site, download, source, lock):
    for notebook in site.glob(f"lite/files/{download.stem}-????????.ipynb"):
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        (requirement,) = re.findall(r'install\(f"(\S+) @', code[0])
        own = {name.split("/")[0].removesuffix(".py") for name in files_of(source)}
        modules = set().union(*map(imports, code)) - own
        # The kernel itself asks for comm.
        assert not missing([requirement, "comm"], modules, lock, wheels_of(site))


def test_the_check_can_fail(site, lock):
    wheels = wheels_of(site)
    assert missing(["icefish[shapes]"], {"nowhere"}, lock, wheels) == ["pythoncdt", "nowhere"]
    assert missing(["numpy>=99"], [], lock, wheels) == ["numpy"]
    without_flint = {name: entry for name, entry in lock["packages"].items() if "flint" not in name}
    lock = lock | {"packages": without_flint}
    assert not missing(["icefish[bounds]"], {"flint"}, lock, wheels)
    others = [wheel for wheel in wheels if "flint" not in wheel.name]
    assert missing(["icefish[bounds]"], [], lock, others) == ["python-flint"]
    newer = lock | {"info": lock["info"] | {"abi_version": "2099_0"}}
    assert missing(["icefish[bounds]"], [], newer, wheels) == ["python-flint"]
