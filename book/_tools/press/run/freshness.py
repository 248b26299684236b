"""Make a build that redoes only what changed as right as one that redoes everything.

Sphinx notices an edited page. It does not notice that the package or a chapter's files have
changed, that an edit has renumbered what another page refers to, or that a page it is about to
skip had a fault last time.
"""

import hashlib
import logging
import os
import sys
from functools import cache, partial
from importlib.metadata import distributions
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import icefish
from press.pages.chapters import files_below, files_of, is_chapter


class Faults(logging.Handler):
    """Notices whether anything has been logged."""

    seen = False

    def emit(self, record: logging.LogRecord) -> None:
        self.seen = True


def digest(files: dict[str, Path]) -> str:
    """A hash of some files' names and contents."""
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        total.update(f"{name}\0".encode() + path.read_bytes())
    return total.hexdigest()


def _folder_digest(folder: Path) -> str:
    return digest({path.relative_to(folder).as_posix(): path for path in files_below(folder)})


@cache
def inputs() -> str:
    """A hash of all that a chapter's results can depend on, apart from its cells and its files."""
    facts = [
        _folder_digest(Path(icefish.__file__).parent),
        sys.version,
        os.environ.get("ICEFISH_PRINT", ""),
        *sorted(f"{found.name} {found.version}" for found in distributions()),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def _state(app: Sphinx) -> str:
    """What the pages were made from: their names and files, the inputs, tools and settings."""
    pages = [Path(app.env.doc2path(page)) for page in sorted(app.env.found_docs)]
    files = [digest(files_of(page)) for page in pages if is_chapter(page)]
    settings = sorted(item for item in os.environ.items() if item[0].startswith("ICEFISH_"))
    tools = _folder_digest(Path(__file__).parents[1])
    return f"{inputs()} {sorted(app.env.found_docs)} {files} {tools} {settings}"


def _stamp(app: Sphinx) -> Path:
    return Path(app.doctreedir, "icefish-state")


def outdated(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Every page, unless the last build ended well and had the same inputs."""
    stamp, state = _stamp(app), _state(app)
    current = stamp.exists() and stamp.read_text(encoding="utf-8") == state
    stamp.unlink(missing_ok=True)
    faults = Faults(logging.WARNING)
    logging.getLogger("sphinx").addHandler(faults)
    app.connect("env-updated", partial(to_rewrite, _targets(env)))
    app.connect("build-finished", partial(vouch, state, faults), priority=999)
    return [] if current else sorted(env.found_docs)


def _targets(env: BuildEnvironment) -> object:
    """Everything on one page that can show on another: labels in their order, and titles."""
    labels = dict(env.domaindata["std"]["labels"]), dict(env.domaindata["math"]["objects"])
    theorems = {name: entry["docname"] for name, entry in getattr(env, "proof_list", {}).items()}
    citations = sorted((c.key, c.citation_id) for c in env.domaindata["cite"]["citations"])
    return labels, theorems, citations, {page: env.titles[page].astext() for page in env.titles}


def to_rewrite(before: object, app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Every page, if reading has changed anything that they may refer to."""
    return [] if _targets(env) == before else sorted(env.found_docs)


def forget(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Drop the old labels of all `pages` first. One that has moved would look like a duplicate."""
    for page in pages:
        app.emit("env-purge-doc", env, page)
        env.clear_doc(page)


def vouch(state: str, faults: Faults, app: Sphinx, exception: Exception | None) -> None:
    """Record what this build was made from, if it had no fault."""
    if exception is None and not faults.seen:
        _stamp(app).write_text(state, encoding="utf-8")


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("env-get-outdated", outdated)
    app.connect("env-before-read-docs", forget)
