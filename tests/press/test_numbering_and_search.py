"""An appendix keeps its letter to itself, and the search finds what the index lists."""

import json
import re

from fixtures import lacking
from press.site.pdf import missing_packages


def test_a_chapter_after_an_appendix_has_its_own_numbers_in_the_pdf(empty_book):
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    pages = ["before", "appendix-a", "after"]
    for page in pages:
        empty_book.write(f"book/{page}.md", f"# {page}\n\n$$\na=b\n$$ (eq-{page})\n")
    empty_book.contents(*pages)
    empty_book.built("pdf")
    text = empty_book.run("pdftotext", "_build/icefish.pdf", "-")[1]
    assert re.findall(r"\(\w\.\d\)", text) == ["(1.1)", "(A.1)", "(3.1)"]


def test_the_search_has_index_entries_of_every_kind_and_a_malformed_one_stops_nothing(empty_book):
    entries = ["single: kettle", "pair: wave; speed", "triple: ice; hole; rim", "pair: alone"]
    directives = "".join(f"```{{index}} {entry}\n```\n" for entry in entries)
    empty_book.write("book/index.md", f"# Front\n\n{directives}\nSome text.\n")
    empty_book.contents("other")
    empty_book.write("book/other.md", "# Other\n")
    empty_book.built("preview")
    script = (empty_book.root / "_build/html/searchindex.js").read_text(encoding="utf-8")
    index = json.loads(script.removeprefix("Search.setIndex(").removesuffix(")"))
    assert set(index["indexentries"]) == {"kettle", "wave", "speed", "ice", "hole", "rim"}
