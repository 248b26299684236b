"""The paper's method, end to end: from the strip or the disc and a Bond number to its modes."""

import math
from functools import lru_cache, partial

from . import checks, eigensolver
from .apertures import Aperture, Family, check_thin, family_sizes, modes_per_family, resolution
from .assembly import Pencil
from .checks import Array, Edge, Number
from .modes import Modes
from .profiles import LineMode

#: The promise: twelve digits, or a warning.
ACCURACY = 1e-12
#: A profile's error is about the square root of its eigenvalue's, and worse at the rim. So
#: profiles get a larger basis, which places the high spot to six decimals.
_PROFILE_SIZE = 512
#: Above this Bond number the rim's boundary layer is thin, and needs a larger one still.
_THIN_LAYER_BOND, _THIN_LAYER_SIZE = 1e4, 4096


@lru_cache(maxsize=8)  # so that the modes of one solve share the work
def _all_series(family: Family, size: int, bond: float, edge: str, count: int) -> Array:
    pencil = Pencil(family, size, bond, edge)
    return pencil.expand(eigensolver.eigenvectors(pencil, count))


def fine_series(family: Family, size: int, bond: float, edge: str, count: int, rank: int) -> Array:
    """The series of mode `rank`, fit for pointwise values, if `size` was fit for its λ."""
    least = _PROFILE_SIZE if bond < _THIN_LAYER_BOND else _THIN_LAYER_SIZE
    return _all_series(family, max(2 * size, least), bond, edge, count)[rank]


def solve(
    aperture: Aperture,
    bond: Number,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    fixed_volume: bool = True,
) -> Modes[LineMode]:
    """Solve each family, and merge their modes. `icefish.solve` explains the arguments."""
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    aperture = check_thin(aperture, "this solver")
    count = checks.integer("count", count, 1, checks.MAX_COUNT)
    constrained = bond < math.inf  # without surface tension there is no edge condition
    if n is not None:
        sizes = family_sizes(aperture, n, constrained, count, fixed_volume=fixed_volume)

    modes, largest = [], 0
    for family, wanted in modes_per_family(aperture, count, fixed_volume).items():
        if wanted == 0:
            continue
        if n is None:
            spectrum = eigensolver.solve_to_tolerance(family, bond, edge, wanted)
        else:
            spectrum = eigensolver.solve_at_size(family, sizes[family], bond, edge, wanted)
        largest = max(largest, spectrum.size)
        for rank in range(wanted):
            # A fine profile costs more than λ did, so it waits until someone asks for it.
            later = partial(fine_series, family, spectrum.size, bond, edge, wanted, rank)
            find_series = later if n is None else spectrum.series[rank].copy
            value, error = float(spectrum.eigenvalues[rank]), float(spectrum.error[rank])
            modes.append(LineMode(value, error, bond, edge, family, rank, find_series))
    modes.sort(key=lambda mode: mode.eigenvalue)

    if n is not None:
        return Modes(aperture, modes, checks.integer("n", n, 1, checks.MAX_N))
    result = Modes(aperture, modes, resolution(aperture, largest, constrained))
    if result.error.max() > ACCURACY:
        checks.warn_unconverged(
            f"solve reached a relative error of {result.error.max():.0e}, not {ACCURACY:.0e}, at "
            f"n={result.n}; pass a larger n for more"
        )
    return result
