"""Ice with a draft: the hole is a well, which opens below into the half-space."""

from . import solver as solver
from . import thresholds as thresholds
from .thresholds import critical_draft

__all__ = ["critical_draft"]
