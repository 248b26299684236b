"""Prove the high-spot theorem for the strip, and for every m that the book does not do by hand."""

import argparse

from ..method.apertures import Aperture, Disc, Strip
from .theorem import gap, prove

#: From this m on, the book's proof by hand applies.
BY_HAND = 30


def main() -> None:
    """Print what is proved for each hole. A step that fails raises ArithmeticError."""
    argparse.ArgumentParser(prog="python -m icefish.enclosures", description=__doc__).parse_args()
    holes: list[Aperture] = [Strip(), *map(Disc, range(1, BY_HAND))]
    for hole in holes:
        pieces = prove(hole)
        ends = gap(pieces)
        claim = (
            "on the edge up to {!r}, inside from {!r}".format(*ends) if ends else "always inside"
        )
        print(f"{hole.name}: {claim} (intervals: {len(pieces)})", flush=True)


if __name__ == "__main__":
    main()
