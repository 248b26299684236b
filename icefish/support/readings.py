"""Read an answer as numbers, whatever holds them, without losing a unit or a mask."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import has_units

#: Real or complex numbers.
Values = NDArray[np.inexact[Any]]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Reading:
    """Arrays of one shape, which say what each entry of an answer holds."""

    #: Real if they can be. None is read as NaN, and so is a masked entry.
    values: Values
    is_none: Flags
    is_masked: Flags
    #: The entry as a quantity of pint or astropy, or None for a plain number.
    quantities: NDArray[np.object_]

    def reshaped(self, shape: tuple[int, ...]) -> "Reading":
        return Reading(
            self.values.reshape(shape),
            self.is_none.reshape(shape),
            self.is_masked.reshape(shape),
            self.quantities.reshape(shape),
        )

    def squeezed(self) -> "Reading":
        """The same without axes of length 1."""
        return self.reshaped(self.values.squeeze().shape)

    def in_units_of(self, other: "Reading | None") -> Values:
        """The values in the units of `other`'s entries, or with None as pure numbers.

        A plain number is taken to be in those units already. Raises TypeError, with the end of a
        sentence for a student, if a quantity cannot be converted.
        """
        if all(quantity is None for quantity in self.quantities.flat):
            return self.values
        models = np.array(None) if other is None else other.quantities
        values, quantities, models = np.broadcast_arrays(self.values, self.quantities, models)
        values = values.copy()
        for index, quantity in np.ndenumerate(quantities):
            if quantity is None:
                continue
            unit = "" if models[index] is None else _unit(models[index])
            try:
                values[index] = _magnitude(quantity.to(unit))
            except Exception:  # each library has an error of its own
                wanted = "a plain number, in the units that the exercise asks for"
                if models[index] is not None:
                    wanted = f"convertible to {unit}"
                raise TypeError(f"is in {_unit(quantity)}, and should be {wanted}") from None
        return values


@dataclass(frozen=True)
class _Wrapped:
    """One entry, kept from NumPy, which would strip its unit or its mask."""

    entry: Any
    is_masked: bool


def _unit(quantity: Any) -> Any:
    return quantity.units if hasattr(quantity, "units") else quantity.unit


def _magnitude(quantity: Any) -> Any:
    return quantity.magnitude if hasattr(quantity, "magnitude") else quantity.value


def _wrapped(given: Any) -> object:
    """`given`, with each entry wrapped if it is part of a quantity or of a masked array."""
    if isinstance(given, list | tuple):
        return [_wrapped(item) for item in given]
    if has_units(given):
        mask = np.ma.getmaskarray(_magnitude(given))
        given = given.to(_unit(given))  # or the entries of a table's column would have no unit
    elif isinstance(given, np.ndarray) and np.ma.is_masked(given):
        mask = np.ma.getmaskarray(given)
    else:
        return given
    entries = np.empty(mask.shape, dtype=object)
    for index, is_masked in np.ndenumerate(mask):
        entries[index] = _Wrapped(given[index] if index else given, bool(is_masked))
    return entries.tolist()


def read(given: object) -> Reading | None:
    """What `given` holds, or None if that is not numbers. A blank raises NotImplementedError."""
    if isinstance(given, Iterator):
        given = list(given)
    try:
        items = np.asarray(_wrapped(given), dtype=object)
        if any(item is ... for item in items.flat):
            raise NotImplementedError
        values = np.full(items.shape, complex(np.nan))
        is_none, is_masked = np.zeros(items.shape, bool), np.zeros(items.shape, bool)
        quantities = np.full(items.shape, None)
        for index, item in np.ndenumerate(items):
            # An item may itself be an array of one number, as in [jnp_zeros(1, 1), 2.0].
            item = np.asarray(_wrapped(item)).item()
            if item is None:
                is_none[index] = True
            elif not isinstance(item, _Wrapped):
                values[index] = complex(item)
            elif item.is_masked:
                is_masked[index] = True
            elif has_units(item.entry):
                values[index], quantities[index] = complex(_magnitude(item.entry)), item.entry
            else:
                values[index] = complex(item.entry)
    except (TypeError, ValueError, OverflowError):
        return None
    return Reading(values if values.imag.any() else values.real, is_none, is_masked, quantities)


def to_seven_digits(values: Values) -> Values:
    """Real numbers as single precision prints them, so that 0.1 comes back as 0.1."""
    with np.errstate(over="ignore"):
        return values.astype("<f4").astype(str).astype(float)


def encode(values: Values) -> str:
    """Write "kind:rows:columns:base64", or bare base64 if single precision loses nothing."""

    def body(kind: str) -> str:
        return base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()

    kind = "c16" if np.iscomplexobj(values) else "f8"
    is_list = values.ndim <= 1 and values.size > 0  # bare base64 does not say its shape
    if kind == "f8" and is_list and np.array_equal(to_seven_digits(values), values):
        return body("f4")
    return ":".join([kind, *map(str, values.shape), body(kind)])


def decode(text: str) -> Reading | None:
    """The numbers that `encode` was given, or None if it did not write `text`."""
    *head, body = "".join(text.split()).split(":")
    try:
        content = base64.b64decode(body, validate=True)
        if not head:
            return read(to_seven_digits(np.frombuffer(content, "<f4"))) if body else None
        kind = {"f8": "<f8", "c16": "<c16"}[head[0]]
        return read(np.frombuffer(content, kind).reshape([int(size) for size in head[1:]]))
    except (KeyError, ValueError):
        return None
