"""The marks that set an answer apart: a short list that works, and all else that looks like one.

`split` acts on the first kind. The second is a doubt, which stops the student edition until its
author replies. So a mark that is merely unknown cannot publish an answer.
"""

import re
from difflib import get_close_matches
from functools import cache

from nbformat import NotebookNode

#: Each goes between a line BEGIN … and a line END ….
REGIONS = ("solution", "hidden tests", "mark scheme")
#: Each is a comment on a statement.
STATEMENT_MARKS = ("solution", "solution no prompt")
_MARKS = {
    *STATEMENT_MARKS,
    *(f"{edge} {region}" for edge in ("begin", "end") for region in REGIONS),
    "begin solution no prompt",
}
#: The reply to every doubt about a page, or about another file. It is a comment on its own line.
PUBLIC = re.compile(r"^\s*(<!--|#+|%|//)\s*PUBLIC (PAGE|FILE)\s*(-->)?\s*$", re.MULTILINE)

#: What nbgrader 0.9 and Otter 7 search for. They do so in raw text, so we must too.
_THEIRS = re.compile(
    r"(BEGIN|END) *(SOLUTION|HIDDEN TESTS|MARK SCHEME|PROMPT|IGNORE|PLUGIN|TEST)"
    r"|AUTOTEST|# *(SOLUTION|HIDDEN|IGNORE|SEED *$|ANSWER *$)"
    r"|(?i:#\s*(begin|end)\s+(prompt|plugin|tests|test config)\s*$)"
)
_OTTER_MASTER = re.compile(r"#\s*(assignment\s+config|begin\s+question)\s*$", re.IGNORECASE)
#: A directive that MyST did not take for one: commented out, short of a colon, in another syntax.
_DIRECTIVE = re.compile(r"(^\W*\{|[:~`]{3}\{?|\.\. |\\begin\{|class=\W?) *solution", re.IGNORECASE)
_TOPICS = {"solution", "soln", "hidden", "scheme", "ignore"}
_VOCABULARY = _TOPICS | set(
    "begin start end stop of no prompt noprompt tests mark marking hide".split()
)
_ANSWERS = {"solution", "soln", "answer", "answers"}
_STAFF = {"instructor", "instructors", "teacher", "teachers"}
_AROUND_AN_ANSWER = set(
    "model sample worked to for of the exercise problem question part click here show see reveal "
    "exercises problems questions ii iii iv".split()
)
_NBGRADER_KEYS = set(
    "cell_type checksum grade grade_id locked points schema_version solution task".split()
)


def mark(text: str) -> str:
    """The mark that a line or a comment is, or "". Case, spacing and ornament do not count."""
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    return words if words in _MARKS else ""


def is_marked(line: str) -> bool:
    """Whether a line, in any language, opens a region or ends with a statement's mark."""
    if len(line) > 200 or not re.search("begin|solution", line, re.IGNORECASE):
        return False
    return (
        mark(line).startswith("begin") or mark("".join(line.split("#")[1:][-1:])) in STATEMENT_MARKS
    )


@cache
def _respelt(word: str) -> str:
    """The word of a mark that this is a slip for, or else itself. "Resolution" is no slip."""
    alike = [known for known in _VOCABULARY if known[0] == word[0] or known[1:] == word]
    return next(iter(get_close_matches(word, alike, 1, cutoff=0.8)), word)


def _words(text: str) -> list[str]:
    apart = re.sub(r"^(\W*(?:begin|end))", r"\1 ", text.lower())  # as in BEGINSOLUTION
    return [_respelt(word) for word in re.findall(r"[^\W\d_]+", apart)]


def resembles_a_mark(text: str) -> bool:
    """Whether a comment, a line or a tag has only a mark's words, or opens as a mark does."""
    words, label = _words(text), _words(text.partition(":")[0])
    opens = words[:1] in (["begin"], ["end"]) and _TOPICS | {"answer", "mark"} >= set(words[1:2])
    return (
        (opens and len(words) > 1)
        or words[:2] == ["hidden", "tests"]
        or bool(_TOPICS & set(label) and _VOCABULARY >= set(label))
    )


def labels_an_answer(label: str) -> bool:
    """Whether a heading, or the words that lead a paragraph in bold, announce an answer."""
    words = {word for word in _words(label) if len(word) > 1}
    return bool(words & _ANSWERS) and words <= _ANSWERS | _AROUND_AN_ANSWER


def fault_in(line: str, comment: str | None = None) -> str:
    """The doubt about a `line` that may still hold a mark, or "". Prose has None for `comment`."""
    if _OTTER_MASTER.match(line.strip()):
        return (
            "This is an Otter master notebook. Run `otter assign` on it, and add the students' "
            "notebook that it makes, without the cells that use `otter` and `grader`."
        )
    if comment is None:  # a title, less its markup. In mid-sentence, "solution" is only a word
        title = re.sub(r"</?\w[^>]*>|^\W*\{[\w:-]+\}", " ", line)
        name = "".join(re.findall(r"^\W*\{([\w-]+)\}", line))  # of a directive
        remarks = [
            *line.split("#")[1:],
            *(part.partition("-->")[0] for part in line.split("<!--")[1:]),
        ]
        suspects = [name, *remarks, "" if line.lstrip()[:1].islower() else title]
        alike = bool(_DIRECTIVE.search(line)) or any(map(resembles_a_mark, suspects))
    else:  # a mark may also have strayed into a string
        alike = any(map(resembles_a_mark, comment.split("#"))) or mark(line).startswith("begin ")
    if not (alike or _THEIRS.search(line)):
        return ""
    after_code = bool(comment) and comment != line.strip()
    pairs = sorted(known for known in _MARKS if after_code == (known in STATEMENT_MARKS))
    meant = get_close_matches(" ".join(_words(comment or line)), pairs, 1, cutoff=0.8)
    guess = f" Was it to be {meant[0].upper()}?" if meant else ""
    return f"This looks like a mark, but is not one that works here.{guess}"


def fault_of(cell: NotebookNode) -> str:
    """The doubt about a cell that seems marked as a whole, in a way that does not work, or ""."""
    if re.match(r"##?\s*ignore", cell.source, re.IGNORECASE):
        return "Otter drops a cell that starts like this."
    tags = [tag for tag in cell.metadata.get("tags", []) if tag.lower() != "solution"]
    # Collapsible headings leave the key "hidden" on each cell that is folded away.
    names = [*tags, *(key for key, value in cell.metadata.items() if value and key != "hidden")]
    odd = [n for n in names if n.lower() == "answer" or (_TOPICS | _STAFF) & set(_words(n))]
    odd += [f"nbgrader: {key}" for key in cell.metadata.get("nbgrader", {}).keys() - _NBGRADER_KEYS]
    return f"Its tag or metadata '{odd[0]}' hides nothing from students." if odd else ""
