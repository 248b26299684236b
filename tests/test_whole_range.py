"""Seeded cases from the whole documented range, ends included, against a second method.

Each stated error must hold, and only the hardest motions may warn.
SEEDS=100 in the environment makes a long run.
"""

import math
import os
import warnings
from contextlib import contextmanager

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import erfc, gammaln, gammasgn, jnp_zeros, jv, jvp

from icefish import ConvergenceWarning, Disc, Strip, ring_down, solve, solve_damped
from icefish.damped import hocking, ringing

SEEDS = range(int(os.environ.get("SEEDS", 4)))


def draw(rng, ends, low, high):
    """One of the `ends`, one time in three, and otherwise log-uniform."""
    return rng.choice(ends) if rng.random() < 1 / 3 else math.exp(rng.uniform(*np.log([low, high])))


def problem(seed):
    rng = np.random.default_rng(seed)
    draft = draw(rng, [0, 0, 0.005, 1e6, math.inf], 0.005, 20)
    hole = [Strip(draft), Disc(0, draft), Disc(int(draw(rng, [1, 1000], 1, 1000)), draft)][
        min(seed % 4, 2)
    ]
    bond = float(draw(rng, [1e-100, 1e-12, 1e12, math.inf], 1e-4, 1e8))
    return rng, hole, bond, seed % 8 != 1  # the last is whether the volume is fixed


@contextmanager
def may_warn(if_hard):
    """Any other warning is an error. One that is allowed excuses no error from being true."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if if_hard else "error", ConvergenceWarning)
        yield


class InBesselModes:
    """A well's lowest family in its own modes, with plain sums and no polynomials."""

    def __init__(self, hole, bond, fixed_volume, terms):
        D, disc = hole.draft, isinstance(hole, Disc)
        self.m, self.nu, self.bond = (hole.m, hole.m, bond) if disc else (0, 0.5, bond)
        k = jnp_zeros(hole.m, terms) if disc else np.pi * (np.arange(terms) + 0.5)
        self.disc, self.k, self.rim = disc, k, np.sqrt(2 / (1 - (self.m / k) ** 2))
        self.at_wall = jv(self.nu, k)
        n, piston = max(int((k * D < 18).sum()), 1), not fixed_volume

        i = np.arange(disc and not self.m and not piston, 16 + int(4 / D**0.5))[:, None]
        order = self.nu + 2 * i + 2 / 3
        o, gap = (order + order.T) / 2, abs(i - i.T)
        logs = gammaln(o - 1 / 6) - gammaln(o + 7 / 6) - gammaln(7 / 6 + gap) - gammaln(7 / 6 - gap)
        H = math.gamma(4 / 3) / 2 ** (4 / 3) * gammasgn(7 / 6 - gap) * np.exp(logs)
        W = jv(order, k) / k ** (2 / 3) * self.rim / self.at_wall
        X = 1 / (k * np.tanh(k * D))
        G = (W * X) @ W.T + H + (-1.0) ** gap * 3 / (8 * np.pi) * (k[-1] + np.pi / 2) ** (-4 / 3)
        WY = W[:, :n] / (k[:n] * np.sinh(np.minimum(k[:n] * D, 500)))
        if piston:
            b = 2 ** (1 / 6) * math.gamma(5 / 3)
            L = np.block([[D + b**2 * G[:1, :1], -b * WY[:1]], [-b * WY[:1].T, np.diag(X[:n])]])
            G, WY, n = G[1:, 1:], np.c_[-b * G[1:, 0], WY[1:]], n + 1
            self.k, self.rim, X = np.r_[0, k], np.r_[2**0.5, self.rim], np.r_[0, X]
            self.at_wall = np.r_[1, self.at_wall]
        else:
            L = np.diag(X[:n])
        L -= WY.T @ np.linalg.solve(G, WY)

        # Oscillators with A = 1. Only the first n are mixed.
        self.scale = 1 / np.sqrt(1 + self.k**2 / bond)
        values, vectors = eigh(self.scale[:n, None] * L * self.scale[:n])
        self.vectors, self.inertia = vectors[:, ::-1], np.r_[values[::-1], (X * self.scale**2)[n:]]
        self.push = self.rim * self.scale
        self.push[:n] = self.push[:n] @ self.vectors

    def compliance(self, value):
        """The rim's height under a unit force at the frequency √value."""
        start, bond = self.k[-1] + np.pi / 2, self.bond

        def rest(t):  # the modes beyond the last, as an integral over ln k
            k = start * math.exp(t)
            return 2 / np.pi * k / math.sqrt(1 - (self.m / k) ** 2) / (1 + k**2 / bond - value / k)

        tail = quad(rest, 0, 60, complex_func=True, epsabs=0, epsrel=1e-11, limit=200)[0]
        return (self.push**2 / (1 - value * self.inertia)).sum() + tail

    def lowest(self, pinned):
        """λ, and the amplitudes of its mode."""
        low, high = 1 / self.inertia[:2]
        if not pinned:
            return low, np.eye(1, len(self.k))[0]
        bracket = low * (1 + 1e-13), high * (1 - 1e-13)
        value = brentq(lambda v: self.compliance(v).real, *bracket, xtol=1e-300, maxiter=2000)
        return value, self.push / (1 - value * self.inertia)

    def profile(self, y, r, derivative=0):
        """Faded out smoothly, the sum converges quickly except very near the wall."""
        c, k = y.copy(), self.k
        c[: len(self.vectors)] = self.vectors @ c[: len(self.vectors)]
        c *= self.scale * self.rim * erfc(20 * (k / k[-1] - 0.7)) / 2
        if self.disc:
            return (
                k**derivative * jvp(self.m, np.multiply.outer(r, k), derivative) / self.at_wall
            ) @ c
        return (
            k**derivative * np.sin(np.multiply.outer(r, k) + derivative * np.pi / 2) / np.sin(k)
        ) @ c


@pytest.mark.parametrize("seed", SEEDS)
def test_the_eigenvalue_and_the_high_spot(seed):
    rng, hole, bond, fixed_volume = problem(seed)
    edge = rng.choice(["free", "pinned"]).item()
    modes = solve(hole, bond, int(rng.integers(1, 6)), edge=edge, fixed_volume=fixed_volume)
    mode, spot = modes[0], modes[0].high_spot()
    assert (np.diff(modes.eigenvalues) > 0).all() and 0 <= spot <= 1

    if not hole.draft or (hole.draft == math.inf and not fixed_volume):
        # The proofs check the thin solver's formulas. Here, only that it had enough functions.
        exact = solve(hole, bond, 1, n=12_000, edge=edge, fixed_volume=fixed_volume)[0]
        assert (
            abs(mode.eigenvalue - exact.eigenvalue) <= (mode.error + exact.error) * exact.eigenvalue
        )
        assert abs(spot - exact.high_spot()) < 1e-6 or mode.eigenvalue == 0
        return

    pinned = edge == "pinned" and bond < math.inf
    terms = 2500 if hole.draft > 0.02 else 10_000  # a shallow mouth's sums settle late
    coarse, fine = (InBesselModes(hole, bond, fixed_volume, n) for n in (terms, 2 * terms))
    (rough, _), (value, y) = coarse.lowest(pinned), fine.lowest(pinned)
    assert abs(mode.eigenvalue / value - 1) < mode.error + 2 * abs(rough / value - 1)

    r = np.linspace(0, 0.99 if pinned else 1, 100)
    height = abs(fine.profile(y, spot))
    if not pinned or spot < 0.99:  # nearer the wall than that, the second method is the poorer
        assert abs(fine.profile(y, r)).max() <= height * (1 + 1e-7)
    if 0 < spot < 0.99 and np.ptp(mode.profile(r)) > 1e-4:
        assert abs(fine.profile(y, spot, 1) / fine.profile(y, spot, 2)) < 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_the_damped_frequency(seed):
    rng, hole, bond, fixed_volume = problem(seed + 1000)
    mobility = float(draw(rng, [0, 1e-99, 1e99, math.inf], 1e-6, 1e6))
    fixed_volume = fixed_volume or hole.draft == math.inf
    if not fixed_volume:
        bond = max(bond, hocking.LEAST_PISTON_BOND)
    mode = solve_damped(hole, bond, mobility, 1, fixed_volume=fixed_volume)[0]
    omega = mode.frequency
    assert omega.real > 0 and omega.imag >= 0
    G, C = mode.energy()  # the real part of the weak form, tested with the mode itself
    assert abs(omega) ** 2 == pytest.approx(G + C / bond, rel=1e-6)
    if not hole.draft or bond == math.inf or not 1e-7 < mobility < 1e7:
        return

    def correction(terms):  # one Newton step on the rim's law
        reference = InBesselModes(hole, bond, fixed_volume, terms)

        def law(w):
            return 1 / reference.compliance(w**2) + 1j * w / mobility / bond

        step = 1e-11 * omega
        return law(omega) * 2 * step / (law(omega + step) - law(omega - step)) / omega

    rough, fine = correction(2500), correction(5000)
    assert 2 * abs(fine) < mode.error + 4 * abs(fine - rough)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_motion_of_a_sum_of_modes(seed):
    rng, hole, bond, fixed_volume = problem(seed + 2000)
    edge, tolerance = (
        rng.choice(["free", "pinned"]).item(),
        float(draw(rng, [1e-7, 0.1], 1e-7, 0.1)),
    )
    fixed_volume, x = fixed_volume or hole.draft == math.inf, np.sin(np.linspace(0, np.pi / 2, 77))
    with may_warn(if_hard=tolerance < 1e-5 or bond > 1e6):
        modes = solve(hole, bond, 9, edge=edge, fixed_volume=fixed_volume)
        modes = [mode for mode in modes if mode.family == modes[0].family]
        weights = rng.normal(size=len(modes)) / [abs(mode.profile(x)).max() for mode in modes]
        t = np.sort(rng.uniform(0, draw(rng, [1e-9, 1e3], 1, 1e3), 5)) / modes[1].frequency

        def initial(x):
            return sum(weight * mode.profile(x) for weight, mode in zip(weights, modes))

        law = {"mobility": 0 if edge == "pinned" else math.inf, "fixed_volume": fixed_volume}
        motion = ring_down(
            hole, bond, t, initial=initial, tolerance=tolerance, progress=False, **law
        )
    exact = sum(w * np.outer(np.cos(m.frequency * t), m.profile(x)) for w, m in zip(weights, modes))
    errors = abs(motion.profile(x) - exact) / abs(initial(x)).max()
    # The modes have errors too: in the profile's eighth digit, or a well's seventh, and in phase.
    own = (1e-7 if hole.draft else 1e-8) + max(m.error * m.frequency for m in modes) * t[-1]
    assert errors.max() < motion.surface_error + own and errors[:, -1].max() < motion.error + own


@pytest.mark.parametrize("seed", [None, *range(2 * len(SEEDS))])
def test_the_whole_surface_of_a_cylinder_against_its_bessel_series(seed):
    # A start r^p is not level at the wall, so it holds short waves, which focus near the axis.
    m, power, bond, end, tolerance = 1, 1, 300, 2, 1e-3
    if seed is not None:
        rng = np.random.default_rng(seed)
        m, bond = int(rng.choice([0, 1, 1, 2, 3, 8, 30])), 10 ** rng.uniform(-1, 4)
        power, tolerance = m + 2 * int(rng.integers(m == 0, 3)), 10 ** rng.uniform(-3.5, -1)
        end = rng.uniform(0.2, 5) * min(bond, 1) ** 0.5
    mean = 2 / (power + 2) if m == 0 else 0
    t = np.linspace(0, end, 200)
    with may_warn(if_hard=True):  # near the axis such a start converges only like 1/size
        motion = ring_down(
            Disc(m, math.inf), bond, t, initial=lambda r: r**power - mean, tolerance=tolerance
        )

    # By Green's identity, I(p) = ∫ r^(p+1) J_m(kr) dr = (p J_m(k) − (p² − m²) I(p − 2)) / k².
    k, integral = jnp_zeros(m, 6000), 0
    for p in range(m, power + 1, 2):
        integral = (p * jv(m, k) - (p**2 - m**2) * integral) / k**2
    c = 2 * integral / ((1 - (m / k) ** 2) * jv(m, k) ** 2)
    r = np.r_[0, np.geomspace(1e-4, 0.3, 130), np.linspace(0.3, 0.99, 70)]
    waves, shapes = c * np.cos(np.outer(t, np.sqrt(k + k**3 / bond))), jv(m, np.outer(k, r))
    exact, rest = waves @ shapes, np.abs(waves[:, 3000:] @ shapes[3000:])  # the series' own error
    errors = np.abs(motion.profile(r) - exact) - rest
    assert errors.max() / max(1 - mean, mean) <= motion.surface_error


def test_a_meniscus_that_the_basis_cannot_see_counts_as_error(monkeypatch):
    monkeypatch.setattr(ringing, "MAX_DAMPED_SIZE", 250)
    with pytest.warns(ConvergenceWarning, match="ring_down reached"):
        ring_down(Strip(), 1e12, [14], 0.1, mobility=0.01, tolerance=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_motion_under_drag_and_friction(seed):
    rng, hole, bond, fixed_volume = problem(seed + 3000)
    fixed_volume, x = fixed_volume or hole.draft == math.inf, np.sin(np.linspace(0, np.pi / 2, 77))
    omega = solve(hole, bond, 2, n=30, fixed_volume=fixed_volume)[
        0 if fixed_volume else 1
    ].frequency
    law = {"fixed_volume": fixed_volume, "progress": False}
    law["mobility"] = omega * float(draw(rng, [0, math.inf, math.inf], 1e-3, 1e2))
    law["hysteresis"] = float(draw(rng, [0, 0, math.inf], 1e-3, 1))
    t = np.sort(rng.uniform(0, 20, rng.choice([1, 30]))) / omega
    with may_warn(if_hard=bond > 1e4):
        motion = ring_down(hole, bond, t, 0.1, tolerance=10 ** rng.uniform(-3, -1), **law)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        truth = ring_down(hole, bond, t, 0.1, tolerance=max(motion.surface_error / 10, 1e-7), **law)
    errors = abs(motion.profile(x) - truth.profile(x)) / 0.1
    assert (
        errors.max() <= motion.surface_error + 1e-9 and errors[:, -1].max() <= motion.error + 1e-9
    )
    assert (np.diff(motion.energy) <= 1e-9 * motion.energy[0]).all()
