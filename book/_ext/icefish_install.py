"""The first cell of each notebook, which installs icefish from the site's own wheel.

The name icefish on PyPI is not ours, so the package is only ever named with a file or an address.
"""

import os

from sphinx.errors import ConfigError

from icefish import __version__

WHEEL = f"icefish-{__version__}-py3-none-any.whl"
#: Where the site keeps it, from the site's top.
WHEEL_PATH = f"lite/pypi/{WHEEL}"
#: The modules that each extra provides.
EXTRAS = {"bounds": ["flint"], "fem": ["skfem"], "shapes": ["skfem", "shapely", "pythoncdt"]}
#: The extras that cannot run in a browser, and the library that stops each.
NO_BROWSER = {"shapes": "PythonCDT"}


def _requirement(extras: list[str]) -> str:
    return f"icefish[{','.join(extras)}]" if extras else "icefish"


def in_browser(extras: list[str]) -> str:
    """The cell for the site's JupyterLite."""
    return f'''\
# Run this cell first. It loads icefish into your browser, and installs nothing on your computer.
import js
import piplite

site = js.location.href.partition("/extensions/")[0]
await piplite.install(f"{_requirement(extras)} @ {{site}}/pypi/{WHEEL}")'''


def in_download(extras: list[str]) -> str:
    """The cell for any other Jupyter."""
    site = os.environ.get("ICEFISH_SITE_URL", "").rstrip("/")
    if site and not site.startswith(("http://", "https://")):
        raise ConfigError(f"ICEFISH_SITE_URL must start with https:// or http://; got {site!r}")
    locate = f'''\
    wheel = Path("{WHEEL}").resolve()
    if not wheel.exists():
        raise FileNotFoundError(
            f"Put {{wheel.name}} beside this notebook (in Colab, upload it to the Files panel). "
            'It is on the book\\'s website, on the page "Run this book".'
        )
    wheel = wheel.as_uri()'''
    pathlib = "\nfrom pathlib import Path"
    if site:
        locate, pathlib = f'    wheel = "{site}/{WHEEL_PATH}"', ""
    modules = ["icefish", *dict.fromkeys(module for extra in extras for module in EXTRAS[extra])]
    return f'''\
# Run this cell first. If icefish is missing or too old, it installs the book's own copy.
import subprocess
import sys
from importlib import invalidate_caches
from importlib.metadata import distributions
from importlib.util import find_spec{pathlib}

from packaging.version import Version

old = [d for d in distributions(name="icefish") if Version(d.version) < Version("{__version__}")]
if old or not all(map(find_spec, {modules})):
{locate}
    pip = [sys.executable, "-m", "pip", "install", f"{_requirement(extras)} @ {{wheel}}"]
    done = subprocess.run(pip, capture_output=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"pip could not install {{wheel}}:\\n{{done.stderr}}")
    invalidate_caches()
    print("Installed icefish.", "If you had imported it, restart the kernel." if old else "")'''
