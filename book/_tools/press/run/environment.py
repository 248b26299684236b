"""The surroundings in which chapters run. They are the project's, and never the user's own."""

import os
from pathlib import Path

from press.settings import ROOT

#: Through these a user's own backend or startup file would reach a chapter.
_PERSONAL = ("MPLBACKEND", "PYTHONSTARTUP")


def matplotlibrc(page_name: str) -> Path | None:
    """The project's own matplotlibrc for a page: the nearest, in its folder or one above it."""
    for folder in Path(page_name).parents:
        if (ROOT / folder / "matplotlibrc").is_file():
            return ROOT / folder / "matplotlibrc"
    return None


def for_kernel(page_name: str, empty_folder: str) -> dict[str, str]:
    """The environment of a page's kernel. IPython looks for its profile in `empty_folder`."""
    environment = {name: value for name, value in os.environ.items() if name not in _PERSONAL}
    environment["IPYTHONDIR"] = empty_folder
    # Matplotlib reads only the first file that it finds, and it looks here before the user's home.
    environment["MATPLOTLIBRC"] = str(matplotlibrc(page_name) or os.devnull)
    # With one thread each, two chapters at once are quicker than one after the other.
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")
    return environment
