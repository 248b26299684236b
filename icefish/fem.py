"""A second method, for checking the first: finite elements in the water itself.

It imports nothing from the spectral code and uses no Green's function, only Laplace's equation
and the boundary conditions. The core never imports it. Needs the extra ``fem``.
"""

import math
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, optimize
from scipy.sparse.linalg import splu

from .method.apertures import Aperture, Disc, check_aperture
from .support import checks
from .support.checks import Array, ComplexArray, Edge
from .support.extras import LazyModule

__all__ = ["FiniteElements"]

skfem = LazyModule("skfem", "fem")
#: What scikit-fem passes to a form: a function's values and gradient at the Gauss points.
Field: TypeAlias = Any
Mesh: TypeAlias = Any

MAX_CELLS = 96
MAX_DRAFT = 10
#: Within about 0.05^(1/3) of the rim the grid lines crowd like t⁴, which restores fourth order
#: in spite of the singular flow there. Further off they are evenly spaced.
_CROWDING = 0.05


def grid_lines(cells: int, radius: float) -> tuple[Array, Array]:
    """The mesh's x and z lines: crowded at the rim, and spreading geometrically to `radius`."""
    t = np.linspace(0, 1, cells + 1)
    near = (1 + _CROWDING) * t**4 / (t**3 + _CROWDING)  # distances from the rim, from 0 to 1
    away = np.r_[near, np.exp(t + (math.log(radius) - 1) * t**2)[1:]]
    return np.r_[1 - near[:0:-1], 1 + away], -away[::-1]


def _water(x: Array, z: Array, cells: int, draft: float) -> Mesh:
    """The mesh of the half-space, with a well of depth `draft` on top of it."""
    if not draft:
        return skfem.MeshQuad.init_tensor(x, z)
    # Lines crowd towards the ice's lower corner, as below it, and towards the surface.
    up = min(draft, 1) * -z[-cells - 1 :]
    down = draft * np.linspace(0, 1, cells // 2 + 1) ** 2
    top = down[down < draft / 2]
    well = np.r_[-top, up[up <= draft / 2 - 1e-3 * draft] - draft]
    middle = np.linspace(-draft / 2, min(1 - draft, -draft / 2), math.ceil(draft / 2))
    mesh = skfem.MeshQuad.init_tensor(x, np.unique(np.r_[z - draft, well, middle]))
    across, height = mesh.p[:, mesh.t].mean(axis=1)
    return mesh.restrict(np.flatnonzero((across < 1) | (height < -draft)))


class _Parity:
    """The surface matrices for Φ(r, z) on r, −z > 0, with order 0 (even in r) or higher."""

    def __init__(self, disc: bool, order: int, cells: int, radius: float, draft: float) -> None:
        lines = grid_lines(cells, radius)
        water = skfem.Basis(_water(*lines, cells, draft), skfem.ElementQuad2(), intorder=6)
        hole = skfem.Basis(skfem.MeshLine(lines[0][: cells + 1]), skfem.ElementLineP2(), intorder=6)

        def product(u: Field, v: Field, w: Field) -> Array:
            return u * v * (w.x[0] if disc else 1)

        def dirichlet(u: Field, v: Field, w: Field) -> Array:
            meridional = (u.grad * v.grad).sum(axis=0)
            return meridional * w.x[0] + order**2 * u * v / w.x[0] if disc else meridional

        # Φ = 0 far away, and on the axis unless it is even. The ice's condition is natural.
        x, z = water.doflocs
        held = (np.maximum(x - 1, -z - draft) > radius * (1 - 1e-9)) | ((x < 1e-12) & (order > 0))
        unknown = np.flatnonzero(~held)
        laplace = skfem.BilinearForm(dirichlet).assemble(water)[unknown][:, unknown]

        # The surface's nodes are the water's top ones. Sort both, so that the rim comes last.
        top = np.flatnonzero((z[unknown] > -1e-12) & (x[unknown] < 1 + 1e-12))
        top = top[np.argsort(x[unknown][top])]
        nodes = np.argsort(hole.doflocs[0])[-len(top) :]
        self.mass, self.stiffness = (
            skfem.BilinearForm(form).assemble(hole)[nodes][:, nodes].toarray()
            for form in (product, dirichlet)
        )

        flux = np.zeros((len(unknown), len(top)))
        flux[top] = self.mass
        self.response = splu(laplace.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(flux)[top]  # Φ/ω
        self.inertia = self.mass @ self.response
        self.keeps_volume, self.unknowns = order == 0, len(unknown)

    def space(self, pinned: bool) -> Array:
        """A basis of the admissible surface shapes, in columns."""
        Z = np.eye(len(self.mass))[:, : -1 if pinned else None]
        if self.keeps_volume:  # take each function's volume out of the largest one
            volume = self.mass.sum(axis=0) @ Z
            k = np.argmax(volume)
            Z = np.delete(Z - np.outer(Z[:, k], volume / volume[k]), k, axis=1)
        return Z

    def modes(self, bond: float, pinned: bool) -> tuple[Array, Array]:
        """Each 1/λ, descending, and its surface shape in a column."""
        Z = self.space(pinned and bond < math.inf)
        A = self.mass + self.stiffness / bond
        inverse, vectors = linalg.eigh(Z.T @ self.inertia @ Z, Z.T @ A @ Z)
        return inverse[::-1], Z @ vectors[:, ::-1]

    def damped(self, bond: float, mobility: float) -> ComplexArray:
        """Every root ω with a positive real part."""
        inverse, shapes = self.modes(bond, False)
        drag = np.outer(shapes[-1], shapes[-1]) / (mobility * bond)
        t = linalg.eigvals(np.block([[0 * drag, np.eye(len(drag))], [-np.diag(inverse), -drag]]))
        return 1 / (1j * t[t.imag < 0])


class FiniteElements:
    """Biquadratic elements in a vertical section of the water, cut off at a large distance.

    Parameters
    ----------
    aperture : Strip or Disc
        The hole. Its draft may be at most 10.
    cells : int
        The number of elements from the centre to the rim, from 4 to 96. The error falls like
        its fourth power.
    radius : float
        Where the water is cut off, from 10 to 1e6. That error falls like 1/radius² or faster.

    Examples
    --------
    >>> from icefish import Strip
    >>> FiniteElements(Strip(), cells=16).eigenvalues(bond=10, count=1).round(3)
    array([2.524])
    """

    def __init__(self, aperture: Aperture, cells: int = 40, radius: float = 3000) -> None:
        aperture = check_aperture(aperture)
        checks.coordinates("the aperture's draft", aperture.draft, 0, MAX_DRAFT)
        cells = checks.integer("cells", cells, 4, MAX_CELLS)
        radius = float(checks.coordinates("radius", checks.real("radius", radius), 10, 1e6))
        self._aperture, self._cells, self._radius = aperture, cells, radius
        disc = isinstance(aperture, Disc)
        self._lowest = _Parity(disc, getattr(aperture, "m", 1), cells, radius, aperture.draft)
        #: The number of unknowns in the water, for one parity.
        self.unknowns = self._lowest.unknowns

    @cached_property
    def _parts(self) -> list[_Parity]:
        """The lowest mode's symmetry class, and for the strip the even one too."""
        if isinstance(self._aperture, Disc):
            return [self._lowest]
        return [self._lowest, _Parity(False, 0, self._cells, self._radius, self._aperture.draft)]

    def eigenvalues(self, bond: float, count: int = 3, edge: Edge = "free") -> Array:
        """The lowest λ."""
        bond, pinned = checks.bond_number(bond), checks.edge_law(edge) == "pinned"
        count = checks.integer("count", count, 1, self._cells)
        inverse = np.concatenate([part.modes(bond, pinned)[0] for part in self._parts])
        return 1 / np.sort(inverse)[::-1][:count]

    def damped_frequencies(self, bond: float, mobility: float, count: int = 3) -> ComplexArray:
        """The lowest complex ω under Hocking's law."""
        bond, mobility = checks.bond_number(bond), checks.positive("mobility", mobility)
        count = checks.integer("count", count, 1, self._cells)
        omega = np.concatenate([part.damped(bond, mobility) for part in self._parts])
        return np.sort(omega[np.argsort(np.abs(omega))[:count]])

    def critical_bond(self) -> float:
        """The strip's Bo*: where ξ = ωΦ on the rim, so that ξ''(1) = 0."""
        if isinstance(self._aperture, Disc) or self._aperture.draft:
            raise ValueError("the finite-element critical_bond needs aperture=Strip(), no draft")
        part = self._lowest

        def excess(bond: float) -> float:
            inverse, shapes = part.modes(bond, False)
            return float(1 - part.response[-1] @ shapes[:, 0] / (inverse[0] * shapes[-1, 0]))

        return float(optimize.brentq(excess, 1, 100, xtol=1e-9))
