"""Make a build that redoes only what changed as right as one that redoes everything.

Sphinx notices an edited page. It does not notice that the package or a chapter's files have
changed, that an edit has renumbered what another page refers to, or that a page it is about to
skip had a note last time.
"""

import json
import os
import shutil
from functools import partial
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from press import notes
from press.pages.files import files_of
from press.pages.page import Page, page_at
from press.run import store
from press.run.digests import digest, folder_digest, inputs, text_digest
from press.settings import settings
from press.site.replay import shelf_of

#: The folders of the site that hold something of a page, which Sphinx would leave there for ever.
_OF_PAGES = ("book", "_downloads", "_images", "_notebooks", "_sources")


def _pages(app: Sphinx) -> dict[str, Page]:
    return {
        name: page_at(app.srcdir, app.env.doc2path(name)) for name in sorted(app.env.found_docs)
    }


def _state(app: Sphinx) -> str:
    """A hash of what the pages were made from: their names and files, the tools and settings."""
    files = [(page.name, digest(files_of(page))) for page in _pages(app).values()]
    variables = sorted(item for item in os.environ.items() if item[0].startswith("ICEFISH_"))
    tools = folder_digest(Path(__file__).parents[1])
    return text_digest(inputs(), files, tools, variables, settings().file)


def _cache_keys(app: Sphinx) -> dict[str, str]:
    """The key of each page's run that is still right. Only a run knows all the files it opened."""
    runs = {name: store.find(shelf_of(app), page) for name, page in _pages(app).items()}
    return {name: run.metadata.cache_key for name, run in runs.items() if run}


def outdated(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """The pages that had a note or need another run. If more has changed, every page."""
    stamp, state = Path(app.doctreedir, "icefish-state.json"), _state(app)
    last = json.loads(stamp.read_text(encoding="utf-8")) if stamp.exists() else {}
    is_current = last.get("state") == state
    app.connect("env-before-read-docs", partial(forget, stamp, is_current))
    app.connect("env-updated", partial(to_rewrite, _targets(env)))
    app.connect("build-finished", partial(vouch, stamp, state), priority=999)
    if not is_current:
        return sorted(env.found_docs)
    keys = _cache_keys(app)
    return last["noted"] + [name for name, key in last["runs"].items() if keys.get(name) != key]


def _targets(env: BuildEnvironment) -> object:
    """Everything on one page that can show on another: labels in their order, and titles."""
    labels = dict(env.domaindata["std"]["labels"]), dict(env.domaindata["math"]["objects"])
    theorems = {name: entry["docname"] for name, entry in getattr(env, "proof_list", {}).items()}
    cited = env.domaindata.get("cite", {}).get("citations", [])  # a book may have no references
    citations = sorted((citation.key, citation.citation_id) for citation in cited)
    return labels, theorems, citations, {page: env.titles[page].astext() for page in env.titles}


def to_rewrite(before: object, app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Every page, if reading has changed anything that they may refer to."""
    return [] if _targets(env) == before else sorted(env.found_docs)


def forget(
    stamp: Path, is_current: bool, app: Sphinx, env: BuildEnvironment, pages: list[str]
) -> None:
    """The chapters have run, and the site is about to change."""
    stamp.unlink(missing_ok=True)
    if not is_current:
        for folder in _OF_PAGES:
            shutil.rmtree(Path(app.outdir, folder), ignore_errors=True)
    for page in pages:  # all first, or a label that has moved would look like a duplicate
        app.emit("env-purge-doc", env, page)
        env.clear_doc(page)


def vouch(stamp: Path, state: str, app: Sphinx, exception: Exception | None) -> None:
    """Record what this build was made from, and which pages must be read again for their notes."""
    pages = {page.name: name for name, page in _pages(app).items()}
    again = {note.file for note in notes.notes} - {"_config.yml", "_toc.yml"}
    if exception is None and again <= set(pages) and not notes.across_pages:
        noted = [name for file, name in pages.items() if file in again]
        record = {"state": state, "noted": noted, "runs": _cache_keys(app)}
        stamp.write_text(json.dumps(record), encoding="utf-8")


def exclude_drafts(app: Sphinx, config: Config) -> None:
    """The pages that _toc.yml lacks are excluded as patterns, so `a[1].md` would stay in."""
    drafts = [name for name in config.exclude_patterns if os.path.isfile(Path(app.srcdir, name))]
    config.exclude_patterns += [name.replace("[", "?") for name in drafts if "[" in name]


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("config-inited", exclude_drafts, priority=950)
    app.connect("env-get-outdated", outdated)
