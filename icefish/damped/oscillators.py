"""The surface as independent oscillators on which the rim can push, and their motion under drag.

With amplitudes y, the forms are A = Σ y² and B = Σ inertia·y², and the rim's height is Σ rim·y.
Under a force F on the rim, each obeys inertia·ÿ + y = rim·F.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import eig, eigh, solve

from ..method import basis
from ..method.assembly import Pencil, rim_response
from ..method.water import Water
from ..support.checks import Array, ComplexArray, Indices

#: Times are taken in blocks, to bound the memory.
_BLOCK = 1000
#: A wave with less than this part of the largest amplitude is left out.
_NEGLIGIBLE = 1e-14


class Oscillators:
    """The modes of `size` + 1 polynomials with no edge condition, the slowest first."""

    def __init__(self, water: Water, size: int, bond: float) -> None:
        # An A-orthonormal basis: the response to a force on the rim, and the pinned profiles.
        self.water, family, shapes = water, water.family, np.eye(size + 1)
        if bond < math.inf:
            pencil = Pencil(family, size, bond, "pinned")
            pinned = pencil.expand(pencil.solve_upper(np.eye(size)))
            shapes = np.vstack([rim_response(family, size, bond)[0], pinned])
        inertia, vectors = eigh(shapes @ water.matrix(size + 1, size + 1) @ shapes.T, driver="evd")
        self.inertia = np.maximum(inertia[::-1], 1e-16 * inertia[-1])  # the last are rounding
        self.series = vectors.T[::-1] @ shapes
        self.rim = self.series @ basis.edge_values(family, size + 1)

    def amplitudes(self, r: Array, weighted: Array, rim: float) -> Array:
        """The y of a profile, from its values at `r` times quadrature weights, and its ξ(1)."""
        series = basis.evaluate(self.water.family, np.eye(len(self.rim)), r) @ weighted
        y = np.linalg.solve(self.series.T, series)
        return y + self.rim * (rim - self.rim @ y) / (self.rim @ self.rim)


class Waves:
    """The motion from rest under F = −drag × the rim's speed. It is a sum of exponentials."""

    def __init__(self, system: Oscillators, start: Array, times: Array, drag: float) -> None:
        # The state is (y, v) with v = ẏ/ω, so that the energy is half its square.
        omega, size = 1 / np.sqrt(system.inertia), len(start)
        rates, states = 1j * omega, np.hstack([np.diag(start), 1j * np.diag(start)])
        if drag:
            rates, vectors = _damped_waves(omega, system.rim, drag)
            states = (vectors * solve(vectors, np.r_[start, np.zeros(size)])).T
            states *= 1 + np.sign(rates.imag)[:, None]  # one of each conjugate pair does for both
        sizes = np.abs(states).max(axis=1)
        kept = sizes > _NEGLIGIBLE * sizes.max()
        self._rates, self._states, self._times = rates[kept], states[kept], times
        self.stuck = np.full(len(times), drag == math.inf)  # any lesser drag lets the rim move

    @property
    def _heights(self) -> ComplexArray:
        """The half of each wave's state that is y."""
        return self._states[:, : self._states.shape[1] // 2]

    def _blocks(self, weights: ComplexArray) -> Iterator[Array]:
        stacked = np.vstack([weights.real, -weights.imag])
        for start in range(0, len(self._times), _BLOCK):
            waves = np.exp(np.outer(self._times[start : start + _BLOCK], self._rates))
            yield np.hstack([waves.real, waves.imag]) @ stacked

    def project(self, matrix: Array) -> Array:
        """y @ `matrix`, with a row for each time."""
        return np.vstack(list(self._blocks(self._heights @ matrix)))

    def amplitudes(self, rows: Indices) -> Array:
        """y at some of the times."""
        waves = np.exp(np.outer(self._times[rows], self._rates))
        return (waves @ self._heights).real

    def energy(self) -> Array:
        """½A + ½B at each time."""
        return np.concatenate([(state**2).sum(axis=1) / 2 for state in self._blocks(self._states)])


def _damped_waves(omega: Array, rim: Array, drag: float) -> tuple[ComplexArray, ComplexArray]:
    """The eigenvalues s and eigenvectors of the system d/dt (y, v) = G (y, v).

    G is a rotation less drag·uuᵀ, where u = (0, ω·rim). Its own rounding would be relative to the
    fastest oscillator or to the drag, which may be infinite. That of (σ − G)⁻¹ is relative to the
    slowest, if σ is its frequency, and the Sherman–Morrison formula gives this inverse.
    """
    w = omega / omega[0]  # in units of σ
    own, cross = np.diag(1 / (1 + w**2)), np.diag(w / (1 + w**2))
    inverse = np.block([[own, cross], [-cross, own]])
    u = np.r_[0 * w, w * rim]
    right, left = inverse @ u, u @ inverse
    inverse -= np.outer(right, left / (1 / (drag * omega[0]) + left @ u))
    values, vectors = eig(inverse, overwrite_a=True)
    rates = omega[0] * (1 - 1 / np.where(values == 0, 1e-30, values))
    # Rounding must not let a wave grow.
    return -np.abs(rates.real) + 1j * rates.imag, vectors
