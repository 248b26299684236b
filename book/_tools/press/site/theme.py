"""Adjust Jupyter Book's theme: its buttons, its scripts and the titles of solutions."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

from press.site.extraction import extract_files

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


def _drop_thebe_scripts(context: dict[str, Any]) -> None:
    """They would load more from another site."""
    scripts = context["script_files"]
    scripts[:] = [script for script in scripts if "thebe" not in str(vars(script)).lower()]


def _quote_source_link(context: dict[str, Any]) -> None:
    """The theme leaves a # in the name of a page's source as it is."""
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("label") == "download-source-button":
                path = quote(f"_sources/{context['sourcename']}")
                button["url"] = context["pathto"](path, resource=True)


def _without_links(title: re.Match[str]) -> str:
    """A click on a solution's title must open the solution, and not lead to the exercise."""
    return re.sub(r"</?a\b[^>]*>", "", title[0])


def finish_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Make the last changes to a page, before its template is filled."""
    _drop_thebe_scripts(context)
    _quote_source_link(context)
    if "body" in context:
        body = extract_files(context["body"], page, Path(app.outdir), context["pathto"])
        context["body"] = _SOLUTION_TITLE.sub(_without_links, body)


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
