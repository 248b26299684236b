import math
import subprocess
import sys
from importlib.metadata import version

import astropy.units
import numpy as np
import pandas
import pint
import pytest

import icefish.paper
from icefish import (
    COLD_WATER,
    Disc,
    Liquid,
    Strip,
    assemble,
    critical_bond,
    enclose,
    ring_down,
    solve,
    solve_damped,
    sweep,
)

MODE = solve(Disc(1), 10)[0]


@pytest.mark.parametrize(
    "call, message",
    [
        *(
            (lambda b=b: solve(Strip(), b), "bond")
            for b in (0, -1, math.nan, "1", [1, 2], None, True)
        ),
        *((lambda m=m: Disc(m), "m must") for m in (-1, 1.5, math.nan, math.inf, 1001, "1")),
        (lambda: solve(Strip, 1), "brackets"),
        (lambda: solve(Disc(), 1, count=6, n=5), "count=6"),
        (lambda: solve(Strip(), 1, count=1, n=2), "raise n"),
        (lambda: solve(Disc(), 1, count=0), "count"),
        (lambda: solve(Disc(), 1, n=10**12), "n must"),
        (lambda: solve(Disc(), 1, n=10**400), "n must"),
        (lambda: solve(Disc(), 1, 500, n=10**6), "n \\* count"),
        (lambda: solve(Disc(), 1, tolerance=1e-3), "tolerance"),
        (lambda: solve(Disc(), 1, edge="pined"), "'free' or 'pinned'"),
        (lambda: assemble(Disc(), 10**5), "n must"),
        (lambda: assemble(Strip(), 2), "n=2"),
        (lambda: critical_bond(Disc(), edge="pinned"), "always inside"),
        (lambda: enclose(Disc(), 1, n=5000), "n must"),
        (lambda: sweep(Disc(), []), "bonds"),
        (lambda: sweep(Disc(), [1, math.nan]), "bonds"),
        (lambda: sweep(Disc(), [1, 0]), "bonds"),
        (lambda: solve_damped(Disc(), 1, -1), "mobility"),
        (lambda: solve_damped(Disc(), 1, math.nan), "mobility"),
        (lambda: icefish.fixed_point_iteration(Disc(), alpha=1), "alpha"),
        (lambda: icefish.fixed_point_iteration(Strip()), "aperture"),
        (lambda: MODE.profile([0.5, 1.01]), "x must .* 1.01"),
        (lambda: MODE.profile(-0.1), "x must"),
        (lambda: MODE.profile(0.1, 3), "derivative"),
        (lambda: MODE.potential(0.5, 0.1), "z must"),
        (lambda: MODE.potential([1, 2], [0, 0, 0]), "x and z must broadcast"),
        (lambda: Liquid(1000, 0.07, gravity=0), "gravity"),
        (lambda: COLD_WATER.bond(-1), "radius"),
        (lambda: COLD_WATER.bond([1, math.nan]), "radius"),
        (lambda: icefish.paper.compare(1, [1, 2]), "values must hold"),
    ],
)
def test_bad_input_names_the_argument(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_units():
    liquid = Liquid(density=1000, surface_tension=0.1, gravity=10)
    assert liquid.bond(0.1) == pytest.approx(1000)
    assert liquid.hertz([2 * math.pi], 0.1) == pytest.approx([10])
    assert Liquid(1000, 0).bond(1) == math.inf
    assert liquid.bond([0.1, 0.2]) == pytest.approx([1000, 4000])
    assert liquid.hertz(2 * math.pi, [0.1, 0.4]) == pytest.approx([10, 5])
    assert list(Liquid(1000, 0).bond([1, 2])) == [math.inf] * 2
    assert type(liquid.bond(1)) is float


@pytest.mark.parametrize("unit", [pint.UnitRegistry().Unit, astropy.units.Unit])
def test_a_quantity_is_converted_or_refused(unit):
    cm, degree = unit("cm"), unit("deg")
    assert COLD_WATER.bond(10 * cm) == pytest.approx(1296.9, abs=0.1)
    for radii in ([10 * cm, 0.2 * unit("m")], np.array([10, 20]) * cm):
        assert COLD_WATER.hertz(1, radii) == pytest.approx(COLD_WATER.hertz(1, [0.1, 0.2]))
    liquid = Liquid(0.9998 * unit("g/cm**3"), 75.6 * unit("mN/m"), 980.665 * unit("cm/s**2"))
    assert liquid.bond(0.1) == pytest.approx(COLD_WATER.bond(0.1))
    assert Disc(1, 30 * cm / (0.1 * unit("m"))).draft == pytest.approx(3)
    rims = [ring_down(Strip(), 1, 1, hysteresis=h).rim for h in (3 * degree, math.radians(3))]
    assert rims[0] == pytest.approx(rims[1])
    for name, call in {
        "radius": lambda: COLD_WATER.bond(3 * unit("s")),
        "frequency": lambda: COLD_WATER.hertz(2 * unit("Hz"), 0.1),
        "draft": lambda: Disc(1, 3 * cm),
        "times": lambda: ring_down(Strip(), 1, np.arange(3) * unit("s")),
        "mobility": lambda: solve_damped(Strip(), 1, 1 * cm / unit("s")),
        "bonds": lambda: sweep(Strip(), [1 * cm]),
        "x": lambda: MODE.profile(0.5 * cm),
    }.items():
        with pytest.raises(TypeError, match=f"^{name} must be"):
            call()


def test_from_a_sweep_over_radii_to_hertz():
    radii = [0.01, 0.05, 0.1]
    result = sweep(Disc(1), COLD_WATER.bond(radii))
    assert list(COLD_WATER.hertz(result, radii)[:, 0].round(2)) == [9.40, 3.73, 2.62]
    with pytest.warns(UserWarning, match="pass the sweep itself"):
        assert list(COLD_WATER.hertz(result.frequencies, radii)[:, 0].round(2)) == [
            9.40,
            8.33,
            8.29,
        ]
    modes = solve(Disc(1), result.bonds[2])
    assert COLD_WATER.hertz(modes, 0.1) == pytest.approx(COLD_WATER.hertz(result, radii)[2])


def test_pandas_makes_a_row_of_each_mode():
    for modes in (solve(Strip(1), 10), solve_damped(Disc(1), 10, 1)):
        assert list(pandas.DataFrame(modes)["frequency"]) == list(modes.frequencies)


def test_the_version_is_the_installed_one():
    assert icefish.__version__ == version("icefish")


def test_the_core_needs_no_extra_and_a_missing_one_says_how_to_install_it():
    script = """
import sys
sys.modules.update(dict.fromkeys(["shapely", "skfem", "pythoncdt", "flint", "matplotlib"]))
from icefish import *
solve(Disc(), 1)[0].high_spot()
for call in (lambda: Ellipse(1, 1), lambda: enclose(Disc(), 1)):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert b'pip install ".[shapes]"' in output and b'pip install ".[bounds]"' in output
