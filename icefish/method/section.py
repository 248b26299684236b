"""A vertical section through the hole: its surface, and how the water's particles move with it.

The flow is linear in the surface's speed. So a particle is always displaced from its place at rest
by the gradient of the potential that has ∂Φ/∂z = ζ, where ζ is the surface at that moment.
"""

import numpy as np

from ..support.checks import Array
from . import basis
from .potential import Spline
from .water import Water

#: The view reaches this far from the centre, and this far below the ice, whose draft it cuts short.
HALF_WIDTH, DEPTH, MOST_DRAFT = 2.0, 0.75, 1.0
#: The graph of the surface is this high, which is far more than the theory allows.
HEIGHT = 0.2
#: The distance between particles, and the step with which the potential is differentiated.
_SPACING, _STEP = 0.25, 1e-4
#: Many surfaces are sums of a few shapes. A shape with less than this share is left out.
_LEAST_SHARE, _MOST_SHAPES = 1e-4, 14


class Section:
    """The section for several surfaces at once, given by their `series` in rows.

    Attributes
    ----------
    x : ndarray
        Points across the hole, from −1 to 1.
    particles : ndarray
        Each particle's place at rest, as x + iz.
    weights : ndarray
        A row for each surface: how much it has of each shape.
    heights, moves : ndarray
        A row for each shape: its height at `x`, and each particle's displacement, as x + iz.
    """

    def __init__(self, water: Water, series: Array, points: int = 60) -> None:
        self.draft = draft = water.draft
        self.half_width, self.height = HALF_WIDTH, HEIGHT
        self.bottom = -min(draft, MOST_DRAFT) - DEPTH
        parity = (-1) ** water.family.order

        _, sizes, shapes = np.linalg.svd(np.vstack([series.real, series.imag]), full_matrices=False)
        shapes = shapes[sizes >= _LEAST_SHARE * sizes[0]][:_MOST_SHAPES]
        self.weights = series @ shapes.T

        r = np.sin(np.linspace(0, np.pi / 2, points))
        heights = basis.evaluate(water.family, shapes, r)
        self.x, self.heights = np.r_[-r[:0:-1], r], np.c_[parity * heights[:, :0:-1], heights]

        # Particles on the right, clear of the ice and the view's edge. The left ones mirror them.
        ends = (HALF_WIDTH, -self.bottom - HEIGHT / 2)
        across, down = (np.arange(0.5, end / _SPACING) for end in ends)
        rest = _SPACING * (across[:, None] - 1j * down).ravel()
        rest = rest[(rest.real < 1) | (rest.imag < -draft - _SPACING / 4)]
        around = rest + _STEP * np.array([[1], [-1], [1j], [-1j]])
        potentials = [
            water.potential(shape, Spline(water.family, shape, 2), around.real, around.imag)
            for shape in shapes
        ]
        right, left, up, below = np.stack(potentials, axis=1)
        moves = (right - left + 1j * (up - below)) / (2 * _STEP)
        self.particles, self.moves = np.r_[rest, -rest.conj()], np.c_[moves, -parity * moves.conj()]
