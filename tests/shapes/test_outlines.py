"""Outlines as people have them."""

import json
import math
import os
import re
from decimal import Decimal

import astropy.table
import astropy.units
import ezdxf
import ezdxf.path
import geopandas
import numpy as np
import pandas
import pytest
import shapely
from matplotlib.figure import Figure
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


def segments(corners, rng):
    """The sides as separate lines, in any order and direction, with their ends rounded apart."""
    ends = np.stack([corners, np.roll(corners, -1, axis=0) * (1 + 1e-14)], axis=1)
    return [shapely.LineString(pair[:: rng.choice([1, -1])]) for pair in rng.permutation(ends)]


def halves(corners):
    """The polygon as two that overlap."""
    whole = shapely.Polygon(corners)
    return [whole & shapely.box(-9, -9, 0.2, 9), whole & shapely.box(-0.2, -9, 9, 9)]


@pytest.mark.parametrize("seed", range(8))
def test_any_outline_in_every_form_and_either_direction_is_one_geometry(seed):
    rng = np.random.default_rng(seed)
    count = [3, 40][seed] if seed < 2 else int(rng.integers(4, 40))
    z = rng.uniform(1, 2, count) * np.exp(
        2j * np.pi * (np.arange(count) + rng.random() / 3) / count
    )
    expected = Polygon(z).geometry
    for c in (np.c_[z.real, z.imag], np.c_[z.real, z.imag][::-1]):
        area, lines = shapely.Polygon(c), segments(c, rng)
        forms = [c, c.tolist(), c.T, c[:, None], c @ [1, 1j], np.c_[c, np.full(count, 7.0)]]
        forms += [pandas.DataFrame(c, columns=["x", "y"]), Path(c), Path([*c, c[0]], closed=True)]
        forms += [area, [area], area.exterior, shapely.LineString(c), shapely.MultiPoint(c)]
        forms += [lines, shapely.MultiLineString(lines), halves(c), list(shapely.points(c))]
        forms += [geopandas.GeoSeries(g, crs=32632) for g in (area, lines, shapely.points(c))]
        forms += [geopandas.GeoDataFrame({"name": ["pond"]}, geometry=[area])]
        for i, form in enumerate(forms):
            made = [Polygon(form), Polygon([(-5, -5), (5, -5), (5, 5), (-5, 5)], [form])]
            found = [made[0].geometry, shapely.Polygon(made[1].parts[0][1])]
            if i != 16:  # two openings must not overlap
                found += [Openings(form).geometry, Openings([form]).geometry]
            assert all(expected.equals_exact(shapely.normalize(g), 1e-12) for g in found), i


def test_three_arcs_make_one_circle():
    t = np.linspace(0, 2 * np.pi / 3, 60)
    arcs = [np.c_[np.cos(t + 2 * np.pi * k / 3), np.sin(t + 2 * np.pi * k / 3)] for k in range(3)]
    circle = Polygon(shapely.MultiLineString(arcs))
    assert quick(circle, math.inf)[0].eigenvalue == pytest.approx(2.755, abs=1e-3)
    nested = Polygon([*shapely.linestrings(arcs), shapely.box(0, 0, 0.5, 0.5).exterior])
    assert nested.geometry.area == pytest.approx(circle.geometry.area - 0.25)


@pytest.mark.parametrize("radius", [1e-3, 1, 1e4])
def test_a_path_is_filled_as_matplotlib_fills_it(radius):
    def area(*circles):
        return Polygon(Path.make_compound_path(*circles)).geometry.area / radius**2

    outer, inner = Path.circle((0, 0), radius), Path.circle((0, 0), radius / 2)
    assert area(outer, inner) == pytest.approx(math.pi, rel=1e-3)
    backwards = Path(inner.vertices * [1, -1], inner.codes)
    assert area(outer, backwards) == pytest.approx(0.75 * math.pi, rel=1e-3)
    pair = [Path.circle((x * radius, 0), radius) for x in (-0.5, 0.5)]
    assert area(*pair) == pytest.approx(5.055, abs=2e-3)


def refused(call, advice):
    with pytest.raises((ValueError, TypeError), match=re.escape(advice)):
        call()


def test_degrees_are_refused_and_the_advice_works():
    pond = geopandas.GeoSeries([shapely.box(10, 60, 10.002, 60.001)], crs=4326)
    for given in (pond, pond.to_frame("geometry")):
        for call in (Polygon, Openings, lambda given: Polygon(SHORE, given)):
            refused(lambda: call(given), ".estimate_utm_crs())")  # noqa: B023
        ((ring,),) = Polygon(given.to_crs(given.estimate_utm_crs())).parts
        assert_allclose(np.hypot(*(ring - np.roll(ring, 1, axis=0)).T), 111.4, rtol=2e-3)
    refused(lambda: Polygon(pandas.DataFrame(CORNERS, columns=["lon", "lat"])), "may be degrees")
    assert Polygon(shapely.geometry.shape(GEOJSON)).geometry.equals(BOX)

    vertices = 100 * CORNERS * astropy.units.cm
    refused(lambda: Polygon(vertices), "numpy.array(vertices.to('m'))")
    assert Polygon(np.array(vertices.to("m"))).geometry.equals(BOX)


@pytest.mark.parametrize(
    "rows, area",
    [
        ([(0, 0, 0), (2, 0, 1), (2, 2, 0), (0, 2, 0)], 4 + math.pi / 2),
        ([(x, y, math.tan(math.pi / 8)) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]], math.pi),
    ],
)
def test_arcs_from_dxf_are_refused_and_the_advice_works(rows, area):
    entity = ezdxf.new().modelspace().add_lwpolyline(rows, format="xyb", close=True)
    for given in (rows, entity.get_points()):
        refused(lambda: Polygon(given), "list(ezdxf.path.make_path(entity).flattening(0.001))")  # noqa: B023
    flat = Polygon(list(ezdxf.path.make_path(entity).flattening(0.001)))
    assert flat.geometry.area == pytest.approx(area, rel=2e-3)


def test_a_circle_of_two_arcs_does_not_pass_silently_for_x_and_y():
    refused(lambda: Polygon([(-1, 0, 0, 0, 1), (1, 0, 0, 0, 1)]), "ezdxf")
    with pytest.warns(UserWarning, match="read as a list of x.*ezdxf"):
        assert Polygon([(0, 1, 1), (0, 0, 1)]).geometry.area == 0.5


def test_lines_with_two_readings_are_refused_and_the_advice_works():
    lines = list(shapely.linestrings([CORNERS, CORNERS + 3]))
    refused(lambda: Polygon(lines), "Openings([shapely.Polygon(line) for line in lines])")
    assert Openings([shapely.Polygon(line) for line in lines]).geometry.area == 4
    sides = segments(CORNERS, np.random.default_rng(0))
    refused(lambda: Polygon(sides[:3]), "Close the gap with one more line")
    assert Polygon(sides).geometry.area == pytest.approx(2)
    loops = list(shapely.linearrings([CORNERS, CORNERS + 0.5]))
    refused(lambda: Polygon(loops), "[shapely.Polygon(loop) for loop in loops]")
    assert Polygon([shapely.Polygon(loop) for loop in loops]).geometry.area == 3.25


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.ndarray.tolist,
        lambda c: c[:, None],
        lambda c: c @ [1, 1j],
        lambda c: c.T,
        Path,
        pandas.DataFrame,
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
        (lambda: Polygon(CORNERS, draft=0.1), r"thin ice.*Disc\(m, draft\)"),
        (lambda: Ellipse(1, 1, draft=0.1), "draft is for Strip and Disc"),
        (lambda: Openings(CORNERS, draft=0.1), "draft is for Strip and Disc"),
        (lambda: sweep(Disc(1), MASKED[:, 0] + 1), "bonds has masked"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_fix(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


SQUARE = geopandas.GeoSeries([shapely.box(430000, 7210000, 430002, 7210002)], crs=32635)


@pytest.mark.parametrize("crs", [3857, 6933, 3413, 4087])  # conformal, equal-area and neither
def test_a_stretched_map_is_refused_and_the_advice_works(crs):
    given = SQUARE.to_crs(crs)
    for call in (Polygon, Openings, lambda given: Polygon(SHORE, [given])):
        refused(lambda: call(given.to_frame("geometry")), ".estimate_utm_crs())")  # noqa: B023
    assert Polygon(given.to_crs(given.estimate_utm_crs())).geometry.area == pytest.approx(4)


@pytest.mark.parametrize(
    "crs, lon, lat",
    [
        (32635, 24.01, 0.1),  # at the edge of a UTM zone, on the equator
        (27700, -6, 57),  # Britain
        (3067, 20.6, 69),  # Finland, far from its meridian
        (2056, 8, 47),  # Switzerland
        (27572, 2, 44),  # France, whose angles are in grads
        (31467, 9, 50),  # Germany, with north first
        (2263, -74, 40.7),  # New York, in feet
        (5041, 0, 89.9999),  # round the pole
        (32660, 179.9999, 60),  # on the date line
        (3857, 10, 2),  # near the equator even a web map is true
    ],
)
def test_ordinary_grids_pass(crs, lon, lat):
    hole = geopandas.GeoSeries([shapely.Point(lon, lat)], crs=4326).to_crs(crs).envelope
    hole = hole.buffer(1, cap_style="square")
    assert Polygon(hole).geometry.area == pytest.approx(4)


def test_the_limit_on_a_web_map_is_where_its_formula_puts_it():
    def at(latitude):  # its scale is 1/cos(latitude) on a sphere, and 0.67% more to the north
        place = geopandas.GeoSeries([shapely.Point(0, latitude)], crs=4326)
        return Polygon(place.to_crs(3857).buffer(1))

    assert at(4.5).geometry.area > 3
    refused(lambda: at(5), "changes lengths by 1.1%")
    refused(lambda: at(60), "changes lengths by 99.8%")


def test_coordinates_that_are_on_no_one_map_are_refused():
    other = SQUARE.translate(5).to_crs(32634)
    refused(lambda: Openings(SQUARE, other), "different maps")
    refused(lambda: Polygon(SQUARE.buffer(20), [other]), "different maps")
    assert Openings(SQUARE, other.to_crs(SQUARE.crs)).geometry.area == pytest.approx(8)
    refused(lambda: Polygon(SQUARE.to_crs(4978)), "project it to a map")
    for columns in (["lng", "lat"], ["decimalLongitude", "decimalLatitude"]):
        refused(lambda: Polygon(pandas.DataFrame(CORNERS, columns=columns)), "degrees")  # noqa: B023


def test_a_loop_among_areas_is_not_dropped():
    box, marker = shapely.box(0, 0, 2, 1), shapely.Point(1, 0.5).buffer(0.1)
    sides = segments(np.array(box.exterior.coords[:-1]), np.random.default_rng(0))
    for given in ([box.exterior, marker], [*sides, marker], [box, marker.exterior]):
        refused(lambda: Polygon(given), "both areas and a loop")  # noqa: B023
    for given in ([box, box.exterior], [box, shapely.LineString([(2, 1), (3, 3)])]):
        assert Polygon(given).geometry.area == 2


def test_a_line_given_twice_counts_once():
    outer, inner = shapely.box(0, 0, 4, 4).exterior, shapely.box(1, 1, 2, 2).exterior
    sides = segments(np.array(outer.coords[:-1]), np.random.default_rng(0))
    rounded = shapely.transform(inner.reverse(), lambda points: points * (1 + 1e-14))
    for lines in (
        [outer, outer, inner],
        [outer, inner, inner],
        [outer, inner, rounded, inner],
        [outer, inner, *sides],
        [inner, *sides, sides[0].reverse(), *sides],
        [inner, *sides, shapely.LineString([(1, 0), (3, 0)])],
    ):
        assert Polygon(shapely.MultiLineString(lines)).geometry.area == pytest.approx(15)
        assert Polygon(lines).geometry.area == pytest.approx(15)


def test_a_contour_that_runs_off_its_grid_is_refused():
    def contour(right):
        x, y = np.meshgrid(np.linspace(-3, right, 60), np.linspace(-3, 3, 60))
        return Figure().add_subplot().contour(x, y, x**2 + y**2, [4]).get_paths()[0]

    assert Polygon(contour(3)).geometry.area == pytest.approx(4 * math.pi, rel=2e-3)
    cut = contour(0.3)
    for outline in (cut, shapely.LineString(cut.vertices)):
        refused(lambda: Polygon(outline), "widen the grid")  # noqa: B023
    chord = 2 * math.pi + 0.3 * math.sqrt(3.91) + 4 * math.asin(0.15)
    assert Polygon(cut.vertices).geometry.area == pytest.approx(chord, rel=2e-3)


def test_columns_without_a_unit_and_an_angle_with_one():
    table = astropy.table.Table(CORNERS, names=["x", "y"])
    assert Polygon([table["x"], table["y"]]).geometry.area == 2
    assert sweep(Disc(1), astropy.table.Column([1, 10])).bonds.tolist() == [1, 10]
    assert Ellipse(2, 1, angle=30 * astropy.units.deg).angle == pytest.approx(math.pi / 6)
