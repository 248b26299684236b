"""The names of earlier releases. Their pickles are tested in tests/released."""

import importlib.util
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import icefish
from icefish import Disc, Strip, solve


def test_the_first_releases_calls_work_by_their_modules():
    from icefish.high_spot import critical_bond

    assert critical_bond(Disc(1), edge="free", progress=False) == icefish.critical_bond(Disc(1))
    with pytest.raises(ValueError, match="pinned"):
        critical_bond(Disc(1), edge="pinned")
    for options in ({}, {"count": 2, "n": 9, "edge": "pinned"}):
        old, new = (
            sweep(Strip(), [1, 2], **options) for sweep in (icefish.sweeps.sweep, icefish.sweep)
        )
        assert np.array_equal(old.eigenvalues, new.eigenvalues)


def test_the_old_inner_functions_work():
    from icefish.eigensolver import solve_to_tolerance, solve_with_residual
    from icefish.solver import solve as old_solve
    from icefish.water import Water

    water, expected = Water(Disc(1).families()[0]), solve(Disc(1), 10).eigenvalues
    assert_allclose(solve_to_tolerance(water, 10, "free", 3).eigenvalues, expected, rtol=1e-12)
    rough = solve_with_residual(water, 10, 10, "free", 3)
    assert (np.abs(rough.eigenvalues / expected - 1) < rough.error).all() and rough.size == 10
    assert_allclose(old_solve(Disc(1), 10).eigenvalues, expected, rtol=1e-12)


def test_the_functions_on_the_second_releases_map_work():
    from icefish.assembly import Pencil
    from icefish.eigensolver import dense_vectors, eigenvectors, fast_vectors, solve_at_size
    from icefish.high_spot import edge_curvature

    from icefish.damped.stepping import march

    mode = solve(Disc(1), 10, n=30)[0]
    pencil = Pencil(mode.family, 30, 10, "free")
    for vectors in (
        dense_vectors(pencil, 2),
        fast_vectors(pencil, count=2),
        eigenvectors(pencil, 2),
    ):
        series = pencil.expand(vectors[0])
        found = edge_curvature(mode.family, series, mode.eigenvalue, 10)
        assert found == pytest.approx(mode.edge_curvature(), rel=1e-9)
    assert solve_at_size(mode.family, 30, 10, "free", 1).eigenvalues == pytest.approx(
        mode.eigenvalue
    )
    assert importlib.util.find_spec("icefish.solver")

    # A block on a spring, with dry friction F, loses 2F of its swing in each half period.
    one, times, steps = np.ones(1), np.pi * np.arange(3), np.array([0, 2000, 2000])
    swings, _ = march(one, one, one, times, steps, 0, 0.1, print)
    assert_allclose(swings[:, 0], [1, -0.8, 0.6], atol=1e-4)


def test_the_old_paths_do_not_load_matplotlib_until_it_is_needed():
    program = """
import sys, icefish.animation, icefish.basis
assert "matplotlib" not in sys.modules and icefish.basis is icefish.method.basis
from icefish.animation import *
assert Wave.__module__ == "icefish.support.animation"
"""
    subprocess.run([sys.executable, "-c", program], check=True)
