"""The two editions, compared by a reading of the sources that shares nothing with the tooling's."""

import json
import re

import pytest
from fixtures import ROOT
from measures import readable, search_terms
from press.editions.split import editions
from press.pages.contents import listed


def test_no_solution_is_in_the_student_edition(site, student_site):
    chapters = "\n".join(p.read_text(encoding="utf-8") for p in site.glob("_sources/book/*.md"))
    pieces = re.split(r"\{solution-(?:start|end)\}", chapters)
    public, private = "".join(pieces[::2]), re.sub("# SOLUTION.*", "", "\n".join(pieces[1::2]))
    if not private:
        pytest.skip("no chapter in Markdown has a solution")
    lines = {re.sub(r"\s", "", line) for line in private.splitlines() if len(line) > 40}
    cells = [cell for page in listed(ROOT) for cell in editions(page).student.cells]
    stubs = "".join(cell.source for cell in cells if cell.cell_type == "code")
    secrets = {line for line in lines if line not in re.sub(r"\s", "", public + stubs)}
    full, handed_out = readable(site), readable(student_site)
    assert all(line in full for line in secrets)
    assert not [line for line in secrets if line in handed_out]
    # Counted first, since pytest takes hours to explain a failed `not in` on so long a text.
    in_full, in_handout = (text.count("SolutiontoExercise") for text in (full, handed_out))
    assert in_full > 0 and in_handout == 0

    words = set(re.findall("[a-z]{6,}", private)) & search_terms(site)
    assert not {word for word in words if word not in handed_out.lower()} & search_terms(
        student_site
    )


def test_students_have_each_chapter_and_no_check_passes_untried(student_site, site, download):
    cells = json.loads((student_site / "_notebooks" / download.name).read_text("utf-8"))["cells"]
    checks = [cell for cell in cells if "check" in cell["metadata"].get("tags", [])]
    assert not any("Right." in json.dumps(cell["outputs"]) for cell in checks)
    in_browser = f"lite/files/{download.stem}-????????.ipynb"
    assert any(student_site.glob(in_browser)) or not any(site.glob(in_browser))


def test_the_full_edition_shows_no_marks(site, chapter, download):
    page = (site / f"book/{chapter}.html").read_text(encoding="utf-8")
    assert "SOLUTION" not in page + download.read_text(encoding="utf-8")
