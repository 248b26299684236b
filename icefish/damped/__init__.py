"""A contact line that drags and sticks, and so damps the waves."""

from .hocking import DampedMode, solve_damped
from .motion import Motion
from .ringing import ring_down

__all__ = ["DampedMode", "Motion", "ring_down", "solve_damped"]
