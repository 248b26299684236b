"""Outlines as people have them."""

import json
import math
import os
import re
from decimal import Decimal

import numpy as np
import pytest
import shapely
from matplotlib.path import Path
from numpy.testing import assert_allclose
from scipy import ndimage

from icefish import Disc, Ellipse, Openings, Polygon, solve, sweep
from icefish.shapes import meshing

CORNERS = np.array([(0, 0), (2, 0), (2, 1), (0, 1)], dtype=float)
BOX = shapely.box(0, 0, 2, 1)
SPIKE = [(0, 0), (2, 0), (3, 0), (2, 0), (2, 1), (0, 1)]
AT_A_POINT = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)]
ALONG_A_LINE = [(0, 0), (1, 0), (2, 0), (3, 0), (3, 1), (2, 1), (2, 0), (1, 0), (1, 1), (0, 1)]
SHORE, ISLAND = [(0, 0), (4, 0), (4, 4), (0, 4)], [(0, 2), (1, 1), (1, 3)]
GEOJSON = {"type": "Polygon", "coordinates": [CORNERS.tolist()]}
MASKED = np.ma.masked_equal(np.insert(CORNERS, 2, -9999, axis=0), -9999)


def quick(shape, bond=2, **options):
    return solve(shape, bond, tolerance=1e-2, progress=False, **options)


def moved(points):
    """Turned, and taken to map coordinates, so that nothing touches exactly any more."""
    return (np.array(points) @ [1, 1j]) * np.exp(0.7j) + (5e5 + 6e6j)


@pytest.mark.parametrize(
    "outline",
    [
        CORNERS.tolist(),
        CORNERS[::-1].astype(int),
        np.r_[CORNERS, CORNERS[:1] + 1e-15],
        np.repeat(CORNERS, 2, axis=0),
        np.insert(CORNERS, 1, (1, 0), axis=0),
        BOX,
        shapely.force_3d(BOX),
        BOX.exterior,
        zip(*CORNERS.T),
        MASKED,
        list(MASKED),
        (MASKED[:, 0], MASKED[:, 1]),
        CORNERS[:, None].astype(np.int32),
        CORNERS.T.tolist(),
        BOX.exterior.xy,
        np.c_[CORNERS, np.full(4, 312.5)],
        CORNERS @ [1, 1j],
        Path(CORNERS),
        Path([*CORNERS, (math.nan, math.nan)], closed=True),
        list(shapely.points(CORNERS)),
        shapely.MultiPoint(CORNERS),
        CORNERS.astype(object),
        [(Decimal(x), Decimal(y)) for x, y in CORNERS],
        SPIKE,
        [(0, 0), (2, 0), (1.5, 0.5), (2, 0), (2, 1), (0, 1)],
        shapely.Polygon(SPIKE),
        shapely.make_valid(shapely.Polygon(SPIKE)),
    ],
)
def test_one_rectangle_in_many_forms(outline):
    ((ring,),) = Polygon(outline).parts
    assert_allclose(ring, Polygon(CORNERS).parts[0][0], atol=1e-14)


@pytest.mark.parametrize("radius", [1e-3, 1, 1e4])
def test_a_path_keeps_its_curves_and_its_holes(radius):
    ring = Path.make_compound_path(Path.circle((0, 0), radius), Path.circle((0, 0), radius / 2))
    assert Polygon(ring).geometry.area == pytest.approx(0.75 * math.pi * radius**2, rel=1e-3)


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.ndarray.tolist,
        lambda c: c[:, None],
        lambda c: c @ [1, 1j],
        lambda c: c.T,
        Path,
        shapely.Polygon,
    ],
)
def test_openings_takes_a_list_of_outlines_or_one(form):
    two = [form(CORNERS), form(CORNERS + 3)]
    for given in (two, tuple(two), iter(two)):
        assert Openings(given).geometry.equals(Openings(CORNERS, CORNERS + 3).geometry)
    assert Openings(two[0]).geometry.equals(BOX) and Openings(two[:1]).geometry.equals(BOX)


@pytest.mark.parametrize(
    "shape, area, pieces",
    [
        (lambda: Polygon(shapely.Polygon(SHORE, [ISLAND])), 15, 1),
        (lambda: Polygon(moved(SHORE), [moved(ISLAND)]), 15, 1),
        (lambda: Polygon(SHORE, [[(0, 2), (2, 1), (4, 2), (2, 3)]]), 12, 2),
        (lambda: Polygon(SHORE, [CORNERS / 2 + 1, CORNERS / 2 + (2, 1.5)]), 15, 1),
        (lambda: Polygon(Ellipse(9, 9), [CORNERS, CORNERS + (2, 1)]), 81 * math.pi - 4, 1),
        (lambda: Openings(CORNERS, CORNERS + (2, 1)), 4, 2),
        (lambda: Polygon(BOX | shapely.box(2, 1, 3, 2)), 3, 2),
        (lambda: Polygon(moved(SPIKE)), 2, 1),
        *((lambda p=p: Polygon(p), 2, 2) for p in (AT_A_POINT, ALONG_A_LINE, moved(ALONG_A_LINE))),
        *(
            (lambda p=p: Polygon(shapely.make_valid(shapely.Polygon(p))), 2, 2)
            for p in (AT_A_POINT, ALONG_A_LINE, [(0, 0), (2, 2), (2, 0), (0, 2)])
        ),
    ],
)
def test_outlines_that_touch_are_solved(shape, area, pieces):
    shape = shape()
    assert shape.geometry.area == pytest.approx(area, rel=1e-5) and len(shape.parts) == pieces
    modes = quick(shape)
    assert modes.error.max() <= 1e-2
    assert shape.geometry.distance(shapely.Point(modes[0].high_spot())) < 1e-8


def test_water_that_meets_at_a_point_is_not_joined():
    # Joined, the two could not move as pistons, and λ₁ would be many times larger.
    apart = quick(Openings(shapely.box(0, 0, 1, 1), shapely.box(1.0001, 1, 2.0001, 2)), 0.01)
    assert_allclose(quick(Polygon(AT_A_POINT), 0.01).eigenvalues, apart.eigenvalues, rtol=1e-3)
    touching, clear = (Polygon(SHORE, [np.add(ISLAND, (gap, 0))]) for gap in (0, 1e-3))
    assert quick(clear, 0.01)[0].eigenvalue > 1.05 * quick(touching, 0.01)[0].eigenvalue


@pytest.mark.parametrize("seed", range(int(os.environ.get("MASK_CASES", 6))))
def test_random_pixel_masks_solve(seed):
    rng = np.random.default_rng(seed)
    field = ndimage.gaussian_filter(rng.normal(size=(12, 12)), rng.uniform(0.3, 1.2))
    x, y = np.nonzero(field > np.quantile(field, rng.uniform(0.3, 0.6)))
    shape = Polygon(shapely.union_all(shapely.box(x, y, x + 1, y + 1)))
    assert shape.geometry.area == len(x)
    assert quick(shape, 0.3, edge=["free", "pinned"][seed % 2]).error.max() <= 1e-2
    mesh = meshing.triangulate(shape, 0.3, 0.2)
    assert (np.unique(mesh.facets[:, mesh.boundary_facets()], return_counts=True)[1] == 2).all()


@pytest.mark.parametrize("bond", [0.1, 100])
def test_a_high_spot_at_map_coordinates_prints_inside_its_hole(bond):
    shape = Polygon(moved([(0, 0), (3, 0), (0.7, 1)]))
    spot = quick(shape, bond)[0].high_spot()
    x, y = map(
        float, re.match(r"HighSpot\((.*), (.*?);", repr(spot).partition("margin")[0]).groups()
    )
    assert spot.on_edge == (bond < 1) and math.dist(spot, (x, y)) < 1e-5
    assert shapely.intersects_xy(shape.geometry, x, y)


def test_a_shape_cannot_be_changed_under_its_meshes():
    shape = Ellipse(1, 1)
    for name in ("a", "center", "geometry"):
        with pytest.raises(AttributeError, match=f"{name} cannot be changed; make a new Ellipse"):
            setattr(shape, name, 2)
    for array in (shape.center, Polygon(CORNERS).parts[0][0]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5
    shape.name = shape.note = "mine"
    assert quick(Ellipse(2, 1), 10)[0].eigenvalue == pytest.approx(1.9011, abs=1e-4)


@pytest.mark.parametrize(
    "call, message",
    [
        (
            lambda: Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]),
            r"itself at \(1, 1\).*figure of eight.*Openings",
        ),
        (lambda: Polygon(np.exp(0.8j * np.pi * np.arange(5))), "twice"),
        (lambda: Polygon(GEOJSON), "GeoJSON.*degrees.*Project"),
        (lambda: Polygon(json.dumps(GEOJSON)), "GeoJSON"),
        (lambda: Openings([GEOJSON]), r"shapes\[0\].*GeoJSON"),
        (lambda: Polygon(np.c_[CORNERS, range(4)]), r"third column.*\[:, :2\]"),
        (lambda: Polygon([CORNERS, CORNERS + 3]), r"Openings\(outlines\)"),
        (lambda: Polygon([("0", "0"), ("1", "0"), ("0", "1")]), "numbers"),
        (lambda: Polygon([(0, 0), (1, 0), (1, 1), (1, 0)]), "no area"),
        (lambda: Openings(CORNERS, CORNERS + (2, 0)), "more than a point"),
        (lambda: Polygon(Ellipse(1, 1), [[(1, 0), (0, 0.5), (0, 0)]]), "leave a gap"),
        (lambda: sweep(Disc(1), MASKED[:, 0] + 1), "bonds has masked"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_fix(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
