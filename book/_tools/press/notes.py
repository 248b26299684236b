"""What a build tells its author: failures, which stop it, and notes, which do not.

A failure is a cell that raises, an answer that might reach students, a file that cannot be read or
a size past its limit. All else is a note, and with STRICT=1 a note is a failure too.
"""

import os
import re
import textwrap
from itertools import groupby
from typing import NamedTuple


class Remark(NamedTuple):
    """Some words on a file, and on a place in it such as "cell 3". Either may be unknown."""

    file: str
    place: str
    text: str


notes: set[Remark] = set()
failures: set[Remark] = set()
#: The notes that show only when several pages are read together, as that on a duplicate label does.
across_pages: set[Remark] = set()


def is_strict() -> bool:
    """Whether the book is held to our own standard."""
    return os.environ.get("STRICT", "") not in ("", "0")


def note(file: str, place: str, text: str) -> None:
    """Say what could not be built as it was written, and what stands there instead."""
    notes.add(Remark(file, place, text))


def fail(file: str, place: str, text: str) -> None:
    """Give an error and its fix. The build goes on as far as `stop_if_failed`, to find the rest."""
    failures.add(Remark(file, place, text))


def _in_order(remarks: set[Remark]) -> list[Remark]:
    def position(remark: Remark) -> tuple[str, list[int], str]:
        numbers = [int(number) for number in re.findall(r"\d+", remark.place)]  # 2 before 10
        return remark.file, numbers, remark.text

    return sorted(remarks, key=position)


def failures_in_words() -> list[str]:
    """A paragraph on each failure so far."""
    return [
        f"{', '.join(filter(None, (file, place)))}:\n{textwrap.indent(text, '  ')}"
        for file, place, text in _in_order(failures)
    ]


def stop_if_failed() -> None:
    """Stop with every failure so far, and with no traceback."""
    if failures:
        raise SystemExit("\n\n".join(["\nThe build stopped, because of:", *failures_in_words()]))


def give_notes() -> None:
    """Print the notes by file. They come last of all, where they will be seen."""
    for file, remarks in groupby(_in_order(notes), lambda remark: remark.file):
        print(f"\nNotes on {file or 'the book'}:")
        for _, place, text in remarks:
            said = f"{place}: {text}" if place else text
            print("  " + said.replace("\n", "\n    "), flush=True)


def stop_if_strict() -> None:
    """With STRICT=1, give the notes and stop, if there are any."""
    if notes and is_strict():
        give_notes()
        raise SystemExit("\nThe build failed, because STRICT=1 makes an error of each note above.")
