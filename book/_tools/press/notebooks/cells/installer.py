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


def _metadata_folder(wheel: zipfile.ZipFile) -> zipfile.Path:
    (folder,) = (path for path in zipfile.Path(wheel).iterdir() if path.name.endswith(".dist-info"))
    return folder


def _missing_libraries(wheel: zipfile.ZipFile, extras: list[str]) -> list[Requirement]:
    """What the wheel and its `extras` require, and is absent or too old."""
    missing = []
    for line in metadata.PathDistribution(_metadata_folder(wheel)).requires or []:
        library = Requirement(line)
        if library.marker and not any(library.marker.evaluate({"extra": e}) for e in extras):
            continue
        if not library.specifier.contains(_version_of(library.name) or "0", prereleases=True):
            missing.append(library)
    return missing


def _is_newer(home: Path, wheel: zipfile.ZipFile, file: Path) -> bool:
    """Whether the package at `home` has a higher version than the wheel, or else came later."""
    installed, offered = _version(home), _version(zipfile.Path(wheel, "icefish/"))
    if installed != offered:
        return installed > offered
    return home.stat().st_mtime > file.stat().st_mtime


def install(file: str | Path, extras: list[str]) -> None:
    """Install the libraries that are missing, and the wheel unless what is there is newer."""
    with zipfile.ZipFile(file) as wheel:
        missing = _missing_libraries(wheel, extras)
        restart = any(_version_of(library.name) for library in missing)  # an old one may be loaded
        if missing:
            _pip_install(*(f"{library.name}{library.specifier}" for library in missing))

        home = _installed()
        is_project = home is not None and (home.parent / "pyproject.toml").exists()
        if is_project or _has_same_files(wheel, home):
            message = "icefish is ready."  # a copy of the project is its owner's to change
        elif home and _is_newer(home, wheel, Path(file)):
            message = "Kept the icefish that you have, which is newer than this wheel."
        else:
            name = _metadata_folder(wheel).name.replace(".dist-info", "-py3-none-any.whl")
            with tempfile.TemporaryDirectory() as folder:  # a browser may have renamed it
                _pip_install(
                    "--force-reinstall", "--no-deps", shutil.copy(file, Path(folder, name))
                )
            message = "Installed icefish."
            if "icefish" in sys.modules or not _has_same_files(wheel, _installed()):
                restart = True
    if restart:
        message += " Now restart the kernel (in Colab, the session), and run this cell again."
    print(message)
