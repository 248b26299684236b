"""Argument checks, size limits and the convergence warning."""

import math
import numbers
import sys
import warnings
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
Indices = NDArray[np.intp]
#: One real number. SciPy's optimisers pass it as an array with one element.
Number = float | np.floating | np.integer | NDArray[np.floating | np.integer]
#: Several real numbers.
Numbers = Sequence[float] | Sequence[Sequence[float]] | NDArray[np.floating | np.integer]
Edge = Literal["free", "pinned"]

MAX_M = 1000
MAX_COUNT = 500
#: The same with a draft, or with Hocking's law.
MAX_COUNT_BEYOND = 100
MAX_N = 1_000_000
MAX_DENSE_N = 5000
#: Bound on n * count, which sets the memory that the eigenvectors take.
MAX_ENTRIES = 10_000_000
#: Below this, K / Bo could overflow.
MIN_BOND = 1e-100
#: A relative error below this is rounding, and differs severalfold from one CPU to the next.
ROUNDING = 1e-13


class ConvergenceWarning(UserWarning):
    """An answer is less accurate than promised. The message says what was reached."""


def warn(message: str, category: type[Warning] = ConvergenceWarning) -> None:
    """Warn, by default of a shortfall in accuracy, at the nearest line outside the package."""
    frame, level = sys._getframe(), 1
    inside = ("icefish", "functools")  # the second runs the cached properties
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inside:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def has_units(value: object) -> bool:
    """Whether this is a quantity of pint, astropy or the like, or a list that holds one."""
    if isinstance(value, list | tuple):
        return any(has_units(item) for item in value if type(item) is not float)
    unit = getattr(value, "units", getattr(value, "unit", None))  # a table's column may have None
    return hasattr(value, "to") and unit is not None


def in_units(name: str, value: Any, unit: str = "") -> Any:
    """A quantity's size in `unit`, which by default is none. Anything else is left as it is."""
    if not has_units(value):
        return value
    if isinstance(value, list | tuple):
        return [in_units(name, item, unit) for item in value]
    try:
        converted = value.to(unit)
    except Exception:  # each library has an error of its own
        wanted = f"convertible to {unit}" if unit else "a pure number, scaled as its help says"
        raise TypeError(f"{name} must be {wanted}; got {value!r:.60}") from None
    return converted.magnitude if hasattr(converted, "magnitude") else converted.value


def flag(name: str, value: object) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}")
    return bool(value)


def real(name: str, value: object) -> float:
    """Return `value` as a float, or say that it is not one real number."""
    value = in_units(name, value)
    if isinstance(value, np.ndarray) and value.size == 1 and not np.ma.is_masked(value):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a single real number, such as 1 or 2.5; got {value!r}")
    try:
        return float(value)
    except OverflowError:  # an int beyond the floats
        return -math.inf if value < 0 else math.inf


def positive(name: str, value: object) -> float:
    """Return `value` as a positive, finite float."""
    number = real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite; got {number}")
    return number


def non_negative(name: str, value: object) -> float:
    """Return `value` as a float from 0 to infinity."""
    number = real(name, value)
    if not number >= 0:
        raise ValueError(f"{name} must be from 0 to math.inf; got {number}")
    return number


def positives(name: str, value: object) -> Array:
    """Return `value` as an array of positive, finite floats."""
    if isinstance(value, numbers.Real):
        return np.array(positive(name, value))
    array = reals(name, value)
    bad = ~((array > 0) & (array < math.inf))
    if bad.any():
        raise ValueError(f"{name} must be positive and finite; got {array[bad][0]}")
    return array


def integer(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`."""
    number = real(name, value)
    if not (low <= number <= high and number.is_integer()):
        raise ValueError(f"{name} must be a whole number from {low} to {high:,}; got {number:g}")
    return int(number)


def bond_number(value: object, name: str = "bond") -> float:
    """Return a valid Bond number."""
    bond = real(name, value)
    if not bond >= MIN_BOND:
        raise ValueError(
            f"{name} must be positive (at least {MIN_BOND}), or math.inf for no surface "
            f"tension; got {bond}"
        )
    return bond


def edge_law(edge: object) -> Edge:
    """Return a valid name of an edge condition."""
    if not isinstance(edge, str) or edge not in ("free", "pinned"):
        raise ValueError(
            f"edge must be 'free' or 'pinned' (for Hocking's law use solve_damped); got {edge!r}"
        )
    return "free" if edge == "free" else "pinned"


def reals(name: str, value: object) -> Array:
    """Return a copy of `value` as an array of floats."""
    value = in_units(name, value)
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; leave them out, with its method compressed")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array; its rows differ in length") from None
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a real number or an array of them; got {value!r:.60}")
    return array.astype(float)


def broadcast(**arrays: Array) -> tuple[Array, ...]:
    """Broadcast arrays against each other."""
    try:
        return np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays.values())
        raise ValueError(f"{' and '.join(arrays)} must broadcast; got shapes {shapes}") from None


def coordinates(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> Array:
    """Return `value` as an array of finite floats from `low` to `high`."""
    array = reals(name, value)
    bad = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if bad.any():
        raise ValueError(
            f"{name} must be finite and lie in the domain [{low:g}, {high:g}]; got {array[bad][0]}"
        )
    return array


def unwrap(values: Array) -> float | Array:
    """A plain number if `values` has no axes, so that a number in gives a number out."""
    return values if values.ndim else values.item()
