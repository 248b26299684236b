"""Move the figures and tables that are embedded in a page into files of the site."""

import base64
import hashlib
import mimetypes
import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

#: An attribute that holds a whole file. A download has its file's name just before it.
_EMBEDDED = re.compile(r'(?:download="([^"/]+)" )?(href|srcset|src)="data:([^;"]+);base64,([^"]+)"')
#: An image is named by this many digits of its hash, which no two of a book's images will share.
_NAME_LENGTH = 16


def extract_files(body: str, page: str, site: Path, path_to: Callable[..., str]) -> str:
    """Write each file in the HTML `body` into `site`, and link to it by Sphinx's `path_to`."""

    def extract(match: re.Match[str]) -> str:
        download_name, attribute, mime, encoded = match.groups()
        content = base64.b64decode(encoded)
        if download_name:
            path = f"_downloads/{page}/{download_name}"
        else:
            digest = hashlib.sha256(content).hexdigest()[:_NAME_LENGTH]
            # Python does not know every type. It lacks audio/wav, which IPython's Audio has.
            suffix = mimetypes.guess_extension(mime) or f".{mime.rpartition('/')[2]}"
            path = f"_images/{digest}{suffix}"
        (site / path).parent.mkdir(parents=True, exist_ok=True)
        (site / path).write_bytes(content)
        link = f'{attribute}="{path_to(quote(path), resource=True)}"'
        return f"download {link}" if download_name else link

    return _EMBEDDED.sub(extract, body)
