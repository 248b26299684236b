"""Small adjustments that make the site self-contained and its downloads real files."""

import base64
import hashlib
import mimetypes
import os
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

_EMBEDDED = re.compile(r'(?:download="([^"/]+)" )?(href|srcset|src)="data:([^;"]+);base64,([^"]+)"')


def link_repository(app: Sphinx, config: Any) -> None:
    """Show repository buttons only where the publishing environment names a repository."""
    server, repository = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if server and repository:
        config.html_theme_options.update(
            repository_url=f"{server}/{repository}",
            repository_branch=os.environ.get("GITHUB_REF_NAME", "main"),
            repository_provider="github",
            use_repository_button=True,
            use_issues_button=True,
        )


def finish_page(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Drop the theme's remote Thebe script, and move embedded figures and tables into files."""
    context["script_files"][:] = [
        s for s in context["script_files"] if "thebe" not in str(vars(s)).lower()
    ]

    def extract(match: re.Match[str]) -> str:
        name, attribute, mime, encoded = match.groups()
        content = base64.b64decode(encoded)
        digest = hashlib.sha256(content).hexdigest()[:16]
        path = (
            f"_downloads/{page}/{name}"
            if name
            else f"_images/{digest}{mimetypes.guess_extension(mime)}"
        )
        target = Path(app.outdir, path)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
        return f'{"download " if name else ""}{attribute}="{context["pathto"](path, 1)}"'

    if "body" in context:
        context["body"] = _EMBEDDED.sub(extract, context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the handlers."""
    app.connect("config-inited", link_repository)
    app.connect("html-page-context", finish_page, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
