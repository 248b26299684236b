"""The paper's method, end to end: from the strip or the disc and a Bond number to its modes."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TypeVar

from ..support import checks
from ..support.checks import Array, Edge, Number
from . import eigensolver
from .apertures import (
    Aperture,
    Family,
    check_aperture,
    check_count,
    family_sizes,
    modes_per_family,
    resolution,
)
from .assembly import Pencil
from .eigensolver import Spectrum
from .modes import Modes
from .profiles import LineMode, profile_size
from .water import Water, WaterFor, half_space

Kind = TypeVar("Kind", bound=LineMode)
#: Gives the series of several modes, in a basis of the size that it is asked for.
SeriesAt = Callable[[int], Array]
#: Solves for so many modes in some water. A fixed basis comes with no `SeriesAt`.
FamilySolver = Callable[[Water, int], tuple[Spectrum, SeriesAt | None]]


def gather(
    kind: type[Kind],
    aperture: Aperture,
    bond: float,
    edge: str,
    wanted: dict[Family, int],
    water_for: WaterFor,
    solve_family: FamilySolver,
) -> tuple[list[Kind], int]:
    """Solve each family, and merge their modes. Also returns the resolution that this took."""
    modes, largest = [], 0
    for family, count in wanted.items():
        water = water_for(aperture, family, count)
        while True:
            spectrum, series_at = solve_family(water, count)
            water_error, finer = water.error(spectrum.series), water.finer()
            if not (finer and water_error.max() > water.target):
                break
            water = finer
        errors = spectrum.error + water_error
        largest = max(largest, spectrum.size)

        # A fine profile costs more than λ did, so it waits until someone asks for it.
        size = max(2 * spectrum.size, profile_size(bond, edge))
        for rank, value in enumerate(spectrum.eigenvalues.tolist()):
            refine = series_at and partial(_one_series, series_at, rank)
            find_series = partial(refine, size) if refine else spectrum.series[rank].copy
            value, error = value / water.slowing(rank), float(errors[rank])
            modes.append(kind(value, error, bond, edge, family, rank, find_series, water, refine))
    modes.sort(key=lambda mode: mode.frequency.real)

    n, worst = resolution(aperture, largest, bond < math.inf), max(mode.error for mode in modes)
    if series_at and not worst <= water.accuracy:
        checks.warn_unconverged(
            f"{'solve_damped' if edge == 'hocking' else 'solve'} reached a relative error of "
            f"{worst:.0e}, not {water.accuracy:.0e}, at n={n}"
        )
    return modes, n


def _one_series(series_at: SeriesAt, rank: int, size: int) -> Array:
    return series_at(size)[rank]


@lru_cache(maxsize=8)  # so that the modes of one solve share the work
def _all_series(water: Water, bond: float, edge: str, count: int, size: int) -> Array:
    pencil = Pencil(water.family, size, bond, edge)
    return pencil.expand(eigensolver.eigenvectors(pencil, water, count))


def refined(bond: float, edge: str, water: Water, count: int) -> tuple[Spectrum, SeriesAt]:
    """The `FamilySolver` for a free or a pinned edge that finds its own resolution."""
    spectrum = eigensolver.solve_to_tolerance(water, bond, edge, count)
    return spectrum, partial(_all_series, water, bond, edge, count)


def solve(
    aperture: Aperture,
    bond: Number,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    fixed_volume: bool = True,
    water_for: WaterFor = half_space,
) -> Modes[LineMode]:
    """The lowest modes. `icefish.solve` explains the arguments."""
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    count = check_count(check_aperture(aperture), count)
    wanted = modes_per_family(aperture, count, fixed_volume)
    if n is None:
        method = partial(refined, bond, edge)
        return Modes(aperture, *gather(LineMode, aperture, bond, edge, wanted, water_for, method))

    # Without surface tension there is no edge condition.
    sizes = family_sizes(aperture, n, bond < math.inf, count, fixed_volume=fixed_volume)

    def fixed(water: Water, count: int) -> tuple[Spectrum, None]:
        return eigensolver.solve_at_size(water, sizes[water.family], bond, edge, count), None

    modes, _ = gather(LineMode, aperture, bond, edge, wanted, water_for, fixed)
    return Modes(aperture, modes, checks.integer("n", n, 1, checks.MAX_N))
