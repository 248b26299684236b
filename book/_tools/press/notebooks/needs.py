"""What a chapter needs beside Python, and which of that a browser lacks."""

import json
import sys
from pathlib import Path

from nbformat import NotebookNode

from press import notes
from press.notebooks.wheels import pyodide_modules
from press.pages import code
from press.pages.page import Page

#: The modules that each extra provides.
EXTRAS = {"bounds": ["flint"], "fem": ["skfem"], "shapes": ["skfem", "shapely", "pythoncdt"]}
#: The parts of Python's own library that need processes, a terminal or a desktop.
_NOT_IN_A_BROWSER = {"curses", "multiprocessing", "subprocess", "tkinter", "turtle", "venv"}
#: What a browser has beside Pyodide's list: our wheels, and one that the list spells with a hyphen.
_ALSO_IN_A_BROWSER = {"icefish", "flint", "skfem", "matplotlib_inline"}
#: The calls that run a command in a shell. IPython turns `!ls` into one of the first two.
_SHELL = {"get_ipython().system", "get_ipython().getoutput", "os.system"}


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


def declared_extras(page: Page, executed: NotebookNode) -> list[str]:
    """The extras that a chapter's front matter asks for."""
    extras = executed.metadata.get("extras", [])
    if isinstance(extras, list) and all(str(extra) in EXTRAS for extra in extras):
        return extras
    rule = f"extras must be a list of some of {', '.join(EXTRAS)}, such as [fem]"
    notes.note(page.name, "", f"{rule}; got {json.dumps(extras)}, which is ignored.")
    return []


def extras_for(declared: list[str], used: set[str]) -> list[str]:
    """The `declared` extras, and any other whose modules are all `used` and not yet provided."""
    extras = list(declared)
    for extra, modules in EXTRAS.items():
        if used.issuperset(modules) and not modules_of(declared).issuperset(modules):
            extras.append(extra)
    return extras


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
