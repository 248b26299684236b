"""The libraries of the extra ``shapes``, and names for their untyped objects."""

from typing import Any, TypeAlias

from ..support.extras import LazyModule

cdt = LazyModule("pythoncdt", "shapes")
poisson = LazyModule("skfem.models.poisson", "shapes")
pyproj = LazyModule("pyproj", "shapes")  # which any object with a CRS has brought
shapely = LazyModule("shapely", "shapes")
skfem = LazyModule("skfem", "shapes")

Geometry: TypeAlias = Any  # any of shapely's
Mesh: TypeAlias = Any  # skfem.MeshTri
Basis: TypeAlias = Any  # skfem.Basis
Element: TypeAlias = Any  # one of skfem's elements
Unmended: TypeAlias = Any  # pythoncdt.Unrefined
