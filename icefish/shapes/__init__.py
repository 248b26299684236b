"""Holes of any shape. Using them needs the extra ``shapes``; importing does not."""

from . import solver as solver
from . import sweeps as sweeps
from . import threshold as threshold
from .geometry import Ellipse, Openings, Polygon
from .plane_mode import HighSpot, PlaneMode, eigenspace
from .studies import capillary_limit, refinements

__all__ = [
    "Ellipse",
    "HighSpot",
    "Openings",
    "PlaneMode",
    "Polygon",
    "capillary_limit",
    "eigenspace",
    "refinements",
]
