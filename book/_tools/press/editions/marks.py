"""The marks that set an answer apart: a short list that works, and the slips for them.

`split` acts on the first kind. The second is a doubt, which stops the student edition until its
author replies. So a mark that is merely unknown cannot publish an answer.
"""

import re
from difflib import SequenceMatcher, get_close_matches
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
    r"(BEGIN|END) *(SOLUTION|HIDDEN TESTS|MARK SCHEME|PROMPT|IGNORE|PLUGIN|TESTS?\b)"
    r"|AUTOTEST|# *(SOLUTION(?!S? OF )|(HIDDEN|IGNORE)(?! *[A-Za-z])|SEED *$|ANSWER *$)"
    r"|(?i:#\s*(begin|end)\s+(prompt|plugin|tests|test config)\s*$)"
)
_OTTER_MASTER = re.compile(r"#\s*(assignment\s+config|begin\s+question)\s*$", re.IGNORECASE)
#: A directive that MyST did not take for one: commented out, short of a colon, in another syntax.
_DIRECTIVE = re.compile(
    r"(^\W*\{|[:~`]{3}\{?|^\s*\.\. |\\begin\{|class=\W?) *solution", re.IGNORECASE
)
#: The words in which a slip of the keyboard is looked for.
_VOCABULARY = "begin end solution hidden tests mark scheme prompt ignore".split()
_TOPIC = r"(solution|soln|hidden tests|(mark|marking) scheme)"
_EDGE = r"(begin|start|end|stop|hide)"
#: A mark in other words, or in another order.
_NEARLY_A_MARK = re.compile(rf"({_EDGE} (of )?)?{_TOPIC}( no ?prompt)?( {_EDGE})?")
#: A region's mark with a remark after it, but not "begin solution of the system".
_OPENS_AS_A_MARK = re.compile(rf"(begin|end) ({_TOPIC}|answer)\b(?! of )")
#: Otter's shortest marks, which are ordinary words as soon as another follows.
_ONE_WORD_MARK = re.compile(r"((begin|end) )?(hidden|ignore)")
#: A tag, or a key of a cell's metadata, that has one of these words was meant to hide the cell.
_HIDING_WORDS = set("solution soln hidden ignore instructor instructors teacher teachers".split())
_NBGRADER_KEYS = set(
    "cell_type checksum grade grade_id locked points schema_version solution task".split()
)
#: A longer line is data, which would be slow to search, and is no mark.
_LONGEST_MARKED_LINE = 200
#: How alike, by difflib's ratio, a slip is to the word that was meant. "Soluton" has 0.93, and
#: "soliton", "markov" and "schema", which are words, have 0.83 or less.
_A_SLIP = 0.85
#: A guess at the mark that was meant stops nothing, so it may be bolder.
_A_GUESS = 0.8


def mark(text: str) -> str:
    """The mark that a line or a comment is, or "". Case, spacing and ornament do not count."""
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    return words if words in _MARKS else ""


def is_marked(line: str) -> bool:
    """Whether a line, in any language, opens a region or ends with a statement's mark."""
    if len(line) > _LONGEST_MARKED_LINE or not re.search("begin|solution", line, re.IGNORECASE):
        return False
    last_comment = line.rpartition("#")[2] if "#" in line else ""
    return mark(line).startswith("begin") or mark(last_comment) in STATEMENT_MARKS


def is_otter_master(line: str) -> bool:
    """Whether a line is one that only Otter's master notebooks have."""
    return bool(_OTTER_MASTER.match(line.strip()))


def is_theirs(line: str) -> bool:
    """Whether nbgrader or Otter would find a mark of its own in a line."""
    return bool(_THEIRS.search(line))


@cache
def _respelt(word: str) -> str:
    """The word of a mark that this is a slip for, or else itself. "Resolution" is no slip."""
    for known in _VOCABULARY:
        is_shuffled = sorted(word) == sorted(known)
        starts_alike = word[0] == known[0] or word == known[1:]
        if is_shuffled or (starts_alike and SequenceMatcher(None, known, word).ratio() >= _A_SLIP):
            return known
    return word


def _words(text: str) -> list[str]:
    apart = re.sub(r"^(\W*(?:begin|end))", r"\1 ", text.lower())  # as in BEGINSOLUTION
    return [_respelt(word) for word in re.findall(r"[^\W\d_]+", apart)]


def resembles_a_mark(text: str) -> bool:
    """Whether a comment or a line is a whole mark but for a slip, or for a remark after it."""
    words = " ".join(_words(text))
    before_colon = " ".join(_words(text.partition(":")[0]))
    return bool(
        _NEARLY_A_MARK.fullmatch(before_colon)
        or _OPENS_AS_A_MARK.match(words)
        or _ONE_WORD_MARK.fullmatch(words)
    )


def _prose_resembles_a_mark(line: str) -> bool:
    suspects = re.findall(r"^\W*\{([\w-]+)\}", line)  # a directive's name
    suspects += line.split("#")[1:]
    suspects += [comment.partition("-->")[0] for comment in line.split("<!--")[1:]]
    if not line.lstrip()[:1].islower():  # in mid-sentence, "solution" is only a word
        suspects.append(re.sub(r"</?\w[^>]*>|^\W*\{[\w:-]+\}", " ", line))  # less its markup
    return bool(_DIRECTIVE.search(line)) or any(map(resembles_a_mark, suspects))


def _code_resembles_a_mark(line: str, comment: str) -> bool:
    in_a_string = mark(line).startswith("begin ")
    return in_a_string or any(map(resembles_a_mark, comment.split("#")))


def _guess(line: str, comment: str | None) -> str:
    """A sentence that offers the mark that was probably meant, or ""."""
    if comment and comment != line.strip():  # it follows code
        candidates = sorted(STATEMENT_MARKS)
    else:
        candidates = sorted(_MARKS - set(STATEMENT_MARKS))
    meant = get_close_matches(" ".join(_words(comment or line)), candidates, n=1, cutoff=_A_GUESS)
    return f" Was it to be {meant[0].upper()}?" if meant else ""


def fault_in(line: str, comment: str | None = None) -> str:
    """The doubt about a `line` that may still hold a mark, or "". Prose has None for `comment`."""
    if is_otter_master(line):
        return (
            "This is an Otter master notebook. Run `otter assign` on it, and add the students' "
            "notebook that it makes, without the cells that use `otter` and `grader`."
        )
    if comment is None:
        alike = _prose_resembles_a_mark(line)
    else:
        alike = _code_resembles_a_mark(line, comment)
    if alike or is_theirs(line):
        return f"This looks like a mark, but is not one that works here.{_guess(line, comment)}"
    return ""


def _is_for_hiding(name: str) -> bool:
    """Whether a tag, or a key of a cell's metadata, seems meant to keep the cell from students."""
    if name.lower() == "answer" or resembles_a_mark(name):
        return True
    return not _HIDING_WORDS.isdisjoint(_words(name))


def fault_of(cell: NotebookNode) -> str:
    """The doubt about a cell that seems marked as a whole, in a way that does not work, or ""."""
    if re.match(r"##?\s*ignore[ \t#]*$", cell.source, re.IGNORECASE | re.MULTILINE):
        return "Otter drops a cell that starts like this."
    tags = [tag for tag in cell.metadata.get("tags", []) if tag.lower() != "solution"]
    # Collapsible headings leave the key "hidden" on each cell that is folded away.
    names = [*tags, *(key for key, value in cell.metadata.items() if value and key != "hidden")]
    odd = [n for n in names if _is_for_hiding(n)]
    odd += [f"nbgrader: {key}" for key in cell.metadata.get("nbgrader", {}).keys() - _NBGRADER_KEYS]
    return f"Its tag or metadata '{odd[0]}' hides nothing from students." if odd else ""
