"""The wheels that the site supplies: icefish itself, and the libraries that Pyodide lacks."""

import json
import subprocess
import sys
import tarfile
import tempfile
import textwrap
import tomllib
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hatchling.builders.wheel import WheelBuilder
from jupyterlite_pyodide_kernel.constants import PYODIDE_PYTHON_VERSION, PYODIDE_VERSION

from icefish import __version__

#: The kernel needs the first, and the extras `fem` and `bounds` the others.
LIBRARIES = ("comm", "scikit-fem", "python-flint")
#: What Pyodide calls its platform. The site's tests hold this against the kernel's own Pyodide.
PLATFORM = "pyemscripten_2026_0_wasm32"
#: Notebooks from this release ask for the wheel by its name, so today's package has that name too.
FIRST_RELEASE = "0.2.0"
#: The sites of these linked to their wheels by name, and so those addresses stay.
_LINKED_RELEASES = ("0.3.0", "0.4.0", "0.5.0")
#: The modules that the kernel's Pyodide can load. The site's tests hold this against it too.
_PYODIDE_MODULES = Path(__file__).with_name("pyodide.txt")
#: So many digits of a hash go in a name or an address, to tell one edition of a file from the next.
HASH_DIGITS = 8


def wheel_name(release: str = __version__) -> str:
    """The file name of the package's wheel."""
    return f"icefish-{release}-py3-none-any.whl"


def pyodide_modules() -> set[str]:
    """What a reader's browser can import, beside Python's own library and the site's wheels."""
    return set(_PYODIDE_MODULES.read_text(encoding="utf-8").split())


def from_npm(package: str, file: str) -> bytes:
    """One file of a package on npm."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["npm", "pack", "--silent", "--prefer-offline", package]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with tarfile.open(next(Path(folder).glob("*.tgz"))) as archive:
            member = archive.extractfile(f"package/{file}")
            if member is None:
                raise SystemExit(f"{file} is not a file in npm's package {package}")
            return member.read()


def pyodide_lock() -> dict[str, Any]:
    """Pyodide's own list of its libraries."""
    return json.loads(from_npm(f"pyodide@{PYODIDE_VERSION}", "pyodide-lock.json"))


def libraries() -> list[Path]:
    """The browser's wheels, at the versions installed here. They are fetched once, and kept."""
    store = Path(sys.prefix, "share", "icefish", PLATFORM)
    wheels = []
    for name in LIBRARIES:
        pattern = f"{name.replace('-', '_')}-{version(name)}-*.whl"
        if not any(store.glob(pattern)):
            command = [sys.executable, "-m", "pip", "download", "--no-deps", f"--dest={store}"]
            command += ["--only-binary=:all:", f"--platform={PLATFORM}"]
            command += [f"--python-version={PYODIDE_PYTHON_VERSION}", f"{name}=={version(name)}"]
            done = subprocess.run(command, capture_output=True, errors="replace")
            if done.returncode:
                raise SystemExit(
                    f"could not fetch {name} for browsers, which takes the network once. Build "
                    f"again when you have it.\n{done.stderr}"
                )
        wheels.append(next(store.glob(pattern)))
    return wheels


def build_package(root: Path, folder: Path) -> None:
    """Put the package and its installer in `folder`, under its own version and earlier ones."""
    for release in {__version__, FIRST_RELEASE, *_LINKED_RELEASES}:
        settings = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))
        settings["project"] |= {"version": release, "dynamic": []}
        for key in ("readme", "urls"):  # which may lead students to the repository
            settings["project"].pop(key, None)
        installer = {
            str(Path(__file__).parent / "cells/installer.py"): "icefish/installer/__main__.py"
        }
        settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"] = installer
        builder = WheelBuilder(str(root), config=settings)
        list(builder.build(directory=str(folder), versions=["standard"]))


def rewrite_list() -> None:
    """Bring pyodide.txt up to date, which takes npm."""
    found = {name for entry in pyodide_lock()["packages"].values() for name in entry["imports"]}
    text = textwrap.fill(" ".join(sorted(found)), width=100, break_on_hyphens=False)
    _PYODIDE_MODULES.write_text(f"{text}\n", encoding="utf-8")
