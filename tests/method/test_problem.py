"""The solver's loop, for problems that a reader poses."""

import math
from dataclasses import replace

import pytest

from icefish import ConvergenceWarning, Strip
from icefish.method.assembly import Pencil
from icefish.method.eigensolver import Problem
from icefish.method.solver import pose, solve
from icefish.method.water import Water

FAMILY = Strip().families()[0]


@pytest.mark.parametrize("edge", ["robin", "Free", None])
def test_an_unknown_edge_is_refused(edge):
    for bond in (10, math.inf):
        with pytest.raises(ValueError, match="edge must be 'free' or 'pinned'"):
            Problem(Water(FAMILY), bond, edge, 1, 20)
    with pytest.raises(ValueError, match="edge must be 'free' or 'pinned'"):
        Pencil(FAMILY, 20, 10, edge)


class Exacting(Water):
    accuracy = 1e-20


@pytest.mark.parametrize("which", [0, 1])
def test_each_family_is_held_to_the_promise_of_its_own_water(which):
    problems = pose(Strip(), 10)
    problems[which] = replace(problems[which], water=Exacting(problems[which].water.family))
    with pytest.warns(ConvergenceWarning, match="not 1e-20"):
        solve(Strip(), problems)


def test_no_problems_are_refused():
    with pytest.raises(ValueError, match="problems is empty"):
        solve(Strip(), [])
