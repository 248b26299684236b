"""Small adjustments that make the site self-contained and its downloads real files."""

import base64
import hashlib
import mimetypes
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

_EMBEDDED = re.compile(r'(?:download="([^"/]+)" )?(href|srcset|src)="data:([^;"]+);base64,([^"]+)"')
_SOLUTION_TITLE = re.compile(r'<p class="admonition-title">Solution to.*?</p>', re.DOTALL)


def link_repository(app: Sphinx, config: Config) -> None:
    """Show repository buttons only where the publishing environment names a repository."""
    server, repository = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if server and repository and not config.icefish_student:  # it holds the solutions
        config.html_theme_options.update(
            repository_url=f"{server}/{repository}",
            repository_branch=os.environ.get("GITHUB_REF_NAME", "main"),
            repository_provider="github",
            use_repository_button=True,
            use_issues_button=True,
        )


def finish_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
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
        return f'{"download " if name else ""}{attribute}="{context["pathto"](quote(path), 1)}"'

    def plain_title(match: re.Match[str]) -> str:  # a click on it must open the solution
        return re.sub(r"</?a\b[^>]*>", "", match[0])

    for group in context.get("header_buttons", []):  # the theme leaves a # in a name as it is
        for button in group.get("buttons", []):
            if button.get("label") == "download-source-button":
                button["url"] = context["pathto"](quote(f"_sources/{context['sourcename']}"), 1)
    if "body" in context:
        context["body"] = _EMBEDDED.sub(extract, context["body"])
        context["body"] = _SOLUTION_TITLE.sub(plain_title, context["body"])


def drop_icon_script(app: Sphinx, exception: Exception | None) -> None:
    """The theme loads its icons twice: as a font, and as a script of 1.5 MB. Empty the script."""
    script = Path(app.outdir, "_static/scripts/fontawesome.js")
    if script.exists():
        script.write_text("")


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("config-inited", link_repository)
    app.connect("html-page-context", finish_page, priority=900)
    app.connect("build-finished", drop_icon_script)
