"""Put JupyterLite on the site, with the wheels and the chapters' notebooks."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from press.notebooks import wheels
from press.notebooks.downloads import notebook_names
from press.pages.folders import files_below
from press.run.digests import digest, folder_digest, inputs
from press.run.store import STORE
from press.settings import ROOT

#: Save every second, and ask before saving over what another tab saved even a millisecond later.
_SAVING = {"autosaveInterval": 1, "lastModifiedCheckMargin": 1}


def _write_settings(folder: Path, settings: Mapping[str, object]) -> None:
    folder.mkdir(exist_ok=True)
    text = json.dumps({"jupyter-lite-schema-version": 0, "jupyter-config-data": settings})
    (folder / "jupyter-lite.json").write_text(text)


def build_lite(root: Path, target: Path) -> None:
    """Build JupyterLite with the wheels in its own index, which is the only one that it may use."""
    kernel: dict[str, object] = {"disablePyPIFallback": True}
    if address := os.environ.get("ICEFISH_PYODIDE_URL"):
        kernel["pyodideUrl"] = address
    settings = {
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "contentsAllJsonFile": "all.json",
        "exposeAppInBrowser": True,  # for copies.js
        "settingsOverrides": {"@jupyterlab/docmanager-extension:plugin": _SAVING},
    }
    # Without the list of the site's notebooks, the file list shows only the reader's own.
    file_list = {"contentsAllJsonFile": ""}

    shutil.rmtree(target, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder, "pypi")
        index.mkdir()
        wheels.build_package(root, index)
        for wheel in wheels.libraries():
            shutil.copy(wheel, index)
        _write_settings(Path(folder), settings)
        _write_settings(Path(folder, "tree"), file_list)
        command = [sys.executable, "-m", "jupyterlite_core", "build", f"--output-dir={target}"]
        command += ["--apps=notebooks", "--apps=tree", "--no-sourcemaps"]
        command += ["--no-unused-shared-packages"]
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        if done.returncode:
            raise ExtensionError(f"JupyterLite did not build:\n{done.stdout}{done.stderr}")

    # The query keeps a cache from answering with the wheel of an earlier edition.
    package = target / "pypi" / wheels.wheel_name()
    edition = digest({package.name: package})[: wheels.HASH_DIGITS]
    latest = {"wheel": f"{package.name}?edition={edition}"}
    package.with_name("icefish.json").write_text(json.dumps(latest))

    # copies.js tells the file list from a link by the referrer, which a host might withhold.
    script = Path(__file__).with_name("copies.js").read_text(encoding="utf-8")
    addition = f'<meta name="referrer" content="same-origin"><script>{script}</script>'
    for app in ("tree", "notebooks"):
        page = target / app / "index.html"
        before, title, after = page.read_text(encoding="utf-8").partition("</title>")
        page.write_text(before + title + addition + after, encoding="utf-8")


def add_files(notebooks: list[Path], target: Path) -> None:
    """Copy the notebooks in, each named for its contents, and list them as Jupyter's API does.

    JupyterLite would list them too, but only by building everything again.
    """

    def entry(path: Path, name: str, kind: str) -> dict[str, object]:
        time = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat()
        names = {"name": name, "path": name, "type": kind, "created": time, "last_modified": time}
        return {**names, "size": path.stat().st_size, "writable": True, "content": None}

    folder = target / "files"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for notebook in notebooks:
        edition = hashlib.sha256(notebook.read_bytes()).hexdigest()[: wheels.HASH_DIGITS]
        shutil.copy2(notebook, folder / f"{notebook.stem}-{edition}.ipynb")
    files = [entry(path, path.name, "notebook") for path in sorted(folder.iterdir())]
    listing = entry(folder, "", "directory") | {"format": "json", "content": files}
    (target / "api/contents").mkdir(parents=True, exist_ok=True)
    (target / "api/contents/all.json").write_text(json.dumps(listing))


def finish(app: Sphinx, exception: Exception | None) -> None:
    """Bring the site's JupyterLite up to date."""
    if exception or app.builder.name != "html":
        return
    target, notebooks = Path(app.outdir, "lite"), Path(app.doctreedir, "lite")
    names = set(notebook_names(app.env.found_docs).values())
    for notebook in files_below(notebooks):
        if notebook.stem not in names:  # its chapter has left the book
            notebook.unlink()

    # It is the same for both editions, so it is built once, into the store.
    settings = digest({name: ROOT / name for name in ("pyproject.toml", "LICENSE")})
    cache_key = (
        inputs(),
        settings,
        folder_digest(Path(__file__).parent),
        os.getenv("ICEFISH_PYODIDE_URL"),
    )
    stamp = (
        f".made-from-{hashlib.sha256(str(cache_key).encode()).hexdigest()[: wheels.HASH_DIGITS]}"
    )
    if not (target / stamp).exists():
        if not (STORE / "lite" / stamp).exists():
            build_lite(ROOT, STORE / "lite")
            (STORE / "lite" / stamp).touch()
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(STORE / "lite", target, ignore=shutil.ignore_patterns(stamp))
        (target / stamp).touch()
    add_files(files_below(notebooks), target)


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("build-finished", finish)
