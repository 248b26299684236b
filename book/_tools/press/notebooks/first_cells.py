"""The cells that go above a chapter in its notebooks. They bring icefish and the chapter's files.

Readers keep these cells, so what they ask of the site is fixed for good: lite/pypi/icefish.json,
whose entry "wheel" leads to the current package, and that wheel's script icefish/installer. The
name icefish on PyPI is not ours, so the package is only ever named with a file or an address.
"""

import base64
import hashlib
import io
import os
import sys
import zipfile
from pathlib import Path

from press.notebooks.wheels import pyodide_modules
from press.pages import code
from press.pages.files import files_of
from press.pages.page import Page

#: The modules that each extra provides.
EXTRAS = {"bounds": ["flint"], "fem": ["skfem"], "shapes": ["skfem", "shapely", "pythoncdt"]}
#: The parts of Python's own library that need processes, a terminal or a desktop.
_NOT_IN_A_BROWSER = {"curses", "multiprocessing", "subprocess", "tkinter", "turtle", "venv"}
_SHELL = {"get_ipython().system", "get_ipython().getoutput", "os.system"}


def _cell(name: str) -> str:
    return (Path(__file__).parent / "cells" / f"{name}.py").read_text(encoding="utf-8")


def _helpers(files: dict[str, Path]) -> list[str]:
    modules = [path for path in files.values() if path.suffix == ".py" and path.is_file()]
    return [path.read_text("utf-8-sig", "replace") for path in modules]


def lacking_in_browser(cells: list[str], files: dict[str, Path], extras: list[str]) -> list[str]:
    """What a chapter needs that the readers' Pyodide does not have."""
    sources = [*cells, *_helpers(files)]
    own = {Path(part).stem for name in files for part in name.split("/")}
    own |= {Path(c.split("\n")[0].split()[-1]).stem for c in cells if c.startswith("%%writefile")}
    there = {"icefish", "flint", "skfem", *pyodide_modules(), *sys.stdlib_module_names, *own}
    there.add("matplotlib_inline")  # which Pyodide's list spells with a hyphen
    needed = {module for source in sources for module in code.imports(source, guarded=False)}
    needed |= {module for extra in extras for module in EXTRAS[extra]}
    lacking = sorted(needed - (there - _NOT_IN_A_BROWSER))
    shell = any(code.calls(cell) & _SHELL or code.is_script(cell) for cell in cells)
    return lacking + ["a shell"] * shell


def in_browser(extras: list[str], files: dict[str, Path]) -> str:
    """The first cell for the site's JupyterLite."""
    # Pyodide fetches a library when a cell imports it, but not when a helper module does.
    wanted = {module for source in _helpers(files) for module in code.imports(source)}
    libraries = "".join(f"import {module}\n" for module in sorted(wanted & pyodide_modules()))
    requirement = f"icefish[{','.join(extras)}]" if extras else "icefish"
    return f'''\
# Run this cell first. It loads icefish into your browser, and installs nothing on your computer.
{libraries}import js
import piplite
from pyodide.http import pyfetch

wheels = js.location.href.partition("/extensions/")[0] + "/pypi"
latest = await (await pyfetch(f"{{wheels}}/icefish.json", cache="no-store")).json()
await piplite.install(f"{requirement} @ {{wheels}}/{{latest['wheel']}}")'''


def in_download(extras: list[str]) -> str:
    """The first cell for any other Jupyter."""
    site = os.environ.get("ICEFISH_SITE_URL", "").rstrip("/")
    if site and not site.startswith(("http://", "https://")):
        raise SystemExit(f"ICEFISH_SITE_URL must start with https:// or http://; got {site!r}")
    cell = _cell("download").replace('site = ""', f"site = {site!r}")
    return cell.replace("extras=[]", f"extras={extras}").rstrip()


def with_files(name: str, page: Page) -> str:
    """A cell that holds a chapter's files. Their folder is named for them, so it is never stale."""
    files, top = files_of(page).values(), page.top
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for path in files:
            entry = zipfile.ZipInfo(path.relative_to(top).as_posix() + "/" * path.is_dir())
            archive.writestr(
                entry, b"" if path.is_dir() else path.read_bytes(), zipfile.ZIP_DEFLATED
            )
    folder = f"{name}-files-{hashlib.sha256(stream.getvalue()).hexdigest()[:8]}"
    inner = page.path.parent.relative_to(top).as_posix()
    packed = base64.b64encode(stream.getvalue()).decode()
    return f"{_cell('files')}\n\nunpack_files{(folder, inner, packed)}"
