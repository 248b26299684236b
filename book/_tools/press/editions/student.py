"""Build _build/student, the site without solutions.

It is built from a copy of the sources that has none, and is then searched for them all the same.
"""

import base64
import html
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
import yaml
from jupytext.myst import notebook_to_myst

from press.editions.marks import STATEMENT_MARKS, mark
from press.editions.split import Refused, editions
from press.editions.withheld import PRIVATE, is_private, withheld
from press.pages.chapters import MACHINERY, PAGES, files_below, files_of, read, refuse_faults
from press.run.execution import ChapterError

ROOT = Path(__file__).resolve().parents[4]
#: A shorter line, such as "return x", could turn up anywhere by chance.
_TELLING_LENGTH = 16


def for_students(path: Path, name: str) -> bytes:
    """A file of the book, without its answers."""
    content = path.read_bytes()
    if path.suffix in PAGES:
        notebook = editions(read(path), name)[1]
        notebook.metadata.pop("source_map", None)
        return (nbformat.writes if path.suffix == ".ipynb" else notebook_to_myst)(notebook).encode()
    text = content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
    if path.suffix == ".py":  # a helper module is as one cell of code
        module = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text)])
        left = "".join(cell.source for cell in editions(module, name)[1].cells)
        return content if left == text else left.encode()
    for line in text.splitlines():
        comment = "".join(line.split("#")[1:][-1:])
        if len(line) < 200 and (mark(line).startswith("begin") or mark(comment) in STATEMENT_MARKS):
            raise Refused(
                f"{name}: {line.strip()}\nMarks work in pages and Python files only. To keep this "
                f"file from students, start its name with '{PRIVATE}'."
            )
    return content


def copy_sources(target: Path, root: Path = ROOT) -> list[str]:
    """Write a buildable copy of the book, without solutions, into the new folder `target`.

    Returns a note on each file that is kept back, and on the files that each chapter hands out.
    """
    places = {path: path.relative_to(root) for path in files_below(root / "book")}
    own = [path for path, place in places.items() if place.parts[1] not in MACHINERY]
    pages = [path for path in own if path.suffix in PAGES]
    refuse_faults([page for page in pages if not is_private(places[page])], root)
    kept_back = withheld(root)

    # The site's wheel is built from the package and the last three.
    others = ["_toc.yml", "icefish", "pyproject.toml", "README.md", "LICENSE"]
    for path in (path for name in ["book", *others] for path in files_below(root / name)):
        if path not in kept_back:
            place = path.relative_to(root)
            (target / place).parent.mkdir(parents=True, exist_ok=True)
            content = for_students(path, place.as_posix()) if path in own else path.read_bytes()
            (target / place).write_bytes(content)
    config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
    config["title"] += " (student edition)"
    config["sphinx"]["config"]["icefish_student"] = True
    config.pop("repository", None)
    (target / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")

    notes = [f"Kept back {places[path]}: {reason}." for path, reason in kept_back.items()]
    for page in pages:
        if page not in kept_back and (files := files_of(target / places[page])):
            notes.append(f"Students get these files with {page.name}: {', '.join(files)}")
    return notes


def texts(name: str, content: bytes) -> Iterator[str]:
    """All that can be read in a file: through markup, notebooks, archives and embedded files."""
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from texts(member, archive.read(member))
        return
    text = content.decode("utf-8-sig", "replace")
    for packed in re.findall(r"UEsDB[\w+/]+=*", text):  # a zip file in base 64
        yield from texts("", base64.b64decode(packed + "=="))
    if name.endswith(".ipynb"):
        for cell in json.loads(text).get("cells", []):
            yield "".join(cell["source"])
            for output in cell.get("outputs", []):
                yield "".join(output.get("text") or output.get("data", {}).get("text/plain", ""))
    else:
        yield html.unescape(re.sub(r"<[^>]*>", "", text)) if name.endswith(".html") else text


def _lines(files: list[Path]) -> set[str]:
    """The lines of some files, without their spaces. Those of a page are its cells'."""
    parts: list[str] = []
    for file in files:
        if file.suffix in PAGES:
            parts += [cell.source for cell in read(file).cells]
        else:
            parts += texts(file.name, file.read_bytes())
    whole = "\n".join(parts)
    return {"".join(line.split()) for line in whole.splitlines() if "\ufffd" not in line}


def secrets_of(copy: Path, root: Path = ROOT) -> set[str]:
    """The telling lines that `copy` was stripped of, and that no page of it shows anyway."""
    public = files_below(copy / "book") + files_below(copy / "icefish")
    own = (copy / "icefish", copy / "book/_tools")
    prose = [p for p in public if p.suffix in PAGES or any(map(p.is_relative_to, own))]
    secrets, private = set(), []
    for path in files_below(root / "book"):
        twin = copy / path.relative_to(root)
        if is_private(path.relative_to(root)):
            private.append(path)
        elif twin.exists() and twin.read_bytes() != path.read_bytes():
            secrets |= _lines([path]) - _lines([twin])
    # A private file may well share lines with a public one, as a table shares its header.
    secrets |= _lines(private) - _lines(public)
    shown = "\n".join(_lines(prose))
    return {
        line
        for line in secrets
        if len(line) >= _TELLING_LENGTH
        and line not in shown
        and not re.match(r"import|from[\w.]+import", line)
    }


def find_leaks(site: Path, secrets: set[str]) -> list[str]:
    """The files of `site` that hold one of the `secrets`."""
    # JupyterLite and the libraries come from elsewhere, and know nothing of this book.
    foreign = re.compile(
        r"lite/(build|extensions)/|lite/pypi/(?!icefish)|_static/(mathjax|vendor)/"
    )
    leaks = []
    for file in files_below(site):
        name = file.relative_to(site).as_posix()
        if not foreign.match(name):
            squeezed = "".join("".join(texts(name, file.read_bytes())).split())
            leaks += [f"{name}: {secret}" for secret in secrets if secret in squeezed][:1]
    return leaks


def build(root: Path = ROOT) -> None:
    """Build the student edition. If that fails, or leaks, there is none."""
    target = root / "_build/student"
    shutil.rmtree(target, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        notes = copy_sources(copy, root)
        if (runs := root / "_build/runs").exists():  # what has not changed need not run again
            shutil.copytree(runs, copy / "_build/runs")
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        failed = subprocess.run([*command, "-W", "-n", "--keep-going", copy], cwd=root).returncode
        print(*(f"Note: {note}" for note in notes), sep="\n", flush=True)
        if failed:
            sys.exit(
                "The student edition did not build. Does it need a solution, or a file kept back?"
            )
        secrets = secrets_of(copy, root)
        if repository := os.environ.get("GITHUB_REPOSITORY"):  # which holds the solutions
            secrets.add(f"{os.environ.get('GITHUB_SERVER_URL')}/{repository}")
        if leaks := find_leaks(copy / "_build/html", secrets):
            sys.exit("\n  ".join(["A solution, a private file or their address shows in:", *leaks]))
        target.parent.mkdir(exist_ok=True)
        shutil.move(copy / "_build/html", target)


def main() -> None:
    try:
        if sys.argv[1:]:  # a folder, for the sources alone
            copy_sources(Path(sys.argv[1]))
        else:
            build()
    except (Refused, ChapterError) as refusal:
        sys.exit(f"There is no student edition, because of {refusal}")
