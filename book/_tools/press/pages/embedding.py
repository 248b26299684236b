"""Put a file inside the HTML or the Markdown that shows it, so that the two cannot be parted."""

import mimetypes
import os
import re
from pathlib import Path
from urllib.parse import unquote

from icefish.tables import data_url
from press.pages import prose
from press.pages.folders import follow
from press.pages.page import PAGES

_MAY_HAVE_A_PATH = re.compile(r"""(?i)(src|href|poster) *= *["']?(?!["']|data:|http|#)""")


def embedded(file: Path) -> str:
    """An address that holds the whole file."""
    return data_url(file.read_bytes(), mimetypes.guess_type(file)[0] or "application/octet-stream")


def is_local(address: str) -> bool:
    """Whether an address is a path, as opposed to one on the web or a place on the same page."""
    return not re.match(r"\s*(\w[\w+.-]+:|//|#|$)", address)


def files_in_html(html: str, folder: Path, top: Path) -> dict[str, Path]:
    """Each file within `top` that `html` loads or links to from `folder`, by its address."""
    if not _MAY_HAVE_A_PATH.search(html):  # so a large figure need not be parsed
        return {}
    files = {}
    for address in filter(is_local, prose.in_html(html)):
        file = follow(folder, unquote(re.split("[#?]", address)[0]))
        if os.path.isfile(file) and file.is_relative_to(top) and file.suffix not in PAGES:
            files[address] = file
    return files


def with_files_inside(html: str, folder: Path, top: Path) -> str:
    """`html` with each of those files inside it."""
    for address, file in files_in_html(html, folder, top).items():
        given = rf""" *= *(["']?){re.escape(address)}\2(?=[\s/>])"""
        url, name = embedded(file), re.sub(r'[\\"]', "", file.name)
        html = re.sub(rf"(?i)(src|poster){given}", rf'\1="{url}"', html)
        html = re.sub(rf"(?i)(href){given}", f'download="{name}" href="{url}"', html)
    return html
