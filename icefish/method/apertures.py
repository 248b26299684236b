"""The paper's two holes, and the symmetry classes into which their modes fall."""

from dataclasses import dataclass
from typing import NamedTuple

from ..support import checks

#: About 8/draft of a well's modes reach its mouth, and each is a column of a dense matrix.
LEAST_DRAFT = 0.005


def _check_draft(draft: object) -> float:
    number = checks.non_negative("draft", draft)
    if 0 < number < LEAST_DRAFT:
        raise ValueError(f"draft must be 0, for thin ice, or at least {LEAST_DRAFT}; got {number}")
    return number


def _in_words(draft: float) -> str:
    return f", draft {draft:g}".replace("inf", "∞") if draft else ""


class Family(NamedTuple):
    """Modes of one symmetry, as functions on 0 ≤ r ≤ 1 with weight r^(dimension − 1).

    The strip has dimension 1, and order 0 (even) or 1 (odd). The disc has dimension 2 and
    order m. Every formula depends on the two through `nu` and `order` alone.
    """

    dimension: int
    order: int
    keeps_volume: bool = True

    @property
    def nu(self) -> float:
        """The Jacobi parameter: ∓1/2 for the strip, m for the disc."""
        return self.order + (self.dimension - 2) / 2

    @property
    def m(self) -> int:
        """The number of nodal diameters. The strip has none."""
        return self.order if self.dimension == 2 else 0

    @property
    def first(self) -> int:
        """Index of the first basis function. Order 0 skips the constant, to keep the volume."""
        return 2 if self.order == 0 and self.keeps_volume else 1


@dataclass(frozen=True)
class Strip:
    """An infinitely long strip of half-width 1. Its odd and even modes are listed together.

    The resolution ``n`` is the polynomial degree. That leaves n − 2 basis functions under an
    edge condition, and n at Bo = ∞, where there is none.

    Parameters
    ----------
    draft : float
        How far the ice reaches below the waterline, in half-widths. 0 is the paper's thin ice, and
        ``math.inf`` a deep well. A positive draft must be at least 0.005.
    """

    draft: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "draft", _check_draft(self.draft))

    def __repr__(self) -> str:
        return f"Strip(draft={self.draft!r})" if self.draft else "Strip()"

    @property
    def name(self) -> str:
        """The hole in words, for titles and tables."""
        return "strip" + _in_words(self.draft)

    def families(self) -> tuple[Family, ...]:
        """The symmetry classes, with the fundamental mode's first."""
        return Family(1, 1), Family(1, 0)

    def sizes(self, n: int, constrained: bool) -> tuple[int, ...]:
        """The number of basis functions in each family at resolution `n`."""
        total = max(n - 2, 0) if constrained else n
        return (total + 1) // 2, total // 2


@dataclass(frozen=True)
class Disc:
    """A circular hole of radius 1, with modes ξ(r) cos(mθ). The fundamental has m = 1.

    The resolution ``n`` is the index of the last basis function. That makes n functions, or
    n − 1 for m = 0, whose basis starts at the second.

    Parameters
    ----------
    m : int
        The number of nodal diameters, from 0 to 1000.
    draft : float
        How far the ice reaches below the waterline, in radii. 0 is the paper's thin ice, and
        ``math.inf`` a deep well. A positive draft must be at least 0.005.
    """

    m: int = 1
    draft: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", checks.integer("m", self.m, 0, checks.MAX_M))
        object.__setattr__(self, "draft", _check_draft(self.draft))

    def __repr__(self) -> str:
        return f"Disc(m={self.m}, draft={self.draft!r})" if self.draft else f"Disc(m={self.m})"

    @property
    def name(self) -> str:
        """The hole in words, for titles and tables."""
        return f"disc, m = {self.m}" + _in_words(self.draft)

    def families(self) -> tuple[Family, ...]:
        """The one symmetry class that `m` selects."""
        return (Family(2, self.m),)

    def sizes(self, n: int, constrained: bool) -> tuple[int, ...]:
        """The number of basis functions at resolution `n`."""
        return (n - 1 if self.m == 0 else n,)


Aperture = Strip | Disc


def check_aperture(aperture: object) -> Aperture:
    """Return `aperture` if it is the strip or the disc."""
    if not isinstance(aperture, Aperture):
        raise TypeError(
            f"aperture must be Strip() or Disc(m), with the brackets (solve, sweep and "
            f"critical_bond also take an Ellipse, a Polygon or Openings); got {aperture!r:.80}"
        )
    return aperture


def check_thin(aperture: object, what: str) -> Aperture:
    """Return `aperture` if it is the strip or the disc, in the paper's thin ice."""
    aperture = check_aperture(aperture)
    if aperture.draft:
        raise ValueError(f"{what} is for thin ice only, so aperture needs draft=0; got {aperture}")
    return aperture


def check_count(aperture: Aperture, count: int) -> int:
    """Return a valid number of modes."""
    most = checks.MAX_COUNT_BEYOND if aperture.draft else checks.MAX_COUNT
    return checks.integer("count", count, 1, most)


def modes_per_family(
    aperture: Aperture, count: int, fixed_volume: bool = True
) -> dict[Family, int]:
    """How many of the lowest `count` modes each family holds.

    The strip's modes alternate, odd first, so that each has one node more than the last. The
    tests check this against the matrices that hold both parities.
    """
    if not checks.flag("fixed_volume", fixed_volume):
        if isinstance(aperture, Strip):
            raise ValueError(
                "fixed_volume=False is for the disc: water that left the strip would spread in two "
                "dimensions, with infinite kinetic energy, so the strip has no such mode"
            )
        return {Family(2, aperture.m, keeps_volume=aperture.m > 0): count}  # cos(mθ) has no volume
    counts = [(count + 1) // 2, count // 2] if isinstance(aperture, Strip) else [count]
    return {family: share for family, share in zip(aperture.families(), counts) if share}


def resolution(aperture: Aperture, size: int, constrained: bool) -> int:
    """The n that gives each family at least `size` basis functions."""
    if isinstance(aperture, Strip):
        return 2 * size + (2 if constrained else 0)
    return size + (aperture.m == 0)


def family_sizes(
    aperture: Aperture,
    n: int,
    constrained: bool,
    count: int,
    limit: int = checks.MAX_N,
    fixed_volume: bool = True,
) -> dict[Family, int]:
    """Check a fixed resolution, and give each family its number of basis functions."""
    n = checks.integer("n", n, 1, limit)
    sizes = aperture.sizes(n, constrained) if fixed_volume else (n,)  # then h_1 counts too
    if count > sum(sizes):
        raise ValueError(
            f"count={count} is more than the {sum(sizes)} basis functions that n={n} gives for "
            f"{aperture}; raise n or lower count"
        )
    if n * count > checks.MAX_ENTRIES:
        raise ValueError(f"n * count must be at most {checks.MAX_ENTRIES:,}; lower n or count")
    families = aperture.families() if fixed_volume else modes_per_family(aperture, count, False)
    return dict(zip(families, sizes))
