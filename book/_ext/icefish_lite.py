"""Put the package's wheel and JupyterLite on the site. Neither step needs the network."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from datetime import UTC, datetime
from importlib.metadata import distribution
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from icefish_freshness import inputs
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

#: Pure Python that Pyodide lacks: the kernel needs the first, and the extra `fem` the second.
_CARRIED = ("comm", "scikit-fem")


def repack(name: str, folder: Path) -> None:
    """Make a wheel again from an installed pure-Python distribution, with its licence."""
    found = distribution(name)
    wheel = folder / f"{name.replace('-', '_')}-{found.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in found.files or []:
            if file.suffix != ".pyc" and file.name not in {"INSTALLER", "REQUESTED"}:
                archive.writestr(file.as_posix(), file.read_binary())


def build_lite(root: Path, target: Path) -> None:
    """Build JupyterLite with the wheels in its own index, which is the only one that it may use."""
    kernel: dict[str, object] = {"disablePyPIFallback": True}
    if address := os.environ.get("ICEFISH_PYODIDE_URL"):
        kernel["pyodideUrl"] = address
    settings = {
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "contentsAllJsonFile": "all.json",
    }

    shutil.rmtree(target, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        wheels = Path(folder, "pypi")
        wheels.mkdir()
        list(WheelBuilder(str(root)).build(directory=str(wheels), versions=["standard"]))
        for name in _CARRIED:
            repack(name, wheels)
        Path(folder, "jupyter-lite.json").write_text(
            json.dumps({"jupyter-lite-schema-version": 0, "jupyter-config-data": settings})
        )
        command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={target}"]
        command += ["--apps=notebooks", "--apps=tree", "--no-sourcemaps"]
        command += ["--no-unused-shared-packages"]
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        if done.returncode:
            raise ExtensionError(f"JupyterLite did not build:\n{done.stdout}{done.stderr}")


def add_files(notebooks: Path, target: Path) -> None:
    """Copy the notebooks in, and list them as Jupyter's contents API does.

    JupyterLite would do this too, but only by building everything again.
    """

    def entry(path: Path, name: str, kind: str) -> dict[str, object]:
        time = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()
        names = {"name": name, "path": name, "type": kind, "created": time, "last_modified": time}
        return {**names, "size": path.stat().st_size, "writable": True, "content": None}

    shutil.rmtree(target / "files", ignore_errors=True)
    shutil.copytree(notebooks, target / "files")
    files = [entry(path, path.name, "notebook") for path in sorted(notebooks.iterdir())]
    listing = entry(notebooks, "", "directory") | {"format": "json", "content": files}
    (target / "api/contents").mkdir(parents=True, exist_ok=True)
    (target / "api/contents/all.json").write_text(json.dumps(listing))


def finish(app: Sphinx, exception: Exception | None) -> None:
    """Bring the site's JupyterLite up to date."""
    if exception or app.builder.name != "html":
        return
    root, target = Path(app.srcdir), Path(app.outdir, "lite")
    notebooks, stamp = Path(app.doctreedir, "lite"), Path(app.doctreedir, "lite-state")
    notebooks.mkdir(exist_ok=True)
    pages = {Path(page).name for page in app.env.found_docs}
    for notebook in [*notebooks.iterdir(), *Path(app.outdir).glob("_notebooks/*.ipynb")]:
        if notebook.stem not in pages:  # its chapter has left the book
            notebook.unlink()

    state = f"{inputs(root)} {os.environ.get('ICEFISH_PYODIDE_URL')}"
    if not (target.exists() and stamp.exists() and stamp.read_text() == state):
        stamp.unlink(missing_ok=True)
        build_lite(root, target)
        stamp.write_text(state)
    add_files(notebooks, target)


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("build-finished", finish)
