"""How wrong are the modes on one mesh, and where? There are three errors, and each is measured.

**The mesh.** The residual is tested against quartic elements on the same triangles, as
the disc's is tested against more polynomials. That gives the amount by which quartics would
lower λ, and we return the lowered value. The error of elements of degree p falls at least
like 1/p², which is its rate at the tip of a crack and in a boundary layer too thin to see. So
quartics leave at most about a third of the error of quadratics, or half of what they gained.
The estimate is the whole gain.

**The quadrature.** The single layer is evaluated again with better rules and a finer grid. The
estimate is the change, and the better value is the one used.

**The outline.** An ellipse is meshed as a polygon of equal area. See `outline_error`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from ..support.checks import Array, Indices
from .eigenproblem import Energy, dissection
from .libraries import Element, Mesh, skfem
from .single_layer import CHECKING, SingleLayer
from .surface import Surface
from .triangles import shape_values


class Estimate(NamedTuple):
    """Improved values of 1/λ, and the relative errors of the mesh and the quadrature in each.

    `where` and `energy` have a row for each triangle: its part of each mode's error, and of A.
    """

    inverse: Array
    mesh: Array
    quadrature: Array
    where: Array
    energy: Array


def element_matrices(mesh: Mesh, element: Element) -> Callable[[float, float], Array]:
    """Gives gravity·M + tension·K on each triangle. It replaces a slower assembly by scikit-fem.

    The triangles are affine images of one, so each is a sum of the same five matrices.
    """
    points, weights = skfem.quadrature.get_quadrature_tri(2 * element.maxdeg)
    values = shape_values(element, points)
    slopes = np.array([element.lbasis(points, i)[1] for i in range(len(values))])
    stiffness = np.einsum("iaq,jbq,q->abij", slopes, slopes, weights)
    five = np.array([(values * weights) @ values.T, *stiffness[0], *stiffness[1]])
    mapping = mesh.mapping()
    area = np.abs(mapping.detA)
    metric = np.einsum("act,bct,t->tab", mapping.invA, mapping.invA, area).reshape(-1, 4)
    return lambda gravity, tension: np.tensordot(np.c_[gravity * area, tension * metric], five, 1)


def _quartic_nodes(mesh: Mesh, element: Element) -> tuple[Indices, Indices]:
    """The numbers of each triangle's fifteen nodes, in columns, and of those on the rim."""
    dofs = skfem.assembly.Dofs(mesh, element)
    return dofs.element_dofs, dofs.get_facet_dofs(mesh.boundary_facets()).flatten()


class Checker:
    """Quartic elements and a better single layer, for any vectors in the span of V.

    None of this depends on Bo, so a sweep makes it once.
    """

    def __init__(self, surface: Surface, V: Array) -> None:
        mesh, quartic = surface.mesh, skfem.ElementTriP4()
        self.nodes, self.rim = _quartic_nodes(mesh, quartic)
        self.local = element_matrices(mesh, quartic)
        self.order = dissection(surface.layer.centres, self.nodes)
        # A quadratic is a quartic too, and this gives its values at a triangle's quartic nodes.
        self.lift = shape_values(surface.basis.elem, quartic.doflocs.T).T
        self.quadratic_nodes = surface.basis.element_dofs
        layer = SingleLayer(surface.basis, CHECKING)
        tests = layer.quadrature(quartic, self.nodes).T
        self.LV, self.volumes = tests @ layer.potential(V), tests.sum(axis=1)


def assess(
    checker: Checker,
    inverse: Array,
    u: Array,
    y: Array,
    gravity: float,
    tension: float,
    pinned: bool,
) -> Estimate:
    """Estimate the errors of eigenvalues 1/λ and their A-orthonormal vectors u = Vy."""
    nodes, local = checker.nodes, checker.local(gravity, tension)
    rows, columns = np.broadcast_arrays(nodes.T[:, :, None], nodes.T[:, None, :])
    A = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())))

    def by_triangle(v: Array) -> Array:
        return ((local @ v[nodes.T]) * v[nodes.T]).sum(axis=1)

    U, LU = np.empty((A.shape[0], u.shape[1])), checker.LV @ y
    U[nodes.T] = checker.lift @ u[checker.quadratic_nodes.T]

    # The residuals, and the steps A⁻¹r that would remove them.
    B = U.T @ LU
    energy = Energy(A, checker.volumes, checker.rim if pinned else checker.rim[:0], checker.order)
    steps = energy.solve(LU - A @ U @ B) / inverse
    B = (B + B.T) / 2
    root = np.sqrt(inverse)
    gain = root[:, None] * (steps.T @ (A @ steps)) * root

    # As matrices, so that close eigenvalues may mix, or change places.
    checked, improved = (eigh(X, eigvals_only=True)[::-1] for X in (B, B + gain))
    return Estimate(
        inverse=improved,
        mesh=np.maximum(improved / checked - 1, np.diag(gain) / inverse),
        quadrature=np.abs(checked / inverse - 1),
        where=by_triangle(steps),
        energy=by_triangle(U),
    )


def outline_error(density: Array, length: Array, turn: Array) -> Array:
    """The relative error in each λ from drawing a curve by sides of this `length` and `turn`.

    `density` is each mode's A per unit area, beside each side. The curve crosses a side twice, and
    the mean gap δ between them is zero, so the first-order effect cancels. The gap is a ripple of
    wavenumber k = 2π/length, with ∫δ² = turn² length³/720. A ripple changes an energy by about
    k ∫δ² times its density. We take twice that.
    """
    return 2 * (2 * np.pi / 720 * turn**2 * length**2) @ density
