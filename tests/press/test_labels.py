"""A title that plainly announces an answer stops the student edition. Any other is only noted."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from press.editions.split import split


def code(source, **metadata):
    return new_code_cell(source, metadata={"place": "cell 1", **metadata})


def text(source, **metadata):
    return new_markdown_cell(source, metadata={"place": "cell 1", **metadata})


def both(*cells):
    return split(new_notebook(cells=list(cells)), "lab.ipynb")


KINDS = {
    "heading": lambda title: text(f"### {title}\n\n4141"),
    "page's title": lambda title: text(f"# {title}\n\n## First\n\n4141"),
    "underlined": lambda title: text(f"{title}\n---\n4141"),
    "HTML heading": lambda title: text(f'<h3 id="a">{title}</h3>\n\n4141'),
    "dropdown": lambda title: text(f"```{{dropdown}} {title}\n4141\n```"),
    "admonition": lambda title: text(f":::{{admonition}} {title}\n:class: tip\n4141\n:::"),
    "tab": lambda title: text(f"::::{{tab-set}}\n:::{{tab-item}} {title}\n4141\n:::\n::::"),
    "summary": lambda title: text(f"<details>\n<summary>{title}</summary>\n\n4141\n</details>"),
    "bold": lambda title: text(f"Ask.\n\n**{title}** 4141"),
    "italic": lambda title: text(f"- _{title}_\n  4141"),
    "comment": lambda title: code(f"# {title}\nx = 4141"),
    "comment in a listing": lambda title: text(f"```python\n# {title}\nx = 4141\n```"),
}
PLAIN = [
    *("Answer", "Solution", "Answer key", "Suggested solution", "model answer", "Answer: 42"),
    *("Solutions to Problem Set 2", "Solution to Exercise 1", "Solution to Exercise 1: heat"),
    *("Answer Question 2", "Answer Coding Question 2", "Exercise 2.1: Solution", "Q3 answer"),
    *("Solution to part (b)", "Instructor's solution", "Answer (2 points)", "Solution 1a"),
]
MENTIONS = [
    *("Exact solution", "The weak solution", "Solution of the linear system", "No solution"),
    *("Answer the following questions", "Answer questions 1 and 2", "Answer the last question 2"),
    *("Exercise 2: Exact solution", "Solution of the model problem", "Solution for test problem 1"),
    *("Reference solution", "Solution (numerical)", "Solution set", "Solution at t = 0"),
    "SOLUTION OF THE LINEAR SYSTEM",
]
GRADED = {"solution": True, "grade": False, "grade_id": "a"}
REGION = "BEGIN SOLUTION\n4141\nEND SOLUTION"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("title", PLAIN)
def test_a_plain_label_stops_with_both_replies(title, kind):
    _, _, (question,), notes = both(KINDS[kind](title))
    assert title in question.text and "mark it" in question.text and "PUBLIC PAGE" in question.text
    assert not notes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("title", MENTIONS)
def test_any_other_title_with_the_word_is_a_note(title, kind):
    cell = KINDS[kind](title)
    _, student, questions, (note,) = both(cell)
    assert title in note.text and "`public`" in note.text and not questions
    assert student.cells[0].source == cell.source


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("title", ["Answer key", "Exact solution"])
def test_either_reply_settles_both_the_question_and_the_note(title, kind):
    cell = KINDS[kind](title)
    assert both(cell, text("<!-- PUBLIC PAGE -->"))[2:] == ([], [])
    cell.metadata.tags = ["public"]
    assert both(cell)[2:] == ([], [])


@pytest.mark.parametrize(
    "cells",
    [
        [text("<details><summary>Solution (click to expand)</summary>\n\n4141\n</details>")],
        [text("**Answer: 42**")],
        [text("***Answer:*** $x = 2$")],
        [text("## Solution to {ref}`ex-1`\n4141")],
        [text("### Answer Coding Question 2"), code("x = 4141")],
        [text("**Answer:** YOUR ANSWER HERE\n**Answer:** 4141")],
        [text("**Answer: 42**\n\nYOUR ANSWER HERE")],
        [code("# Answer: 42")],
    ],
)
def test_other_labels_stop(cells):
    assert len(both(*cells).questions) == 1


@pytest.mark.parametrize(
    "cells",
    [
        [text("### Answer Coding Question 2"), code("x = 4141", nbgrader=GRADED)],
        [text("### Answer Coding Question 2"), code("x = 4141  # SOLUTION")],
        [text("### Answer Coding Question 2"), code("# Write your code here")],
        [text("### Answer Coding Question 2"), code("")],
        [text("### Answer key"), text("4141", tags=["solution"])],
        [text(f":::{{dropdown}} Answer\n:open:\n{REGION}\n:::")],
        [text(f"<details><summary>Answer</summary>\n\n{REGION}\n\n</details>")],
        [text(f"**Your answer:**\n\n{REGION}")],
        [text("*Your answer here*")],
        [text(":::{solution} a\n**Answer: 4141**\n\n## Exact solution\n:::")],
        [code("# model answer\nx = 4141", tags=["solution"])],
        [code("# Answer\n# BEGIN SOLUTION\n# model answer\nx = 4141\n# END SOLUTION")],
        [code("# Solution\ndef f():\n    return 4141  # SOLUTION")],
    ],
)
def test_a_label_may_stand_above_the_students_own_place_or_within_an_answer(cells):
    _, student, questions, notes = both(*cells)
    assert not questions and not notes and not any("4141" in c.source for c in student.cells)
    assert split(student, "lab.ipynb")[2:] == ([], [])


@pytest.mark.parametrize(
    "cells",
    [
        [code("# show the solution\nplot(u)")],
        [code("# answer = 2\nx = 1")],
        [code("# answer[0]\nx = 1")],
        [code("# Now print the\n# answer.\nprint(x)")],
        [code("# Answer"), text("Next, integrate.")],
        [code("# Answer\nh = 0.1\nx = 4141  # SOLUTION")],
        [text("## Answer key\n:::{solution} a\n4141\n:::\n## Further reading\nA book.")],
        [text("We compare it with a\n*suggested solution* from the paper.")],
    ],
)
def test_what_is_not_plain_is_only_noted(cells):
    _, _, questions, notes = both(*cells)
    assert not questions and len(notes) == 1


@pytest.mark.parametrize(
    "cell",
    [
        *map(code, ["# ignore warnings\nx = 1", "# IGNORE WARNINGS", "# begin markov chain"]),
        *map(code, ["# end hidden layers", "# schema", "# soliton", "x = 1  # scheme"]),
        *map(text, ["## Scheme", "Scheme: backward Euler", "## Soliton", "## Resolution"]),
        code("# Run this cell to check your answer.\nassert x", tags=["check"]),
        text("Hidden tests will try other values."),
        text("```{figure} solution.png\n```"),
        code("s = '''\n# Answer\n'''"),
    ],
)
def test_ordinary_words_are_neither_marks_nor_labels(cell):
    assert both(cell)[2:] == ([], [])
