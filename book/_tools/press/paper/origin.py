"""What made an archive: our version and commit, the libraries and the platform."""

import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import icefish


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
    done = subprocess.run(command, capture_output=True, check=True, text=True, errors="replace")
    return done.stdout.strip()


def commit(root: Path) -> str:
    """The project's commit, in words."""
    unknown = "unknown, as this copy of the project has no git history"
    if not (root / ".git").exists():  # git would answer for any repository that lies above
        return unknown
    try:
        name = _git(root, "rev-parse", "HEAD")
        changes = _git(root, "status", "--porcelain", "--untracked-files=no")
    except FileNotFoundError:
        return "unknown, as git is not installed"
    except subprocess.CalledProcessError:
        return unknown
    return f"{name}, with changes that are not committed" if changes else name


def describe(root: Path) -> str:
    """A list in Markdown."""
    libraries = [f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Matplotlib")]
    return (
        f"- Version: icefish {icefish.__version__}\n"
        f"- Commit: {commit(root)}\n"
        f"- Libraries: Python {platform.python_version()}, {', '.join(libraries)}\n"
        f"- Platform: {platform.system()} on {platform.machine()}"
    )
