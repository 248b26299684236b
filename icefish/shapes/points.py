"""From a list or an array of any usual layout to the (x, y) points of one curve."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from ..support import checks
from ..support.checks import Array
from .libraries import shapely
from .rings import noise

MAX_VERTICES = 100_000
_DXF = (
    "If the rows are from DXF, with a bulge for each arc, flatten the arcs first: pass "
    "list(ezdxf.path.make_path(entity).flattening(0.001))"
)


def as_points(name: str, outline: object) -> Array:
    """The points of one curve, in rows."""
    if isinstance(outline, shapely.Geometry):
        outline = shapely.get_coordinates(outline)
    expected = (
        f"{name} must be 3 to {MAX_VERTICES:,} (x, y) points, one in each row, or a list of x and "
        "a list of y. For several outlines use Openings(outlines), or holes=[outline, ...]"
    )

    # 1. Make it an array of numbers.
    try:
        given = _unboxed(np.ma.asarray(outline))
    except ValueError:
        raise ValueError(f"{expected}; its rows differ in length") from None
    if given.dtype.kind not in "iufc":
        raise TypeError(
            f"{name} must be made of numbers, or be one Matplotlib Path, or shapely geometry with "
            f"no None in it; got {outline!r:.60}"
        )

    # 2. Give each point a row.
    rows = _in_rows(name, given)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or rows.dtype.kind == "c":
        raise ValueError(f"{expected}; got shape {given.shape}. {_DXF}")
    values, masked = np.asarray(rows.data), np.ma.getmaskarray(rows)

    # 3. Leave out the masked points, and check the rest.
    kept = ~masked[:, :2].any(axis=1)
    for i in np.flatnonzero(kept & ~np.isfinite(values[:, :2]).all(axis=1)):
        raise ValueError(f"{name}[{i}] is {tuple(values[i].tolist())}; every point must be finite")
    points = values[kept, :2].astype(float)
    if not 3 <= len(points) <= MAX_VERTICES:
        raise ValueError(f"{expected}; got {len(points):,} points")

    # 4. A third column may be a constant height. Any other might change the shape.
    third = values[kept & ~masked[:, -1], 2:].astype(float)
    if third.size and (not np.ptp(third) <= noise(points) or _is_circle(third)):
        raise ValueError(
            f"{name} has a third column that is not a constant height. {_DXF}. If the column "
            f"has nothing to do with the shape, pass those of x and y alone, as in {name}[:, :2]"
        )
    return points


def _unboxed(array: Any) -> Any:
    """The numbers in an array of objects, such as a table's column gives."""
    if array.dtype != object or not array.size:
        return array
    present = array.compressed()
    if array.ndim == 1 and all(isinstance(item, shapely.Point) for item in present):
        return np.ma.asarray(shapely.get_coordinates(present))
    if array.ndim == 1 and all(np.ndim(item) == 1 for item in present):  # a column of pairs
        return _unboxed(np.ma.asarray(list(present)))
    if all(isinstance(item, numbers.Number | Decimal) for item in present):
        values = array.filled(0).astype(complex)
        return np.ma.array(values if values.imag.any() else values.real, mask=array.mask)
    return array


def _in_rows(name: str, array: Any) -> Any:
    """A masked array with a row for each point, if its layout is one that is known."""
    if array.ndim > 1 and array.shape[1] == 1:  # OpenCV's (N, 1, 2), or a column of x + iy
        array = array[:, 0]
    if array.ndim == 1 and array.dtype.kind == "c":
        array = np.ma.column_stack([array.real, array.imag])
    if array.shape in ((2, 3), (2, 5)) and _is_circle(array.data[:, -1]):
        if array.shape == (2, 5) and not array[:, 2:4].any():
            raise ValueError(f"{name} looks like a circle of two arcs. {_DXF}")
        checks.warn(f"{name} is read as a list of x and one of y. {_DXF}", UserWarning)
    if array.ndim == 2 and len(array) == 2:  # too few to be points, so x and y
        array = array.T
    return array


def _is_circle(bulges: Array) -> bool:
    """Whether DXF would read these as equal arcs that make one full turn."""
    return bool(np.allclose(abs(bulges), np.tan(np.pi / (2 * len(bulges))), rtol=1e-5, atol=0))
