"""The book's finite-element chapter checks the free edge; these are the other two laws."""

import pytest
from numpy.testing import assert_allclose

from icefish import Disc, Strip, solve, solve_damped
from icefish.fem import FiniteElements


@pytest.mark.parametrize("hole", [Strip(), Disc(0)])
def test_pinned_and_damped(hole):
    model = FiniteElements(hole, cells=32)
    pinned, damped = solve(hole, 1, 2, edge="pinned"), solve_damped(hole, 10, 1, 2)
    count = 2 if hole == Strip() else 1  # one mode of each family
    assert_allclose(model.eigenvalues(1, count, "pinned"), pinned.eigenvalues[:count], rtol=1e-5)
    assert_allclose(model.damped_frequencies(10, 1, count), damped.frequencies[:count], rtol=1e-5)
