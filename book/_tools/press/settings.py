"""The project's folder, and its _config.yml as one validated object.

Jupyter Book itself supplies the defaults and the meaning of each setting. One that is invalid, or
that we cannot honour, gets a note that names it.
"""

import copy
import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jupyter_book.config import get_final_config, get_validator
from myst_nb.core.config import NbParserConfig
from myst_parser.config.main import MdParserConfig

from press import notes

#: The top folder of the project.
ROOT = Path(__file__).resolve().parents[3]
#: A mapping as YAML gives it.
Yaml = dict[str, Any]

#: The settings of `html` that put a button to the repository on each page.
REPOSITORY_BUTTONS = ("use_repository_button", "use_edit_page_button", "use_issues_button")
#: Nothing in these is a page, whatever else a book excludes.
_NEVER_PAGES = [".*", "_build", "book/_paper", "notebooks", "tests"]
#: What Jupyter Book's manual lets a notebook say under `execution`, in MyST-NB's words.
_IN_A_NOTEBOOK = {"timeout": "execution_timeout", "allow_errors": "execution_allow_errors"}


@dataclasses.dataclass(frozen=True)
class Settings:
    """All that _config.yml says."""

    #: The file as Jupyter Book should read it: valid, and with what the tooling itself needs.
    file: Yaml
    #: Sphinx's settings, with Jupyter Book's defaults for any that are missing.
    sphinx: Yaml
    #: How prose is read.
    markdown: MdParserConfig
    #: How chapters are run and shown, unless their own metadata says otherwise.
    notebooks: NbParserConfig

    @property
    def pdf_name(self) -> str:
        """The name of the LaTeX file and of the PDF, without its ending."""
        return Path(self.file["latex"]["latex_documents"]["targetname"]).stem

    def for_notebook(self, metadata: Mapping[str, Any]) -> NbParserConfig:
        """The settings of one notebook. If its own are invalid, MyST-NB says so as it reads it."""
        try:
            legacy = metadata.get("execution", {})
            own = {
                ours: legacy[theirs] for theirs, ours in _IN_A_NOTEBOOK.items() if theirs in legacy
            }
            own |= metadata.get("mystnb", {})
            return self.notebooks.copy(**_as_myst_nb_wants(own))
        except (TypeError, ValueError):
            return self.notebooks


def _note(text: str) -> None:
    notes.note("_config.yml", "", text)


def _as_myst_nb_wants(given: Yaml) -> Yaml:
    """YAML reads `off` as false. A timeout may be any number of seconds, or none for no limit."""
    given = dict(given)
    if given.get("execution_mode") is False:
        given["execution_mode"] = "off"
    if "execution_timeout" in given:
        given["execution_timeout"] = math.ceil(given["execution_timeout"] or -1)
    return given


def _read(path: Path) -> Yaml:
    """The file's mapping, which is empty if there is no file."""
    try:
        given = yaml.safe_load(path.read_text(encoding="utf-8-sig")) if path.exists() else None
        if not isinstance(given, dict | None):
            raise ValueError("it must be made of lines such as `title: My course`")
    except (ValueError, yaml.YAMLError) as error:
        notes.fail("_config.yml", "", f"It cannot be read: {error}\nIndent with spaces, not tabs.")
        notes.stop_if_failed()
    return given or {}


def _make_valid(given: Yaml) -> None:
    """Take out each setting that Jupyter Book's schema rejects, so that it has its default."""
    execute = given.get("execute")
    if isinstance(execute, dict) and execute.get("timeout", 0) is None:
        execute["timeout"] = -1
    for error in list(get_validator().iter_errors(given)):
        *sections, key = [part for part in error.path if isinstance(part, str)]
        holder = given
        for section in sections:
            holder = holder[section]
        if error.validator_value == "string" and isinstance(holder.get(key), int | float):
            holder[key] = str(holder[key])  # as in `copyright: 2026`
        elif holder.pop(key, None) is not None:  # a heading with nothing under it needs no note
            _note(f"`{'.'.join([*sections, key])}` is ignored, since {error.message}.")


def _note_what_is_not_honoured(given: Yaml) -> None:
    execute, html = given.get("execute", {}), given.get("html", {})
    if execute.get("cache"):
        _note("`execute.cache` is ignored. Runs are kept in _build/runs.")
    if execute.get("raise_on_error") is False:
        _note("`execute.raise_on_error` is ignored. To go on past errors, set `allow_errors`.")
    if given.get("latex", {}).get("latex_engine", "xelatex") != "xelatex":
        _note("`latex.latex_engine` is ignored. The PDF is always set by xelatex.")
    for button in REPOSITORY_BUTTONS:
        if html.get(button) and not given.get("repository", {}).get("url"):
            _note(f"`html.{button}` is ignored, since `repository` has no `url`.")
            del html[button]


def _section(holder: Yaml, *keys: str) -> Yaml:
    """The mapping under these keys, which is made if it is missing or blank."""
    for key in keys:
        holder[key] = holder.get(key) or {}
        holder = holder[key]
    return holder


def _add_our_own(given: Yaml) -> None:
    """Add what the tooling cannot do without, so that Jupyter Book's own template will serve."""
    given["exclude_patterns"] = [*given.get("exclude_patterns", []), *_NEVER_PAGES]
    _section(given, "latex")["latex_engine"] = "xelatex"
    _section(given, "latex", "latex_documents").setdefault("targetname", "icefish.tex")

    _section(given, "sphinx", "local_extensions")["press"] = "book/_tools"
    # Every page is handed to Sphinx as a notebook.
    formats = _section(given, "sphinx", "config", "nb_custom_formats")
    formats[".md"] = "myst_nb.core.read.standard_nb_read"


def _with_prefix(sphinx: Yaml, prefix: str, kind: type) -> Yaml:
    """The settings that start with `prefix`, by the names of the fields of `kind`."""
    names = [field.name for field in dataclasses.fields(kind)]
    return {name: sphinx[prefix + name] for name in names if prefix + name in sphinx}


def load(path: Path) -> Settings:
    """The settings in a file. If it cannot be read at all, the build stops."""
    given = _read(path)
    _make_valid(given)
    _note_what_is_not_honoured(given)
    _add_our_own(given)
    try:
        sphinx, _ = get_final_config(
            user_yaml=copy.deepcopy(given),
            cli_config={"latex_individualpages": False},
            validate=False,
        )
        markdown = MdParserConfig(**_with_prefix(sphinx, "myst_", MdParserConfig))
        notebooks = NbParserConfig(**_as_myst_nb_wants(_with_prefix(sphinx, "nb_", NbParserConfig)))
    except (TypeError, ValueError) as error:
        notes.fail("_config.yml", "", f"A setting is not valid, so mend it: {error.args[0]}")
        notes.stop_if_failed()
    # Sphinx reads these again, and must find them as valid as we did.
    for name in ("execution_mode", "execution_timeout"):
        given["sphinx"]["config"][f"nb_{name}"] = getattr(notebooks, name)
    return Settings(given, sphinx, markdown, notebooks)


@cache
def settings() -> Settings:
    """The project's settings."""
    return load(ROOT / "_config.yml")
