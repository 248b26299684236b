import math

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from icefish import Disc, Strip

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    """A plot stays open for its caller. Close it, so that no test inherits another's figures."""
    yield
    plt.close("all")


@pytest.fixture(params=range(12))
def case(request):
    """A seeded random hole and Bond number, with a generator for anything else."""
    rng = np.random.default_rng(request.param)
    hole = [Strip(), Disc(0), Disc(1), Disc(int(rng.integers(2, 40)))][request.param % 4]
    return hole, math.exp(rng.uniform(-5, 9)), rng


@pytest.fixture
def integrate():
    """∫ f r^(d−1) dr over (0, 1) for a mode's family, with points crowded at the rim."""
    t, w = np.polynomial.legendre.leggauss(200)
    angle = np.pi / 4 * (t + 1)
    r, dr = np.sin(angle), np.pi / 4 * np.cos(angle) * w
    return lambda mode, f: dr @ (f(r) * r ** (mode.family.dimension - 1))
