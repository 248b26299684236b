"""Results that each release pickled must open, with their numbers and with methods that work."""

import io
import json
import pickle
import re
import tarfile
import zipfile
from pathlib import Path
from pkgutil import resolve_name
from unittest import mock

import numpy as np
import pytest
import scipy
from make_results import as_text, facts
from numpy.testing import assert_allclose

import icefish

HERE = Path(__file__).parent
FILES, CASES = {}, {}
for path in sorted(HERE.glob("results/*.tar.xz")):
    with tarfile.open(path) as archive:
        release = path.name.partition(".")[0]
        FILES[release] = {entry.name: archive.extractfile(entry).read() for entry in archive}
    for call, case in json.loads(FILES[release]["index.json"]).items():
        CASES[f"{release}: {call}"] = release, case


def test_every_release_is_here():
    assert set(FILES) == {path.stem for path in HERE.glob("*.zip")} and len(CASES) > 70


@pytest.mark.parametrize("state", ["fresh", "used"])
@pytest.mark.parametrize("name", CASES)
def test_an_old_result_opens_whole_and_can_be_stored_again(name, state):
    release, case = CASES[name]
    stored = FILES[release][f"{case['number']}-{state}.pickle"]
    opened = icefish.load(io.BytesIO(stored))
    results = [opened, pickle.loads(pickle.dumps(opened))]
    if b"array_api_compat" not in stored or np.lib.NumpyVersion(scipy.__version__) < "1.18.0":
        results.append(pickle.loads(stored))  # it names nothing that this SciPy has dropped
    for result in results:
        held, given = facts(result)
        assert {key: as_text(held)[key] for key in case["held"]} == case["held"]
        # What is computed again agrees to the accuracy that the release promised for it.
        well = re.search(r"Disc\(\d+, |Strip\([^)]", name)
        for key, then in case["given"].items():
            tolerance = 1e-2 if "Polygon" in name and "high_spot" in key else 1e-5 if well else 1e-8
            assert_allclose(np.ravel(given[key]), list(map(complex, then)), 0, tolerance, key)
        assert repr(result)


def test_a_users_attributes_survive_from_an_old_release():
    release, case = CASES["4333165: solve(Disc(1), 10)[1]"]
    stored = FILES[release][f"{case['number']}-fresh.pickle"]
    mine = {"_note": 1, "y": 2, "system": 3, "size": 4}
    mode, set_state = icefish.LineMode, icefish.LineMode.__setstate__
    with mock.patch.object(mode, "__setstate__", lambda self, state: set_state(self, state | mine)):
        assert vars(pickle.loads(stored)).items() >= mine.items()


@pytest.mark.parametrize("archive", sorted(HERE.glob("*.zip")), ids=lambda path: path.stem)
def test_every_module_that_a_release_names_still_imports(archive):
    pages = [page for page in zipfile.Path(archive).iterdir() if page.suffix == ".md"]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    names = set(re.findall(r"\bicefish(?:\.\w+)+", text)) - {"icefish.pdf"}
    assert len(names) > 10
    for name in names:
        resolve_name(name)
