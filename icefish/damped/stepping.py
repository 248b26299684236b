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
#: More amplitudes than this, which take 280 MB, are kept in single precision.
MAX_DOUBLES = 35_000_000
#: Progress is offered once in so many blocks.
_BLOCKS_PER_REPORT = 100


def turn(inertia: Array, dt: float) -> ComplexArray:
    """exp(−iθ), where θ is the angle by which each oscillator turns in one step.

    It is ω·dt for those that the step resolves. For the others it levels off at π, as in the
    implicit midpoint rule, so that they follow the force, and cannot pass for slow ones.
    """
    share = np.minimum(dt / np.sqrt(inertia) / np.pi, 1e6)
    return np.exp(-1j * np.pi * share / (1 + share**12) ** (1 / 12))


class Block:
    """What the oscillators do in a block of steps, if the force in each step is known."""

    def __init__(self, system: Oscillators, dt: float) -> None:
        rotation = turn(system.inertia, dt)
        self.rim = system.rim
        self.turns = rotation ** np.arange(_BLOCK + 1)[:, None]  # row i is the turn in i steps
        self.kick = system.rim * (1 - rotation)  # what a unit force in one step adds to z

    def response(self) -> Array:
        """The rim's height after each step, from rest, if a unit force acts in the first."""
        return ((self.turns[:-1] * self.kick) @ self.rim).real

    def coasting(self, z: ComplexArray) -> Array:
        """The rim's height after each step, from the state `z`, if no force acts."""
        return (self.turns[1:] @ (self.rim * z)).real

    def after(self, steps: Indices, z: ComplexArray, forces: Array) -> ComplexArray:
        """The state after each of so many `steps`: z has turned, and so has each earlier kick."""
        when = steps[:, None] - 1 - np.arange(_BLOCK)  # the step whose kick has turned j times
        return self.turns[steps] * z + self._kicks(np.where(when >= 0, forces[when], 0))

    def at_end(self, z: ComplexArray, forces: Array) -> ComplexArray:
        """`after`, for the whole block."""
        return self.turns[-1] * z + self._kicks(forces[::-1].copy())

    def _kicks(self, forces: Array) -> ComplexArray:
        """``forces @ turns * kick``. Viewing the turns as pairs of reals halves the work."""
        return (forces @ self.turns[:-1].view(float)).view(complex) * self.kick


class Rim:
    """The law of the rim over one block. A unit force in step j moves it by C_ij in step i."""

    def __init__(self, response: Array, drag: float, friction: float) -> None:
        self.response, self.drag, self.friction = response, drag, friction
        self.C = np.tril(toeplitz(np.diff(response, prepend=0)))
        # The moves are drift + CF. While the rim is stuck they are 0, which needs C⁻¹. While it
        # slips F = −drag·moves − dry friction, which needs (I + drag·C)⁻¹.
        identity = np.eye(len(response))
        self.holding = solve_triangular(self.C, identity, lower=True)
        self.yielding = solve_triangular(identity + drag * self.C, identity, lower=True)

    def forces(self, drift: Array) -> tuple[Array, Array]:
        """The force and the move in each step, if `drift` has the moves with no force."""
        forces, moves, done = np.empty_like(drift), np.empty_like(drift), 0
        while left := len(drift):
            # Guess that the rim does in all the steps what it does in the first.
            if abs(drift[0]) <= self.friction * self.response[0]:  # friction can hold it
                force, move = -self.holding[:left, :left] @ drift, 0 * drift
                wrong = np.abs(force) > self.friction
            else:
                dry = math.copysign(self.friction, drift[0])
                move = self.yielding[:left, :left] @ (drift - dry * self.response[:left])
                force, wrong = -self.drag * move - dry, move * dry < 0

            # Keep the steps before the first in which that is wrong, and guess again from there.
            wrong[0] = False
            good = int(wrong.argmax()) or left
            forces[done : done + good], moves[done : done + good] = force[:good], move[:good]
            drift = drift[good:] + self.C[good:left, :good] @ force[:good]
            done += good
        return forces, moves


class Steps:
    """The motion from rest, in steps of `dt`. Between steps it is taken to be linear.

    ``stuck`` says for each of the `times` whether friction held the rim in that step.
    """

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
        block = Block(system, dt)
        rim = Rim(block.response(), min(drag / dt, 1e300), friction)
        shape = len(times), len(start)
        self._amplitudes = np.empty(shape, np.float32 if math.prod(shape) > MAX_DOUBLES else float)
        self._energy, self.stuck = np.empty(len(times)), np.empty(len(times), dtype=bool)

        # Each time lies in some block, in some step of it, and some part of the way through that.
        steps_before, part = np.divmod(times / dt, 1)
        in_block, in_step = np.divmod(steps_before.astype(np.intp), _BLOCK)
        blocks = in_block[-1] + 1
        first_time = np.searchsorted(in_block, np.arange(blocks + 1)).tolist()

        z, height, energy = start.astype(complex), system.rim @ start, start @ start / 2
        for b in range(blocks):
            # 1. Find how the rim would drift with no force, and from that the forces.
            heights = block.coasting(z)
            drift = heights - np.concatenate([[height], heights[:-1]])
            forces, moves = rim.forces(drift)
            work = forces * moves

            # 2. Record the times that lie in this block.
            for low in range(first_time[b], first_time[b + 1], _TIMES):
                rows = slice(low, min(low + _TIMES, first_time[b + 1]))
                i, share = in_step[rows], part[rows]
                y = block.after(np.arange(i[0], i[-1] + 2), z, forces).real
                before, after = y[i - i[0]], y[i - i[0] + 1]
                self._amplitudes[rows] = before + share[:, None] * (after - before)
                self._energy[rows] = energy + work.cumsum()[i] - (1 - share) * work[i]
                self.stuck[rows] = moves[i] == 0

            # 3. Go on to the block's end.
            z, height, energy = block.at_end(z, forces), height + moves.sum(), energy + work.sum()
            if b % _BLOCKS_PER_REPORT == 0:
                report(b / blocks)

    def project(self, matrix: Array) -> Array:
        """y @ `matrix`, with a row for each time."""
        parts = np.array_split(self._amplitudes, 1 + len(self._amplitudes) // _TIMES)
        return np.vstack([part @ matrix for part in parts])

    def amplitudes(self, rows: Indices) -> Array:
        """y at some of the times."""
        return self._amplitudes[rows].astype(float)

    def energy(self) -> Array:
        """½A + ½B at each time."""
        return self._energy
