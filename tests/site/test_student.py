import html
import json
import re
import zipfile
from pathlib import Path

import pytest
from press.editions import student
from press.editions.split import Refused, editions
from press.pages.chapters import read

BOOK = Path(__file__).parents[2] / "book"


def readable(folder):
    """The text of every page, source and notebook, with no markup and no spaces."""
    paths = [p for p in folder.rglob("*") if p.suffix in {".html", ".md", ".ipynb", ".csv"}]
    texts = []
    for path in paths:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            text = "".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        elif path.suffix == ".html":
            text = html.unescape(re.sub(r"<[^>]*>", "", text))
        texts.append(text)
    return re.sub(r"\s", "", "".join(texts))


def search_terms(folder):
    index = (folder / "searchindex.js").read_text(encoding="utf-8")
    return set(json.loads(index[index.index("(") + 1 : -1])["terms"])


def test_no_solution_is_in_the_student_edition(site, student_site):
    chapters = "\n".join(p.read_text(encoding="utf-8") for p in site.glob("_sources/book/*.md"))
    pieces = re.split(r"\{solution-(?:start|end)\}", chapters)
    public, private = "".join(pieces[::2]), re.sub("# SOLUTION.*", "", "\n".join(pieces[1::2]))
    lines = {re.sub(r"\s", "", line) for line in private.splitlines() if len(line) > 40}
    cells = [cell for page in BOOK.glob("*.md") for cell in editions(read(page), "")[0].cells]
    stubs = "".join(cell.metadata.get("stub", "") for cell in cells)
    secrets = {line for line in lines if line not in re.sub(r"\s", "", public + stubs)}
    full, handed_out = readable(site), readable(student_site)
    assert len(secrets) > 100 and all(line in full for line in secrets)
    assert not [line for line in secrets if line in handed_out]
    assert "SolutiontoExercise" in full and "SolutiontoExercise" not in handed_out
    assert "Drawyourownhole" in handed_out
    # The stubs and checks stay, and were run untouched.
    cells = json.loads((student_site / "_notebooks/strip.ipynb").read_text("utf-8"))["cells"]
    checks = [cell for cell in cells if "check" in cell["metadata"].get("tags", [])]
    assert [cell["outputs"][0]["text"] for cell in checks] == [["Not yet attempted.\n"]] * 4
    assert (
        {p.stem[:-9] for p in student_site.glob("lite/files/*")}
        >= {p.stem[:-9] for p in site.glob("lite/files/*")}
        > {"disc"}
    )
    with zipfile.ZipFile(next(student_site.glob("lite/pypi/icefish-*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if name.endswith((".md", ".ipynb"))]

    words = set(re.findall("[a-z]{6,}", private)) & search_terms(site)
    words = {word for word in words if word not in handed_out.lower()}
    assert len(words) > 5 and not words & search_terms(student_site)


def test_the_search_for_leaks_finds_them_in_every_form(site, tmp_path):
    student.copy_sources(tmp_path / "copy")
    secrets = student.secrets_of(tmp_path / "copy")
    leaks = {leak.partition(":")[0] for leak in student.find_leaks(site, secrets)}
    assert {"book/disc.html", "_sources/book/disc.md", "_notebooks/disc.ipynb"} <= leaks
    assert any(leak.startswith("lite/files/disc-") for leak in leaks)


def test_the_full_edition_shows_no_marks(site, chapter, download):
    page = (site / f"book/{chapter}.html").read_text(encoding="utf-8")
    assert "SOLUTION" not in page + download.read_text(encoding="utf-8")


@pytest.mark.parametrize("file, answer", [("tools.py", "key = 4141  # SOLUTION\n"), ("a.R", None)])
def test_marks_in_other_files_are_honoured_or_refused(tmp_path, file, answer):
    (tmp_path / file).write_text(answer or "# BEGIN SOLUTION\n4141\n# END SOLUTION\n")
    if answer:
        assert student.for_students(tmp_path / file, file) == b"key = ...\n"
    else:
        with pytest.raises(Refused, match="start its name with 'private'"):
            student.for_students(tmp_path / file, file)


def test_a_refused_page_leaves_no_student_edition(empty_book):
    empty_book.write("book/lab.md", "# Lab\n\n```{code-cell}\n# HIDDEN\nassert 4141\n```\n")
    empty_book.contents("lab")
    empty_book.write("_build/student/index.html", "from before")
    status, log = empty_book.run("python", "book/_tools/student.py")
    assert status and "book/lab.md, cell 2, line 1: # HIDDEN" in log and "Traceback" not in log
    assert not (empty_book.root / "_build/student").exists()


def test_files_that_belong_to_the_answers_are_kept_back(empty_book, tmp_path):
    cells = [
        'import tools\nfor name in ["run"]:\n    open(f"{name}.csv"), open("data/seen.txt")',
        '### BEGIN HIDDEN TESTS\nopen("data/expected.txt")\n### END HIDDEN TESTS',
        "key = 4141  # SOLUTION\nwith open('out.txt', 'w') as file:\n    file.write(str(key))",
    ]
    empty_book.write(
        "book/lab.md", "# Lab\n" + "".join(f"```{{code-cell}}\n{c}\n```\n" for c in cells)
    )
    public = ["data/other.txt", "data/seen.txt", "run.csv", "tools/__init__.py"]
    kept_back = ["data/expected.txt", "out.txt", "hw1_key.csv", "tools/solutions.py"]
    for name in [*public, *kept_back, "tools/__init__.py~"]:
        empty_book.write(f"book/{name}", "1\n")
    notes = student.copy_sources(tmp_path, empty_book.root)
    assert notes[-1] == f"Students get these files with lab.md: {', '.join(public)}"
    assert {note.split()[2] for note in notes[:-1]} == {f"book/{name}:" for name in kept_back}


def test_a_link_in_html_to_a_file_stops_the_build(empty_book):
    empty_book.write(
        "book/lab.md", '# Lab\n\nSee <a href="sheet.pdf">this</a>, and \\\\(y^2\\\\).\n'
    )
    empty_book.contents("lab")
    status, log = empty_book.preview()
    assert status and "Write it as [text](sheet.pdf)" in log
    assert r'nohighlight">\(y^2\)' in empty_book.page("lab")
