"""Thin ice in the form that `icefish.thick.oscillators` gives to a well."""

import math

import numpy as np
from scipy.linalg import eigh

from .. import basis
from ..apertures import Family
from ..assembly import Pencil, rim_response, single_layer
from ..checks import Array


class ThinOscillators:
    """The modes of `size` polynomials with no edge condition, so that the rim can push on them."""

    def __init__(self, family: Family, size: int, bond: float) -> None:
        # An A-orthonormal basis: the response to a force on the rim, and the pinned profiles.
        self.family, self._basis = family, np.eye(size + 1)
        if bond < math.inf:
            pencil = Pencil(family, size, bond, "pinned")
            pinned = pencil.expand(pencil.solve_upper(np.eye(size)))
            self._basis = np.vstack([rim_response(family, size, bond)[0], pinned])
        layer = single_layer(family, size + 1, size + 1)
        inertia, vectors = eigh(self._basis @ layer @ self._basis.T)
        self.inertia = np.maximum(inertia[::-1], 1e-16 * inertia[-1])  # the last are rounding
        self._series = vectors.T[::-1] @ self._basis
        self.rim = self._series @ basis.edge_values(family, size + 1)

    def _polynomials(self, r: Array, derivative: int = 0) -> Array:
        units = np.eye(len(self.rim))
        return np.array(
            [basis.evaluate(self.family, u[: j + 1], r, derivative) for j, u in enumerate(units)]
        )

    def profile(self, y: Array, r: Array, derivative: int = 0) -> Array:
        """ξ or a derivative at `r`, for amplitudes `y`. The axes of `r` come last."""
        return np.tensordot(y @ self._series, self._polynomials(r, derivative), 1)

    def amplitudes(self, r: Array, weighted: Array, rim: float) -> Array:
        """The y of a profile, from its values at `r` times quadrature weights, and its ξ(1)."""
        y = np.linalg.solve(self._series.T, self._polynomials(r) @ weighted)
        return y + self.rim * (rim - self.rim @ y) / (self.rim @ self.rim)
