"""Telling the user that a long computation is still alive."""

import math
import sys
import time

#: Work that ends sooner than this says nothing.
_QUIET_SECONDS = 3.0


class Progress:
    """Reports on standard error, once the work has gone on for a while."""

    def __init__(self, enabled: bool) -> None:
        self.next = time.monotonic() + _QUIET_SECONDS if enabled else math.inf
        self.used = False

    def __call__(self, message: str, at_once: bool = False) -> None:
        """Show `message`, if it is time to. `at_once` is for a step that is known to be long."""
        if time.monotonic() >= self.next or (at_once and self.next < math.inf):
            self.next, self.used = time.monotonic() + 0.5, True
            print(f"\ricefish: {message:<60}", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.used:
            print(f"\r{'':<70}\r", end="", file=sys.stderr, flush=True)
