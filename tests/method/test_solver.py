import io
import math
import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from scipy.optimize import fsolve, minimize

from icefish import ConvergenceWarning, Disc, Strip, assemble, solve, sweep
from icefish.method import eigensolver

EDGES = ["free", "pinned"]


@pytest.mark.parametrize("edge", EDGES)
def test_fast_and_dense_agree(case, edge, monkeypatch):
    hole, bond, rng = case
    n, count, results = int(rng.integers(40, 300)), int(rng.integers(1, 12)), []
    for route in (eigensolver.dense_vectors, eigensolver.fast_vectors):
        monkeypatch.setattr(eigensolver, "eigenvectors", route)
        results.append(solve(hole, bond, count, n=n, edge=edge).eigenvalues)
    assert_allclose(*results, rtol=1e-13)


@pytest.mark.parametrize("edge", EDGES)
def test_solve_misses_no_eigenvalue_of_the_assembled_matrices(case, edge):
    hole, bond, rng = case
    n = int(rng.integers(4, 14))
    M, K, L = assemble(hole, n, edge=edge)
    expected = 1 / eigh(L, M + K / bond, eigvals_only=True)[::-1]
    for count in range(1, len(M) + 1):
        assert_allclose(
            solve(hole, bond, count, n=n, edge=edge).eigenvalues, expected[:count], 1e-8
        )


def test_eigenvalues_fall_as_bond_or_n_grows_and_rise_when_pinned(case):
    hole, bond, _ = case
    by_bond = [solve(hole, b).eigenvalues for b in (bond, 1.1 * bond, 30 * bond, math.inf)]
    by_n = [solve(hole, bond, n=n).eigenvalues for n in (5, 7, 9, 13)]
    assert (np.diff(by_bond, axis=0) < 0).all() and (np.diff(by_n, axis=0) < 0).all()
    assert (solve(hole, bond, edge="pinned").eigenvalues > by_bond[0]).all()


@pytest.mark.parametrize("edge", EDGES)
def test_error_estimate_is_neither_optimistic_nor_useless(case, edge):
    hole, bond, _ = case
    exact = solve(hole, bond, n=600, edge=edge).eigenvalues
    for n in (5, 10, 20, 40):
        modes = solve(hole, bond, n=n, edge=edge)
        actual = np.abs(modes.eigenvalues / exact - 1)
        assert (actual <= modes.error + 1e-15).all() and (modes.error < 3 * actual + 1e-13).all()


@pytest.mark.parametrize("hole", [Strip(), Disc(1000)])
@pytest.mark.parametrize("bond", [1e-6, 1e12, math.inf])
def test_twelve_digits_at_the_corners_of_the_promised_range(hole, bond):
    modes = solve(hole, bond, count=100)
    assert_allclose(modes.eigenvalues, solve(hole, bond, 100, n=2 * modes.n).eigenvalues, 1e-12)
    assert np.isfinite(modes[99].profile(np.linspace(0, 1, 11))).all()


@pytest.mark.parametrize("hole", [Strip(), Disc(1)])
@pytest.mark.parametrize("bond", [0.1, 1, 10])
def test_high_resolution_keeps_twelve_digits(hole, bond):
    assert_allclose(*(solve(hole, bond, n=n).eigenvalues for n in (200, 2000)), rtol=1e-12)


def test_pinned_values_from_a_separate_prototype():
    found = [solve(hole, 1, edge="pinned")[0].eigenvalue for hole in (Strip(), Disc(1))]
    assert_allclose(found, [24.1944851073, 47.0900956025], atol=6e-11, rtol=0)


def test_the_edge_has_no_effect_without_surface_tension():
    free, pinned = (solve(Disc(1), math.inf, edge=edge)[0] for edge in EDGES)
    assert (free.eigenvalue, free.profile(0.5)) == (pinned.eigenvalue, pinned.profile(0.5))


def test_stopping_short_warns_with_what_was_reached(monkeypatch):
    monkeypatch.setattr(eigensolver, "MAX_AUTOMATIC_SIZE", 200)
    with pytest.warns(ConvergenceWarning, match=r"reached a relative error of \de-0\d") as caught:
        solve(Disc(1), 1e12, edge="pinned")
    assert caught[0].filename == __file__


def test_a_slice_has_the_arrays_and_still_behaves_as_a_tuple():
    modes = solve(Strip(), 10, count=4)
    assert_allclose(modes[:2].eigenvalues, solve(Strip(), 10, count=2).eigenvalues, rtol=1e-12)
    assert list(modes[::-2].frequencies) == [modes[3].frequency, modes[1].frequency]
    assert [row[0] for row in modes[1::2].table().rows] == [2, 4]
    assert not modes[9:] and modes[9:].eigenvalues.shape == (0,) and "strip" in str(modes[9:])
    assert modes[:1] + modes[2:3] == (modes[0],) + modes[2:3] == modes[:3:2] != modes[:2]


def test_scipys_optimisers_can_drive_solve():
    def excess(bond):
        return solve(Disc(1), bond)[0].eigenvalue - 3.7758

    assert fsolve(excess, 5)[0] == pytest.approx(10, abs=1e-3)
    assert minimize(lambda bond: excess(bond) ** 2, 9, tol=1e-9).x[0] == pytest.approx(10, abs=1e-3)


def test_results_print_in_a_legacy_code_page(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    modes = solve(Disc(1), math.inf)
    print(modes, modes[0], sweep(Strip(), range(1, 30)))
    assert b"Bo = inf" in stream.buffer.getvalue() and b"lambda=2.75" in stream.buffer.getvalue()


def test_results_print_slice_and_pickle():
    modes = solve(Disc(np.int64(1)), np.float32(10), count=np.int8(2), n=200.0)
    assert "3.77580" in str(modes) and "<td>3.77580" in modes._repr_html_()
    assert len(modes) == 2 and modes[-1] is modes[1:][0]
    assert_allclose(modes.frequencies**2, modes.eigenvalues)
    copy = pickle.loads(pickle.dumps(solve(Disc(1), 10)))
    assert copy[0].profile(0.5) == pytest.approx(modes[0].profile(0.5))
