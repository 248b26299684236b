"""Jupyter Book's settings do what its manual says, or else get a note."""

import json

import nbformat
import pytest
import yaml
from fixtures import lacking
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from press import notes, settings
from press.pages import page
from press.site.pdf import missing_packages

#: What `jupyter-book create` writes, less its logo and its references.
TEMPLATE = {
    "author": "The Jupyter Book Community",
    "only_build_toc_files": True,
    "execute": {"execute_notebooks": "force"},
    "latex": {"latex_documents": {"targetname": "book.tex"}},
    "repository": {"url": "https://gitlab.example.org/our/course"},
    "html": {"use_issues_button": True},
}


def loaded(tmp_path, text):
    (tmp_path / "_config.yml").write_text(text, encoding="utf-8")
    return settings.load(tmp_path / "_config.yml")


def saved(source, shown):
    return new_code_cell(source, outputs=[new_output("stream", text=shown)], execution_count=1)


def write(book, name, *cells, **metadata):
    notebook = new_notebook(cells=[new_markdown_cell(f"# {name}"), *cells], metadata=metadata)
    book.write(f"book/{name}.ipynb", json.dumps(notebook))


@pytest.mark.parametrize("text", ["", "title:\nparse:\nexecute:\nhtml:\nsphinx:"])
def test_what_is_missing_has_jupyter_books_default(tmp_path, text):
    given = loaded(tmp_path, text)
    assert (given.notebooks.execution_mode, given.notebooks.execution_timeout) == ("auto", 30)
    assert "dollarmath" in given.markdown.enable_extensions and not notes.notes
    assert given.sphinx["html_title"] == "My Jupyter Book" and given.pdf_name == "icefish"


@pytest.mark.parametrize(
    "text, name",
    [
        ("execute: {execute_notebooks: sometimes}", "execute.execute_notebooks"),
        ("execute: {timeout: long}", "execute.timeout"),
        ("execute: {exclude_patterns: [3]}", "execute.exclude_patterns"),
        ("execute: {cache: here}", "execute.cache"),
        ("latex: {latex_engine: pdflatex}", "latex.latex_engine"),
        ("html: {use_issues_button: true}", "html.use_issues_button"),
    ],
)
def test_a_setting_that_is_not_honoured_is_named(tmp_path, text, name):
    assert loaded(tmp_path, text).notebooks.execution_timeout == 30
    (note,) = notes.notes
    assert note.file == "_config.yml" and note.text.startswith(f"`{name}` is ignored")


@pytest.mark.parametrize("text", ["execute:\n\ttimeout: 3", "- a list"])
def test_a_file_that_cannot_be_read_is_named(tmp_path, text):
    with pytest.raises(SystemExit, match="(?s)_config.yml:.*cannot be read.*not tabs"):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    "execute, metadata, outputs, is_run",
    [
        ("{execute_notebooks: off}", {}, 0, False),
        ("{execute_notebooks: 'off'}", {"mystnb": {"execution_mode": "force"}}, 2, True),
        ("{execute_notebooks: cache}", {"mystnb": {"execution_mode": False}}, 0, False),
        ("{execute_notebooks: cache}", {}, 2, True),
        ("{}", {}, 2, False),
        ("{}", {}, 1, True),
        ("{execute_notebooks: force, exclude_patterns: ['*slow*']}", {}, 0, False),
        ("{execute_notebooks: force, exclude_patterns: ['other/*']}", {}, 0, True),
    ],
)
def test_which_chapters_are_run(tmp_path, monkeypatch, execute, metadata, outputs, is_run):
    given = loaded(tmp_path, f"execute: {execute}")
    monkeypatch.setattr(page, "settings", lambda: given)
    cells = [saved("1", "old") if i < outputs else new_code_cell("1") for i in range(2)]
    (tmp_path / "slow.ipynb").write_text(json.dumps(new_notebook(cells=cells, metadata=metadata)))
    chapter = page.Page(tmp_path, tmp_path / "slow.ipynb")
    assert chapter.is_run == is_run
    assert ("old" in json.dumps(chapter.notebook)) == (outputs > 0 and not is_run)


@pytest.mark.parametrize("given, seconds", [(None, -1), (-1, -1), (2.5, 3)])
def test_a_timeout_may_be_any_number_or_none(tmp_path, given, seconds):
    everywhere = loaded(tmp_path, yaml.safe_dump({"execute": {"timeout": given}}))
    assert everywhere.notebooks.execution_timeout == seconds and not notes.notes
    for metadata in ({"execution": {"timeout": given}}, {"mystnb": {"execution_timeout": given}}):
        assert loaded(tmp_path, "").for_notebook(metadata).execution_timeout == seconds


def from_the_template(book):
    execute = {"exclude_patterns": ["*slow*"], "stderr_output": "remove"}
    config = TEMPLATE | {"execute": TEMPLATE["execute"] | execute}
    book.write("_config.yml", yaml.safe_dump(config))
    warns = new_code_cell("import sys\nv = 6 * 7\nprint('mur' + 'mur', file=sys.stderr)")
    write(book, "forced", warns, new_markdown_cell("It is {eval}`v`."))
    errors = [new_code_cell("1 / 0"), new_code_cell("[][0]"), new_code_cell("print(111 * 111)")]
    write(book, "errors", *errors, mystnb={"execution_allow_errors": True})
    before, answer = saved("1 / 0", "saved early"), saved("x = 1  # SOLUTION", "saved answer")
    write(book, "slow", before, answer, saved("print(x)", "saved late"))
    kernel = {"name": "ir", "display_name": "R", "language": "R"}
    write(book, "in-r", saved("x <- c(1, 2)", "saved by R"), kernelspec=kernel)
    book.write("book/old.rst", "Old\n===\n")
    book.contents("forced", "errors", "slow", "in-r", "old")
    return {"html": book.built("preview"), "student": book.built("student")}


@pytest.fixture(scope="module")
def book(once):
    return once(from_the_template)


@pytest.mark.parametrize("edition", ["html", "student"])
def test_jupyter_books_own_template_builds_as_its_manual_says(book, edition):
    log = book.log[edition]
    assert log.count("ran book/forced.ipynb") == 1 and "ran book/slow" not in log
    assert ">42<" in book.page("forced", edition) and "murmur" not in book.page("forced", edition)
    assert "Notes on book/forced" not in log
    errors = book.page("errors", edition)
    assert all(words in errors for words in ("ZeroDivisionError", "IndexError", "12321"))
    assert "saved by R" in book.page("in-r", edition) and "Its language is R" in log
    assert "book/old is left out, as we cannot read reStructuredText" in log


def test_students_see_no_saved_output_from_the_first_answer_on(book):
    outputs = ["saved early", "saved answer", "saved late"]
    assert all(words in book.page("slow") for words in outputs)
    site = book.root / "_build/student"
    for file in ("book/slow.html", "_sources/book/slow.ipynb", "_notebooks/slow.ipynb"):
        assert [words in (site / file).read_text("utf-8") for words in outputs] == [
            True,
            False,
            False,
        ]


def test_students_get_no_button_to_the_repository(book):
    assert "our/course" in book.page("forced") and "our/course" not in book.page(
        "forced", "student"
    )
    assert "`html.use_issues_button` is ignored for students" in book.log["student"]


def test_a_download_and_pytest_go_on_where_the_build_did(book):
    notebook = nbformat.read(book.root / "_build/html/_notebooks/errors.ipynb", 4)
    assert ["raises-exception" in c.metadata.get("tags", []) for c in notebook.cells[-3:]] == [
        1,
        1,
        0,
    ]
    status, log = book.run("pytest", "--nbmake", "book")
    assert status == 0 and "2 passed, 2 skipped" in log, log


def test_the_pdf_has_its_targets_name(book):
    if missing_packages():
        lacking("install the LaTeX packages that `make pdf` names")
    assert "_build/book.pdf" in book.built("pdf")
    assert (book.root / "_build/book.pdf").read_bytes().startswith(b"%PDF")


def test_errors_may_be_allowed_everywhere_and_a_notebook_may_have_its_own_timeout(empty_book):
    empty_book.edit("_config.yml", "timeout: 600", "timeout: 600\n  allow_errors: true")
    write(empty_book, "errors", new_code_cell("1 / 0"))
    sleeps = new_code_cell("import time\ntime.sleep(30)")
    write(empty_book, "sleeps", sleeps, mystnb={"execution_timeout": 2})
    empty_book.contents("errors", "sleeps")
    status, log = empty_book.make("preview")
    assert status and "It ran for over 2 s" in log and "ZeroDivisionError" not in log
