"""The commands. Each raises SystemExit with its failures, or ends with its notes."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from jupyter_book.sphinx import build_sphinx

from press import notes
from press.editions.leaks import fail_on_leaks
from press.pages.contents import contents
from press.paper.commands import figures, record_figures
from press.settings import ROOT, Yaml, settings
from press.site import pdf as printing
from press.student import copy_sources

BUILD = ROOT / "_build"


def _remove(*names: str) -> None:
    for name in names:
        shutil.rmtree(BUILD / name, ignore_errors=True)


def _sphinx(root: Path, config: Yaml, target: Path, builder: str = "html") -> None:
    """Do as `jupyter-book build` does, with valid settings and contents that may have gaps."""
    target.parent.mkdir(parents=True, exist_ok=True)
    config_file, toc_file = target.with_name("config.yml"), target.with_name("toc.yml")
    # Jupyter Book looks for an extension from the folder of its settings, which has just changed.
    extensions = config["sphinx"]["local_extensions"]
    found = {name: str(ROOT / folder) for name, folder in extensions.items()}
    config = config | {"sphinx": config["sphinx"] | {"local_extensions": found}}
    config_file.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    toc_file.write_text(yaml.safe_dump(contents(root), sort_keys=False), encoding="utf-8")
    overrides = {
        "external_toc_path": toc_file.as_posix(),
        "latex_individualpages": False,
        "nitpicky": True,
        "icefish_hold_notes": True,
    }
    options = {"path_config": config_file, "confoverrides": overrides, "builder": builder}
    if build_sphinx(root, target, noconfig=True, quiet=True, **options):
        sys.exit("Sphinx itself has failed, as it says above.")


def _edition() -> str:
    """The edition that the variable EDITION names."""
    edition = os.environ.get("EDITION") or "full"
    if edition not in ("full", "student"):
        sys.exit(f"EDITION must be `student` or `full`; got {edition!r}. Nothing was built.")
    return edition


@contextmanager
def _for_students(builder: str) -> Iterator[tuple[Path, list[str]]]:
    """Build a copy of the book without answers, into its _build, and search that for leaks.

    Gives the copy's folder, and the lines on its files. Only the runs are kept from last time,
    since an old page or figure might now be an answer.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        config, said = copy_sources(ROOT, copy)
        notes.stop_if_failed()
        _sphinx(copy, config, copy / "_build" / builder, builder)
        if builder == "html":
            fail_on_leaks(ROOT, copy, copy / "_build/html")
        else:  # LaTeX's markup would hide a line, so search all that the LaTeX is made from
            fail_on_leaks(ROOT, copy, copy)
        notes.stop_if_failed()
        BUILD.mkdir(exist_ok=True)
        yield copy, said


def preview() -> str:
    """Bring the full edition up to date, and redo only what has changed."""
    _sphinx(ROOT, settings().file, BUILD / "html")
    return "Open _build/html/index.html in a browser."


def book() -> str:
    """Build the full edition from nothing."""
    _remove("html", ".doctrees", "jupyter_execute", "runs/full", "runs/lite")
    return preview()


def student() -> str:
    """Build the site without solutions. If that fails, or leaks, there is none."""
    _remove("student")
    with _for_students("html") as (copy, said):
        notes.stop_if_strict()
        shutil.move(copy / "_build/html", BUILD / "student")
    return "\n".join([*said, "The student edition is the folder _build/student."])


def pdf() -> str:
    """Build the edition that the variable EDITION names as a PDF."""
    edition, name = _edition(), settings().pdf_name
    if missing := " ".join(printing.missing_packages()):
        sys.exit(f"The PDF needs system packages. On Debian: sudo apt-get install {missing}")
    os.environ["ICEFISH_PRINT"] = "1"
    target = BUILD / (f"{name}.pdf" if edition == "full" else f"{name}-student.pdf")
    target.unlink(missing_ok=True)

    if edition == "full":
        _remove("print")
        _sphinx(ROOT, settings().file, BUILD / "print/latex", "latex")
        shutil.copy(printing.typeset(ROOT, BUILD / f"print/latex/{name}.tex"), target)
        return f"Open _build/{target.name}. It is the full edition, with the answers."
    with _for_students("latex") as (copy, said):
        made = printing.typeset(copy, copy / f"_build/latex/{name}.tex")
        notes.stop_if_strict()
        shutil.copy(made, target)
    return "\n".join([*said, f"Open _build/{target.name}. It is without the answers."])


def publish() -> str:
    """Build the edition that the variable EDITION names, and put it in _build/public."""
    _remove("public")
    edition = _edition()
    said = book() if edition == "full" else student()
    shutil.copytree(BUILD / ("html" if edition == "full" else "student"), BUILD / "public")
    return "\n".join([*said.split("\n")[:-1], f"The {edition} edition is in _build/public."])


def clean() -> str:
    """Remove all that was built, and the store of runs, so that the next command starts afresh."""
    shutil.rmtree(BUILD, ignore_errors=True)
    return "Removed _build."


def lab(*options: str) -> str:
    """Open JupyterLab on copies of the built chapters. It can open the sources in book/ too."""
    preview()
    (ROOT / "notebooks").mkdir(exist_ok=True)
    for notebook in (BUILD / "html/_notebooks").glob("*.ipynb"):
        if not (ROOT / "notebooks" / notebook.name).exists():
            shutil.copy(notebook, ROOT / "notebooks")
    print("Your edits in notebooks/ are kept. Delete a notebook to get the latest built copy.")
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ContentsManager.preferred_dir={ROOT}/notebooks",
    ]
    variables = {"JUPYTER_CONFIG_PATH": str(ROOT / "book/_tools/jupyter")}
    sys.exit(subprocess.run([*command, *options], cwd=ROOT, env=os.environ | variables).returncode)


def main(name: str = "", *options: str) -> None:
    """Run the command of this name. Only `lab` takes options, which are JupyterLab's."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # legacy code pages have no Greek
        sys.stdout.reconfigure(errors="backslashreplace")
    commands: dict[str, Callable[..., str]] = {
        command.__name__.replace("_", "-"): command
        for command in (book, preview, student, pdf, figures, record_figures, publish, lab, clean)
    }
    if name not in commands or (options and name != "lab"):
        sys.exit(f"Give one of {', '.join(commands)}; got {' '.join([name, *options])!r}.")
    said = commands[name](*options)
    notes.stop_if_strict()
    print(said)
    notes.give_notes()
