"""The commands. Each raises SystemExit with its failures, or ends with its notes."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import yaml

from press import notes
from press.editions.leaks import fail_on_leaks
from press.pages.contents import contents
from press.paper.commands import figures, record_figures
from press.settings import ROOT
from press.site import pdf as printing
from press.student import copy_sources

BUILD = ROOT / "_build"


def _remove(*names: str) -> None:
    for name in names:
        shutil.rmtree(BUILD / name, ignore_errors=True)


def _sphinx(root: Path, target: Path, builder: str = "html") -> None:
    """Do as `jupyter-book build` does, with a table of contents that may have gaps."""
    from jupyter_book.sphinx import build_sphinx  # slow to load, and not needed by `figures`

    toc = target.with_name("toc.yml")
    toc.parent.mkdir(parents=True, exist_ok=True)
    toc.write_text(yaml.safe_dump(contents(root), sort_keys=False), encoding="utf-8")
    settings = {"external_toc_path": toc.as_posix(), "latex_individualpages": False}
    settings |= {"nitpicky": True, "icefish_hold_notes": True}
    given = {"path_config": root / "_config.yml", "confoverrides": settings, "builder": builder}
    if build_sphinx(root, target, noconfig=True, quiet=True, **given):
        sys.exit("Sphinx itself has failed, as it says above.")


def preview() -> str:
    """Bring the full edition up to date, and redo only what has changed."""
    _sphinx(ROOT, BUILD / "html")
    return "Open _build/html/index.html in a browser."


def book() -> str:
    """Build the full edition from nothing."""
    _remove("html", ".doctrees", "jupyter_execute", "runs/full", "runs/lite")
    return preview()


def student() -> str:
    """Build the site without solutions. If that fails, or leaks, there is none."""
    _remove("student")
    # Only the runs are kept from last time. An old page or figure might now be an answer.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        said = copy_sources(ROOT, copy)
        _sphinx(copy, copy / "_build/html")
        fail_on_leaks(ROOT, copy, copy / "_build/html")
        notes.stop_if_failed()
        notes.stop_if_strict()
        BUILD.mkdir(exist_ok=True)
        shutil.move(copy / "_build/html", BUILD / "student")
    return "\n".join([*said, "The student edition is the folder _build/student."])


def pdf() -> str:
    """Build the full edition as a PDF."""
    if missing := " ".join(printing.missing_packages()):
        sys.exit(f"The PDF needs system packages. On Debian: sudo apt-get install {missing}")
    _remove("print")
    (BUILD / "icefish.pdf").unlink(missing_ok=True)
    os.environ["ICEFISH_PRINT"] = "1"
    _sphinx(ROOT, BUILD / "print/latex", "latex")
    printing.typeset(BUILD / "print/latex", BUILD / "icefish.pdf")
    return "Open _build/icefish.pdf. It is the full edition, with the answers."


def publish() -> str:
    """Build the edition that the variable EDITION names, and put it in _build/public."""
    _remove("public")
    edition = os.environ.get("EDITION") or "full"
    if edition not in ("full", "student"):
        sys.exit(f"EDITION must be `student` or `full`; got {edition!r}. Nothing was built.")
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
    settings = {"JUPYTER_CONFIG_PATH": str(ROOT / "book/_tools/jupyter")}
    sys.exit(subprocess.run([*command, *options], cwd=ROOT, env=os.environ | settings).returncode)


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
