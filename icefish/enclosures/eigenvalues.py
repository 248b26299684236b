"""Guaranteed lower and upper bounds on the eigenvalues of the continuous problem.

The book's chapter "Digits that are proved" has the proof, and this file uses its symbols,
except that the head's unknowns here are the c_j, so A_h and Z(λ) are written in the basis q_j.
Floating point only proposes each bound. Ball arithmetic then proves it, from matrices that
are built again from their formulas, so a proposal can be refused but never wrongly accepted.
"""

import math
import operator
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ..method.apertures import Aperture, Family, check_thin, family_sizes, modes_per_family
from ..support import checks
from ..support.checks import Array, Edge, Number
from .balls import Ball, BallMatrix, ball_matrix, flint, is_positive_definite

MAX_COUNT = 30
MAX_SIZE = 400
WIDTH = 1e-10
#: The working precision: enough beyond a float's 53 bits that the balls' radii do not matter.
_BITS = 80
#: How far a proposal is moved outward, in successive tries at proving it.
_MARGINS = (2e-14, 1e-12, 1e-9, 1e-5, 1e-2)


class Forms(NamedTuple):
    """The matrices A_h, B and CᵀC + W on the head, and the tail's constants κ and τ."""

    energy: BallMatrix
    layer: BallMatrix
    coupling: BallMatrix
    kappa: Ball
    tau: Ball

    def schur(self, value: Ball) -> BallMatrix:
        """Z(λ). If it has fewer than k eigenvalues ≤ 0, and λτ < κ, then λ_k ≥ λ."""
        weight = value**2 / (self.kappa - value * self.tau)
        return self.energy - self.layer * value - self.coupling * weight


def _forms(family: Family, head: int, bond: float, edge: str, balls: bool) -> Forms:
    """Build the forms in ball arithmetic, or in floating point."""
    number = flint.arb if balls else float
    matrix = ball_matrix if balls else np.asarray
    times = operator.mul if balls else operator.matmul
    pi = flint.arb.pi() if balls else math.pi
    far = 3 * head
    nu, one = number(family.nu), number(1)
    j = np.array([number(family.first + i) for i in range(far)])
    a = j + (nu - 1) / 2
    mu = 2 * np.sqrt(a)

    # The first `far` rows of L̃; a_i + a_j and i − j take few values, so tabulate their factors.
    k = np.array([number(i) for i in range(far + head)])
    row, column = np.ogrid[:far, :head]
    L = (one / ((2 * a[0] + k) ** 2 - 0.25))[row + column]
    L = L * (one / (0.25 - k**2))[abs(row - column)] * mu[:, None] * (mu[:head] / (4 * pi))

    Q, tension, kappa = np.diag([one] * head), np.zeros(head), one
    if bond < math.inf:
        trace = mu * (family.order + 2 * (j - 1) * (j + nu)) if edge == "free" else mu
        beta = -trace[:head] / trace[1 : head + 1]
        Q = Q + np.diag(beta[:-1], -1)
        tension = -beta * mu[:head] * mu[1 : head + 1] * (4 * a[:head] + 2) / number(bond)
        kappa = 1 + tension[-1] / 8
        tension[-1] = tension[-1] / 2  # the other half went to the tail

    W = ((k[:head] + 1) * mu[:head]) ** 2 / (144 * (a[-1] ** 2 - (a[head - 1] + 0.5) ** 2) ** 3)
    Q = matrix(Q)
    C = times(matrix(L[head:]), Q)

    def congruent(middle: Array) -> BallMatrix:
        return times(times(Q.transpose(), matrix(middle)), Q)

    return Forms(
        energy=times(Q.transpose(), Q) + matrix(np.diag(tension)),
        layer=congruent(L[:head]),
        coupling=times(C.transpose(), C) + congruent(np.diag(W)),
        kappa=kappa,
        tau=8 * a[head] / (pi * (4 * a[head] ** 2 - 0.25)),
    )


class _Bounds:
    """Proposals and proofs for one family, with `size` Rayleigh–Ritz functions."""

    def __init__(self, family: Family, size: int, bond: float, edge: str) -> None:
        self.size = size
        self.problem = (family, size + (bond < math.inf), bond, edge)
        self.floats = _forms(*self.problem, balls=False)

    @cached_property
    def ritz(self) -> tuple[Array, Array]:
        """The Rayleigh–Ritz values and vectors."""
        A, B = (form[: self.size, : self.size] for form in self.floats[:2])
        vectors = eigh(B, A)[1][:, ::-1]
        values = ((A @ vectors) * vectors).sum(0) / ((B @ vectors) * vectors).sum(0)
        return values, np.pad(vectors, ((0, self.problem[1] - self.size), (0, 0)))

    def propose_lower(self, k: int) -> tuple[float, Array]:
        """A λ at which eigenvalue k of Z(λ) is about 0, and a basis that diagonalises Z(λ)."""
        A, B, G, kappa, tau = self.floats

        def eigenpairs(value: float) -> tuple[float, Array]:
            form = B + G * (value / (kappa - value * tau))
            vectors = eigh(form, A)[1][:, ::-1]
            x = vectors[:, k]
            return (x @ A @ x) / (x @ form @ x), vectors

        # The map λ ↦ eigenpairs(λ)[0] decreases, so a trial λ or its image is a lower bound.
        trial = min(self.ritz[0][min(k, self.size - 1)], 0.9 * kappa / tau)
        value = min(trial, eigenpairs(trial)[0])
        return value, eigenpairs(value)[1]

    def predicted_width(self, count: int) -> float:
        """The largest relative width among the first `count` enclosures."""
        return max(1 - self.propose_lower(k)[0] / self.ritz[0][k] for k in {0, count - 1})

    @cached_property
    def balls(self) -> Forms:
        """The forms in ball arithmetic."""
        return _forms(*self.problem, balls=True)

    def lower(self, k: int) -> float:
        """A proved lower bound on the family's eigenvalue k, counted from 0."""
        proposal, vectors = self.propose_lower(k)
        forms = self.balls

        def holds(value: Ball) -> bool:
            return value * forms.tau < forms.kappa and is_positive_definite(
                forms.schur(value), vectors[:, k:]
            )

        return _certify(holds, proposal, -1)

    def upper(self, k: int) -> float:
        """A proved upper bound on the family's eigenvalue k, counted from 0."""
        values, vectors = self.ritz
        A, B = self.balls[:2]
        return _certify(
            lambda value: is_positive_definite(B * value - A, vectors[:, : k + 1]), values[k], +1
        )


def _certify(holds: Callable[[Ball], bool], proposal: float, outward: int) -> float:
    """Move outward from `proposal` to a float that `holds` proves. Floats are exact balls."""
    for margin in _MARGINS:
        value = float(proposal * (1 + outward * margin))
        if holds(flint.arb(value)):
            return value
    raise ArithmeticError("no bound could be established; try another n, or a smaller count")


def _refined(family: Family, bond: float, edge: str, count: int) -> _Bounds:
    size = 16 + 4 * count
    while True:
        bounds = _Bounds(family, size, bond, edge)
        if size == MAX_SIZE or bounds.predicted_width(count) < WIDTH / 2:
            return bounds
        size = min(size * 4 // 3, MAX_SIZE)


def lower_bound(family: Family, bond: float, k: int) -> float:
    """A proved but rough lower bound on the family's eigenvalue k, from 0, with a free edge."""
    return _Bounds(family, 12 + k, bond, "free").lower(k)


def enclose(
    aperture: Aperture, bond: Number, count: int = 3, *, n: int | None = None, edge: Edge = "free"
) -> Array:
    """Return proved lower and upper bounds on the lowest eigenvalues λ of the true problem.

    Needs the extra ``bounds``.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole.
    bond : float
        The Bond number, taken to be exactly this float, or ``math.inf``.
    count : int
        How many eigenvalues, at most 30.
    n : int, optional
        The resolution, at most 400. By default it grows until the relative widths are under
        1e-10. A coarse one gives bounds that are wide, and just as certain.
    edge : {"free", "pinned"}
        The edge condition.

    Returns
    -------
    ndarray of shape (count, 2)
        Row k holds the lower and the upper bound on eigenvalue k.

    Raises
    ------
    ArithmeticError
        If a bound cannot be proved.

    Warns
    -----
    ConvergenceWarning
        If the default resolution reaches its limit with a width above 1e-10.

    Examples
    --------
    >>> from icefish import Disc
    >>> enclose(Disc(m=1), bond=1, count=1).round(7)
    array([[12.4244822, 12.4244822]])
    """
    aperture, bond = check_thin(aperture, "enclose"), checks.bond_number(bond)
    count, edge = checks.integer("count", count, 1, MAX_COUNT), checks.edge_law(edge)
    sizes = {} if n is None else family_sizes(aperture, n, bond < math.inf, count, MAX_SIZE)

    lower, upper = [], []
    with flint.ctx.workprec(_BITS):
        for family, wanted in modes_per_family(aperture, count).items():
            if sizes:
                bounds = _Bounds(family, max(sizes[family], 1), bond, edge)
            else:
                bounds = _refined(family, bond, edge, max(wanted, 1))
            upper += [bounds.upper(k) for k in range(wanted)]
            # The proof does not assume that the strip's parities alternate: it bounds the
            # family's next eigenvalue too, and with it all later ones.
            found = [bounds.lower(k) for k in range(min(wanted + 1, count, bounds.problem[1]))]
            lower += found + found[-1:] * count
    result = np.column_stack([sorted(lower)[:count], sorted(upper)])
    width = (1 - result[:, 0] / result[:, 1]).max()
    if n is None and width > WIDTH:
        checks.warn(
            f"enclose reached a relative width of {width:.0e}, not {WIDTH:.0e}, at its largest "
            "resolution; the bounds still hold"
        )
    return result
