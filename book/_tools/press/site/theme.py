"""Adjust Jupyter Book's theme: its buttons, its scripts and the titles of solutions."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.config import Config

from press import notes
from press.site.extraction import extract_files

_SOLUTION_TITLE = re.compile(r'<p class="admonition-title">Solution to.*?</p>', re.DOTALL)
#: What Jupyter Book takes for the repository when _config.yml gives none.
_JUPYTER_BOOKS_OWN = "https://github.com/executablebooks/jupyter-book"
#: The theme's options for the buttons that it makes from the repository's address.
_REPOSITORY_BUTTONS = (
    "launch_buttons",
    "use_repository_button",
    "use_issues_button",
    "use_edit_page_button",
    "use_source_button",
)
#: Its options for icons that have an address of their own, which is most often a repository's.
_REPOSITORY_ICONS = ("github_url", "gitlab_url", "bitbucket_url", "icon_links")


def _remove(options: dict[str, Any], names: tuple[str, ...], reason: str) -> None:
    """Take out some options, with a note on each that asked for a button."""
    for name in names:
        value = options.pop(name, None)
        if name == "launch_buttons" and value:  # it always has defaults, which ask for nothing
            value = any(value[key] for key in value if key.endswith("_url"))
        if value:
            notes.note("_config.yml", "", f"`{name}` is ignored, because {reason}")


def _use_publishers_repository(options: dict[str, Any]) -> None:
    """Link to the repository from which GitHub is building the book, if it is."""
    server, repository = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if server and repository:
        options.update(
            repository_url=f"{server}/{repository}",
            repository_branch=os.environ.get("GITHUB_REF_NAME", "main"),
            repository_provider="github",
            use_repository_button=True,
            use_issues_button=True,
        )


def _has_known_provider(options: dict[str, Any]) -> bool:
    """Whether the theme can make addresses in the repository. If not, it would stop the build."""
    host = options["repository_url"].strip("/").rsplit("/", 2)[0].lower()
    is_plain = any(name in host for name in ("github", "gitlab", "bitbucket"))
    return is_plain or bool(options.get("repository_provider"))


def set_buttons(app: Sphinx, config: Config) -> None:
    """Let buttons lead only to the book's own repository, and for students to none at all.

    This reads Sphinx's final settings, so it holds wherever in _config.yml they were given.
    """
    options = config.html_theme_options
    options["launch_buttons"] = options.get("launch_buttons") or {}
    if options["launch_buttons"].pop("thebe", False):
        advice = 'Each chapter has "Run in your browser" instead.'
        notes.note("_config.yml", "", f"`launch_buttons: thebe` is ignored. {advice}")

    if config.icefish_student:
        reason = "students get no link to a repository, which would hold the answers."
        options.pop("repository_url", None)
        _remove(options, _REPOSITORY_BUTTONS + _REPOSITORY_ICONS, reason)
        _remove(config.comments_config or {}, ("utterances",), reason)  # they are its issues
        return

    if options.get("repository_url") == _JUPYTER_BOOKS_OWN:
        del options["repository_url"]
    if not options.get("repository_url"):
        _use_publishers_repository(options)
    if not options.get("repository_url"):
        reason = "the book has no `repository`. Give its `url` there."
        _remove(options, _REPOSITORY_BUTTONS, reason)
    elif not _has_known_provider(options):
        reason = "the theme knows only GitHub, GitLab and Bitbucket. If yours is one of those, "
        reason += "set `repository_provider` in `html_theme_options`."
        _remove(options, _REPOSITORY_BUTTONS, reason)
        del options["repository_url"]


def keep_folds_in_print(app: Sphinx, config: Config) -> None:
    """Print a hint or a solution as the reader left it. By default, printing opens them all."""
    config.togglebutton_open_on_print = False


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
    app.connect("config-inited", set_buttons, priority=900)
    app.connect("config-inited", keep_folds_in_print, priority=100)  # before it is read
    app.connect("html-page-context", finish_page, priority=900)
    app.connect("build-finished", drop_icon_script)
