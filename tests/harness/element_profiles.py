"""Profiles and energies from finite elements in the water, which use no Green's function."""

from functools import cache

import numpy as np

from icefish import fem

#: Where the water is cut off. That error is about 1/RADIUS², well below the mesh's own.
RADIUS = 3000


@cache
def _surface(family, cells):
    return fem._Parity(family.dimension == 2, family.order, cells, RADIUS, draft=0)


def profile(family, bond, cells, rank, r):
    """ξ at the points r, scaled so that ξ(1) = 1."""
    _, shapes = _surface(family, cells).modes(bond, pinned=False)
    nodal = shapes[:, rank] / shapes[-1, rank]
    if family.order > 0:  # then ξ(0) = 0, and the centre is no unknown
        nodal = np.r_[0, nodal]

    # In each cell ξ is the parabola through its values at the two ends and the middle.
    ends = fem.grid_lines(cells, RADIUS)[0][: cells + 1]
    cell = np.clip(np.searchsorted(ends, r) - 1, 0, cells - 1)
    t = (r - ends[cell]) / (ends[cell + 1] - ends[cell])
    left, middle, right = nodal[2 * cell], nodal[2 * cell + 1], nodal[2 * cell + 2]
    return left * (1 - t) * (1 - 2 * t) + middle * 4 * t * (1 - t) + right * t * (2 * t - 1)


def energies(family, bond, cells):
    """∫ ξ² and ∫ |∇ξ|² for the lowest mode, when B(ξ, ξ) = 1."""
    surface = _surface(family, cells)
    xi = surface.modes(bond, pinned=False)[1][:, 0]
    return np.array([xi @ surface.mass @ xi, xi @ surface.stiffness @ xi]) / (
        xi @ surface.inertia @ xi
    )
