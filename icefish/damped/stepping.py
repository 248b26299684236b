"""Stepping a set of oscillators in time, under the force of a rim that sticks and slips.

Each oscillator obeys inertia·ÿ + y = rim·F, and the rim's height is h = Σ rim·y. The force is
F = −drag·ḣ − friction·sgn ḣ while the rim moves, and whatever holds it while |F| ≤ friction.

The state is z = y + i√inertia·ẏ, so the energy is ½ Σ |z|². Over one step F is taken as constant.
Then z turns about rim·F, which changes the energy by exactly F times the change in h.
"""

import math
from collections.abc import Callable

import numpy as np

from ..checks import Array, ComplexArray, Indices

#: Progress is offered once in so many steps.
_STEPS_PER_REPORT = 20_000


def turn(inertia: Array, dt: float) -> ComplexArray:
    """exp(−iθ), where θ is the angle by which each oscillator turns in one step.

    It is ω·dt to fourth order for those that the step resolves. For the others it levels off at π,
    so that they follow the force, and cannot pass for slow ones. Without the cube this would be
    the implicit midpoint rule.
    """
    half = np.minimum(dt / (2 * np.sqrt(inertia)), 1e50)
    return np.exp(-2j * np.arctan(half + half**3 / 3))


def march(
    inertia: Array,
    rim: Array,
    start: Array,
    times: Array,
    steps: Indices,
    drag: float,
    friction: float,
    report: Callable[[float], None],
) -> tuple[Array, Array]:
    """The amplitudes and the energy at `times`, each reached from the last in so many `steps`."""
    z, height, now, taken = start.astype(complex), float(rim @ start), 0.0, 0
    amplitudes, energy = np.empty((len(times), len(z))), np.empty(len(times))
    for row, (time, count) in enumerate(zip(times.tolist(), steps.tolist())):
        if count:
            dt = (time - now) / count
            rotation = turn(inertia, dt)
            kick = rim * (1 - rotation)  # what a unit force adds to z
            compliance = float(rim @ kick.real)  # and so to h
        for _ in range(count):
            z *= rotation
            drift = float(rim @ z.real) - height  # how far the rim would move with no force
            # Friction holds it if it can. Whatever is left over, the drag shares with the surface.
            slip = max(abs(drift) - friction * compliance, 0) / (1 + drag * compliance / dt)
            move = math.copysign(slip, drift)
            z += (move - drift) / compliance * kick
            height, taken = height + move, taken + 1
            if taken % _STEPS_PER_REPORT == 0:
                report(taken / steps.sum())
        now, amplitudes[row], energy[row] = time, z.real, np.vdot(z, z).real / 2
    return amplitudes, energy
