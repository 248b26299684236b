"""Look for many strings in a text at once.

This replaces ``[s for s in strings if s in text]``, which reads the whole text once for each
string. Here it is read once in all, in two steps:

1. NumPy hashes each run of a few characters, and keeps the positions at which a string may start.
2. At each of those, a bisection of the sorted strings says exactly which of them start there.
   It is no slower when thousands begin alike, as the rows of a table do.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

#: How many characters of a string's start are hashed. So long a run seldom matches by chance.
_HEAD = 16
#: Knuth's multiplier, near 2³² over the golden ratio. It mixes every character into the top bits.
_MULTIPLIER = np.uint32(2654435761)
#: The table has 2⁸ slots for each head, so that under one position in 256 is kept by chance.
_SPARE_BITS = 8
#: Positions are hashed this many at a time, so that the arrays stay in the processor's cache.
_BATCH = 65_536


def _code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), dtype="<u4")


def _hashes(rows: NDArray[np.uint32], bits: int) -> NDArray[np.uint32]:
    """A number of so many `bits` for each row of characters."""
    hashes = np.zeros(len(rows), dtype=np.uint32)
    for column in rows.T:
        hashes += column
        hashes *= _MULTIPLIER
    return hashes >> np.uint32(32 - bits)


def _longest_prefixes(ordered: list[str]) -> dict[str, str]:
    """For each of some sorted strings, the longest other one that it starts with, or else ""."""
    prefixes: dict[str, str] = {}
    previous = ""
    for string in ordered:
        prefix = previous
        while not string.startswith(prefix):
            prefix = prefixes[prefix]
        prefixes[string] = prefix
        previous = string
    return prefixes


class Substrings:
    """Some `strings`, prepared so that any number of texts can be searched for them."""

    def __init__(self, strings: Iterable[str]) -> None:
        distinct = set(strings)
        self._short = [string for string in distinct if len(string) < _HEAD]
        self._sorted = sorted(string for string in distinct if len(string) >= _HEAD)
        self._prefix = _longest_prefixes(self._sorted)

        self._longest: dict[str, int] = {}  # the greatest length of a string with each head
        for string in self._sorted:
            head = string[:_HEAD]
            self._longest[head] = max(len(string), self._longest.get(head, 0))

        heads = _code_points("".join(self._longest)).reshape(-1, _HEAD)
        self._bits = min(len(heads).bit_length() + _SPARE_BITS, 32)
        self._is_head = np.zeros(2**self._bits, dtype=bool)
        self._is_head[_hashes(heads, self._bits)] = True

    def found_in(self, text: str) -> set[str]:
        """Those of the strings that are in `text`. Any shorter than a head is sought on its own."""
        found = {string for string in self._short if string in text}
        for start in self._possible_starts(text):
            found.update(self._starting_at(text, start))
        return found

    def _possible_starts(self, text: str) -> Iterator[int]:
        """Every position at which one of the strings starts, and a few others."""
        for offset in range(0, len(text) - _HEAD + 1, _BATCH):
            characters = _code_points(text[offset : offset + _BATCH + _HEAD - 1])
            hashes = _hashes(sliding_window_view(characters, _HEAD), self._bits)
            yield from (offset + np.flatnonzero(self._is_head[hashes])).tolist()

    def _starting_at(self, text: str, start: int) -> Iterator[str]:
        """The strings that `text` has at `start`."""
        length = self._longest.get(text[start : start + _HEAD])
        if length is None:
            return
        passage = text[start : start + length]
        # Whatever sorts between a prefix of the passage and the passage has that prefix too.
        # So each match is the last string that does not sort after the passage, or a prefix of it.
        index = bisect_right(self._sorted, passage)
        string = self._sorted[index - 1] if index > 0 else ""
        while string:
            if passage.startswith(string):
                yield string
            string = self._prefix[string]
