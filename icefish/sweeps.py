"""`sweep`: one hole at many Bond numbers.

Each log λ is analytic in log Bo, a distance π either side of the real axis. A few dozen solves
at Chebyshev points therefore fix it to rounding over three decades, however many Bo are asked.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.polynomial import chebyshev

from .method.apertures import Aperture, check_aperture, check_count
from .method.modes import Hole, Mode, Modes
from .method.profiles import LineMode
from .method.solver import pose, solve
from .support import checks
from .support.checks import Array, Edge, Numbers
from .support.extras import axes_or_new
from .tables import Table, Tabular
from .thick import water_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Solver = Callable[..., Modes[Any]]
Kind = TypeVar("Kind", bound=Mode, covariant=True)

MAX_BONDS = 1_000_000
#: A panel spans at most this much of log Bo, three decades, on which 36 nodes reach rounding.
_PANEL_WIDTH, _NODES = 7.0, 36
_LEBESGUE = 2 / np.pi * np.log(_NODES) + 1  # how much interpolation can amplify an error


class Sweep(Tabular, Generic[Kind]):
    """The modes of one hole at many Bond numbers, in the order given.

    Looping over it gives each row of its `table` as a dict, so ``pandas.DataFrame`` takes it.
    Its ``len`` is the number of those rows, one for each Bond number.

    Attributes
    ----------
    bonds : ndarray
        The Bond numbers.
    eigenvalues : ndarray
        λ, of shape ``(len(bonds), count)``.
    frequencies : ndarray
        ω, of the same shape.
    error : ndarray
        The estimated relative error of each λ.
    """

    def __init__(
        self,
        aperture: Hole,
        bonds: Array,
        values: Array,
        error: Array,
        edge: Edge,
        solver: Solver,
    ) -> None:
        self.aperture, self.bonds, self.edge, self._solver = aperture, bonds, edge, solver
        self.eigenvalues, self.frequencies, self.error = values, np.sqrt(values), error

    @cached_property
    def fundamentals(self) -> list[Kind]:
        """The lowest `Mode` at each Bond number. The first use costs one solve for each."""
        return [self._solver(bond, count=1)[0] for bond in self.bonds]

    @cached_property
    def high_spots(self) -> Array:
        """The high spot of each of `fundamentals`. For a plane shape, a row of (x, y) for each."""
        modes: list[Any] = self.fundamentals
        return np.array([mode.high_spot() for mode in modes])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each frequency against Bo, and return `ax`. Those at Bo = ∞ are dotted lines."""
        ax, order = axes_or_new(ax), np.argsort(self.bonds)
        finite, marker = order[self.bonds[order] < np.inf], "." if len(order) < 30 else ""
        for j, omega in enumerate(self.frequencies.T, 1):
            label = f"$\\omega_{{{j}}}$"
            (curve,) = ax.plot(self.bonds[finite], omega[finite], marker=marker, label=label)
            if len(finite) < len(order):
                ax.axhline(omega[order[-1]], color=curve.get_color(), linestyle=":")
        ax.set(xscale="log", xlabel="Bo", ylabel=r"$\omega$", title=self.aperture.name)
        ax.legend()
        return ax

    def table(self, rows: slice = slice(None), errors: bool = True) -> Table:
        """Every Bond number with its eigenvalues and then their `errors`, or only some `rows`."""
        numbers = range(1, self.eigenvalues.shape[1] + 1)
        header, formats = ["Bo", *(f"λ{j}" for j in numbers)], [".10g"] * (1 + len(numbers))
        columns = [self.bonds[rows], self.eigenvalues[rows]]
        if errors:
            header += [f"rel. error {j}" for j in numbers]
            formats += [".0e"] * len(numbers)
            columns.append(self.error[rows])
        title = f"{self.aperture.name}, {self.edge} edge"
        return Table(header, np.column_stack(columns).tolist(), formats, title)

    def __len__(self) -> int:
        return len(self.bonds)

    def __iter__(self) -> Iterator[dict[str, object]]:
        table = self.table()
        return (dict(zip(table.header, row)) for row in table.rows)

    def _excerpt(self) -> Table:
        """As much as fits on a screen."""
        part = partial(self.table, errors=False)
        if len(self.bonds) <= 20:
            return part()
        table = part(slice(8))
        table.rows += [["⋮"] * len(table.header), *part(slice(-8, None)).rows]
        return table

    def __repr__(self) -> str:
        return repr(self._excerpt())

    def _repr_html_(self) -> str:
        return self._excerpt()._repr_html_()


def _one_by_one(solver: Solver, bonds: Array) -> tuple[Array, Array]:
    """Eigenvalues and their errors, with a row for each Bond number."""
    runs = [solver(bond) for bond in bonds]
    return np.array([run.eigenvalues for run in runs]), np.array([run.error for run in runs])


def _interpolated(solver: Solver, bonds: Array, accuracy: float) -> tuple[Array, Array]:
    """As `_one_by_one`, for sorted finite `bonds`, halving the range until the fit is good."""
    if len(bonds) <= _NODES:
        return _one_by_one(solver, bonds)
    t = np.log(bonds)
    centre, half = (t[0] + t[-1]) / 2, max((t[-1] - t[0]) / 2, 1e-3)
    if 2 * half <= _PANEL_WIDTH:
        nodes = chebyshev.chebpts1(_NODES)
        values, error = _one_by_one(solver, np.exp(centre + half * nodes))
        moving = values[0] > 0  # the piston of an endless well has λ = 0 at every Bo
        ratios = np.divide(values, values[0], out=np.ones_like(values), where=moving)
        series = chebyshev.chebfit(nodes, np.log(ratios), _NODES - 1)
        # The solves' own errors, amplified, and the size of the last terms of the fit.
        estimate = _LEBESGUE * error.max(axis=0) + 2 * np.abs(series[-2:]).sum(axis=0)
        # An estimate errs high by a factor of two, so this has every digit with room.
        if estimate.max() <= accuracy:
            fitted = values[0] * np.exp(chebyshev.chebval((t - centre) / half, series).T)
            return fitted, np.broadcast_to(estimate, fitted.shape)
    lower, upper = (_interpolated(solver, part, accuracy) for part in np.array_split(bonds, 2))
    return np.vstack([lower[0], upper[0]]), np.vstack([lower[1], upper[1]])


def check_bonds(bonds: Numbers, count: int, most: int = MAX_BONDS) -> Array:
    """Return valid Bond numbers for a sweep of `count` modes."""
    bonds = checks.reals("bonds", bonds)
    limit = min(most, checks.MAX_ENTRIES // count)
    if bonds.ndim != 1 or not 0 < len(bonds) <= limit:
        raise ValueError(f"bonds must be a list of 1 to {limit:,} numbers; got shape {bonds.shape}")
    checks.bond_number(bonds.min(), "each of bonds")
    return bonds


def solve_row(
    aperture: Aperture, bond: float, count: int, *, n: int | None, edge: Edge, fixed_volume: bool
) -> Modes[LineMode]:
    """The modes at one Bond number."""
    return solve(aperture, pose(aperture, bond, count, n, edge, fixed_volume, water_for), n)


def sweep(
    aperture: Aperture,
    bonds: Numbers,
    count: int = 3,
    n: int | None = None,
    edge: Edge = "free",
    fixed_volume: bool = True,
) -> Sweep[LineMode]:
    """`icefish.sweep` for the strip and the disc. At a fixed `n` it fits nothing."""
    aperture, edge = check_aperture(aperture), checks.edge_law(edge)
    count = check_count(aperture, count)
    bonds = check_bonds(bonds, count)
    solver = partial(solve_row, aperture, count=count, n=n, edge=edge, fixed_volume=fixed_volume)
    accuracy = water_for(aperture, aperture.families()[0], count).accuracy
    distinct, position = np.unique(bonds, return_inverse=True)
    # Nodes may fall just outside the range, so keep clear of the ends of the floats.
    smooth = (distinct > 2 * checks.MIN_BOND) & (distinct < 1e300) & (n is None)
    values, error = np.empty((2, len(distinct), count))
    interpolated = partial(_interpolated, accuracy=accuracy)
    for method, chosen in ((interpolated, smooth), (_one_by_one, ~smooth)):
        if chosen.any():
            values[chosen], error[chosen] = method(solver, distinct[chosen])
    return Sweep(aperture, bonds, values[position], error[position], edge, solver)
