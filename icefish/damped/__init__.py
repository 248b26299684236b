"""A contact line that drags and sticks, and so damps the waves."""

from .hocking import solve_damped
from .modes import DampedMode
from .ringing import Motion, ring_down

__all__ = ["DampedMode", "Motion", "ring_down", "solve_damped"]
