"""Whatever nbgrader 0.9.6 or Otter 7.0.0 would remove is removed or questioned, and so is a slip.

In each case the answer is 4141. The cases were once run through those tools' own strippers.
"""

import json
from unittest.mock import Mock

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell
from press.editions.split import split
from press.pages.page import read


def code(source, **metadata):
    return new_code_cell(source, metadata=metadata)


def text(source, **metadata):
    return new_markdown_cell(source, metadata=metadata)


def region(body, kind="SOLUTION", indent="", lead="### "):
    lines = [f"{lead}BEGIN {kind}", *body.split("\n"), f"{lead}END {kind}"]
    return "\n".join(indent + line for line in lines)


ANSWER = {"solution": True, "grade": False, "grade_id": "a", "schema_version": 3}
TESTS = {"solution": False, "grade": True, "grade_id": "b", "points": 1}
PUBLIC = text("<!-- PUBLIC PAGE -->")
HONOURED = {
    "assignment": [code("key = 4141  # SOLUTION")],
    "no prompt": [code("key = 4141  # SOLUTION NO PROMPT")],
    "no spaces": [code("a=4141#SOLUTION")],
    "annotated": [code("a: int = 4141  # SOLUTION")],
    "augmented": [code("a = 1\na += 4141  # SOLUTION")],
    "chained": [code("a = b = 4141  # SOLUTION\na, b")],
    "unpacked": [code("x, y = 1, 4141  # SOLUTION\nx, y")],
    "starred": [code("(x, *y), z = (1, 2), 4141  # SOLUTION\nx, y, z")],
    "item": [code("import numpy\na = numpy.zeros(2)\na[0] = 4141  # SOLUTION")],
    "index": [code("a = {}\nb = a.get(4141)  # SOLUTION")],
    "comparison": [code("print(1 == 4141)  # SOLUTION")],
    "return": [code("def f(x):\n    return 4141*x  # SOLUTION")],
    "first line": [code("a = sum([  # SOLUTION\n    4141,\n    2,\n])")],
    "middle line": [code("a = sum([\n    1,  # SOLUTION\n    4141,\n])")],
    "last line": [code("a = sum([\n    4141,\n])  # SOLUTION")],
    "backslash": [code("a = 4141 + \\\n    1  # SOLUTION")],
    "long string": [code('a = """\n4141\n"""  # SOLUTION')],
    "two on a line": [code("a = 4141; b = 4141  # SOLUTION")],
    "after a comment": [code("a = 4141  # noqa  # SOLUTION")],
    "whole loop": [code("for i in range(2):  # SOLUTION\n    print(4141)")],
    "one-line if": [code("if True: a = 4141  # SOLUTION")],
    "only line of a block": [code("if True:\n    a = 4141  # SOLUTION NO PROMPT")],
    "among magics": [code("%matplotlib inline\nlen?\na = 4141  # SOLUTION\n!true")],
    "timed cell": [code("%%time\na = 4141  # SOLUTION")],
    "region": [code(region("a = 4141"))],
    "Otter's region": [code(region("a = 4141", lead="# "))],
    "region, no prompt": [code("# BEGIN SOLUTION NO PROMPT\na = 4141\n# END SOLUTION")],
    "graded region": [code(f"b = 1\n{region('a = 4141')}", nbgrader=ANSWER)],
    "two regions": [code(f"{region('a = 4141')}\nb = 1\n{region('c = 4141')}")],
    "function": [code(f"def f():\n{region('return 4141', indent='    ')}")],
    "method": [code(f"class A:\n    def f(self):\n{region('return 4141', indent=8 * ' ')}")],
    "loop after a def": [
        code(f"def f():\n    pass\nfor i in range(2):\n{region('a = 4141', indent='    ')}")
    ],
    "while": [code(f"a = 0\nwhile a < 3:\n{region('a += 4141', indent='    ')}")],
    "while, one line": [code("a = 0\nwhile a < 3:\n    a = a + 4141  # SOLUTION")],
    "in a list": [code(f"a = [\n{region('4141,', indent='    ')}\n]")],
    "marks at the margin": [
        code("def f():\n### BEGIN SOLUTION\n    return 4141\n### END SOLUTION")
    ],
    "hidden tests": [code(f"assert 1\n{region('assert 4141', 'HIDDEN TESTS')}", nbgrader=TESTS)],
    "scheme in code": [code(region("# 4141", "MARK SCHEME"))],
    "scheme": [text("Ask.\n\n=== BEGIN MARK SCHEME ===\n\n4141\n\n=== END MARK SCHEME ===")],
    "tight scheme": [text("Ask.\n=== BEGIN MARK SCHEME ===\n4141\n=== END MARK SCHEME ===")],
    "prose region": [text(f"Ask.\n\n{region('4141')}", nbgrader=ANSWER)],
    "HTML comments": [text("<!-- BEGIN SOLUTION -->\n4141\n<!-- END SOLUTION -->")],
    "region in a listing": [text(f"```python\n{region('a = 4141')}\n```")],
    "raw cell": [new_raw_cell(region("4141"))],
    "graded code": [code("a = 4141", nbgrader=ANSWER)],
    "graded prose": [text("4141", nbgrader=ANSWER)],
    "graded, with a line": [code("a = 4141\nb = 1  # SOLUTION", nbgrader=ANSWER)],
    "tagged code": [code("a = 4141", tags=["solution"])],
    "tagged prose": [text("4141", tags=["Solution"])],
    "caption": [code("a = 1  # SOLUTION", mystnb={"figure": {"caption": "4141"}})],
    "output": [new_code_cell("a = 1", outputs=[new_output("stream", text="4141")])],
    "pasted": [
        new_markdown_cell(
            ":::{solution} a\n![](attachment:a.png)\n:::",
            attachments={"a.png": {"image/png": "4141"}},
        )
    ],
    "colons": [text(":::{solution} a\n4141\n:::")],
    "a space": [text("::: {solution} a\n4141\n:::")],
    "tildes": [text("~~~{solution} a\n4141\n~~~")],
    "backticks": [text("```` {solution} a\n```python\n4141\n```\n4141\n````")],
    "holds a note": [text("::::{solution} b\n:::{note}\n4141\n:::\n4141\n::::")],
    "in a note": [text("::::{note}\n:class: tip\n\nAsk.\n:::{solution} b\n4141\n:::\n::::")],
    "in a note with YAML": [
        text("````{note}\n---\nclass: tip\n---\nAsk.\n```{solution} b\n4141\n```\n````")
    ],
    "in a list item": [text("1. Ask.\n\n   :::{solution} b\n   4141\n   :::\n2. More.")],
    "in a quotation": [text("> ```{solution} b\n> 4141\n> ```")],
    "under a label": [text(f"**Solution:**\n\n{region('4141', lead='')}")],
    "under a heading": [text("### Answer"), text("4141", nbgrader=ANSWER)],
    "gated": [
        text("Ask.\n::: {solution-start} a\n:::\n4141"),
        code("print(4141)"),
        code("a = 4141  # SOLUTION"),
        text("4141\n~~~{solution-end}\n~~~\nMore."),
    ],
}
DOUBTFUL = {
    "hidden cell": [code("# HIDDEN\nassert 4141")],
    "hidden test": [code("## Hidden Test ##\nassert 4141")],
    "to remove": [code("4141", nbgrader={"remove": True})],
    "ignored line": [code("a = 4141  # IGNORE")],
    "ignored region": [code(region("a = 4141", "IGNORE", lead="# "))],
    "ignored cell": [code("## Ignore ##\na = 4141")],
    "ignored prose": [text("## Ignore ##\n4141")],
    "seed": [code("import random\nrandom.seed(4141)  # SEED")],
    "prompt": [code('a = 4141\n""" # BEGIN PROMPT\na = ...\n""" # END PROMPT')],
    "autotest": [code("### AUTOTEST f(4141)")],
    "hashed autotest": [code("### HASHED AUTOTEST f(4141)")],
    "test settings": [code('""" # BEGIN TEST CONFIG\nhidden: true\n""" # END TEST CONFIG\n4141')],
    "master": [new_raw_cell("# ASSIGNMENT CONFIG\nseed: 4141")],
    "question": [new_raw_cell("# BEGIN QUESTION\nname: q1"), code("a = 4141")],
    "block of cells": [
        new_raw_cell("# BEGIN SOLUTION"),
        text("4141"),
        new_raw_cell("# END SOLUTION"),
    ],
    "block of tests": [new_raw_cell("# BEGIN TESTS"), code("4141"), new_raw_cell("# END TESTS")],
    "Otter's tag": [text("4141", tags=["otter_assign_solution_cell"])],
    "Otter's answer": [text("**SOLUTION:** 4141")],
    "another tag": [code("4141", tags=["solutions"])],
    "exercise2": [code("4141", solution2="hidden")],
    "no end": [code("### BEGIN SOLUTION\na = 4141")],
    "no beginning": [code("a = 4141\n### END SOLUTION")],
    "crossed": [code("### BEGIN SOLUTION\na = 4141\n### END HIDDEN TESTS")],
    "ends on code": [code("# BEGIN SOLUTION\na = 4141  # END SOLUTION")],
    "with a remark": [code("### BEGIN SOLUTION (2 marks)\na = 4141\n### END SOLUTION (2 marks)")],
    "line with a remark": [code("a = 4141  # SOLUTION: part b")],
    "in a docstring": [
        code('def f():\n    """\n    BEGIN SOLUTION\n    4141\n    END SOLUTION\n    """')
    ],
    "alone": [code("# SOLUTION\na = 4141")],
    "half a statement": [code(f"{region('if 4141:')}\n    pass\nelse:\n    pass")],
    "not Python": [code("%%bash\nif [ 1 ]; then echo 4141; fi  # SOLUTION")],
    "line in a listing": [text("```python\na = 4141  # SOLUTION\n```")],
    "SOLUTON": [code("a = 4141  # SOLUTON")],
    "SOLUTIONS": [code("### BEGIN SOLUTIONS\na = 4141\n### END SOLUTIONS")],
    "BEGINSOLUTION": [code("#BEGINSOLUTION\na = 4141\n#ENDSOLUTION")],
    "BEIGN": [code("### BEIGN SOLUTION\na = 4141\n### EDN SOLUTION")],
    "START": [code("### START SOLUTION\na = 4141\n### STOP SOLUTION")],
    "backwards": [code("# SOLUTION BEGIN\na = 4141\n# SOLUTION END")],
    "ANSWER": [code("### BEGIN ANSWER\na = 4141\n### END ANSWER")],
    "one TEST": [code("### BEGIN HIDDEN TEST\nassert 4141\n### END HIDDEN TEST")],
    "MARKING": [text("=== BEGIN MARKING SCHEME ===\n4141\n=== END MARKING SCHEME ===")],
    "NOPROMPT": [code("a = 4141  # SOLUTION NOPROMPT")],
    "two colons": [text("::{solution} a\n4141\n::")],
    "no braces": [text(":::solution\n4141\n:::")],
    "soluton": [text(":::{soluton} a\n4141\n:::")],
    "unclosed": [text(":::{solution} a\n4141")],
    "closed too soon": [text(":::{solution} a\n:::{note}\nSee.\n:::\n4141\n:::")],
    "commented out": [text("% :::{solution} a\n% 4141\n% :::")],
    "indented": [text("Ask.\n\n    :::{solution} a\n    4141\n    :::")],
    "reStructuredText": [text("```{eval-rst}\n.. solution:: a\n\n   4141\n```")],
    "admonition": [text(":::{admonition} Solution\n:class: dropdown\n4141\n:::")],
    "details": [text("<details><summary>Solution</summary>\n\n4141\n</details>")],
    "details on a line": [text("<details><summary>Solution</summary>4141</details>")],
    "click": [text("<details>\n<summary><b>Click for solution</b></summary>\n4141\n</details>")],
    "bold label": [text("Ask.\n\n**Solution.** 4141")],
    "italic label": [text("Ask.\n*Solution.* 4141")],
    "bold answer": [text("**Answer:** 4141")],
    "heading": [text("## Solution to exercise 2"), code("4141")],
    "plural": [text("### Answers for the exercises"), code("4141")],
    "model": [text("### Model solution\n4141")],
    "remark in HTML": [text("4141 <!-- SOLUTION -->")],
    "instructor's tag": [code("4141", tags=["instructor"])],
    "only a start": [text(":::{solution-start} a\n:::\n4141")],
    "only an end": [text("4141\n:::{solution-end}\n:::")],
    "two starts": [text(2 * ":::{solution-start} a\n:::\n" + "4141\n:::{solution-end}\n:::")],
}
ORDINARY = [
    code(
        "# the solution is smooth\nsolution = 1  # exact solution\nprint('the solution', solution)"
    ),
    code("# Solution of the linear system\nx = 1  # type: ignore\n# end of the loop\n# Begin here"),
    code("resolution = 2  # resolution\nn = 3  # hidden layers\nk = 4  # seed\n# test the scheme"),
    text("## The solution is smooth\n\nWe begin with a\nsolution\nof Laplace's equation."),
    text("**The weak solution.** It exists.\n\n## Answering the paper\n\nOur **answer** is yes."),
    text("Write `### BEGIN SOLUTION` above it, or `# SOLUTION` after it."),
    text("A lecture's text, folded away.", hidden=True, heading_collapsed=True),
    text("\\begin{align}\na &= 1\n\\end{align}"),
    code("x = 1", tags=["hide-input"], nbgrader=TESTS, jupyter={"source_hidden": True}),
]
#: The titles among those that have the word "solution", and so get a note.
TITLES = ["# the solution is", "# Solution of the", "## The solution is", "**The weak solution.**"]
SPELLINGS = {
    "as it is": lambda source: source,
    "tabs": lambda source: source.replace("    ", "\t").replace("  #", "\t#"),
    "CRLF": lambda source: source.replace("\n", "\r\n"),
    "other case": lambda source: (
        source.replace("{solution", "{Solution")
        .replace("BEGIN ", "Begin ")
        .replace("END ", "end ")
        .replace("SOLUTION", "solution")
        .replace("HIDDEN", "Hidden")
        .replace("MARK SCHEME", "Mark scheme")
    ),
}


def spelt(cells, spelling):
    cells = [
        nbformat.from_dict(cell | {"source": SPELLINGS[spelling](cell.source)}) for cell in cells
    ]
    return new_notebook(cells=cells)


def both(notebook, folder):
    (folder / "lab.ipynb").write_text(json.dumps(notebook))
    for cell in (edition := read(folder / "lab.ipynb")).cells:
        cell.id = "x"  # a random one might hold the answer
    return split(edition, "lab.ipynb")


def run(notebook):
    names = {"get_ipython": Mock()}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(TransformerManager().transform_cell(cell.source), names)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("case", HONOURED)
def test_an_answer_goes_and_its_stub_runs(case, spelling, tmp_path):
    cells = HONOURED[case]
    full, student, questions, _ = both(spelt(cells, spelling), tmp_path)
    assert "4141" not in json.dumps(student) and not questions
    # To say that the page is public overrules no mark.
    assert "4141" not in json.dumps(both(spelt([PUBLIC, *cells], spelling), tmp_path).student)
    assert "4141" in json.dumps(full) or case == "output"
    for cell in full.cells:
        assert not any(mark in cell.source.upper() for mark in ("BEGIN", "# SOLUTION", "END SOL"))
    run(student)
    run(full)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("case", DOUBTFUL)
def test_any_other_mark_is_a_question_with_both_replies(case, spelling, tmp_path):
    notebook = spelt(DOUBTFUL[case], spelling)
    full, _, questions, _ = both(notebook, tmp_path)
    assert "4141" in json.dumps(full) and questions
    if case != "only a start":  # which hides all the rest of its page, and has to be mended
        for file, place, said in questions:
            assert file == "lab.ipynb" and place.startswith("cell ") and said.startswith("line ")
            assert "mark it" in said and "tag the cell `public`" in said
        offered = all("PUBLIC PAGE" in question.text for question in questions)
        assert offered != bool(both(spelt([*DOUBTFUL[case], PUBLIC], spelling), tmp_path).questions)
        for cell in notebook.cells:
            cell.metadata["tags"] = [*cell.metadata.get("tags", []), "public"]
        assert not both(notebook, tmp_path).questions


@pytest.mark.parametrize("cell", [text("## Solution\nWe integrate."), code("# Solution\nx = 1")])
def test_a_worked_example_is_shown_whole_once_it_is_public(cell, tmp_path):
    tagged = nbformat.from_dict(cell | {"metadata": {"tags": ["public"]}})
    for cells in ([tagged], [cell, PUBLIC], [cell, code("# PUBLIC PAGE")]):
        _, student, questions, _ = both(new_notebook(cells=cells), tmp_path)
        assert student.cells[0].source == cell.source and not questions


def test_half_a_mark_needs_its_own_cells_reply_and_the_whole_marks_still_hide(tmp_path):
    source = f"### BEGIN SOLUTION\na = 1\n### END SOLUION\n{region('b = 4141')}"
    (question,) = both(new_notebook(cells=[PUBLIC, code(source)]), tmp_path).questions
    assert "no line END SOLUTION" in question.text and "PUBLIC PAGE" not in question.text
    student = both(new_notebook(cells=[code(source, tags=["public"])]), tmp_path).student
    assert "a = 1" in student.cells[0].source and "4141" not in json.dumps(student)


def test_a_comment_that_may_be_a_mark_by_chance_hides_and_has_a_note(tmp_path):
    line = "x = np.linalg.solve(A, b)  # solution"
    _, student, questions, (note,) = both(new_notebook(cells=[code(line)]), tmp_path)
    assert student.cells[0].source == "x = ..." and not questions
    assert note.place == "cell 1, line 1" and line in note.text and "`public`" in note.text
    _, student, questions, notes = both(new_notebook(cells=[code(line, tags=["public"])]), tmp_path)
    assert student.cells[0].source == line and not questions and not notes


@pytest.mark.parametrize("cell", ORDINARY)
def test_ordinary_words_stop_nothing(cell, tmp_path):
    full, student, questions, notes = both(new_notebook(cells=[cell]), tmp_path)
    assert [kept.source for kept in full.cells + student.cells] == [cell.source] * 2
    assert not questions
    assert [note.place for note in notes] == [
        "cell 1, line 1" for title in TITLES if title in cell.source
    ]


def test_every_doubtful_cell_is_reported_at_once_with_the_mark_that_was_meant(tmp_path):
    one, two = both(
        new_notebook(cells=DOUBTFUL["one TEST"] + DOUBTFUL["MARKING"]), tmp_path
    ).questions
    assert "BEGIN HIDDEN TESTS" in one.text and "BEGIN MARK SCHEME" in two.text


def test_a_slip_after_code_is_taken_for_a_statements_mark(tmp_path):
    (question,) = both(new_notebook(cells=DOUBTFUL["SOLUTON"]), tmp_path).questions
    assert "Was it to be SOLUTION?" in question.text


def test_code_below_a_blank_to_fill_in_has_a_note_until_it_is_marked(tmp_path):
    source = "# x = <FILL IN>\nx = 4141"
    assert "<FILL IN>" in both(new_notebook(cells=[code(source)]), tmp_path).notes[0].text
    assert not both(new_notebook(cells=[code(f"{source}  # SOLUTION")]), tmp_path).notes


def test_a_master_notebook_is_sent_to_otter(tmp_path):
    (question,) = both(new_notebook(cells=DOUBTFUL["question"]), tmp_path).questions
    assert "line 1: # BEGIN QUESTION" in question.text and "`otter assign`" in question.text


@pytest.mark.parametrize(
    "case, left",
    [
        ("unpacked", ["x, y = ..., ...\nx, y"]),
        ("first line", ["a = ..."]),
        ("no prompt", []),
        ("return", ["def f(x):\n    # YOUR CODE HERE\n    raise NotImplementedError"]),
        ("hidden tests", ["assert 1"]),
        ("graded prose", ["YOUR ANSWER HERE"]),
        ("gated", ["Ask.", "a = ...", "More."]),
    ],
)
def test_what_a_student_is_left_with(case, left, tmp_path):
    student = both(new_notebook(cells=HONOURED[case]), tmp_path).student
    assert [cell.source.strip() for cell in student.cells] == left


def split_cells(*cells, **metadata):
    notebook = new_notebook(cells=list(cells), metadata=metadata)
    for cell in notebook.cells:
        cell.metadata["place"] = "a cell"
    return split(notebook, "lab.ipynb")


BARE = '''def trap(f, a, b, n):
    """Integrate."""
    # YOUR CODE HERE
    raise NotImplementedError()'''
GIVEN = BARE.replace("    # YOUR", "    h = (b - a) / n\n    # YOUR")
RELEASED = ANSWER | {"checksum": "62f19d955d7f42e556a46cce99f955f7"}  # nbgrader's own, for GIVEN


@pytest.mark.parametrize(
    "cell",
    [
        code(BARE, nbgrader=ANSWER),
        code(GIVEN, nbgrader=RELEASED),
        text("YOUR ANSWER HERE", nbgrader=ANSWER),
    ],
)
def test_a_stub_is_left_alone(cell):
    (kept,) = split_cells(cell).student.cells
    assert kept.metadata.pop("may_fail", False) == (cell.cell_type == "code")
    assert kept == cell


@pytest.mark.parametrize("about", [ANSWER, RELEASED])
@pytest.mark.parametrize(
    "source",
    [
        GIVEN.replace("raise NotImplementedError()", "return 4141"),
        BARE.replace("    # YOUR", "    return 4141\n    # YOUR"),
        f"{BARE}\n    # It is 4141.",
        f"{BARE}\nx = 4141",
        "# YOUR CODE HERE\nx = 4141",
        "YOUR ANSWER HERE\n\n4141",
    ],
)
def test_an_answer_that_was_typed_into_a_stub_goes(source, about):
    for cell in code(source, nbgrader=about), text(source, nbgrader=about):
        assert "4141" not in split_cells(cell).student.cells[0].source


@pytest.mark.parametrize("case", HONOURED)
def test_a_students_version_has_nothing_more_to_lose(case, tmp_path):
    student = both(new_notebook(cells=HONOURED[case]), tmp_path).student
    again = split(student, "lab.ipynb")
    assert again.student == student and not again.questions


def test_a_cell_keeps_its_id_and_only_the_metadata_that_we_know():
    known = {"nbgrader": ANSWER, "editable": True, "deletable": False, "tags": ["wide"]}
    known |= {"jupyter": {"source_hidden": True}, "slideshow": {"slide_type": "-"}, "load": "a.py"}
    caption = {"mystnb": {"figure": {"caption": "A wave"}}}
    unknown = {"user_expressions": [{"result": "4141"}]}
    cells = [text("Ask.", **caption, **unknown), code("a = 1", **known, **caption, **unknown)]
    question, stub = split_cells(*cells).student.cells
    assert [question.id, stub.id] == [cell.id for cell in cells]
    assert question.metadata == caption | {"place": "a cell"}
    assert stub.metadata == known | {"place": "a cell", "may_fail": True}


def test_a_notebook_keeps_only_the_metadata_that_we_know():
    known = {"mystnb": {"execution_mode": "off"}, "extras": ["fem"], "orphan": True}
    full, student, _, _ = split_cells(code("a = 1"), **known, papermill={"a": 4141})
    assert student.metadata == known and "papermill" in full.metadata


def test_a_cell_that_nbgrader_knows_stays_even_if_nothing_is_left_of_it():
    cells = [code(region("assert 4141", "HIDDEN TESTS"), nbgrader=TESTS)]
    cells += [text(":::{solution-start} a\n:::"), code("a = 4141", nbgrader=ANSWER)]
    student = split_cells(*cells, text(":::{solution-end}\n:::")).student
    left = [(cell.source, cell.metadata.nbgrader) for cell in student.cells]
    assert left == [("", TESTS), ("# YOUR CODE HERE", ANSWER)]


def test_a_footnote_or_a_link_that_only_a_solution_uses_goes_with_it():
    page = "Ask[^both] for `a[key]`.\n\n:::{solution} a\nSee[^both][^own], and [this][Key].\n:::"
    below = (
        "[^both]: Shared, with [a link].\n\n[^own]: 4141\n\n    4141, and [more].\n\nThe end.\n\n"
        "[key]: https://example.org/4141\n[more]:\n  https://example.org/4141\n"
        "[a link]: https://example.org/shared\n[unused]: https://example.org/unused"
    )
    for cells in [text(page), text(below)], [text(f"{below}\n\n{page}")]:
        full, student, _, _ = split_cells(*cells)
        left = "\n".join(cell.source for cell in student.cells)
        assert "4141" not in left and full.cells == cells
        assert all(words in left for words in ("Shared", "The end.", "/shared", "/unused"))


@pytest.mark.parametrize(
    "answer",
    [
        code("a = 1  # SOLUTION"),
        code("a = 1  # SOLUTION NO PROMPT"),
        code(BARE, nbgrader=ANSWER),
        text(":::{solution} a\nOne.\n:::"),
    ],
)
def test_students_get_saved_outputs_only_above_the_first_answer(answer):
    def saved(said):
        outputs = [new_output("stream", text=said)]
        return new_code_cell("print(a)", outputs=outputs, execution_count=1)

    above, below = saved("shown"), saved("4141")
    full, student, _, _ = split_cells(above, answer, below)
    assert student.cells[0] == above and full.cells[-1] == below
    assert student.cells[-1].outputs == [] and student.cells[-1].execution_count is None
