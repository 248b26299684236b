"""The last step of .ci/run ends, and passes, however the project's files were fetched."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from slow import slow

ROOT = Path(__file__).parents[2]
#: Ten times what the step takes. From a shallow clone, pip's own cloning never ends.
SECONDS = 600


def git(*arguments):
    subprocess.run(["git", "-c", "user.name=A", "-c", "user.email=", *arguments], check=True)


@slow
@pytest.mark.parametrize("how", ["depth 1", "whole history", "unzipped"])
def test_the_package_installs_from(how, tmp_path):
    origin, copy = tmp_path / "origin", tmp_path / "copy"
    for folder in ("icefish", ".ci"):
        shutil.copytree(ROOT / folder, origin / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", "constraints.txt", ".gitignore"):
        shutil.copy(ROOT / file, origin)
    if how == "unzipped":
        origin.rename(copy)
    else:
        git("init", "-q", origin)
        git("-C", origin, "commit", "-q", "--allow-empty", "-m", "Begin")
        git("-C", origin, "add", "--all")
        git("-C", origin, "commit", "-q", "-m", "Add the files")
        options = ["--depth=1"] if how == "depth 1" else []
        git("clone", "-q", *options, origin.as_uri(), copy)

    command = ["bash", copy / ".ci/install", sys.executable]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as step:
        try:
            said, _ = step.communicate(timeout=SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(step.pid, signal.SIGKILL)
            raise
    assert step.returncode == 0 and said.count("67 match") == 2, said
