"""Today's pickles, and the old names. Those of each release are tested in tests/released."""

import copy
import importlib.util
import pickle
import pickletools
import subprocess
import sys

import numpy as np
import pytest
from make_results import CALLS, as_text, facts, run
from numpy.testing import assert_allclose

from icefish import Disc, Strip, compatibility, solve


@pytest.mark.parametrize("call", CALLS)
def test_a_pickle_holds_inputs_and_numbers_and_names_one_function(call):
    result = run(call)
    held, given = facts(result)  # which fills its caches
    stored = pickle.dumps(result, protocol=2)  # this protocol spells out each name in one piece
    named = {name for code, name, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
    ours = {name for name in named if not name.startswith(("numpy", "_codecs", "__builtin__"))}
    assert ours <= {"icefish.compatibility restore"} and "__builtin__ getattr" not in named

    for again in (pickle.loads(stored), copy.deepcopy(result)):
        assert type(again) is type(result) and repr(again) == repr(result)
        now_held, now_given = facts(again)
        assert as_text(now_held) == as_text(held)
        for key in given:
            assert_allclose(now_given[key], given[key], atol=1e-10)


def test_a_users_own_attributes_and_shared_modes_survive():
    modes = solve(Strip(), 10)
    modes.label, modes[0].parent = "mine", modes[1]
    again, part, empty = pickle.loads(pickle.dumps((modes, modes[1:], modes[:0])))
    assert again.label == "mine" and again[0].parent is again[1] is part[0] and not len(empty)


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(compatibility, "FORMAT", compatibility.FORMAT + 1)
        stored = pickle.dumps(Disc(1))
    with pytest.raises(ValueError, match="upgrade"):
        pickle.loads(stored)


def test_the_old_inner_functions_work():
    from icefish.eigensolver import solve_to_tolerance, solve_with_residual
    from icefish.solver import solve as old_solve
    from icefish.water import Water

    water, expected = Water(Disc(1).families()[0]), solve(Disc(1), 10).eigenvalues
    assert_allclose(solve_to_tolerance(water, 10, "free", 3).eigenvalues, expected, rtol=1e-12)
    rough = solve_with_residual(water, 10, 10, "free", 3)
    assert (np.abs(rough.eigenvalues / expected - 1) < rough.error).all() and rough.size == 10
    assert_allclose(old_solve(Disc(1), 10).eigenvalues, expected, rtol=1e-12)


def test_the_functions_on_the_second_releases_map_work():
    from icefish.assembly import Pencil
    from icefish.eigensolver import dense_vectors, fast_vectors, solve_at_size
    from icefish.high_spot import edge_curvature

    from icefish.damped.stepping import march

    mode = solve(Disc(1), 10, n=30)[0]
    pencil = Pencil(mode.family, 30, 10, "free")
    for vectors in (dense_vectors(pencil, 2), fast_vectors(pencil, count=2)):
        series = pencil.expand(vectors[0])
        found = edge_curvature(mode.family, series, mode.eigenvalue, 10)
        assert found == pytest.approx(mode.edge_curvature(), rel=1e-9)
    assert solve_at_size(mode.family, 30, 10, "free", 1).eigenvalues == pytest.approx(
        mode.eigenvalue
    )
    assert importlib.util.find_spec("icefish.solver")

    # A block on a spring, with dry friction F, loses 2F of its swing in each half period.
    one, times, steps = np.ones(1), np.pi * np.arange(3), np.array([0, 2000, 2000])
    swings, _ = march(one, one, one, times, steps, 0, 0.1, print)
    assert_allclose(swings[:, 0], [1, -0.8, 0.6], atol=1e-4)


def test_the_old_paths_do_not_load_matplotlib_until_it_is_needed():
    program = """
import sys, icefish.animation, icefish.basis
assert "matplotlib" not in sys.modules and icefish.basis is icefish.method.basis
from icefish.animation import *
assert Wave.__module__ == "icefish.support.animation"
"""
    subprocess.run([sys.executable, "-c", program], check=True)
