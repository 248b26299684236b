"""The student edition is built from sources without answers, and is searched all the same."""

import base64
import html
import io
import json
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from press import notes
from press.editions.gate import is_private
from press.editions.marks import PUBLIC
from press.pages.files import files_below
from press.pages.page import PAGES, read

#: A shorter line, such as "return x", could turn up anywhere by chance.
_TELLING_LENGTH = 16
#: JupyterLite and the libraries come from elsewhere, and know nothing of this book.
_FOREIGN = re.compile(r"lite/(?!files/|pypi/icefish)|_static/(mathjax|vendor|scripts|locales)/")
#: Where a line came from: its file, and its place there.
Secrets = dict[str, tuple[str, str]]


def texts(name: str, content: bytes) -> Iterator[str]:
    """All that can be read in a file: through markup, notebooks, archives and embedded files."""
    with suppress(zipfile.BadZipFile, RuntimeError):  # the second is for a password
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from texts(member, archive.read(member))
        return
    text = content.decode("utf-8-sig", "replace")
    for packed in re.findall(r"(?<![\w+/])UEsDB[\w+/]+", text, re.ASCII):  # a zip file in base 64
        with suppress(ValueError):
            yield from texts("", base64.b64decode(packed + "=="))
    with suppress(ValueError, KeyError):  # a notebook that is none is searched as text
        if name.endswith(".ipynb"):
            for cell in json.loads(text)["cells"]:
                yield "".join(cell["source"])
                for output in cell.get("outputs", []):
                    data = output.get("data", {})
                    yield "".join(output.get("text") or data.get("text/plain", ""))
            return
    yield html.unescape(re.sub(r"<[^>]*>", "", text)) if name.endswith(".html") else text


def _lines(file: Path) -> dict[str, str]:
    """The lines of a file, without their spaces, each with its place. A page's are its cells'."""
    parts = [(text, "") for text in texts(file.name, file.read_bytes())]
    with suppress(ValueError):
        if file.suffix in PAGES:
            parts = [(cell.source, cell.metadata.place) for cell in read(file).cells]
    lines = ((line, place) for text, place in parts for line in text.splitlines())
    return {"".join(line.split()): place for line, place in lines if "\ufffd" not in line}


def secrets_of(root: Path, copy: Path) -> Secrets:
    """The telling lines that `copy` was stripped of, and that no page of it shows anyway."""
    public = {file: _lines(file) for file in files_below(copy / "book")}
    ours = [root / name for name in ("icefish", "book/_tools", "book/_static", "LICENSE")]
    ours += [f for f in public if f.suffix in PAGES or PUBLIC.search(f.read_text("latin-1"))]
    shown = "".join("".join(public.get(f) or _lines(f)) for o in ours for f in files_below(o))
    secrets: Secrets = {}
    for path in files_below(root / "book"):
        name, twin = path.relative_to(root), copy / path.relative_to(root)
        if is_private(name):  # it may well share a line with any file, as a table does its header
            harmless = set().union(*public.values())
        elif twin in public and twin.read_bytes() != path.read_bytes():
            harmless = set(public[twin])
        else:
            continue
        for line, place in _lines(path).items():
            if len(line) >= _TELLING_LENGTH and not re.match(r"import|from[\w.]+import", line):
                if line not in harmless and line not in shown:
                    secrets[line] = name.as_posix(), place

    if repository := os.environ.get("GITHUB_REPOSITORY"):  # which holds the solutions
        address = f"{os.environ.get('GITHUB_SERVER_URL')}/{repository}"
        secrets |= {} if address in shown else {address: ("_config.yml", "")}
        for file, lines in public.items():
            for place in [place for line, place in lines.items() if address in line][:1]:
                said = "Students see the repository's address here. Keep the repository private."
                notes.note(file.relative_to(copy).as_posix(), place, said)
    return secrets


def find_leaks(site: Path, secrets: Secrets) -> dict[str, list[str]]:
    """Each of the `secrets` that shows on a `site`, with the files that have it."""
    leaks: dict[str, list[str]] = {}
    for file in files_below(site):
        name = file.relative_to(site).as_posix()
        if not _FOREIGN.match(name):
            squeezed = "".join("".join(texts(name, file.read_bytes())).split())
            for secret in filter(squeezed.__contains__, secrets):
                leaks.setdefault(secret, []).append(name)
    return leaks


def fail_on_leaks(root: Path, copy: Path, site: Path) -> None:
    """Make a failure of each cell or file of which something hidden shows on the `site`."""
    secrets = secrets_of(root, copy)
    first = {secrets[line]: (line, where) for line, where in find_leaks(site, secrets).items()}
    for (name, place), (line, where) in first.items():
        notes.fail(
            name,
            place,
            f"{line:.100}\nThis is kept from students, yet it shows in {', '.join(where[:3])}.\n"
            "Take it out of the file or the output that carries it there. If students may read "
            "that file, give it the line `# PUBLIC FILE`.",
        )
