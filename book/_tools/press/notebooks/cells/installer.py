"""Install the wheel that holds this script. A downloaded notebook's first cell runs it from there.

Readers keep that cell, so its call, ``install(wheel, extras=[...])``, is fixed for good.
"""

import ast
import importlib
import shutil
import site
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from packaging.requirements import Requirement  # which every Jupyter kernel has
from packaging.version import Version


def _installed() -> Path | None:
    """The folder of the icefish that an import would find."""
    importlib.invalidate_caches()
    spec = find_spec("icefish")
    return Path(spec.origin).parent if spec and spec.origin else None


def _version(package: Path | zipfile.Path) -> Version:
    """Read from the source, since the site also serves each wheel under older numbers."""
    for line in ast.parse((package / "__init__.py").read_bytes()).body:
        if isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) == "__version__":
            return Version(ast.literal_eval(line.value))
    return Version("0")


def _has_same_files(wheel: zipfile.ZipFile, home: Path | None) -> bool:
    """A teacher may change the package and not its number."""
    files = [file.filename for file in wheel.infolist() if file.filename.startswith("icefish/")]
    return home is not None and all(
        (home.parent / name).exists() and (home.parent / name).read_bytes() == wheel.read(name)
        for name in files
    )


def _version_of(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def _pip_install(*arguments: object) -> None:
    command = [sys.executable, "-m", "pip", "install"]
    if not find_spec("pip") and (uv := shutil.which("uv")):
        command = [uv, "pip", "install", "--python", sys.executable]
    elif not find_spec("pip"):
        subprocess.run([sys.executable, "-m", "ensurepip"], capture_output=True)
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"Could not install {arguments[-1]}:\n{done.stderr}")
    # Where pip may not write, it makes a folder for the user, which Python has not yet seen.
    if site.ENABLE_USER_SITE and site.getusersitepackages() not in sys.path:
        site.addsitedir(site.getusersitepackages())


def install(file: str | Path, extras: list[str]) -> None:
    """Install the libraries that are missing, and the wheel unless what is there is newer."""
    with zipfile.ZipFile(file) as wheel:
        (about,) = (p for p in zipfile.Path(wheel).iterdir() if p.name.endswith(".dist-info"))
        needs = map(Requirement, metadata.PathDistribution(about).requires or [])
        missing = [
            need
            for need in needs
            if (not need.marker or any(need.marker.evaluate({"extra": e}) for e in extras))
            and not need.specifier.contains(_version_of(need.name) or "0", prereleases=True)
        ]
        restart = any(_version_of(need.name) for need in missing)  # an old one may be loaded
        if missing:
            _pip_install(*(f"{need.name}{need.specifier}" for need in missing))

        home = _installed()
        if home and (home.parent / "pyproject.toml").exists() or _has_same_files(wheel, home):
            said = "icefish is ready."  # a copy of the project is its owner's to change
        elif home and (_version(home), home.stat().st_mtime) > (
            _version(zipfile.Path(wheel, "icefish/")),
            Path(file).stat().st_mtime,
        ):
            said = "Kept the icefish that you have, which is newer than this wheel."
        else:
            with tempfile.TemporaryDirectory() as folder:  # a browser may have renamed it
                proper = Path(folder, about.name.replace(".dist-info", "-py3-none-any.whl"))
                _pip_install("--force-reinstall", "--no-deps", shutil.copy(file, proper))
            said = "Installed icefish."
            restart |= "icefish" in sys.modules or not _has_same_files(wheel, _installed())
    print(
        said + " Now restart the kernel (in Colab, the session), and run this cell again." * restart
    )
