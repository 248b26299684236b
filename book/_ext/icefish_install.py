"""The cells that go above a chapter in its notebooks. They bring icefish and the chapter's files.

Readers keep these cells, so what they ask of the site is fixed for good: lite/pypi/icefish.json,
whose entry "wheel" leads to the current package. The name icefish on PyPI is not ours, so the
package is only ever named with a file or an address.
"""

import base64
import hashlib
import io
import os
import zipfile
import zlib
from pathlib import Path

from sphinx.errors import ConfigError

import icefish

#: The modules that each extra provides.
EXTRAS = {"bounds": ["flint"], "fem": ["skfem"], "shapes": ["skfem", "shapely", "pythoncdt"]}
#: The extras that cannot run in a browser, and the library that stops each.
NO_BROWSER = {"shapes": "PythonCDT"}


def _requirement(extras: list[str]) -> str:
    return f"icefish[{','.join(extras)}]" if extras else "icefish"


def _cell(name: str, call: str) -> str:
    source = Path(__file__).parent / "cells" / f"{name}.py"
    return f"{source.read_text(encoding='utf-8')}\n\n{call}"


def in_browser(extras: list[str]) -> str:
    """The first cell for the site's JupyterLite."""
    return f'''\
# Run this cell first. It loads icefish into your browser, and installs nothing on your computer.
import js
import piplite
from pyodide.http import pyfetch

wheels = js.location.href.partition("/extensions/")[0] + "/pypi"
latest = await (await pyfetch(f"{{wheels}}/icefish.json", cache="no-store")).json()
await piplite.install(f"{_requirement(extras)} @ {{wheels}}/{{latest['wheel']}}")'''


def in_download(extras: list[str]) -> str:
    """The first cell for any other Jupyter."""
    site = os.environ.get("ICEFISH_SITE_URL", "").rstrip("/")
    if site and not site.startswith(("http://", "https://")):
        raise ConfigError(f"ICEFISH_SITE_URL must start with https:// or http://; got {site!r}")
    modules = list(dict.fromkeys(module for extra in extras for module in EXTRAS[extra]))
    sources = Path(icefish.__file__).parent.rglob("*.py")
    edition = sum(zlib.crc32(file.read_bytes()) for file in sources)
    return _cell("download", f"install_icefish{(site, _requirement(extras), modules, edition)}")


def with_files(chapter: str, files: dict[str, Path]) -> str:
    """A cell that holds `files`. Their folder is named for their contents, so it is never stale."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, path in files.items():
            archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    folder = f"{chapter}-files-{hashlib.sha256(stream.getvalue()).hexdigest()[:8]}"
    return _cell("files", f"unpack_files{(folder, base64.b64encode(stream.getvalue()).decode())}")
