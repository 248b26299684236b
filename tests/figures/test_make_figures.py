"""`make figures` on a copy of the project's own chapters, as they are and when they are spoilt."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from press.notes import is_strict
from press.paper import curves

ROOT = Path(__file__).parents[2]
NUMBERS = (
    "88 numbers: 67 match to every printed digit, 20 step counts are within 1% or a step, 1 erratum"
)
pytestmark = pytest.mark.skipif(not is_strict(), reason="a teacher may change these: set STRICT=1")


def make_figures(folder, edits=(), **settings):
    """Copy the project, replace some text in its files, and give the exit status and the lines."""
    for name in ("book", "icefish"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    for name, old, new in edits:
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "book/_tools/build.py", "figures"],
        cwd=folder,
        env=os.environ | {"PYTHONUTF8": "1"} | settings,
        capture_output=True,
        encoding="utf-8",
    )
    return done.returncode, (done.stdout + done.stderr).splitlines()


def test_the_chapters_give_the_published_curves_in_files_that_stand_alone(tmp_path):
    status, said = make_figures(tmp_path, OPENBLAS_NUM_THREADS="2")
    assert status == 0 and said[-2:] == [NUMBERS, "9 figures: 9 match icefish's published curves"]

    # Each figure's key and titles. An SVG has each of its texts in a comment.
    folder = tmp_path / "_build/paper"
    for number, texts in {
        1: ["strip", "small container", "large container", "free surface"],
        2: ["circular hole, $m=1$", "-- strip", "-- hole, $m=1$", "-- Bo*", "at Bo = ∞"],
        3: ["Infinite parallel strip", "$j=1$", "$j=2$", "Bo = 10"],
        4: ["Infinite parallel strip", "-- high spot", "-- 1.04"],
        5: ["Circular hole, $m=1$", "$j=1$", "$j=2$", "Bo = 10"],
        6: ["Circular hole", "$m=2$", "$j=3$"],
        7: [r"$m=1$, $\alpha=3$", "1/T(1/x)", "-- iterates", "-- diagonal", "-- fixed point"],
        8: ["Circular hole, $m=1$", "-- Bo*", "$r=1$"],
        9: ["Circular hole, $m=1$", r"\int_0^1\xi^2"],
    }.items():
        picture = (folder / f"figure-{number}.svg").read_text(encoding="utf-8")
        assert [text for text in texts if text not in picture] == []
        assert b"/Type3" not in (folder / f"figure-{number}.pdf").read_bytes()
    assert b"/Type3" not in (ROOT / "book/measured/error-against-time.pdf").read_bytes()

    four, six, eight = (curves.read((folder / f"figure-{n}.csv").read_bytes()) for n in (4, 6, 8))
    assert four["(b) inset", "j=1"].points[0][0] == 0.95
    assert len({panel for panel, _ in six}) == 3 and len(six) == 27
    near = eight["(b) Bo from 0.1 to 5", "other zero, n=40"].points
    assert (near[0][0], near[-1][0]) == (0.1, 5)


@pytest.mark.parametrize(
    "edits, figures",
    [
        (
            [
                ("icefish/sweeps.py", "for mode in modes])", "for mode in modes]) ** 1.15"),
                ("icefish/plotting.py", "np.maximum(error, 1e-16)", "np.maximum(error**2, 1e-16)"),
            ],
            "Figure 2, Figure 3, Figure 5",
        ),
        (
            [
                ("book/disc.md", "mode.profile(r), style", "mode.profile(r) * 1.000001, style"),
                ("book/appendix-c.md", '[(10, "--"), (40, "-")]', '[(40, "-")]'),
            ],
            "Figure 6, Figure 8",
        ),
    ],
)
def test_a_spoilt_figure_is_named_and_still_written(tmp_path, edits, figures):
    status, said = make_figures(tmp_path, edits)
    assert status and said[-2] == NUMBERS and said[-1].endswith(f"DIFFERENT: {figures}")
    assert len(list(tmp_path.glob("_build/paper/figure-*"))) == 27


def test_a_wrong_matrix_ends_in_a_verdict_that_names_the_numbers(tmp_path):
    last_line = "    return M, K, L, Q"
    status, said = make_figures(
        tmp_path, [("book/disc.md", last_line, f"    K[0, 0] *= 1.01\n{last_line}")]
    )
    assert status and "DISAGREES" in said[-2] and said[-1].startswith("9 figures: 9 match")
    assert any("Table 2" in line and "m = 1, j = 1, Bo = 1 " in line for line in said)
    assert not any("raises-exception" in line for line in said)
