"""The mark for tests that would take `.ci/run` beyond its time. They run everywhere else."""

import os

import pytest

#: For a test that builds a whole book, or runs a chapter of an old release. The tests of the gate,
#: of the search for leaks and of a student's saved work are never marked, however long they take.
slow = pytest.mark.skipif(
    bool(os.environ.get("CI")) and not os.environ.get("SLOW"),
    reason="too slow for every run of CI: set SLOW=1",
)
