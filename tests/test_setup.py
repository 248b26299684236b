"""What each way of setting the project up asks for, and what it leaves alone."""

import re
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest
import yaml
from press.notes import is_strict

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no make")
@pytest.mark.parametrize("target", ["book", "preview", "figures", "student", "pdf", "lab"])
def test_a_command_installs_none_of_the_tests_libraries(target):
    commands = subprocess.check_output(["make", "-n", "-B", target], cwd=ROOT, text=True)
    assert re.findall(r'"\.\[(\w+)\]"', commands) == ["lab" if target == "lab" else "book"]


def test_conda_gets_one_python_and_jupyterlab():
    settings = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, _, pip = settings["dependencies"]
    assert re.fullmatch(r"python=3\.\d+", python) and "lab" in pip["pip"][-1]
    assert any((ROOT / settings["variables"]["JUPYTER_CONFIG_PATH"]).glob("labconfig/*.json"))


@pytest.mark.skipif(not is_strict(), reason="a teacher may write a page in any form: set STRICT=1")
@pytest.mark.parametrize("page", sorted(ROOT.glob("book/*.md")), ids=lambda page: page.name)
def test_jupyterlab_would_save_a_page_as_it_is(page):
    text = page.read_text(encoding="utf-8")
    notebook = jupytext.reads(text, "md")
    assert notebook.metadata.kernelspec.display_name == "Python 3 (ipykernel)"
    assert jupytext.writes(notebook, "md:myst") == text, (
        f"run: jupytext --to md:myst book/{page.name}"
    )
