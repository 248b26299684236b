"""No check takes back a "Right.", and a figure that any release drew is still drawn.

The same calls are made under each release and under today's package, each in a process of its own.
Each release's package is in an archive here, so that this needs no git history. To add one:

    git archive COMMIT icefish | xz -9 > tests/released/packages/COMMIT.tar.xz
"""

import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from calls import all_calls

HERE = Path(__file__).parent
RELEASES = sorted(path.name.partition(".")[0] for path in HERE.glob("packages/*.tar.xz"))
CALLS = all_calls(seed=0, count=4000)
#: Where a release's label was false, today's must differ from it. The other release had it right.
FALSE_LABELS = {
    "a026c56": ["[-1.0, 1.0, 1e15]"],  # it showed -1 and 1 as 0
    "f14f5df": ["np.sin("],  # it showed 0 as 1.22e-16
}


def outcomes_under(root, folder):
    """What happens to each call with the package that is in `root`."""
    calls, outcomes = folder / "calls.json", folder / "outcomes.json"
    calls.write_text(json.dumps(CALLS))
    environment = {key: value for key, value in os.environ.items() if "ICEFISH" not in key}
    environment |= {"PYTHONPATH": str(root), "MPLBACKEND": "Agg"}
    command = [sys.executable, HERE / "make_calls.py", calls, outcomes]
    subprocess.run(command, env=environment, cwd=folder, check=True)
    found = json.loads(outcomes.read_text())
    assert Path(found["package"]).is_relative_to(root)
    return dict(zip(CALLS, found["outcomes"], strict=True))


def raised(outcome):
    return str(outcome).startswith("Raised")


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return outcomes_under(HERE.parents[1], tmp_path_factory.mktemp("today"))


def test_every_release_has_its_package_here():
    assert RELEASES and RELEASES == sorted(path.stem for path in HERE.glob("*.zip"))


@pytest.mark.parametrize("release", RELEASES)
def test_what_worked_under_a_release_works_today(release, today, tmp_path):
    with tarfile.open(HERE / "packages" / f"{release}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    then = outcomes_under(tmp_path, tmp_path)

    passed = [call for call in CALLS if call.kind == "right" and then[call] == "Right."]
    drawn = [call for call in CALLS if call.kind == "figure" and not raised(then[call])]
    assert drawn and bool(passed) == (tmp_path / "icefish/exercises.py").exists()
    broken = []
    for call in passed + drawn:
        may_differ = any(text in call.source for text in FALSE_LABELS.get(release, []))
        if raised(today[call]) or (today[call] != then[call] and not may_differ):
            broken.append((call.source, then[call], today[call]))
    assert not broken


def test_nothing_raises_out_of_a_check(today):
    assert not [
        (call, said) for call, said in today.items() if call.kind != "figure" and raised(said)
    ]


def test_only_a_right_answer_is_called_right(today):
    assert not [call for call, said in today.items() if call.kind != "right" and said == "Right."]


def test_a_wrong_answer_is_never_laid_to_a_sound_check(today):
    # A number in the place of the name is a misplaced tolerance, so that check is not sound.
    wrong = [call for call in CALLS if call.kind == "wrong" and "name=0.01" not in call.source]
    assert not [(call, today[call]) for call in wrong if today[call].startswith("Not checked")]
