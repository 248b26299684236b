"""The wheels that the site supplies: icefish itself, and the libraries that Pyodide lacks.

Run as a script, this fetches the libraries, after which no build needs the network.
"""

import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from jupyterlite_pyodide_kernel.constants import PYODIDE_PYTHON_VERSION

from icefish import __version__

#: The kernel needs the first, and the extras `fem` and `bounds` the others.
LIBRARIES = ("comm", "scikit-fem", "python-flint")
#: What Pyodide calls its platform. The site's tests hold this against the kernel's own Pyodide.
PLATFORM = "pyemscripten_2026_0_wasm32"
#: Notebooks from this release ask for the wheel by its name, so today's package has that name too.
FIRST_RELEASE = "0.2.0"


def wheel_name(release: str = __version__) -> str:
    """The file name of the package's wheel."""
    return f"icefish-{release}-py3-none-any.whl"


def libraries() -> list[Path]:
    """The browser's wheels, at the versions installed here. They are kept in this environment."""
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
                raise RuntimeError(
                    f"could not fetch {name} for browsers, which takes the network once. Run "
                    f"`python book/_ext/icefish_wheels.py` when you have it.\n{done.stderr}"
                )
        wheels.append(next(store.glob(pattern)))
    return wheels


def build_package(root: Path, folder: Path) -> None:
    """Put the package in `folder`, under its own version and under the first release's."""
    for release in {__version__, FIRST_RELEASE}:
        settings = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))
        settings["project"] |= {"version": release, "dynamic": []}
        builder = WheelBuilder(str(root), config=settings)
        list(builder.build(directory=str(folder), versions=["standard"]))


if __name__ == "__main__":
    libraries()
