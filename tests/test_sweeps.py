import io
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from icefish import Disc, Strip, solve, sweep


@pytest.mark.parametrize("hole, edge", [(Strip(), "free"), (Disc(0), "pinned"), (Disc(30), "free")])
def test_interpolation_keeps_twelve_digits(hole, edge):
    bonds = np.exp(np.random.default_rng(0).uniform(-10, 14, 800))
    result = sweep(hole, bonds, edge=edge)
    exact = np.array([solve(hole, bond, n=900, edge=edge).eigenvalues for bond in bonds[:25]])
    assert (np.abs(result.eigenvalues[:25] / exact - 1) <= result.error[:25]).all()
    assert result.error.max() <= 1e-12 and result.eigenvalues.shape == (800, 3)
    assert len(str(result).splitlines()) < 25


def test_order_repeats_infinity_and_high_spots():
    bonds = [50, math.inf, 1, 50]
    result, each = sweep(Disc(1), bonds, count=2), [solve(Disc(1), bond, 2) for bond in bonds]
    assert_allclose(result.eigenvalues, [modes.eigenvalues for modes in each], rtol=1e-13)
    assert_allclose(result.high_spots, [modes[0].high_spot() for modes in each], atol=1e-9)


def test_the_length_is_the_number_of_rows():
    result = sweep(Strip(), [5, 1, 5], count=2)
    assert len(result) == len(list(result)) == 3 and result
    assert np.array([result, result]).shape == (2,)  # NumPy still takes it for one object


def test_fixed_resolution_and_nearly_equal_bonds():
    assert sweep(Strip(), [3], n=5).eigenvalues[0, 2] == solve(Strip(), 3, n=5).eigenvalues[2]
    close = sweep(Strip(), 10 + 1e-14 * np.arange(100)).eigenvalues
    assert_allclose(close / solve(Strip(), 10).eigenvalues, 1, rtol=1e-12)


def test_a_data_frame_and_the_csv_hold_every_row_with_its_errors():
    pandas = pytest.importorskip("pandas")
    result = sweep(Strip(), [*range(30, 0, -1), math.inf], 2)
    from_csv = pandas.read_csv(io.StringIO(result.table().csv()))
    for frame in (pandas.DataFrame(result), from_csv):
        assert list(frame) == ["Bo", "λ1", "λ2", "rel. error 1", "rel. error 2"]
        assert_allclose(frame, np.c_[result.bonds, result.eigenvalues, result.error], rtol=1e-15)
