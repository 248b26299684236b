"""The paper's own route to Bo*: Algorithm 1, a relaxed fixed-point iteration."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import eigh

from ..support import checks
from ..support.checks import Array
from . import basis
from .apertures import Disc, check_thin
from .assembly import Pencil, assemble, single_layer_at_edge


def reciprocal_map(aperture: Disc, n: int = 20) -> Callable[[float], float]:
    """Return the map R: x ↦ 1/T(1/x) = (λ Ŝξ(1) − 1)/m², where ξ(1) = 1 and x = 1/Bo."""
    if not isinstance(aperture, Disc) or aperture.m == 0:
        raise ValueError(f"aperture must be Disc(m) with m ≥ 1 for Algorithm 1; got {aperture!r}")
    M, K, L = assemble(check_thin(aperture, "Algorithm 1"), n)
    (family,), size = aperture.families(), len(M)
    pencil = Pencil(family, size, 1.0, "free")
    height = pencil.restrict(basis.edge_values(family, size + 1))  # q_j(1)
    layer = pencil.restrict(single_layer_at_edge(family, size + 1))  # Ŝq_j(1)

    def reciprocal(x: float) -> float:
        # The largest 1/λ belongs to the lowest mode.
        inverse, c = eigh(L, M + x * K, subset_by_index=[size - 1, size - 1], check_finite=False)
        return float((layer @ c[:, 0]) / (height @ c[:, 0]) / inverse[0] - 1) / aperture.m**2

    return reciprocal


@dataclass(frozen=True)
class FixedPointRun:
    """The outcome of the paper's Algorithm 1.

    Attributes
    ----------
    bond : float or None
        Bo*, or None if the iteration failed.
    status : str
        "converged", "diverged" (x left (0, ∞)) or "not converged" (out of steps).
    steps : int
        The number of solves.
    iterates : ndarray
        x_0, x_1, …, where x = 1/Bo.
    """

    bond: float | None
    status: str
    steps: int
    iterates: Array = field(repr=False)

    @property
    def converged(self) -> bool:
        """Whether `bond` holds an answer."""
        return self.status == "converged"


def fixed_point_iteration(
    aperture: Disc,
    alpha: float = 3,
    *,
    bond: float = 2,
    n: int = 20,
    threshold: float = 1e-14,
    max_steps: int = 10_000,
) -> FixedPointRun:
    """Run the paper's Algorithm 1, x ← (1/T(1/x) − αx) / (1 − α), with x = 1/Bo.

    The book writes ε for x. It is here for Table 3 and Figure 7. `critical_bond` is quicker and
    cannot diverge.

    Parameters
    ----------
    aperture : Disc
        The hole, with m ≥ 1.
    alpha : float
        The slope α > 1. Convergence needs α > (1 + R′)/2, where R′ is the slope of 1/T(1/x).
    bond : float
        The starting Bond number.
    n : int
        The resolution, at most 5000.
    threshold : float
        Stop when x changes by no more than this.
    max_steps : int
        Give up after this many solves, at most 1,000,000.

    Warns
    -----
    ConvergenceWarning
        If the iteration diverges or runs out of steps.

    Examples
    --------
    >>> round(fixed_point_iteration(Disc(m=1)).bond, 7)
    4.6346165
    """
    alpha, threshold = checks.positive("alpha", alpha), checks.positive("threshold", threshold)
    if alpha <= 1:
        raise ValueError(f"alpha must be greater than 1, such as 3; got {alpha}")
    max_steps = checks.integer("max_steps", max_steps, 1, 1_000_000)
    reciprocal = reciprocal_map(aperture, n)

    xs, status = [1 / checks.positive("bond", checks.bond_number(bond))], "not converged"
    for _ in range(max_steps):
        x = xs[-1]
        xs.append((reciprocal(x) - alpha * x) / (1 - alpha))
        if not 0 < xs[-1] < 1 / math.sqrt(checks.MIN_BOND):
            status = "diverged"
            break
        if abs(xs[-1] - x) <= threshold:
            return FixedPointRun(1 / xs[-1], "converged", len(xs) - 1, np.array(xs))
    # Steps that keep one direction are too short, and steps that turn back are too long.
    creeps = status != "diverged" and len(xs) > 2 and (xs[-1] - xs[-2]) * (xs[-2] - xs[-3]) > 0
    advice = "more max_steps, a smaller alpha" if creeps else "a larger alpha"
    checks.warn(
        f"Algorithm 1 {'diverged' if status == 'diverged' else 'had not converged'} after "
        f"{len(xs) - 1} steps; try {advice}, or critical_bond, which says if Bo* exists"
    )
    return FixedPointRun(None, status, len(xs) - 1, np.array(xs))
