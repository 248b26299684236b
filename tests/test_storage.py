"""A copy or a pickle is its original. The pickles of each release are tested in tests/released."""

import copy
import gzip
import io
import os
import pickle
import pickletools
import sys
from dataclasses import replace

import numpy as np
import pytest
from make_results import CALLS, as_text, facts, run
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import BSpline, make_interp_spline

from icefish import Disc, Ellipse, Strip, Sweep, load, solve, storage, sweep
from icefish.method import solver
from icefish.method.eigensolver import Problem
from icefish.method.water import Water


def copies(result):
    return [copy.copy(result), copy.deepcopy(result), pickle.loads(pickle.dumps(result))]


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
        later.setattr(storage, "FORMAT", storage.FORMAT + 1)
        stored = pickle.dumps(Disc(1))
    with pytest.raises(ValueError, match="upgrade"):
        pickle.loads(stored)


def test_a_plane_sweep_keeps_its_high_spots_and_signs():
    result = sweep(Ellipse(1.5, 1), [1, 5, 50], 2, progress=False)
    assert len(pickle.dumps(result)) < 100_000  # its meshes, and none of their matrices
    for again in copies(result):  # all made before any mode is found
        assert_allclose(again.high_spots, result.high_spots, atol=1e-9)
        for mode, original in zip(again.fundamentals, result.fundamentals):
            assert mode.profile(1, 0.2) == pytest.approx(original.profile(1, 0.2), abs=1e-9)


NAMES = "unit draft origin size count y system _note _system _options _nodal _find_series".split()


@pytest.mark.parametrize(
    "call",
    [call for call in CALLS if call.startswith(("sweep", "ring_down(Strip"))]
    + ["solve(Disc(1), 10)", "solve(Disc(1), 10)[0]", "solve_damped(Strip(), 10, 1)[0]"]
    + ["solve(Ellipse(2, 1), 10, 1, tolerance=0.1)[0]", "Ellipse(2, 1)"],
)
def test_a_users_attribute_survives_whatever_its_name(call):
    result = run(call)
    mine = {name: [name] for name in NAMES if not hasattr(result, name)}
    for name, value in mine.items():
        setattr(result, name, value)
    for again in copies(result):
        assert {name: getattr(again, name) for name in mine} == mine


def test_frequencies_that_a_user_rescaled_stay_so():
    result, mode = sweep(Strip(), [1, 10]), solve(Strip(), 10)[0]
    result.frequencies *= 2
    mode.frequency *= 2
    for again, again_mode in zip(copies(result), copies(mode)):
        assert_array_equal(again.frequencies, result.frequencies)
        assert again_mode.frequency == mode.frequency


class Heavy(Water):
    def matrix(self, rows, columns):
        return 2 * super().matrix(rows, columns)

    def product(self, size):
        product = super().product(size)
        return lambda x: 2 * product(x)


class MyProblem(Problem):
    pass


class MySweep(Sweep):
    pass


def test_a_users_subclass_is_kept_or_refused():
    class Local(Water):
        pass

    water = Heavy(Disc(1).families()[0])
    for problem in (Problem(water, 10, "free", 1, 30), MyProblem(water, 10, "free", 1, 30)):
        mode = solver.solve(Disc(1), [problem])[0]
        for again in copies(mode):
            assert again.problem == problem and again.energy() == mode.energy()
    mode = solver.solve(Disc(1), [replace(problem, water=Local(water.family))])[0]
    with pytest.raises((AttributeError, pickle.PicklingError), match="Local"):
        pickle.dumps(mode)


def pinned_strip(bond, count):
    return solve(Strip(), bond, count, edge="pinned")


@pytest.mark.parametrize("kind", [Sweep, MySweep])
def test_a_sweep_keeps_a_users_solver(kind):
    result = kind(Strip(), np.array([10.0]), np.ones((1, 1)), np.ones((1, 1)), "free", pinned_strip)
    for again in copies(result):
        assert type(again) is kind and again.fundamentals[0].edge == "pinned"


def test_load_takes_a_path_or_a_binary_file(tmp_path):
    path, modes = tmp_path / "modes.pickle", solve(Strip(), 10)
    modes.curve = make_interp_spline([0, 1], [0, 2], k=1)
    path.write_bytes(pickle.dumps(modes))
    with path.open("rb") as file:
        for again in (load(path), load(str(path)), load(file)):
            assert_array_equal(again.eigenvalues, modes.eigenvalues)
            assert type(again.curve) is BSpline and again.curve(0.25) == 0.5
    for wrong in (None, 3, path.read_bytes(), io.StringIO("text")):
        with pytest.raises(TypeError, match="file must be a path"):
            load(wrong)
    for content in (b"", b"Bo,1", path.read_bytes()[:-20]):
        with pytest.raises(ValueError, match="file must hold a whole pickle"):
            load(io.BytesIO(content))


NOT_RESULTS = {
    "empty": b"",
    "a note that reads as None": b"N.B. These are Tuesday's runs.\n",
    "a note that reads as a number": b"Mrs. Smith's runs\n",
    "a note that reads as a list": b"].\n",
    "csv": b"count,lambda\n1,2.5\n",
    "csv from a spreadsheet": "Bo,λ\r\n1,2.5\r\n".encode("utf-8-sig"),
    "csv that starts with a euro sign": "€,n\n1,2\n".encode("cp1252"),
    "csv that reads as a whole import": b"count\n1\n.5\n",
    "utf-16": "count,lambda\n".encode("utf-16"),
    "json": b'{"Bo": 1}',
    "script": b"import icefish\nicefish.solve()\n",
    "numpy": b"\x93NUMPY\x01\x00v\x00",
    "a huge length": b"\x8e" + b"text" * 4,
    "compressed": gzip.compress(pickle.dumps(Strip()), mtime=0),
}


@pytest.mark.parametrize("kind", NOT_RESULTS)
def test_load_says_that_another_file_is_not_a_saved_result(tmp_path, kind):
    path = tmp_path / "runs.txt"
    path.write_bytes(NOT_RESULTS[kind])
    with pytest.raises(ValueError, match="runs.txt' is not a saved result"):
        load(path)


@pytest.mark.parametrize("text", [b"cnotes\nBo\n1\n", b"cnotes\nBo\n.", b"(inotes\nBo\n."])
def test_load_imports_no_module_that_a_text_seems_to_name(tmp_path, monkeypatch, text):
    (tmp_path / "notes.py").write_text("Bo = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match="this is not a saved result"):
        load(io.BytesIO(text))
    assert "notes" not in sys.modules


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_load_reads_pickles_of_any_protocol_in_turn_from_a_pipe(protocol):
    modes = solve(Strip(), 10, 1, n=4)
    stored = [pickle.dumps(item, protocol) for item in (modes, {"Bo": [10]}, Strip(), None)]
    stored[2] = pickletools.optimize(stored[2])
    reader, writer = os.pipe()
    with open(writer, "wb") as file:
        file.write(b"".join(stored))
    with open(reader, "rb") as file:
        assert_array_equal(load(file).eigenvalues, modes.eigenvalues)
        assert [load(file), load(file), load(file)] == [{"Bo": [10]}, Strip(), None]
