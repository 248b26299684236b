"""Make a build that redoes only what changed as right as one that redoes everything.

Sphinx notices an edited page. It does not notice that the package has changed, that an edit has
renumbered what another page refers to, or that a page it is about to skip had a fault last time.
"""

import hashlib
import os
import sys
from functools import cache, partial
from importlib.metadata import distributions
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import icefish


def digest(folder: Path, files: list[Path]) -> str:
    """A hash of the names and contents of some files below `folder`."""
    total = hashlib.sha256()
    for path in sorted(files):
        if path.is_file() and "__pycache__" not in path.parts:
            total.update(f"{path.relative_to(folder).as_posix()}\0".encode() + path.read_bytes())
    return total.hexdigest()


@cache
def inputs(root: Path) -> str:
    """A hash of all that a chapter's results can depend on, apart from its own cells."""
    package, book = Path(icefish.__file__).parent, root / "book"
    data = [  # whatever else a teacher has put beside the chapters
        path
        for path in book.rglob("*")
        if path.suffix not in {".md", ".bib"} and path.relative_to(book).parts[0][0] not in "_."
    ]
    facts = [
        digest(package, list(package.rglob("*"))),
        digest(book, data),
        sys.version,
        os.environ.get("ICEFISH_PRINT", ""),
        *sorted(f"{found.name} {found.version}" for found in distributions()),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def _state(app: Sphinx) -> str:
    """What the pages were made from: the inputs, these extensions, and the site's settings."""
    here = Path(__file__).parent
    settings = sorted(item for item in os.environ.items() if item[0].startswith("ICEFISH_"))
    return f"{inputs(Path(app.srcdir))} {digest(here, list(here.iterdir()))} {settings}"


def _stamp(app: Sphinx) -> Path:
    return Path(app.doctreedir, "icefish-state")


def outdated(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Every page, unless the last build ended well and had the same inputs."""
    stamp = _stamp(app)
    current = stamp.exists() and stamp.read_text(encoding="utf-8") == _state(app)
    stamp.unlink(missing_ok=True)
    app.connect("env-updated", partial(to_rewrite, _targets(env)))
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


def finish(app: Sphinx, exception: Exception | None) -> None:
    """Vouch for this build, if it had no fault."""
    if exception is None and not app._warncount:
        _stamp(app).write_text(_state(app), encoding="utf-8")


def setup(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("env-get-outdated", outdated)
    app.connect("env-before-read-docs", forget)
    app.connect("build-finished", finish, priority=999)
