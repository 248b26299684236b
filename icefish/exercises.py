"""Checks that answer a student back, and never stop the notebook."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .support.checks import ROUNDING
from .support.readings import Flags, Reading, Values, decode, encode, read, to_seven_digits

__all__ = ["check", "close", "expect", "seal", "veil"]

RIGHT, UNTRIED = "Right.", "Not yet attempted."
_NO_RETURN = "Is a return missing?"
#: An answer exactly at the limit of its tolerance, as 2.52 is for 2.525, must not fail by rounding.
_SLACK = 1 + 1e-9
#: An imaginary part below this part of a number is rounding, such as scipy.linalg.eig leaves.
_NEARLY_REAL = 1e-9
#: An answer below this part of the right one is as good as zero, and their ratio would be noise.
_NEARLY_ZERO = 1e-6
#: A ratio from here on rounds to 2, and reads better as "times" than as a percentage.
_NEARLY_TWICE = 1.95
#: Up to here a float holds every whole number, so a whole number owes nothing to rounding.
_LARGEST_COUNT = 2**53
#: All that `check` has said, for the book's own tests.
verdicts: list[str] = []


class FaultyCheck(ValueError):
    """The answer cannot be judged, because the right answer or a tolerance is unusable.

    That need not be the author's mistake: in ``expect(f(2), f(-2))`` the student's code gives both
    sides. Nothing here can tell which it is, so `check` reports it and blames neither.
    """


@contextmanager
def check(*answers: object) -> Iterator[None]:
    """Run some assertions about `answers`, and print a verdict in place of any exception.

    An answer is not yet attempted while it is ``...``, or a function that raises
    ``NotImplementedError``. Use `expect` for numbers. Give any other assertion a message that is
    true whenever it fails. If `expect` or `close` is given a right answer or a tolerance that it
    cannot use, the verdict is "Not checked.", with the reason.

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
    except FaultyCheck as error:
        verdict = f"Not checked. {error} If that comes from your code, look there first."
    except AssertionError as error:
        verdict = f"Not right yet. {error}"
    except (Exception, SystemExit) as error:
        verdict = f"Not right yet. {_in_words(error)}"
    if any(answer is ... for answer in answers):
        verdict = UNTRIED
    verdicts.append(verdict)
    print(verdict)


def _in_words(error: BaseException) -> str:
    """What to tell a student whose answer raised `error`."""
    if "cannot unpack non-iterable NoneType" in str(error):
        return f"A function gave None in the place of several values. {_NO_RETURN}"
    if "of B is not positive definite" in str(error):  # SciPy's name for eigh's second argument
        return "The second matrix that you gave `eigh` is not positive definite. Is a sign wrong?"
    words = f"Trying your answer raised {type(error).__name__}: {error}"
    return f"{words}. {_NO_RETURN}" if "NoneType" in words else words


def expect(
    found: object,
    right: ArrayLike,
    name: str | Iterable[str] | None = "The answer",
    *,
    rtol: ArrayLike = 0,
    atol: ArrayLike = 0,
    slips: Mapping[str, ArrayLike | None] | None = None,
) -> None:
    """Inside `check`, hold an answer to the accuracy that its exercise states.

    Parameters
    ----------
    found : number, list or array
        The student's answer. Its container does not matter, and nor do axes of length 1. A
        quantity of pint or astropy is converted to the units of `right`, and is refused if it
        cannot be. A plain number is taken to be in those units. A masked entry is refused.
    right : array_like or str
        The right answer, real or complex, or its `veil`. Its masked entries are not compared.
    name : str or list of str
        What to call the answer in a message, or each of its numbers or rows.
    rtol, atol : float or array_like
        Each number may be off by ``atol + rtol * abs(right)``. With neither it must be exact, and
        the message does not say which way it is off. Arrays broadcast as in NumPy, so a column
        gives a tolerance for each row. An infinite entry leaves its number unchecked.
    slips : dict, optional
        For each mistake that you foresee, your advice and the answer that the mistake gives. The
        advice is shown only for that answer. Any other is told how far off it is. A slip that is
        not finite numbers, of the right shape, matches no answer.

    Raises
    ------
    ValueError
        If `right` is not made of finite numbers, or if the tolerances would pass every answer or
        none. Inside `check` this becomes the verdict "Not checked."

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
    title = name if isinstance(name, str) else "The answer"
    # The answer comes first, since a mistake in it may have spoilt the other arguments too.
    given = _answer(found, title)
    reference = _reference(right, title)
    truth = reference.values
    if isinstance(right, str) and given.values.shape == (truth.size,):
        given = given.reshaped(truth.shape)  # a veiled matrix may be answered as one flat list
    answer = _comparable(given, reference, title)

    relative = _tolerance("rtol", rtol, truth.shape, units=None)
    absolute = _tolerance("atol", atol, truth.shape, units=reference)
    if not (np.isfinite(truth) | reference.is_masked | np.isinf(absolute)).all():
        raise _unusable(right, title)
    room = _room(truth, relative, absolute)
    if (room < 0).any() or (room.size and np.isinf(room).all()):
        raise FaultyCheck(
            f"With rtol = {rtol!r:.60} and atol = {atol!r:.60}, every answer would pass, or none."
        )

    misses = _misses(answer, truth, room)
    if isinstance(right, str):
        misses &= ~((room == 0) & _is_short_form(answer, truth))
    if not misses.any():
        return

    # Names and slips only word the verdict, so a flaw in them never costs a right answer.
    if isinstance(name, Real):
        raise FaultyCheck(f"The name is {name}. A tolerance must be given as rtol= or atol=.")
    for advice, outcome in _foreseen(slips, reference):
        if not _misses(answer, outcome, _room(outcome, relative, absolute)).any():
            raise AssertionError(advice)
    if not room[np.isfinite(room)].any() and not relative.any():
        first = np.unravel_index(np.argmax(misses), truth.shape)
        raise AssertionError(f"{_entry_name(name, first, truth)} is not the right one.")
    with np.errstate(all="ignore"):  # an entry with no room is infinitely far out
        excess = np.where(misses, np.abs(answer - truth) / room, 0)
        worst = np.unravel_index(np.argmax(excess), truth.shape)
        floor = _room(np.zeros(truth.shape), np.zeros(()), absolute)[worst]
        how = _how_far(answer[worst], truth[worst], floor)
    raise AssertionError(f"{_entry_name(name, worst, truth)} {how}.")


def _answer(found: object, name: str) -> Reading:
    """The student's answer, if it is made of finite numbers."""
    if found is None:
        raise AssertionError(f"{name} is None. {_NO_RETURN}")
    given = read(found)
    if given is None:
        raise AssertionError(f"{name} should be made of numbers, and is {found!r:.60}.")
    if given.is_none.any():
        raise AssertionError(f"{name} holds None. {_NO_RETURN}")
    if not (np.isfinite(given.values) | given.is_masked).all():
        raise AssertionError(f"{name} holds a number that is infinite, or NaN.")
    return given.squeezed()


def _reference(right: object, name: str) -> Reading:
    """The right answer, veiled or not."""
    reference = decode(right) if isinstance(right, str) else read(right)
    if reference is None or (reference.values.size and not np.isfinite(reference.values).any()):
        raise _unusable(right, name)
    return reference.squeezed()


def _unusable(right: object, name: str) -> FaultyCheck:
    if right is None:
        return FaultyCheck(f"{name} is compared with None. {_NO_RETURN}")
    return FaultyCheck(
        f"{name} is compared with {right!r:.60}, which is not made of finite numbers."
    )


def _comparable(given: Reading, reference: Reading, name: str) -> Values:
    """The answer's numbers, if they are of the right kind and shape, in the right units."""
    truth = reference.values
    is_complex = np.abs(given.values.imag) > _NEARLY_REAL * np.abs(given.values)
    if is_complex.any() and not np.iscomplexobj(truth):
        raise AssertionError(f"{name} should be real, and is complex.")
    if given.values.shape != truth.shape:
        raise AssertionError(f"{name} should be {_form(truth)}, and is {_form(given.values)}.")
    if (given.is_masked & ~reference.is_masked).any():
        raise AssertionError(f"{name} has a masked value where there should be a number.")
    try:
        answer = given.in_units_of(reference)
    except TypeError as error:
        raise AssertionError(f"{name} {error}.") from None
    return answer if np.iscomplexobj(truth) else answer.real


def _aligned(given: Reading, shape: tuple[int, ...]) -> Reading:
    """Tolerances or a slip, arranged to broadcast against an answer of this shape if they can."""
    # Only spare axes of length 1 are dropped at first, so that a column goes by row, as it does
    # everywhere in NumPy. To squeeze it, as release 0.5 did, would apply it to a square matrix by
    # column: each number would be held to a tolerance that was written beside another.
    trimmed = list(given.values.shape)
    while len(trimmed) > len(shape) and 1 in trimmed:
        trimmed.remove(1)
    for candidate in (tuple(trimmed), given.values.squeeze().shape):
        if _fits(candidate, shape):
            return given.reshaped(candidate)
    if given.values.squeeze().shape == (math.prod(shape),):  # a matrix as one flat list
        return given.reshaped(shape)
    return given


def _fits(small: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Whether an array of shape `small` can be broadcast to `shape`."""
    pairs = zip(reversed(small), reversed(shape))
    return len(small) <= len(shape) and all(length in (1, full) for length, full in pairs)


def _tolerance(name: str, given: object, shape: tuple[int, ...], units: Reading | None) -> Values:
    """A tolerance that broadcasts against an answer of this shape."""
    size = None if isinstance(given, str) else read(given)
    if size is None or size.is_none.any():
        raise FaultyCheck(f"The tolerance {name} is {given!r:.60}, which is not a number.")
    try:
        values = _aligned(size, shape).in_units_of(units).real
        np.broadcast_shapes(values.shape, shape)
    except (TypeError, ValueError):
        raise FaultyCheck(
            f"The tolerance {name} is {given!r:.60}, which does not fit the answer's shape or unit."
        ) from None
    return values


def _room(target: Values, relative: Values, absolute: Values) -> Values:
    """How far each number may be from `target`. Where that is infinite, nothing is compared."""
    with np.errstate(all="ignore"):
        room = absolute + relative * np.abs(target)
    room = np.where(np.isnan(room), np.inf, room)
    spare_axes = tuple(range(room.ndim - target.ndim))  # several tolerances must all be met
    return np.asarray(room.min(axis=spare_axes))


def _misses(answer: Values, target: Values, room: Values) -> Flags:
    """Which numbers are too far from `target`."""
    with np.errstate(all="ignore"):
        size = np.abs(target)
        noise = np.maximum(_NEARLY_REAL * size, ROUNDING * size[np.isfinite(size)].max(initial=0))
        both_real = (np.abs(target.imag) <= noise) & (np.abs(answer.imag) <= noise)
        distance = np.where(both_real, np.abs(answer.real - target.real), np.abs(answer - target))
        return np.asarray(distance > _SLACK * room)


def _is_short_form(answer: Values, truth: Values) -> Flags:
    """Which numbers are the right ones to seven digits, as 0.3 is for 0.1 + 0.2.

    A veil once kept no more, so checks with no tolerance rely on it to hide their own rounding.
    """
    is_count = (truth.real == np.round(truth.real)) & (np.abs(truth) <= _LARGEST_COUNT)
    short = to_seven_digits(truth.real) + 1j * truth.imag
    is_usable = np.isfinite(short) & (short != 0) & ~is_count
    return is_usable & ~_misses(answer, short, np.zeros(truth.shape))


def _foreseen(slips: object, reference: Reading) -> Iterator[tuple[str, Values]]:
    """The advice and the outcome of each slip that an answer could match."""
    if not isinstance(slips, Mapping):
        return
    shape = reference.values.shape
    for advice, slip in slips.items():
        try:
            given = decode(slip) if isinstance(slip, str) else read(slip)
            if given is None:
                continue
            outcome = np.broadcast_to(_aligned(given, shape).in_units_of(reference), shape)
        except (NotImplementedError, TypeError, ValueError):
            continue
        if (np.isfinite(outcome) | reference.is_masked).all():
            yield advice, outcome


def _entry_name(name: object, index: tuple[np.intp, ...], truth: Values) -> str:
    """What to call one number of the answer."""
    if not isinstance(name, str) and isinstance(name, Iterable) and index:
        names = list(name)
        if len(names) == truth.size:
            return str(names[np.ravel_multi_index(index, truth.shape)])
        if len(names) >= len(truth):
            return str(names[index[0]])
    title = name if isinstance(name, str) else "The answer"
    return f"{title}{list(map(int, index))}" if index else title


def _form(numbers: Values) -> str:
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
    if abs(right) <= atol or abs(found) <= _NEARLY_ZERO * abs(right):
        return f"is too {way}"
    if found * right < 0:
        return "has the wrong sign"
    ratio = found / right
    if right < 0:  # "too high" could be read either way
        way = "large in size" if ratio > 1 else "small in size"
    if max(ratio, 1 / ratio) >= _NEARLY_TWICE:
        return f"is about {roughly(max(ratio, 1 / ratio), 2)} times too {way}"
    return f"is about {roughly(100 * abs(ratio - 1))}% too {way}"


def veil(answer: ArrayLike) -> str:
    """Real or complex numbers, in a form that `expect` can read and a glance cannot.

    It keeps their shape, and every digit of a float. Round them first for a shorter text. It
    keeps no units and no mask. With no tolerance, a veiled fraction may also be answered to the
    seven digits of single precision, so that 0.3 is right for ``veil(0.1 + 0.2)``.

    >>> veil([1, 2])
    'AACAPwAAAEA='
    >>> veil(123456789)
    'f8:AAAAVDRvnUE='
    """
    given = read(answer)
    if given is None:
        raise FaultyCheck(f"Only numbers can be veiled, and this is {answer!r:.60}.")
    return encode(given.squeezed().values)


def close(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Whether they have one shape, and agree to this part of the largest `expected`.

    It cannot say how an answer is wrong, so prefer `expect`.
    """
    if found is None:
        raise AssertionError(f"The answer is None. {_NO_RETURN}")
    if expected is None:
        raise _unusable(expected, "The answer")
    found, expected = np.squeeze(found), np.squeeze(expected)
    if found.shape != expected.shape:
        raise AssertionError(f"The answer should have shape {expected.shape}, not {found.shape}.")
    given, reference = read(found), read(expected)
    if given and reference and (given.is_masked & ~reference.is_masked).any():
        raise AssertionError("The answer has a masked value where there should be a number.")
    if reference and not (np.isfinite(reference.values) | reference.is_masked).all():
        raise _unusable(expected, "The answer")
    if tolerance is None or not abs(tolerance) < math.inf or (tolerance < 0 and expected.any()):
        raise FaultyCheck(f"With a tolerance of {tolerance}, every answer would pass, or none.")
    return bool(np.abs(found - expected).max() <= tolerance * np.abs(expected).max())


def seal(answer: ArrayLike, digits: int = 3) -> str:
    """A code for some numbers to so many `digits`, with which a check need not show them.

    It fails a right answer that happens to round the other way, so prefer `veil`.

    >>> seal(3.1416) == seal(3.14) != seal(3.15)
    True
    """
    text = " ".join(f"{value + 0.0:.{digits}g}" for value in np.ravel(np.asarray(answer, float)))
    return hashlib.sha256(text.encode()).hexdigest()[:6]
