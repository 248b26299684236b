"""Are an outline's coordinates true lengths? In degrees or on a stretched map, they are not."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..support import checks
from ..support.checks import Array
from .libraries import pyproj

#: A frequency goes as one over the root of the hole's size, so this moves it by half a per cent.
#: UTM and national grids stay well within it.
MAX_STRETCH = 0.01


def check_lengths(name: str, outline: Any) -> None:
    """Refuse coordinates that are not plain lengths, true to scale."""
    if checks.has_units(outline):
        raise TypeError(f"{name} has units; pass plain numbers, as numpy.array({name}.to('m'))")

    crs: Any = getattr(outline, "crs", None)
    fix = f"{name}.to_crs({name}.estimate_utm_crs())"
    if getattr(crs, "is_geographic", False):
        raise ValueError(
            f"{name} is in degrees of longitude and latitude; project it to metres, with {fix}"
        )
    if getattr(crs, "is_geocentric", False):
        raise ValueError(f"{name} is in the Earth's X, Y and Z; project it to a map, with {fix}")
    if getattr(crs, "is_projected", False) and hasattr(outline, "total_bounds"):
        stretch = _stretch(crs, outline.total_bounds)
        if not stretch <= MAX_STRETCH:
            how = f"changes lengths by {stretch:.1%}" if np.isfinite(stretch) else "is not defined"
            raise ValueError(
                f"the projection of {name}, {crs.name}, {how} there, and {MAX_STRETCH:.0%} is the "
                f"limit; use one that is true to scale, with {fix}. Near a pole, use EPSG 5041 or "
                "5042"
            )

    if _may_be_degrees(outline):
        raise ValueError(
            f"{name} looks like GeoJSON or a table of places, whose coordinates may be degrees of "
            "longitude and latitude. Project them to metres first, for example with pyproj. If "
            "they are lengths already, pass shapely.geometry.shape(geometry), or an array"
        )


def check_one_map(outlines: Iterable[Any]) -> None:
    """Refuse outlines whose coordinates belong to different maps."""
    maps = [crs for outline in outlines if (crs := getattr(outline, "crs", None)) is not None]
    for crs in maps[1:]:
        if crs != maps[0]:
            raise ValueError(
                f"the outlines are on different maps, {maps[0].name} and {crs.name}; bring them to "
                "one, with other.to_crs(first.crs)"
            )


def _may_be_degrees(outline: Any) -> bool:
    """Whether this is one of the forms that usually hold degrees, and cannot say."""
    if isinstance(outline, Mapping) and "type" in outline:  # GeoJSON
        return True
    if isinstance(outline, str | bytes):
        return "coordinates" in str(outline)
    if hasattr(outline, "__geo_interface__") and not hasattr(outline, "geom_type"):
        return True
    columns = [str(column).lower() for column in getattr(outline, "columns", [])]
    has_latitude = any(c.startswith("lat") or "latitude" in c for c in columns)
    has_longitude = any(c.startswith(("lon", "lng")) or "longitude" in c for c in columns)
    return has_latitude and has_longitude and not hasattr(outline, "crs")


def _stretch(crs: Any, bounds: Array) -> float:
    """The greatest relative error of a length on the map, in any direction, at a box's corners."""
    if np.isnan(bounds).any():  # the outline is empty, which is refused later
        return 0.0
    to_globe = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    metres = crs.axis_info[0].unit_conversion_factor  # in one unit of the map
    radians = crs.geodetic_crs.axis_info[0].unit_conversion_factor
    worst = 0.0
    for x in bounds[0::2]:
        for y in bounds[1::2]:
            # Step one unit along x and along y, and see where on the ground each step leads.
            places = to_globe.transform([x, x + 1, x], [y, y, y + 1])
            lon, lat = np.degrees(radians * np.array(places))
            bearing, _, length = crs.get_geod().inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])
            ground = length / metres * [np.sin(np.radians(bearing)), np.cos(np.radians(bearing))]
            if not (np.isfinite(ground).all() and length.all()):
                return np.inf
            # Its singular values are the least and the greatest ground length of a unit step.
            worst = max(worst, np.abs(1 / np.linalg.svd(ground, compute_uv=False) - 1).max())
    return float(worst)
