"""Ice with a draft: the hole is a well, which opens below into the half-space."""

from .thresholds import critical_draft
from .well import water_for

__all__ = ["critical_draft", "water_for"]
