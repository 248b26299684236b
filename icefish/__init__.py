"""Sloshing with surface tension in a hole in an infinite sheet of ice.

An independent reproduction of "High Spots for the Ice-Fishing Problem with Surface Tension",
by N. Willis, C. H. Tan, C. Hohenegger and B. Osting (arXiv:2111.10727).
"""

from .apertures import Disc, Strip
from .assembly import assemble
from .checks import ConvergenceWarning
from .damped import solve_damped
from .enclosures import enclose
from .fixed_point import fixed_point_iteration
from .high_spot import critical_bond
from .modes import Mode, Modes
from .shapes import Ellipse, Openings, Polygon
from .solver import solve
from .sweeps import Sweep, sweep
from .units import COLD_WATER, Liquid

__all__ = [
    "COLD_WATER",
    "ConvergenceWarning",
    "Disc",
    "Ellipse",
    "Liquid",
    "Mode",
    "Modes",
    "Openings",
    "Polygon",
    "Strip",
    "Sweep",
    "assemble",
    "critical_bond",
    "enclose",
    "fixed_point_iteration",
    "solve",
    "solve_damped",
    "sweep",
]
