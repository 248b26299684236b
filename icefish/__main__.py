"""Recompute the paper's 88 printed numbers and compare. Exits with 1 if any disagrees."""

import argparse
import io
import sys

from . import paper


def main(arguments: list[str] | None = None) -> int:
    """Print the comparison and return the exit status."""
    argparse.ArgumentParser(prog="python -m icefish", description=__doc__).parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # legacy code pages have no Greek
        sys.stdout.reconfigure(errors="backslashreplace")
    entries = paper.everything()
    print(paper.side_by_side(entries))
    print(f"\n{paper.tally(entries)}")
    return 0 if all(entry.agrees for entry in entries) else 1


if __name__ == "__main__":
    sys.exit(main())
