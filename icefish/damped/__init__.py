"""A contact line that drags, and so damps the waves."""

from .hocking import solve_damped
from .modes import DampedMode

__all__ = ["DampedMode", "solve_damped"]
