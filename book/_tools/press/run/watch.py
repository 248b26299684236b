"""What a run did with files, from the log that in_kernel.py keeps."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from press.pages.folders import is_the_projects_own
from press.run.workspace import Workspace
from press.settings import ROOT


@dataclass
class Seen:
    """Files and folders of the project, each by its path within it."""

    #: The files that it read, and the folders that had to be there.
    opened: set[str] = field(default_factory=set)
    #: The files that it wrote, or wrote over.
    written: set[str] = field(default_factory=set)
    #: The folders whose contents it listed.
    listed: set[str] = field(default_factory=set)
    #: The files that it read from the project itself, by a whole path, and not from its workspace.
    originals: set[str] = field(default_factory=set)
    started_a_program: bool = False

    def add(self, action: str, path: Path, workspace: Workspace) -> None:
        """Take one event of the log."""
        if action == "start":
            self.started_a_program = True
        elif path.is_relative_to(workspace.root):
            self._add_in_workspace(action, path.relative_to(workspace.root), workspace.page.root)
        elif action == "read" and path.is_relative_to(ROOT) and path.is_file():
            if not is_the_projects_own(path, ROOT):
                self.originals.add(path.relative_to(ROOT).as_posix())

    def _add_in_workspace(self, action: str, place: Path, root: Path) -> None:
        name = place.as_posix()
        if action == "write":
            self.written.add(name)
            if (root / place.parent).is_dir():
                self.opened.add(place.parent.as_posix())
        # What it reads back after writing it is its own work, and not the project's file.
        elif (root / place).exists() and name not in self.written:
            self.opened.add(name)
            if action == "list":
                self.listed.add(name)


def read_log(log: Path, workspace: Workspace) -> Seen:
    """All that the log holds."""
    seen = Seen()
    lines = log.read_text(encoding="utf-8").splitlines()
    for line in dict.fromkeys(lines):  # in order, since it matters whether a write came first
        action, path = json.loads(line)
        seen.add(action, Path(path), workspace)
    seen.written.update(workspace.written())  # which another program may have done
    return seen
