"""All that a chapter loads in a browser is in the list of the kernel's Pyodide, or on the site.

The list comes from Pyodide's npm package, at the version that the kernel names.
"""

import json
import os
import re
import shutil
import sys
import zipfile
from importlib.metadata import PathDistribution

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename
from press.notebooks.first_cells import lacking_in_browser
from press.notebooks.wheels import pyodide_lock, pyodide_modules, wheel_name
from press.pages import code as icefish_code
from press.pages.chapters import files_of


@pytest.fixture(scope="session")
def lock():
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install npm, for Pyodide's list")
    return pyodide_lock()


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


def wheels_of(site):
    libraries = [path for path in site.glob("lite/pypi/*.whl") if "icefish" not in path.name]
    return [*libraries, site / "lite/pypi" / wheel_name()]


def test_a_chapter_needs_nothing_that_readers_lack(site, download, source, lock):
    for notebook in site.glob(f"lite/files/{download.stem}-????????.ipynb"):
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        (requirement,) = re.findall(r'install\(f"(\S+) @', code[0])
        own = {name.split("/")[0].removesuffix(".py") for name in files_of(source)}
        modules = set().union(*map(icefish_code.imports, code)) - own
        # The kernel itself asks for comm.
        assert not missing([requirement, "comm"], modules, lock, wheels_of(site))


def test_the_builds_list_is_pyodides_own(lock):
    assert pyodide_modules() == {m for entry in lock["packages"].values() for m in entry["imports"]}


@pytest.mark.parametrize(
    "code, lacking",
    [
        ("import numpy, pint.facets", ["pint"]),
        ("%matplotlib inline\nfrom pint import (\n    Unit,\n)", ["pint"]),
        ("def f():\n    import multiprocessing", ["multiprocessing"]),
        ("!ls", ["a shell"]),
        ("# import pint\nprint('import pint')\nimport pandas", []),
        ("try:\n    import pint\nexcept ImportError:\n    pint = None", []),
    ],
)
def test_the_build_knows_what_a_browser_lacks(code, lacking):
    assert lacking_in_browser([code], {}, []) == lacking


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
