"""What a chapter needs beside Python, and which of that a browser lacks."""

import json
import sys
from functools import cache
from importlib.metadata import distribution, packages_distributions
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from press import notes
from press.notebooks.wheels import pyodide_modules
from press.pages import code, prose
from press.pages.page import Page

#: The modules that each extra provides.
EXTRAS = {"bounds": ["flint"], "fem": ["skfem"], "shapes": ["skfem", "shapely", "pythoncdt"]}
#: The libraries that icefish itself requires. A run may load one unasked, as pandas does to plot.
_WITH_ICEFISH = {"numpy", "scipy", "matplotlib"}
#: Whoever can run a notebook has these.
_WITH_A_KERNEL = {"IPython", "ipykernel", "matplotlib_inline", "traitlets"}
#: The parts of Python's own library that need processes, a terminal or a desktop.
_NOT_IN_A_BROWSER = {"curses", "multiprocessing", "subprocess", "tkinter", "turtle", "venv"}
#: What a browser has beside Pyodide's list: our wheels, and one that the list spells with a hyphen.
_ALSO_IN_A_BROWSER = {"icefish", "flint", "skfem", "matplotlib_inline"}
#: The calls that run a command in a shell. IPython turns `!ls` into one of the first two.
_SHELL = {"get_ipython().system", "get_ipython().getoutput", "os.system"}


class Needs(NamedTuple):
    """What the first cell of a chapter's notebooks must provide."""

    icefish: bool
    extras: list[str]
    #: The modules of other libraries, without those that icefish brings if it is needed.
    modules: set[str]


def helper_sources(files: dict[str, Path]) -> list[str]:
    """The text of each module among a chapter's files."""
    modules = [path for path in files.values() if path.suffix == ".py" and path.is_file()]
    return [path.read_text("utf-8-sig", "replace") for path in modules]


def imported(sources: list[str], guarded: bool) -> set[str]:
    """The modules that any of the `sources` imports. A `guarded` import is under `if` or `try`."""
    return {module for source in sources for module in code.imports(source, guarded)}


def modules_of(extras: list[str]) -> set[str]:
    """The modules that some extras provide."""
    return {module for extra in extras for module in EXTRAS[extra]}


def _written_modules(cells: list[str]) -> set[str]:
    """The modules that a chapter writes for itself, with %%writefile."""
    first_lines = [cell.partition("\n")[0] for cell in cells if cell.startswith("%%writefile")]
    return {Path(line.split()[-1]).stem for line in first_lines}


def asks_for_icefish(page: Page) -> bool:
    """Whether a page's prose has icefish in code, as an exercise does whose answer imports it."""
    texts = [cell.source for cell in page.notebook.cells if cell.cell_type == "markdown"]
    tokens = [token for text in texts for token in prose.tokens(text)]
    listings = [token for token in tokens if token.type in ("code_inline", "fence")]
    return any("icefish" in token.content for token in listings if not prose.directive(token))


def declared_extras(page: Page, executed: NotebookNode) -> list[str]:
    """The extras that a chapter's front matter asks for."""
    extras = executed.metadata.get("extras", [])
    if isinstance(extras, list) and all(str(extra) in EXTRAS for extra in extras):
        return extras
    rule = f"extras must be a list of some of {', '.join(EXTRAS)}, such as [fem]"
    notes.note(page.name, "", f"{rule}; got {json.dumps(extras)}, which is ignored.")
    return []


def _extras_for(declared: list[str], used: set[str]) -> list[str]:
    """The `declared` extras, and any other whose modules are all `used` and not yet provided."""
    extras = list(declared)
    for extra, modules in EXTRAS.items():
        if used.issuperset(modules) and not modules_of(declared).issuperset(modules):
            extras.append(extra)
    return extras


def needs_of(
    cells: list[str], files: dict[str, Path], declared: list[str], loaded: list[str]
) -> Needs:
    """What a chapter's code and its helper modules import. `loaded` is empty if it was not run.

    An import under `if` or `try` may be meant for another computer, so that of a library counts
    only if the run loaded it.
    """
    sources = [*cells, *helper_sources(files)]
    mentioned = imported(sources, guarded=True)
    modules = imported(sources, guarded=False) | (mentioned | _WITH_ICEFISH).intersection(loaded)
    extras = _extras_for(declared, modules.union(loaded))
    uses_icefish = "icefish" in mentioned or "icefish" in loaded
    if uses_icefish:
        modules -= _WITH_ICEFISH | modules_of(extras)
    else:
        modules |= modules_of(declared)

    helpers = [path for path in files.values() if path.suffix == ".py"]
    own = {path.parent.name if path.stem == "__init__" else path.stem for path in helpers}
    own |= _written_modules(cells)
    modules -= {"icefish", *own, *sys.stdlib_module_names, *_WITH_A_KERNEL}
    return Needs(uses_icefish, extras, modules)


@cache
def _providers() -> dict[str, list[str]]:
    """The names of the installed distributions, by the top-level modules that they provide."""
    return dict(packages_distributions())


def _is_from_an_index(name: str) -> bool:
    """False for a distribution that came from a folder, a file or a repository.

    On an index its name may be a stranger's, as the name icefish is.
    """
    if name.lower() == "icefish":
        return False
    found = distribution(name)
    by_conda = (found.read_text("INSTALLER") or "").strip() == "conda"  # it records a build folder
    return by_conda or found.read_text("direct_url.json") is None


def libraries_for(page: Page, modules: set[str]) -> dict[str, str]:
    """The distributions that a reader may install to get some `modules`, each with one of them."""
    libraries: dict[str, str] = {}
    for module in sorted(modules):
        for name in sorted(_providers().get(module, [])):
            if _is_from_an_index(name):
                libraries.setdefault(name, module)
            else:
                message = (
                    f"Its download does not install {module}, because your copy did not come "
                    "from a package index such as PyPI. Tell readers where to get it."
                )
                notes.note(page.name, "", message)
    return libraries


def lacking_in_browser(cells: list[str], files: dict[str, Path], extras: list[str]) -> list[str]:
    """What a chapter needs that the readers' Pyodide does not have."""
    own = {Path(part).stem for name in files for part in name.split("/")} | _written_modules(cells)
    available = pyodide_modules() | _ALSO_IN_A_BROWSER | sys.stdlib_module_names | own
    available -= _NOT_IN_A_BROWSER
    needed = imported([*cells, *helper_sources(files)], guarded=False) | modules_of(extras)
    lacking = sorted(needed - available)
    if any(code.calls(cell) & _SHELL or code.is_script(cell) for cell in cells):
        lacking.append("a shell")
    return lacking
