"""Stepping the `Oscillators` in time, under the force of a rim that sticks and slips.

The force is F = −drag·ḣ − friction·sgn ḣ while the rim's height h changes, and whatever holds the
rim while |F| ≤ friction. The state is z = y + i√inertia·ẏ, so the energy is ½ Σ |z|². Over one step
F is constant. Then z turns about rim·F, which changes the energy by exactly F times the rim's move.

The chapter "The contact line" has this as a plain loop. Here many steps are taken at once: for as
long as the rim stays stuck, or keeps slipping one way, the forces solve a linear system.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular, toeplitz

from ..support.checks import Array, ComplexArray, Indices
from .oscillators import Oscillators

#: Steps in a block. More would be wasted whenever the rim sticks or slips, and fewer on overhead.
_BLOCK = 128
#: Times are filled in so many at once, to bound the memory.
_TIMES = 1000
#: Progress is offered once in so many blocks.
_BLOCKS_PER_REPORT = 100


def turn(inertia: Array, dt: float) -> ComplexArray:
    """exp(−iθ), where θ is the angle by which each oscillator turns in one step.

    It is ω·dt for those that the step resolves. For the others it levels off at π, as in the
    implicit midpoint rule, so that they follow the force, and cannot pass for slow ones.
    """
    share = np.minimum(dt / np.sqrt(inertia) / np.pi, 1e6)
    return np.exp(-1j * np.pi * share / (1 + share**12) ** (1 / 12))


class Rim:
    """The law of the rim over one block. A unit force in step j moves it by C_ij in step i."""

    def __init__(self, response: Array, drag: float, friction: float) -> None:
        self.response, self.drag, self.friction = response, drag, friction
        self.C = np.tril(toeplitz(np.diff(response, prepend=0)))
        one = np.eye(len(response))
        self.holding = solve_triangular(self.C, one, lower=True)
        self.yielding = solve_triangular(one + drag * self.C, one, lower=True)

    def forces(self, drift: Array) -> tuple[Array, Array]:
        """The force and the move in each step, if `drift` has the moves with no force."""
        forces, moves, done = np.empty_like(drift), np.empty_like(drift), 0
        while left := len(drift):
            if abs(drift[0]) <= self.friction * self.response[0]:  # friction can hold it
                force, move = -self.holding[:left, :left] @ drift, 0 * drift
                ended = np.abs(force) > self.friction
            else:
                dry = math.copysign(self.friction, drift[0])
                move = self.yielding[:left, :left] @ (drift - dry * self.response[:left])
                force, ended = -self.drag * move - dry, move * dry < 0
            # Keep the steps before the first in which that guess fails, and guess again.
            ended[0] = False
            good = int(ended.argmax()) or left
            forces[done : done + good], moves[done : done + good] = force[:good], move[:good]
            drift, done = drift[good:] + self.C[good:left, :good] @ force[:good], done + good
        return forces, moves


class Steps:
    """The motion from rest, in steps of `dt`. Between steps it is taken to be linear."""

    def __init__(
        self,
        system: Oscillators,
        start: Array,
        times: Array,
        dt: float,
        drag: float,
        friction: float,
        report: Callable[[float], None],
    ) -> None:
        rotation = turn(system.inertia, dt)
        turns = rotation ** np.arange(_BLOCK + 1)[:, None]
        kick = system.rim * (1 - rotation)  # what a unit force adds to z
        rim = Rim(((turns[:-1] * kick) @ system.rim).real, min(drag / dt, 1e300), friction)
        table = turns.view(float)  # real and imaginary parts in turn, whose products are quicker

        def after(steps: Indices, z: ComplexArray, forces: Array) -> ComplexArray:
            """The state after each of so many `steps`: z has turned, and so has each kick."""
            ago = steps[:, None] - 1 - np.arange(_BLOCK)
            kicks = np.where(ago >= 0, forces[ago], 0) @ table[:-1]
            return turns[steps] * z + kicks.view(complex) * kick

        self._amplitudes, self._energy = np.empty((len(times), len(start))), np.empty(len(times))
        step, part = np.divmod(times / dt, 1)
        block, step = np.divmod(step.astype(np.intp), _BLOCK)
        ends = np.searchsorted(block, np.arange(block[-1] + 2)).tolist()
        z, height, energy = start.astype(complex), system.rim @ start, start @ start / 2
        for number, (first, last) in enumerate(zip(ends, ends[1:])):
            free = table @ (system.rim * z).conj().view(float)  # the rim's heights with no force
            free[0] = height
            forces, moves = rim.forces(free[1:] - free[:-1])
            work = forces * moves
            for low in range(first, last, _TIMES):  # the times that fall in this block
                rows = slice(low, min(low + _TIMES, last))
                i, share = step[rows], part[rows]
                y, j = after(np.arange(i[0], i[-1] + 2), z, forces).real, i - i[0]
                self._amplitudes[rows] = y[j] + share[:, None] * (y[j + 1] - y[j])
                self._energy[rows] = energy + work.cumsum()[i] - (1 - share) * work[i]
            z = z * turns[-1] + (forces[::-1].copy() @ table[:-1]).view(complex) * kick
            height, energy = height + moves.sum(), energy + work.sum()
            if number % _BLOCKS_PER_REPORT == 0:
                report(number / len(ends))

    def project(self, matrix: Array) -> Array:
        """y @ `matrix`, with a row for each time."""
        return self._amplitudes @ matrix

    def amplitudes(self, rows: Indices) -> Array:
        """y at some of the times."""
        return self._amplitudes[rows]

    def energy(self) -> Array:
        """½A + ½B at each time."""
        return self._energy
