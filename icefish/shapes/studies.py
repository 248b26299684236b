"""Tools for testing the conjecture: the limit Bo → 0, and a sequence of meshes."""

from collections.abc import Iterator

import numpy as np

from ..method.modes import Modes
from ..support import checks
from ..support.checks import Edge
from .geometry import Region
from .plane_mode import PlaneMode
from .solver import COARSE, Level, check_problem, finer_meshes, solve_to_tolerance


def _check(shape: object, limit: bool) -> Region:
    if not isinstance(shape, Region):
        raise TypeError(f"shape must be an Ellipse, a Polygon or Openings; got {shape!r}")
    if limit and len(shape.parts) > 1:
        raise ValueError(
            "shape must be one opening for the limit Bo → 0: between separate ones gravity never "
            "drops out, so use a small positive bond"
        )
    return shape


def capillary_limit(
    shape: Region, count: int = 3, *, tolerance: float | None = None, progress: bool = True
) -> Modes[PlaneMode]:
    """Solve the limit Bo → 0 of one opening with a free edge, where gravity drops out.

    The eigenvalues are the limits of Bo·λ. The arguments are those of `icefish.solve`.
    """
    return solve_to_tolerance(_check(shape, True), 0.0, count, "free", tolerance, progress)


def refinements(
    shape: Region, bond: float, count: int = 3, edge: Edge = "free", *, estimate: bool = True
) -> Iterator[Modes[PlaneMode]]:
    """Yield the modes on meshes that are each 1.5 times finer everywhere, up to the size limit.

    ``bond=0`` means the `capillary_limit`. Each ``error`` is estimated from its own mesh alone.
    That is over half of the work. With ``estimate=False`` it is skipped, and ``error`` is infinite.
    """
    limit = checks.real("bond", bond) == 0 and checks.edge_law(edge) == "free"
    bond = 0.0 if limit else checks.bond_number(bond)
    region, edge = _check(shape, limit), checks.edge_law(edge)
    count, finer = check_problem(region, bond, count, edge)

    def on(level: Level) -> Modes[PlaneMode]:
        if estimate:
            return level.solve(bond, count, edge)[0]
        return level.modes(*level.eigenpairs(bond, count, edge), np.full(count, np.inf), bond, edge)

    return (on(level) for level in finer_meshes(region, COARSE / finer))
