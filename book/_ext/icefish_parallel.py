"""Execute two chapters at once. jupyter-book has no option for Sphinx's -j.

The book builds just the same without this extension, in nearly twice the time.
"""

import multiprocessing

from sphinx.application import Sphinx
from sphinx.util.parallel import parallel_available
from sphinx_proof.domain import ProofDomain


def start(app: Sphinx) -> None:
    """Turn parallel reading on, and vouch for the extensions that do not declare it."""
    app.parallel = 2 if parallel_available else 0
    # None of these keeps state from the pages that it reads.
    for name in ("sphinx_jupyterbook_latex", "sphinx_multitoc_numbering", "sphinx-mathjax-offline"):
        app.extensions[name].parallel_read_safe = True
    # sphinx-proof merges its theorems by itself. Its domain holds nothing.
    ProofDomain.merge_domaindata = lambda *arguments: None


def stop(app: Sphinx, exception: Exception | None) -> None:
    """After a chapter fails, end the other worker, or the build would wait for it for ever."""
    for worker in multiprocessing.active_children():
        worker.kill()


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the handlers."""
    app.connect("builder-inited", start)
    app.connect("build-finished", stop, priority=0)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
