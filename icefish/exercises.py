"""Checks that answer a student back, and stop the notebook only for their author's mistake."""

import base64
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["check", "close", "expect", "seal", "veil"]

RIGHT, UNTRIED = "Right.", "Not yet attempted."
#: An answer exactly at the limit of its tolerance, as 2.52 is for 2.525, must not fail by rounding.
_SLACK = 1 + 1e-9
#: All that `check` has said, for the book's own tests.
verdicts: list[str] = []
#: Real or complex numbers.
_Numbers = NDArray[np.inexact[Any]]


class FaultyCheck(ValueError):
    """The check itself is wrong. That is its author's mistake, so `check` lets it through."""


@contextmanager
def check(*answers: object) -> Iterator[None]:
    """Run some assertions about `answers`, and print a verdict in place of any exception.

    An answer is not yet attempted while it is ``...``, or a function that raises
    ``NotImplementedError``. Use `expect` for numbers. Give any other assertion a message that is
    true whenever it fails. Only a faulty call of `expect`, `veil` or `close` still raises.

    Examples
    --------
    >>> for side in (..., 3, 4):
    ...     with check(side):
    ...         assert side**2 == 16, "Its square is not the area."
    Not yet attempted.
    Not right yet. Its square is not the area.
    Right.
    """
    verdict, untried = RIGHT, any(answer is ... for answer in answers)
    try:
        yield
    except FaultyCheck:
        if not untried:  # or else the right answer may have been computed from the blank
            raise
    except NotImplementedError:
        verdict = UNTRIED
    except AssertionError as error:
        verdict = f"Not right yet. {error}"
    except Exception as error:
        verdict = f"Not right yet. Trying your answer raised {type(error).__name__}: {error}"
    if untried:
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
        The right answer, real or complex, or its `veil`.
    name : str or list of str
        What to call the answer in a message, or each of its numbers.
    rtol, atol : float
        Each number may be off by ``atol + rtol * abs(right)``. With neither it must be exact, and
        the message does not say which way it is off.
    slips : dict, optional
        For each mistake that you foresee, your advice and the answer that the mistake gives. The
        advice is shown only for that answer. Any other is told how far off it is.

    Raises
    ------
    ValueError
        Even inside `check`, if `right` or a slip is not made of finite numbers, or if a tolerance
        is negative, infinite or NaN.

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
    answer = _numbers(found := list(found) if isinstance(found, Iterator) else found)

    # The author's part.
    truth = _reference("right", right)
    relative, absolute = _tolerance("rtol", rtol, truth), _tolerance("atol", atol, truth)
    if not isinstance(slips := slips or {}, Mapping):
        raise FaultyCheck(f"slips must be a dict of advice: wrong answer; got {slips!r:.60}")
    foreseen = {text: _like(truth, f"slips[{text!r}]", slip) for text, slip in slips.items()}
    too_few = not np.iterable(names) or np.size(names) < len(np.atleast_1d(truth))
    if not isinstance(names, str) and too_few:
        raise FaultyCheck(f"name must be one text, or one for each entry of right; got {names!r}")

    # The student's part.
    if found is None:
        raise AssertionError(f"{name} is None. Is a return missing?")
    if answer is None:
        raise AssertionError(f"{name} should be made of numbers, and is {found!r:.60}.")
    if not np.isfinite(answer).all():
        raise AssertionError(f"{name} holds a number that is infinite, or NaN.")
    if not np.iscomplexobj(truth):
        if (np.abs(answer.imag) > 1e-9 * np.abs(answer)).any():  # scipy.linalg.eig gives x + 0j
            raise AssertionError(f"{name} should be real, and is complex.")
        answer = answer.real
    if answer.shape != truth.shape:
        raise AssertionError(f"{name} should be {_form(truth)}, and is {_form(answer)}.")

    def misses(target: _Numbers) -> NDArray[np.bool_]:
        return np.abs(answer - target) > _SLACK * (absolute + relative * np.abs(target))

    if not misses(truth).any():
        return
    for advice, outcome in foreseen.items():
        if not misses(outcome).any():
            raise AssertionError(advice)
    room, exact = absolute + relative * np.abs(truth), not (relative.any() or absolute.any())
    excess = misses(truth) if exact else np.abs(answer - truth) / (room + 1e-200)
    worst = np.unravel_index(np.argmax(excess), truth.shape)
    if worst:
        name = f"{name}{list(map(int, worst))}" if isinstance(names, str) else names[worst[0]]
    if exact:
        raise AssertionError(f"{name} is not the right one.")
    raise AssertionError(f"{name} {_how_far(answer[worst], truth[worst], absolute[worst])}.")


def _numbers(given: object) -> _Numbers | None:
    """An array without axes of length 1, which is real if it can be. None if it is not numbers."""
    try:
        items = np.asarray(given, dtype=object)
        if any(item is ... for item in items.flat):
            raise NotImplementedError
        # Items may themselves be arrays of one number, as in [jnp_zeros(1, 1), 2.0].
        numbers = np.array([complex(np.asarray(item).item()) for item in items.flat])
    except (TypeError, ValueError, OverflowError):
        return None
    return (numbers if numbers.imag.any() else numbers.real).reshape(items.shape).squeeze()


def _reference(name: str, given: object) -> _Numbers:
    """Numbers that the author gives, veiled or not."""
    numbers = _unveiled(given) if isinstance(given, str) else _numbers(given)
    if numbers is None or not np.isfinite(numbers).all():
        raise FaultyCheck(
            f"{name} must be finite numbers, or the text that veil makes of them; got "
            f"{given!r:.60}. To check for anything else, such as None or math.inf, use assert"
        )
    return numbers


def _like(truth: _Numbers, name: str, given: object) -> _Numbers:
    """The same, with one for each number of the right answer."""
    numbers = _reference(name, given)
    try:
        return np.broadcast_to(numbers, truth.shape)
    except ValueError:
        raise FaultyCheck(f"{name} must be {_form(truth)}, and is {_form(numbers)}") from None


def _tolerance(name: str, given: object, truth: _Numbers) -> _Numbers:
    size = None if isinstance(given, str) else _numbers(given)
    if size is None or np.iscomplexobj(size) or not (np.isfinite(size) & (size >= 0)).all():
        raise FaultyCheck(f"{name} must be a finite number, and 0 or more; got {given!r:.60}")
    return _like(truth, name, size)


def _form(numbers: _Numbers) -> str:
    if numbers.ndim > 1:
        return f"an array of shape {numbers.shape}"
    return f"a list of {numbers.size} numbers" if numbers.ndim else "one number"


def _how_far(found: complex, right: complex, atol: float) -> str:
    """How `found` differs from `right`, to one figure, so as not to give it away."""

    def roughly(number: float, figures: int = 1) -> str:
        return f"{float(f'{number:.{figures}g}'):g}"

    if found.imag or right.imag:  # the part that is further off is the one to speak of
        miss = found - right
        if abs(miss.real) > abs(miss.imag):
            return f"has a real part that {_how_far(found.real, right.real, atol)}"
        if not found.imag:
            return "should be complex, and is real"
        return f"has an imaginary part that {_how_far(found.imag, right.imag, atol)}"
    found, right = found.real, right.real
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
    """Real or complex numbers, in a form that `expect` can read and a glance cannot.

    It keeps their shape, and every digit of a float. Round them first for a shorter text.

    >>> veil([1, 2])
    'AACAPwAAAEA='
    >>> veil(123456789)
    'f8:AAAAVDRvnUE='
    """
    if isinstance(answer, str):
        raise FaultyCheck(f"answer must be numbers, and not text; got {answer!r:.60}")
    numbers = _reference("answer", answer)
    kind = "c16" if np.iscomplexobj(numbers) else "f8"

    def encoded(kind: str) -> str:
        return base64.b64encode(numbers.astype(f"<{kind}").tobytes()).decode()

    if kind == "f8" and np.abs(numbers).max(initial=0) < 1e38:  # single precision may be enough
        short = _unveiled(encoded("f4"))
        if short is not None and np.array_equal(short, numbers):
            return encoded("f4")
    return ":".join([kind, *map(str, numbers.shape), encoded(kind)])


def _unveiled(text: str) -> _Numbers | None:
    """Read "kind:rows:columns:base64", or bare base64, which is a list in single precision."""
    *head, body = "".join(text.split()).split(":")
    try:
        content = base64.b64decode(body, validate=True)
        if head:
            kind = {"f8": "<f8", "c16": "<c16"}[head[0]]
            return np.frombuffer(content, kind).reshape([int(size) for size in head[1:]])
        # By way of the shortest decimals, so that 0.1 comes back as 0.1.
        return np.frombuffer(content, "<f4").astype(str).astype(float).squeeze() if body else None
    except (KeyError, ValueError):
        return None


def close(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether they have one shape, and agree to this part of the largest `expected`.

    It cannot say how an answer is wrong, so prefer `expect`.
    """
    _tolerance("tolerance", tolerance, _reference("expected", expected))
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
