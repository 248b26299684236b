import math
import tracemalloc

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.integrate import dblquad

from icefish import (
    ConvergenceWarning,
    Disc,
    Ellipse,
    Openings,
    Polygon,
    critical_bond,
    solve,
    sweep,
)
from icefish.shapes import capillary_limit, eigenspace, meshing, solver
from icefish.shapes.single_layer import CHECKING, SingleLayer
from icefish.shapes.surface import Surface
from icefish.shapes.triangles import triangle_potentials
from icefish.support import progress

CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], dtype=float)
ELL = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 1.7), (0, 1.7)])
CIRCLE, OVAL, SQUARE = Ellipse(1, 1), Ellipse(1, 0.5), Polygon(CORNERS)


def quick(shape, bond=2, **options):
    return solve(shape, bond, tolerance=1e-2, **options)


@pytest.mark.parametrize("x", [0.3 + 0.2j, 1.5 + 1j, 0j, 0.5 + 0j, 2 + 0j])
def test_triangle_potentials_against_quadrature(x):
    corners = np.array([0, 1, 0.2 + 0.9j])

    def fan(k, start, end):  # about x, where the Jacobian cancels the singularity
        def integrand(rho, t):
            v = start + t * (end - start) - x
            y = x + rho * v
            b = [1 - y.real - 0.8 * y.imag / 0.9, y.real - 0.2 * y.imag / 0.9, y.imag / 0.9]
            shapes = [c * (2 * c - 1) for c in b] + [
                4 * b[0] * b[1],
                4 * b[1] * b[2],
                4 * b[0] * b[2],
            ]
            return shapes[k] / abs(v) / (2 * np.pi)

        area = ((start - x).conjugate() * (end - x)).imag
        return area * dblquad(integrand, 0, 1, 0, 1)[0] if area else 0

    expected = [sum(fan(k, *side) for side in zip(corners, np.roll(corners, -1))) for k in range(6)]
    assert_allclose(triangle_potentials(corners[:, None], np.array([x]))[:, 0], expected, atol=1e-9)
    flipped = triangle_potentials(corners[[0, 2, 1], None], np.array([x]))[:, 0]
    assert_allclose(flipped[[0, 2, 1, 5, 4, 3]], expected, atol=1e-9)


@pytest.mark.parametrize(
    "bond, edge", [(1, "free"), (math.inf, "free"), (10, "pinned"), (300, "pinned")]
)
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_circle_gives_the_discs_values_with_an_honest_error(bond, edge, tolerance):
    count = 5 if edge == "free" else 2
    modes = solve(CIRCLE, bond, count, edge=edge, tolerance=tolerance)
    exact = [solve(Disc(m), bond, edge=edge)[0].eigenvalue for m in (1, 1, 2, 2, 0)][:count]
    assert (np.abs(modes.eigenvalues / exact - 1) < modes.error).all()
    assert modes.error.max() <= tolerance


@pytest.mark.parametrize("bond", [1, 4.4, 4.7, 4.9, 7, 8, 30, math.inf])
def test_circle_high_spot(bond):
    disc = solve(Disc(1), bond)[0]
    mode = solve(CIRCLE, bond)[0]
    spot = mode.high_spot()
    assert spot.on_edge == (disc.high_spot() == 1)
    assert math.hypot(*spot) == pytest.approx(disc.high_spot(), abs=1e-2)
    r = np.linspace(0, 1, 7)
    along = mode.profile(*np.outer(np.array(spot) / math.hypot(*spot), r))
    assert_allclose(along, disc.profile(r) / disc.profile(disc.high_spot()), atol=1e-2)


def test_a_tighter_tolerance_is_met():
    modes = solve(CIRCLE, 1, 1, tolerance=1e-5)
    assert abs(modes[0].eigenvalue / solve(Disc(1), 1)[0].eigenvalue - 1) < modes[0].error <= 1e-5


def test_circle_critical_bond_and_limit():
    assert critical_bond(CIRCLE) == pytest.approx(critical_bond(Disc(1)), rel=0.02)
    limit = capillary_limit(CIRCLE)
    assert limit[0].eigenvalue == pytest.approx(1e-9 * solve(Disc(1), 1e-9)[0].eigenvalue, rel=1e-4)
    assert len(eigenspace(limit)) == 24 and len(eigenspace(quick(OVAL))) == 1


def test_a_sweep_of_the_circle_is_the_discs():
    bonds = [30, 1, 7, math.inf, 8]
    plane, disc = sweep(CIRCLE, bonds, 1), sweep(Disc(1), bonds, 1)
    assert (np.abs(plane.eigenvalues / disc.eigenvalues - 1) < plane.error).all()
    assert_allclose(np.hypot(*plane.high_spots.T), disc.high_spots, atol=1e-2)


def test_a_sweep_refines_for_every_row_that_needs_it(monkeypatch):
    monkeypatch.setattr(solver, "_START", 1)  # a first mesh that suits no row
    result = sweep(SQUARE, [1, 2, 3, 1000], 1, tolerance=2e-5)
    assert result.error.max() <= 2e-5


@pytest.mark.parametrize("aspect, star", [(1, 2.23), (0.9995, 6.16)])
def test_a_rectangle_that_is_nearly_square_has_a_rectangles_threshold(aspect, star):
    shape = Polygon(CORNERS * (1, aspect))
    assert critical_bond(shape) == pytest.approx(star, rel=0.02)
    assert all(mode.high_spot().on_edge for mode in eigenspace(solve(shape, 5))) == (star > 5)


def test_the_curvature_in_a_corner_is_that_of_the_profile():
    mode = solve(Polygon([(0, 0), (3, 0), (0, 1.5)]), 0.1, 1, tolerance=1e-5)[0]
    distance = np.linspace(0, 0.06, 12)
    heights = np.abs(mode.profile(3 - distance, distance / 4))
    bend = 2 * np.polyfit(distance * math.hypot(1, 1 / 4), heights, 3)[1]
    assert mode.edge_curvature() == pytest.approx(bend, rel=0.2)
    assert mode.high_spot().on_edge and bend < 0


@pytest.mark.parametrize(
    "shape, bond, values",
    [
        (OVAL, 1, [15.956971]),
        (OVAL, math.inf, [3.412249]),
        (SQUARE, 1, [8.889624] * 2),
        (SQUARE, math.inf, [2.464988] * 2),
    ],
)
def test_values_from_a_separate_prototype(shape, bond, values):
    modes = solve(shape, bond)
    assert modes.error.max() <= 1e-4
    assert (
        np.abs(modes.eigenvalues[: len(values)] / values - 1) < modes.error[: len(values)]
    ).all()


@pytest.mark.parametrize(
    "scale, angle, shift", [(1, 0, 1e6), (1, 0.7, 0), (1e-6, 0, 0), (1e5, 2, 3e5)]
)
def test_translation_rotation_and_scaling(scale, angle, shift):
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    original, moved = (
        quick(Polygon(ELL), 30),
        quick(Polygon(scale * ELL @ turn + shift), 30 / scale**2),
    )
    assert (np.abs(scale * moved.eigenvalues / original.eigenvalues - 1) < moved.error).all()
    expected = scale * np.array(original[0].high_spot()) @ turn + shift
    assert_allclose(moved[0].high_spot(), expected, atol=0.03 * scale, rtol=0)


def test_distant_openings_are_pistons_that_share_one_volume():
    modes = quick(Openings(Ellipse(1, 1, center=(-500, 0)), Ellipse(1, 1, center=(500, 0))), 1e-4)
    assert modes[0].eigenvalue == pytest.approx(1 / (8 / (3 * math.pi) - 1 / 2000), rel=1e-4)
    assert modes[0].profile(-500, 0) == pytest.approx(-modes[0].profile(500, 0), rel=1e-3)
    assert modes[1].eigenvalue == pytest.approx(solve(Disc(1), 1e-4)[0].eigenvalue, rel=1e-3)


@pytest.mark.parametrize(
    "shape", [Polygon(ELL), Openings(Ellipse(1, 2, (-90, 40)), Ellipse(1, 1, (70, 0)))]
)
def test_the_fast_single_layer_against_the_exact_sum(shape):
    surface = Surface(meshing.triangulate(shape, 0.3, 0.2))
    layer, (x, y) = SingleLayer(surface.basis, CHECKING), surface.nodes.T
    u, points = np.cos(2 * x + y) + 0.5, layer.points[::97]
    charges = layer.quadrature(surface.basis.elem, surface.basis.element_dofs) @ u

    def direct(z):  # exactly over its own opening, and by Gauss's rule over the distant one
        own = triangle_potentials(layer.corners, z) * u[surface.basis.element_dofs]
        distance = abs(layer.points - z)
        far = charges[distance > 5] / (2 * np.pi * distance[distance > 5])
        return own[:, abs(layer.centres - z) < 5].sum() + far.sum()

    exact = [direct(z) for z in points]
    assert_allclose(layer.potential(u[:, None])[::97, 0], exact, atol=3e-5)
    assert len(layer.grids) == len(shape.parts)


def test_islands_and_several_openings_from_shapely():
    ring = shapely.box(-2, -2, 2, 2) - shapely.box(-1, -1, 1, 1)
    assert Polygon(ring).geometry.equals(Polygon(2 * CORNERS, holes=[CORNERS]).geometry)
    pond = shapely.box(-0.5, -0.5, 0.5, 0.5)
    assert Polygon(ring | pond).geometry.equals(Openings(ring, pond).geometry)
    mesh = meshing.triangulate(Polygon(ring | pond), 0.3, 0.2)
    a, b, c = (np.array([1, 1j]) @ mesh.p)[mesh.t]
    assert np.abs(((b - a).conj() * (c - a)).imag).sum() / 2 == pytest.approx(math.pi)


@pytest.mark.parametrize(
    "call, message",
    [
        (
            lambda: Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]),
            r"crosses or touches itself at \(1, 1\)",
        ),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (lambda: Polygon([(1, 1)] * 4), "no area"),
        (lambda: Polygon([(0, 0), (1, math.nan), (0, 1)]), r"vertices\[1\]"),
        (lambda: Polygon(np.eye(4)), "one in each row"),
        (lambda: Polygon(shapely.Polygon()), "vertices"),
        (lambda: Polygon(CORNERS, [CORNERS / 2, CORNERS + 5]), r"holes\[1\] .* near \(5, 5\)"),
        (lambda: Polygon(CORNERS, [CORNERS / 2, CORNERS / 3]), r"holes\[1\]"),
        (lambda: Openings(CIRCLE, SQUARE), "openings 0 and 1 meet near"),
        (lambda: Ellipse(1, 0), "b must"),
        (lambda: solve(CIRCLE, 1, n=50), "tolerance"),
        (lambda: solve(CIRCLE, 1, tolerance=0), "tolerance"),
        (lambda: solve(CIRCLE, 1, count=31), "count"),
        (lambda: solve(Openings(CORNERS, CORNERS + 3), 1e-12), "bond must be at least"),
        (lambda: quick(CIRCLE)[0].profile([0, 0.9], 0.9), r"\(0.9, 0.9\) is outside"),
    ],
)
def test_bad_input_says_where(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "shape", [Ellipse(1e8, 1), Polygon(CORNERS * (1e7, 1)), Polygon(CIRCLE.points(60_000))]
)
def test_a_huge_mesh_is_refused_before_memory_is_taken(shape):
    tracemalloc.start()
    with pytest.raises(ValueError, match="limit of 150,000 unknowns"):
        solve(shape, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_progress_and_the_warning_at_the_size_limit(monkeypatch, capsys):
    monkeypatch.setattr(meshing, "MAX_UNKNOWNS", 1500)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with pytest.warns(ConvergenceWarning, match="reached a relative error of"):
        solve(Ellipse(1, 1), 1, edge="pinned")
    assert "unknowns" in capsys.readouterr().err
    with pytest.warns(ConvergenceWarning, match="sweep reached a relative error of"):
        assert sweep(Ellipse(1, 1), [1, 2, 3], edge="pinned").error.max() < 1e-2
    assert "unknowns" in capsys.readouterr().err


def test_plot_marks_the_high_spot():
    mode = quick(OVAL, 50)[0]
    assert tuple(mode.plot().lines[-1].get_xydata()[0]) == mode.high_spot()
