"""Checks that answer a student back, and never stop the notebook."""

import base64
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["check", "close", "expect", "seal", "veil"]

RIGHT, UNTRIED = "Right.", "Not yet attempted."
#: An answer exactly at the limit of its tolerance, as 2.52 is for 2.525, must not fail by rounding.
_SLACK = 1 + 1e-9
#: All that `check` has said, for the book's own tests.
verdicts: list[str] = []


@contextmanager
def check(*answers: object) -> Iterator[None]:
    """Run some assertions about `answers`, and print a verdict in place of any exception.

    An answer is not yet attempted while it is ``...``, or a function that raises
    ``NotImplementedError``. Use `expect` for numbers. Give any other assertion a message that is
    true whenever it fails.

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


def expect(
    found: object,
    right: ArrayLike,
    name: str | list[str] = "The answer",
    *,
    rtol: float = 0,
    atol: float = 0,
    slips: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Inside `check`, hold an answer to the accuracy that its exercise states.

    Parameters
    ----------
    found : number, list or array
        The student's answer. Its container does not matter, and nor do axes of length 1.
    right : array_like or str
        The right answer, or its `veil`.
    name : str or list of str
        What to call the answer in a message, or each of its numbers.
    rtol, atol : float
        Each number may be off by ``atol + rtol * abs(right)``. With neither it must be exact, and
        the message does not say which way it is off.
    slips : dict, optional
        For each mistake that you foresee, your advice and the answer that the mistake gives. The
        advice is shown only for that answer. Any other is told how far off it is.

    Examples
    --------
    >>> for area in (3.14, [3.1416], 6.28, 3.24):
    ...     with check(area):
    ...         expect(area, np.pi, "area", rtol=0.01, slips={"That is the perimeter.": 2 * np.pi})
    Right.
    Right.
    Not right yet. That is the perimeter.
    Not right yet. area is about 3% too high.
    """
    names, name = name, name if isinstance(name, str) else "The answer"
    answer, truth = _numbers(found, name), _unveiled(right)
    if answer.shape != truth.shape:
        raise AssertionError(f"{name} should be {_form(truth)}, and is {_form(answer)}.")

    def misses(target: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.abs(answer - target) > _SLACK * (atol + rtol * np.abs(target))

    if not misses(truth).any():
        return
    for advice, outcome in (slips or {}).items():
        if not misses(_unveiled(outcome)).any():
            raise AssertionError(advice)
    room = atol + rtol * np.abs(truth)
    excess = np.abs(answer - truth) / (room + 1e-200) if rtol or atol else misses(truth)
    worst = np.unravel_index(np.argmax(excess), truth.shape)
    if worst:
        name = f"{name}{list(map(int, worst))}" if isinstance(names, str) else names[worst[0]]
    how = _how_far(answer[worst], truth[worst], atol) if rtol or atol else "is not the right one"
    raise AssertionError(f"{name} {how}.")


def _numbers(found: object, name: str) -> NDArray[np.float64]:
    """An answer as an array of real numbers, without its axes of length 1."""
    if found is None:
        raise AssertionError(f"{name} is None. Is a return missing?")
    if isinstance(found, Iterator):
        found = list(found)
    try:
        items = np.asarray(found, dtype=object)
        if any(item is ... for item in items.flat):
            raise NotImplementedError
        # Items may themselves be arrays of one number, as in [jnp_zeros(1, 1), 2.0].
        numbers = np.array([complex(np.asarray(item).item()) for item in items.flat])
    except (TypeError, ValueError):
        raise AssertionError(f"{name} should be made of numbers, and is {found!r:.60}.") from None
    if not np.isfinite(numbers).all():
        raise AssertionError(f"{name} holds a number that is infinite, or NaN.")
    if (np.abs(numbers.imag) > 1e-9 * np.abs(numbers)).any():  # scipy.linalg.eig gives x + 0j
        raise AssertionError(f"{name} should be real, and is complex.")
    return numbers.real.reshape(items.shape).squeeze()


def _form(numbers: NDArray[np.float64]) -> str:
    if numbers.ndim > 1:
        return f"an array of shape {numbers.shape}"
    return f"a list of {numbers.size} numbers" if numbers.ndim else "one number"


def _how_far(found: float, right: float, atol: float) -> str:
    """How `found` differs from `right`, to one figure, so as not to give it away."""

    def roughly(number: float, figures: int = 1) -> str:
        return f"{float(f'{number:.{figures}g}'):g}"

    way = "high" if found > right else "low"
    if abs(right) <= atol or found == 0:
        return f"is too {way}"
    if found * right < 0:
        return "has the wrong sign"
    ratio = found / right
    if right < 0:  # "too high" could be read either way
        way = "large in size" if ratio > 1 else "small in size"
    if max(ratio, 1 / ratio) >= 1.95:  # which rounds to 2
        return f"is about {roughly(max(ratio, 1 / ratio), 2)} times too {way}"
    return f"is about {roughly(100 * abs(ratio - 1))}% too {way}"


def veil(answer: ArrayLike) -> str:
    """Some numbers to seven digits, in a form that `expect` can read and a glance cannot.

    >>> veil([1, 2])
    'AACAPwAAAEA='
    """
    return base64.b64encode(np.ravel(answer).astype("<f4").tobytes()).decode()


def _unveiled(answer: ArrayLike) -> NDArray[np.float64]:
    if isinstance(answer, str):
        # By way of the shortest decimals, so that 0.1 comes back as 0.1.
        answer = np.frombuffer(base64.b64decode(answer), "<f4").astype(str)
    return np.asarray(answer).astype(float).squeeze()


def close(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether they have one shape, and agree to this part of the largest `expected`.

    It cannot say how an answer is wrong, so prefer `expect`.
    """
    if found is None:
        raise AssertionError("The answer is None. Is a return missing?")
    found, expected = np.squeeze(found), np.squeeze(expected)
    if found.shape != expected.shape:
        raise AssertionError(f"The answer should have shape {expected.shape}, not {found.shape}.")
    return bool(np.abs(found - expected).max() <= tolerance * np.abs(expected).max())


def seal(answer: ArrayLike, digits: int = 3) -> str:
    """A code for some numbers to so many `digits`, with which a check need not show them.

    It fails a right answer that happens to round the other way, so prefer `veil`.

    >>> seal(3.1416) == seal(3.14) != seal(3.15)
    True
    """
    text = " ".join(f"{value + 0.0:.{digits}g}" for value in np.ravel(np.asarray(answer, float)))
    return hashlib.sha256(text.encode()).hexdigest()[:6]
