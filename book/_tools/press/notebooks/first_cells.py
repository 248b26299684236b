"""The cells that go above a chapter in its notebooks. They bring its libraries and its files.

Readers keep these cells, so what they ask of the site is fixed for good: lite/pypi/icefish.json,
whose entry "wheel" leads to the current package, and that wheel's script icefish/installer. The
name icefish on PyPI is not ours, so the package is only ever named with a file or an address.
"""

import base64
import hashlib
import io
import os
import textwrap
import zipfile
from pathlib import Path

from press.notebooks.needs import Needs, helper_sources, imported
from press.notebooks.wheels import HASH_DIGITS, pyodide_modules
from press.pages.page import Page

#: Every Jupyter allows `await` in a cell, but a file of Python does not, so this is not in cells/.
_ICEFISH_IN_BROWSER = """\
import js
import piplite
from pyodide.http import pyfetch

wheels = js.location.href.partition("/extensions/")[0] + "/pypi"
latest = await (await pyfetch(f"{wheels}/icefish.json", cache="no-store")).json()
await piplite.install(f"REQUIREMENT @ {wheels}/{latest['wheel']}")"""


def _template(name: str) -> str:
    return (Path(__file__).parent / "cells" / f"{name}.py").read_text(encoding="utf-8")


def for_browser(needs: Needs, cells: list[str], files: dict[str, Path]) -> str:
    """The code that prepares the site's JupyterLite. It is empty if the chapter needs none."""
    # Pyodide fetches a library when a cell imports it, but not when any other module does.
    wanted = imported(helper_sources(files), guarded=True)
    wanted |= needs.modules - imported(cells, guarded=True)
    lines = [f"import {module}" for module in sorted(wanted & pyodide_modules())]
    if needs.icefish or needs.extras:  # whose wheels the site has, and Pyodide does not
        requirement = f"icefish[{','.join(needs.extras)}]" if needs.extras else "icefish"
        lines.append(_ICEFISH_IN_BROWSER.replace("REQUIREMENT", requirement))
    return "\n".join(lines)


def for_computer(needs: Needs, libraries: dict[str, str]) -> str:
    """The code that prepares any other Jupyter. It is empty if the chapter needs none."""
    parts = []
    if libraries:  # this part has its own call of pip, since there may be no wheel to lend one
        parts.append(f"{_template('libraries')}\n\ninstall_missing({libraries})")
    if needs.icefish:
        download = _template("download").replace('site = ""\n', "")  # first_cell sets it
        parts.append(download.replace("extras=[]", f"extras={needs.extras}").rstrip())
    return "\n\n".join(parts)


def _site() -> str:
    site = os.environ.get("ICEFISH_SITE_URL", "").rstrip("/")
    if site and not site.startswith(("http://", "https://")):
        raise SystemExit(f"ICEFISH_SITE_URL must start with https:// or http://; got {site!r}")
    return site


def first_cell(needs: Needs, in_browser: str, on_computer: str) -> str:
    """One cell for both places, so that a notebook can move between them. It may be empty."""
    if not in_browser and not on_computer:
        return ""
    lines = ["# Run this cell first. It brings what this chapter needs.", "import sys", ""]
    if needs.icefish:  # if this is empty, copies.js fills it in for a copy made in the browser
        lines.append(f"site = {_site()!r}")
    lines.append('if sys.platform == "emscripten":  # in a browser')
    lines.append(textwrap.indent(in_browser or "pass", "    "))
    if on_computer:
        lines += ["else:", textwrap.indent(on_computer, "    ")]
    return "\n".join(lines)


def _zipped(files: dict[str, Path], top: Path) -> bytes:
    """An archive of files below `top`. It has no dates, so the same files give the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for path in files.values():
            name = path.relative_to(top).as_posix()
            if path.is_dir():
                archive.writestr(zipfile.ZipInfo(f"{name}/"), b"", zipfile.ZIP_DEFLATED)
            else:
                archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def with_files(name: str, page: Page, files: dict[str, Path]) -> str:
    """A cell that holds a chapter's files. Their folder is named for them, so it is never stale."""
    archive = _zipped(files, page.top)
    folder = f"{name}-files-{hashlib.sha256(archive).hexdigest()[:HASH_DIGITS]}"
    inner = page.path.parent.relative_to(page.top).as_posix()
    packed = base64.b64encode(archive).decode()
    return f"{_template('files')}\n\nunpack_files{(folder, inner, packed)}"
