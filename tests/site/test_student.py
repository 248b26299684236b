import html
import json
import re
import zipfile
from pathlib import Path

import pytest
import student
from icefish_chapters import stub
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from student import without_solutions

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
    public, private = "".join(pieces[::2]), "\n".join(pieces[1::2])
    lines = {re.sub(r"\s", "", line) for line in private.splitlines() if len(line) > 40}
    stubs = "".join(stub(cell) for cell in private.split("```") if stub(cell) != cell)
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
        == {p.stem[:-9] for p in site.glob("lite/files/*")}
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


def test_a_notebook_loses_its_solutions_however_they_are_marked():
    output = new_output("stream", text="secret")
    cells = [
        new_markdown_cell("one\n:::{solution-start} a\n:::\nsecret ![](attachment:a.png)"),
        new_code_cell("secret"),
        new_markdown_cell(":::{solution-end}\n:::\ntwo"),
        new_code_cell("def f():\n    ### BEGIN SOLUTION\n    secret\n    ### END SOLUTION"),
        new_code_cell(
            "three\n### BEGIN HIDDEN TESTS\nsecret\n### END HIDDEN TESTS", outputs=[output]
        ),
        new_code_cell("secret", metadata={"tags": ["solution"]}),
        new_markdown_cell("secret", metadata={"nbgrader": {"solution": True}}),
    ]
    cells[0].attachments = {"a.png": {"image/png": "secret"}}
    kept = student.student_notebook(new_notebook(cells=cells), "x").cells
    assert "secret" not in json.dumps(kept)
    assert [cell.source.split()[0] for cell in kept] == ["one", "two", "def", "three", "#", "YOUR"]
    assert kept[2].source.endswith("\n    raise NotImplementedError")


def test_a_marked_answer_in_a_solution_stays_as_its_stub():
    cells = [
        new_markdown_cell(":::{solution-start} a\n:::\nsecret"),
        new_code_cell("### BEGIN SOLUTION\nsecret\n### END SOLUTION\nx, y = secret  # SOLUTION"),
        new_markdown_cell("secret\n:::{solution-end}\n:::"),
        new_code_cell("check"),
    ]
    kept = student.student_notebook(new_notebook(cells=cells), "x").cells
    assert [cell.source for cell in kept] == ["# YOUR CODE HERE\nx, y = ...", "check"]


def test_both_ways_of_writing_a_solution_are_removed():
    gated = (
        "```{solution-start} a\n```\nsecret\n```{code-cell}\nsecret\n```\n```{solution-end}\n```\n"
    )
    plain = "::::{solution} b\n:::{note}\nsecret\n:::\nsecret\n::::\n"
    assert without_solutions(f"one\n{gated}two\n{plain}three", "x").split() == [
        "one",
        "two",
        "three",
    ]


@pytest.mark.parametrize("markers", [["start"], ["start", "start", "end"], ["end"]])
def test_unpaired_markers_are_refused(markers):
    with pytest.raises(ValueError, match="x.md"):
        without_solutions("".join(f":::{{solution-{m}}}\n:::\n" for m in markers), "x.md")
