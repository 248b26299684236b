"""Titles that may stand above an answer which has no mark.

A title announces an answer if, up to any colon, it is the word "answer" or "solution" and says at
most whose it is, which exercise it is for, and how to open it. Such a label stops the student
edition, and any other title with one of the two words gets a note. Neither happens if what
follows is a place for the student's own answer.
"""

import re

from nbformat import NotebookNode

from press.editions import stubs
from press.editions.versions import Versions, joined
from press.pages.titles import Title, titles

_WORD = r"(answer|solution|soln)s?"

# The parts of a label. They match words in lower case, each of which ends with a space.
_WHOSE = r"(model|sample|suggested|worked|official|(instructor|teacher)(s| s)?) "
_NUMBER = r"(\d+|[a-h]|i|ii|iii|iv|v|vi) "
#: These name an exercise by themselves. A "problem" may be Dirichlet's, so it needs a number.
_EXERCISE = (
    r"((exercise|question|homework|assignment|quiz|exam|worksheet|problem set)s? |problems "
    rf"|(problem|parts?|task|lab|sheet|ex|hw|q) (?={_NUMBER}))"
)
_LITTLE_WORD = r"(the|this|these|all|any|both|each|every|either|only|in|of|from|with|using) "
_KIND_OF_QUESTION = rf"((?!{_LITTLE_WORD})[a-z]+ ){{1,2}}question {_NUMBER}"
_WHICH = rf"({_EXERCISE}|{_NUMBER})"
_WHAT_FOR = rf"((to|for|of) (the )?(?={_EXERCISE})|to (?={_NUMBER})|{_KIND_OF_QUESTION})"
_LABEL = rf"{_WHICH}*({_WHOSE})?{_WORD} (key )?{_WHAT_FOR}?{_WHICH}*((points?|marks?) )?"
_HOW_TO_OPEN = r"((click|here|to|for|show|hide|see|reveal|view|expand|the) )*"
_IN_CODE = re.compile(_LABEL)  # where "show the solution" means to plot it
_IN_PROSE = re.compile(rf"{_HOW_TO_OPEN}{_LABEL}((?=click|show){_HOW_TO_OPEN})?")
#: Here "answer" is a verb.
_INSTRUCTION = re.compile(r"answer (questions|exercises|problems|parts) ")
#: Code that is commented out, such as `answer = 2` or `solution.y`.
_CODE = re.compile(r"\w\s*=|[a-z][.(\[_]\w")
#: What may lie between a title and its text: markup, and a directive's options.
_MARKUP = re.compile(r"^\s*:[\w-]+:.*$|</?[a-z][^>]*>|^\s*[`:~]{3,}\w*\s*$", re.MULTILINE)


def _after_label(title: Title) -> str | None:
    """What a title says after its label, as "Answer: 42" says 42. None if it has no label."""
    if title.in_mid_sentence:
        return None
    label = _IN_CODE if title.tag == "comment" else _IN_PROSE
    for end in re.finditer(r":|\. |$", title.text):
        head = title.text[: end.start()].lower()
        if title.tag == "comment" and _CODE.search(head):
            return None
        words = "".join(f"{word} " for word in re.findall(r"\d+|[^\W\d_]+", head))
        if label.fullmatch(words) and not _INSTRUCTION.search(words):
            return title.text[end.end() :]
    return None


def lines_of_labels(cell: NotebookNode) -> set[int]:
    """The lines of a cell on which an answer is announced."""
    return {title.line for title in titles(cell) if _after_label(title) is not None}


def _following(title: Title, versions: Versions) -> str:
    """What students read after a label, as far as the end of its cell."""
    beside = f"{_after_label(title) or ''} {title.beside}"
    text = _MARKUP.sub("", f"{beside}\n{joined(versions.student[title.line + 1 :])}")
    return text.lstrip("*_:.=- \t\n").strip()


def _is_a_place(text: str) -> bool:
    """Whether a text opens with a place for the student's own answer."""
    return bool(stubs.PROMPT.match(text)) or stubs.is_bare(text)


def _ends_section(title: Title, text: str) -> bool:
    """Whether a text opens with a heading of the title's own rank, or of a higher one."""
    rank = re.fullmatch(r"h(\d)", title.tag)
    return bool(rank and re.match(rf"#{{1,{rank[1]}}} ", text))


def check(cell: NotebookNode, versions: Versions, next_cell: NotebookNode | None) -> None:
    """Record a doubt, or a mention, for each title that speaks of an answer and that students see.

    `next_cell` is the next one that students get.
    """
    for title in titles(cell):
        has_word = re.search(rf"(?<![a-z]){_WORD}(?![a-z])", title.text.lower())
        if not has_word or not versions.students_see(title.line):
            continue
        text = _following(title, versions)
        is_code = cell.cell_type == "code"
        if not text and not is_code and next_cell is not None:
            text, is_code = next_cell.source.strip(), next_cell.cell_type == "code"
            if not text or next_cell.metadata.get("nbgrader", {}).get("solution"):
                continue
        if _is_a_place(title.text) or _is_a_place(text):
            continue
        # It is not plain that an answer follows if nothing does, or if code with a gap does.
        is_empty = not text or (not is_code and _ends_section(title, text))
        has_gap = is_code and stubs.PROMPT.search(text)
        if _after_label(title) is None or is_empty or has_gap:
            versions.mentions.add(title.line)
        else:
            versions.doubt(title.line, "What follows this label has no mark.")
