"""Sloshing with surface tension in a hole in an infinite sheet of ice.

An independent reproduction of "High Spots for the Ice-Fishing Problem with Surface Tension",
by N. Willis, C. H. Tan, C. Hohenegger and B. Osting (arXiv:2111.10727).
"""

from .apertures import Disc, Strip
from .assembly import assemble
from .checks import ConvergenceWarning
from .fixed_point import fixed_point_iteration
from .high_spot import critical_bond
from .modes import Mode, Modes
from .solver import solve
from .units import COLD_WATER, Liquid

__all__ = [
    "COLD_WATER",
    "ConvergenceWarning",
    "Disc",
    "Liquid",
    "Mode",
    "Modes",
    "Strip",
    "assemble",
    "critical_bond",
    "fixed_point_iteration",
    "solve",
]
