"""What is proved, in ball arithmetic. Using it needs the extra ``bounds``; importing does not."""

from .eigenvalues import enclose
from .theorem import enclose_critical_bond

__all__ = ["enclose", "enclose_critical_bond"]
