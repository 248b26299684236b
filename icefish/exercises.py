"""Checks that answer a student back, and never stop the notebook."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["check", "close", "seal"]

RIGHT, UNTRIED = "Right.", "Not yet attempted."
#: All that `check` has said, for the book's own tests.
verdicts: list[str] = []


@contextmanager
def check(*answers: object) -> Iterator[None]:
    """Run some assertions about `answers`, and print a verdict in place of any exception.

    An answer is not yet attempted while it is ``...``, or a function that raises
    ``NotImplementedError``. Give each assertion a message that helps, and gives nothing away.

    Examples
    --------
    >>> for side in (..., 3, 4):
    ...     with check(side):
    ...         assert side**2 == 16, "Its square is not the area."
    Not yet attempted.
    Not right yet. Its square is not the area.
    Right.
    """
    verdict = RIGHT
    try:
        yield
    except NotImplementedError:
        verdict = UNTRIED
    except AssertionError as error:
        verdict = f"Not right yet. {error}"
    except Exception as error:
        verdict = f"Not right yet. Trying your answer raised {type(error).__name__}: {error}"
    if any(answer is ... for answer in answers):
        verdict = UNTRIED
    verdicts.append(verdict)
    print(verdict)


def close(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether they have one shape, and agree to this part of the largest `expected`."""
    if found is None:
        raise AssertionError("The answer is None. Is a return missing?")
    found, expected = np.asarray(found), np.asarray(expected)
    if found.shape != expected.shape:
        raise AssertionError(f"The answer should have shape {expected.shape}, not {found.shape}.")
    return bool(np.abs(found - expected).max() <= tolerance * np.abs(expected).max())


def seal(answer: ArrayLike, digits: int = 3) -> str:
    """A code for some numbers to so many `digits`, with which a check need not show them.

    >>> seal(3.1416) == seal(3.14) != seal(3.15)
    True
    """
    text = " ".join(f"{value + 0.0:.{digits}g}" for value in np.ravel(np.asarray(answer, float)))
    return hashlib.sha256(text.encode()).hexdigest()[:6]
