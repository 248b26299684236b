"""The paper's method, end to end: from the strip or the disc and a Bond number to its modes.

`pose` makes a `Problem` for each family of modes, and `solve` works through them. A well brings
its own `Water`, and damping its own kind of `Problem`, so all three share that one loop.
"""

import math
from dataclasses import replace

from ..support import checks
from ..support.checks import Edge, Number
from . import apertures
from .apertures import Aperture
from .eigensolver import Problem, first_size
from .modes import Modes
from .profiles import LineMode
from .water import WaterFor, half_space


def pose(
    aperture: Aperture,
    bond: Number,
    count: int = 3,
    n: int | None = None,
    edge: Edge = "free",
    fixed_volume: bool = True,
    water_for: WaterFor = half_space,
) -> list[Problem]:
    """Check the arguments, which `icefish.solve` explains, and share out the modes by family."""
    bond, edge = checks.bond_number(bond), checks.edge_law(edge)
    count = apertures.check_count(apertures.check_aperture(aperture), count)
    wanted = apertures.modes_per_family(aperture, count, fixed_volume)
    if n is None:
        smooth = aperture.draft and (edge == "free" or bond == math.inf)  # so no boundary layer
        sizes = {f: first_size(f, 0 if smooth else bond, share) for f, share in wanted.items()}
    else:  # without surface tension there is no edge condition
        sizes = apertures.family_sizes(
            aperture, n, bond < math.inf, count, fixed_volume=fixed_volume
        )
    return [
        Problem(water_for(aperture, family, share), bond, edge, share, sizes[family])
        for family, share in wanted.items()
    ]


def solve(aperture: Aperture, problems: list[Problem], n: int | None = None) -> Modes[LineMode]:
    """The modes of all the `problems`. If they were posed at some `n`, their bases stay fixed."""
    if not problems:
        raise ValueError("problems is empty; pose gives one for each family of modes")
    modes = []
    for problem in problems:  # one for each family
        while True:
            # 1. Assemble (M + K/Bo) c = λ L c.
            pencil = problem.assemble()

            # 2. Solve it for the lowest eigenvalues, and a series for each.
            spectrum = problem.solve(pencil)

            # 3. Estimate the error: that of the basis, and in a well that of L itself.
            water = problem.water
            basis_error = problem.estimate(spectrum, is_last=n is not None)
            water_error = water.error(spectrum.series)

            # 4. Refine whichever is short of the target, if it can be, and go round again.
            if n is None and (larger := problem.refined(basis_error.max() / water.target)):
                problem = larger
            elif water_error.max() > water.target and (finer := water.finer()):
                problem = replace(problem, water=finer)
            else:
                break

        errors = (basis_error + water_error).tolist()
        for rank, value in enumerate(spectrum.eigenvalues.tolist()):
            series = None if n is None else spectrum.series[rank]  # or a finer one, on demand
            modes.append(LineMode(value / water.slowing(rank), errors[rank], problem, rank, series))

    # 5. Merge the families, from the lowest frequency up.
    modes.sort(key=lambda mode: mode.frequency.real)
    if n is not None:
        return Modes(aperture, modes, checks.integer("n", n, 1, checks.MAX_N))
    largest = max(mode.problem.size for mode in modes)
    n = apertures.resolution(aperture, largest, modes[0].bond < math.inf)
    if short := [mode for mode in modes if not mode.error <= mode.problem.water.accuracy]:
        worst = max(short, key=lambda mode: mode.error)
        checks.warn(
            f"the eigenvalues reached a relative error of {worst.error:.0e}, "
            f"not {worst.problem.water.accuracy:.0e}, at n={n}"
        )
    return Modes(aperture, modes, n)
