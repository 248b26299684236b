"""The same as ``build.py student``. Given a new folder, it writes only the sources there."""

import shutil
import sys
from pathlib import Path

from press import commands, notes
from press.student import copy_sources

if not sys.argv[1:]:
    commands.main("student")
else:
    target = Path(sys.argv[1]).resolve()
    target.mkdir(parents=True)
    copy_sources(commands.ROOT, target)
    if notes.failures:
        shutil.rmtree(target)
        notes.stop_if_failed()
    for name in ("book/_tools", "icefish", "pyproject.toml", "LICENSE"):  # so that it can be built
        (shutil.copytree if (commands.ROOT / name).is_dir() else shutil.copy)(
            commands.ROOT / name, target / name
        )
