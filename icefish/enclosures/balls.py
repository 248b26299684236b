"""Ball arithmetic: each number is a midpoint and a radius that is certain to cover its error.

A comparison of balls is true only if it holds for every number in them.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..support.checks import Array
from ..support.extras import LazyModule

flint = LazyModule("flint", "bounds")

#: python-flint's ``arb`` and ``arb_mat``. Its classes are compiled, and only partly typed.
Ball: TypeAlias = Any
BallMatrix: TypeAlias = Any
#: A NumPy array whose entries are balls, so that its arithmetic is theirs.
Balls: TypeAlias = NDArray[Any]


def balls(values: Iterable[float]) -> Balls:
    """Each float or int as a ball of radius zero."""
    return np.array([flint.arb(float(value)) for value in values], dtype=object)


def times(matrix: BallMatrix, vector: Balls) -> Balls:
    """A matrix of balls times a vector of them."""
    return np.array((matrix * flint.arb_mat(len(vector), 1, list(vector))).entries(), dtype=object)


def ball_matrix(array: Array) -> BallMatrix:
    """A matrix of balls. A float becomes a ball exactly, with radius zero."""
    return flint.arb_mat(array.tolist())


def is_positive_definite(form: BallMatrix, vectors: Array) -> bool:
    """Prove that `form` is positive definite on the span of the columns, by Gershgorin."""
    X = ball_matrix(vectors)
    S = np.array((X.transpose() * (form * X)).tolist())
    diagonal = S.diagonal().copy()
    if not all(entry > 0 for entry in diagonal):
        return False
    # Scaled to a unit diagonal, each row's other entries must add up to less than 1.
    np.fill_diagonal(S, 0)
    root = np.sqrt(diagonal)
    return all(radius < centre for radius, centre in zip(np.abs(S) @ (1 / root), root))
