"""Build _build/student, the site without solutions.

It is built from a copy of the sources that has none, and is then searched for them all the same.
"""

import base64
import html
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import nbformat
from jupytext.myst import notebook_to_myst
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "book/_ext"))
from icefish_chapters import PAGES, files_below, read, stub  # noqa: E402

#: A file or folder in book/ whose name starts like this is the teacher's alone.
PRIVATE = "private"
_FENCE = r"(?:`{3,}|:{3,})"
#: sphinx-exercise's two ways to write a solution.
_SOLUTION = re.compile(
    rf"^{_FENCE}\{{solution-start\}}.*?^({_FENCE})\{{solution-end\}}\s*?^\1 *$"
    rf"|^({_FENCE})\{{solution\}}.*?^\2 *$",
    re.MULTILINE | re.DOTALL,
)
_MARKER = re.compile(
    rf"{_FENCE}\{{solution|^ *#+ *(BEGIN|END) (SOLUTION|HIDDEN TESTS)|# *SOLUTION *$", re.MULTILINE
)
#: A shorter line, such as "return x", could turn up anywhere by chance.
_TELLING_LENGTH = 16


def without_solutions(text: str, name: str) -> str:
    """Remove every solution from some text. Refuse if their markers do not pair up."""

    def answers(solution: re.Match[str]) -> str:
        """Of the cells in a solution, those with marked answers stay, to become stubs."""
        cells = re.findall(r"(\n\0\d+\n)([^\0]*?)(?=\n\0|\Z)", solution[0])
        return "".join(number + text * (stub(text) != text) for number, text in cells)

    gates = re.findall(rf"{_FENCE}\{{solution-(start|end)\}}", text)
    stripped = "\0".join(map(stub, _SOLUTION.sub(answers, text).split("\0")))
    if gates != ["start", "end"] * (len(gates) // 2) or _MARKER.search(stripped):
        raise ValueError(
            f"{name}: give each solution-start its solution-end, both unindented, and each BEGIN "
            "SOLUTION its END SOLUTION, and keep a `name = ...  # SOLUTION` to one line, so that "
            "the solutions can be removed"
        )
    return stripped


def student_notebook(notebook: NotebookNode, name: str) -> NotebookNode:
    """The cells that are left without the solutions, and without outputs, which may show them."""
    for cell in notebook.cells:
        marked = cell.metadata.get("nbgrader", {}).get("solution")
        if (
            "solution" in cell.metadata.get("tags", [])
            or marked
            and stub(cell.source) == cell.source
        ):
            cell.source = "# YOUR CODE HERE" if cell.cell_type == "code" else "YOUR ANSWER HERE"
    # A solution may span cells, so treat them as one text, with each cell's number above it.
    joined = "".join(f"\n\0{i}\n{cell.source}" for i, cell in enumerate(notebook.cells))
    pieces = re.split(r"\n\0(\d+)\n", without_solutions(joined, name))
    kept = []
    for number, source in zip(pieces[1::2], pieces[2::2]):
        cell = notebook.cells[int(number)]
        cell.source = source
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if "attachments" in cell:
            cell.attachments = {
                key: data for key, data in cell.attachments.items() if key in source
            }
        if source.strip():
            kept.append(cell)
    notebook.cells = kept
    notebook.metadata.pop("widgets", None)  # the state of the outputs
    return notebook


def copy_sources(target: Path, root: Path = ROOT) -> None:
    """Write a buildable copy of the book, without solutions, into the new folder `target`."""
    # The site's wheel is built from the package and the last three.
    others = ["_toc.yml", "_config.yml", "icefish", "pyproject.toml", "README.md", "LICENSE"]
    for path in (path for name in ["book", *others] for path in files_below(root / name)):
        place = path.relative_to(root)
        copy, in_book = target / place, place.parts[0] == "book"
        if in_book and any(part.lower().startswith(PRIVATE) for part in place.parts):
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
        if in_book and path.suffix in PAGES:
            notebook = student_notebook(read(path), path.name)
            write = nbformat.writes if path.suffix == ".ipynb" else notebook_to_myst
            if path.suffix == ".ipynb" or notebook.metadata.get("kernelspec"):
                copy.write_text(write(notebook), encoding="utf-8")
            else:
                text = without_solutions(path.read_text(encoding="utf-8-sig"), path.name)
                copy.write_text(text, encoding="utf-8")
        elif in_book and path.suffix == ".py" and place.parts[1] not in ("_ext", "_tools"):
            text = without_solutions(path.read_text(encoding="utf-8-sig"), path.name)
            copy.write_text(text, encoding="utf-8")
    config = (root / "_config.yml").read_text(encoding="utf-8")
    config = re.sub(r"^title: (.*)", r"title: \1 (student edition)", config, flags=re.MULTILINE)
    (target / "_config.yml").write_text(config, encoding="utf-8")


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
    own = (copy / "icefish", copy / "book/_ext")
    prose = [p for p in public if p.suffix in PAGES or any(map(p.is_relative_to, own))]
    secrets, private = set(), []
    for path in files_below(root / "book"):
        twin = copy / path.relative_to(root)
        if not twin.exists():
            private.append(path)
        elif twin.read_bytes() != path.read_bytes():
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
    """The files of `site` that hold one of the `secrets`, or a solution's marker."""
    # JupyterLite and the libraries come from elsewhere, and know nothing of this book.
    foreign = re.compile(
        r"lite/(build|extensions)/|lite/pypi/(?!icefish)|_static/(mathjax|vendor)/"
    )
    leaks = []
    for file in files_below(site):
        name = file.relative_to(site).as_posix()
        if not foreign.match(name):
            text = "\n".join(texts(name, file.read_bytes()))
            squeezed = "".join(text.split())
            found = [secret for secret in secrets if secret in squeezed]
            found += [marker[0] for marker in _MARKER.finditer(text)]
            leaks += [f"{name}: {line}" for line in found[:1]]
    return leaks


def build(root: Path = ROOT) -> None:
    """Build the student edition. If that fails, or leaks, there is none."""
    target = root / "_build/student"
    shutil.rmtree(target, ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve()
        copy_sources(copy, root)
        if (runs := root / "_build/runs").exists():  # what has not changed need not run again
            shutil.copytree(runs, copy / "_build/runs")
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        if subprocess.run([*command, "-W", "-n", "--keep-going", copy], cwd=root).returncode:
            sys.exit("The student edition did not build. Does something depend on a solution?")
        if leaks := find_leaks(copy / "_build/html", secrets_of(copy, root)):
            sys.exit("\n  ".join(["A solution or a private file shows in:", *leaks]))
        shutil.move(copy / "_build/html", target)


if __name__ == "__main__":
    if sys.argv[1:]:  # only the sources, in the folder given
        copy_sources(Path(sys.argv[1]))
    else:
        build()
