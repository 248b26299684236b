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
from press.editions.gate import is_private, leads_to_private
from press.editions.marks import PUBLIC
from press.editions.substrings import Substrings
from press.pages.folders import files_below
from press.pages.page import PAGES, read

#: A shorter line, such as "return x", could turn up anywhere by chance.
_TELLING_LENGTH = 16
#: JupyterLite and the libraries come from elsewhere, and know nothing of this book.
_FOREIGN = re.compile(r"lite/(?!files/|pypi/icefish)|_static/(mathjax|vendor|scripts|locales)/")
#: A zip file in base 64, as a download carries its data.
_EMBEDDED_ZIP = re.compile(r"(?<![\w+/])UEsDB[\w+/]+", re.ASCII)
#: An import, without its spaces. It gives nothing away, and any page may have the same.
_IMPORT = re.compile(r"import|from[\w.]+import")
#: What the site may show of the project itself, beside the pages.
_PUBLISHED = ("icefish", "book/_tools", "book/_static", "LICENSE")
#: A failure quotes this much of a line, and names this many files: enough to find the cause.
_QUOTED_LENGTH = 100
_FILES_NAMED = 3
#: Where a line came from: its file, and its place there.
Secrets = dict[str, tuple[str, str]]


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def _without_tags(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def _notebook_texts(text: str) -> Iterator[str]:
    """The sources and outputs of a notebook. ValueError or KeyError if it is none."""
    html_outputs = []
    for cell in json.loads(text)["cells"]:
        yield "".join(cell["source"])
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            yield "".join(output.get("text") or data.get("text/plain", ""))
            if "text/html" in data:
                html_outputs.append(_without_tags("".join(data["text/html"])))
    yield from html_outputs  # last, so as not to part a line that is printed in two pieces


def texts(name: str, content: bytes) -> Iterator[str]:
    """All that can be read in a file: through markup, notebooks, archives and embedded files."""
    with suppress(zipfile.BadZipFile, RuntimeError):  # the second is for a password
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from texts(member, archive.read(member))
        return
    text = content.decode("utf-8-sig", "replace")
    for encoded in _EMBEDDED_ZIP.findall(text):
        with suppress(ValueError):
            yield from texts("", base64.b64decode(encoded + "=="))
    if name.endswith(".ipynb"):
        with suppress(ValueError, KeyError):  # a notebook that is none is searched as text
            yield from _notebook_texts(text)
            return
    yield _without_tags(text) if name.endswith(".html") else text


def _parts(file: Path) -> list[tuple[str, str]]:
    """The texts of a file, each with its place. A page's are its cells."""
    if file.suffix in PAGES:
        with suppress(ValueError):
            return [(cell.source, cell.metadata.place) for cell in read(file).cells]
    return [(text, "") for text in texts(file.name, file.read_bytes())]


def _lines(file: Path) -> dict[str, str]:
    """The lines of a file, without their spaces, each with its place."""
    lines = {}
    for text, place in _parts(file):
        for line in text.splitlines():
            if "\ufffd" not in line:  # which stands for bytes that are not text
                lines[_without_spaces(line)] = place
    return lines


def _teachers_files(root: Path) -> list[Path]:
    """The files of book/, and those that are private at the project's top."""
    files = files_below(root / "book")
    for entry in sorted(root.iterdir()):
        if is_private(Path(entry.name)):
            files += files_below(entry)
    return files


def _shown_on_purpose(root: Path, public: dict[Path, dict[str, str]]) -> str:
    """The text of our own code, of the students' pages, and of the files marked as public."""
    lines: list[str] = []
    for name in _PUBLISHED:
        for file in files_below(root / name):
            if not leads_to_private(root, file):
                lines.extend(_lines(file))
    for file in public:
        if file.suffix in PAGES or PUBLIC.search(file.read_text("latin-1")):
            lines.extend(public[file])
    return "".join(lines)


def _note_address(address: str, copy: Path, public: dict[Path, dict[str, str]]) -> None:
    """Give a note on each file of the students' that has the repository's address."""
    advice = "Students see the repository's address here. Keep the repository private."
    for file, lines in public.items():
        for line, place in lines.items():
            if address in line:
                notes.note(file.relative_to(copy).as_posix(), place, advice)
                break


def secrets_of(root: Path, copy: Path) -> Secrets:
    """The telling lines that `copy` was stripped of, and that no page of it shows anyway."""
    public = {}
    for file in files_below(copy / "book"):
        if not leads_to_private(root, root / file.relative_to(copy)):  # or it would excuse itself
            public[file] = _lines(file)
    in_any_public_file = set().union(*public.values())
    secrets: Secrets = {}
    for path in _teachers_files(root):
        name = path.relative_to(root)
        twin = copy / name
        if leads_to_private(root, path):  # it may share a line with any file, such as a header
            harmless = in_any_public_file
        elif twin in public and twin.read_bytes() != path.read_bytes():
            harmless = set(public[twin])
        else:
            continue
        for line, place in _lines(path).items():
            is_telling = len(line) >= _TELLING_LENGTH and not _IMPORT.match(line)
            if is_telling and line not in harmless:
                secrets[line] = name.as_posix(), place

    repository = os.environ.get("GITHUB_REPOSITORY")
    if repository:  # which holds the solutions
        address = f"{os.environ.get('GITHUB_SERVER_URL')}/{repository}"
        secrets[address] = "_config.yml", ""
        _note_address(address, copy, public)

    for line in Substrings(secrets).found_in(_shown_on_purpose(root, public)):
        del secrets[line]
    return secrets


def find_leaks(site: Path, secrets: Secrets) -> dict[str, list[str]]:
    """Each of the `secrets` that shows on a `site`, with the files that have it."""
    search = Substrings(secrets)
    order = {secret: index for index, secret in enumerate(secrets)}
    leaks: dict[str, list[str]] = {}
    for file in files_below(site):
        name = file.relative_to(site).as_posix()
        if _FOREIGN.match(name):
            continue
        text = _without_spaces("".join(texts(name, file.read_bytes())))
        for secret in sorted(search.found_in(text), key=order.__getitem__):
            leaks.setdefault(secret, []).append(name)
    return leaks


def _as_written(secret: str, file: Path) -> str:
    """A secret line with its spaces back, so that the teacher can search for it."""
    for text, _ in _parts(file):
        for line in text.splitlines():
            if _without_spaces(line) == secret:
                return line.strip()
    return secret


def fail_on_leaks(root: Path, copy: Path, site: Path) -> None:
    """Make a failure of each cell or file of which something hidden shows on the `site`."""
    secrets = secrets_of(root, copy)
    examples = {}  # one line for each cell or file
    for line, files in find_leaks(site, secrets).items():
        examples[secrets[line]] = line, files
    if not examples:
        return

    # A file of the site may only hold a module or some data, so name the teacher's own file first.
    carriers = find_leaks(copy / "book", secrets)
    for (name, place), (line, on_site) in examples.items():
        own = [f"book/{file}" for file in carriers.get(line, [])]
        files = list(dict.fromkeys([*own, *on_site]))
        notes.fail(
            name,
            place,
            f"{_as_written(line, root / name)[:_QUOTED_LENGTH]}\n"
            f"This is kept from students, yet it shows in {', '.join(files[:_FILES_NAMED])}.\n"
            "Take it out of the file or the output that carries it there. If students may read "
            "that file, give it the line `# PUBLIC FILE`.",
        )
