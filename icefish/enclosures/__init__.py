"""What is proved, in ball arithmetic. Using it needs the extra ``bounds``; importing does not."""

from .eigenvalues import enclose

__all__ = ["enclose"]
