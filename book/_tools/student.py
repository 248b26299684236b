"""Copy the book's sources without their solutions: ``student.py TARGET``."""

import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_SOLUTION = re.compile(
    r"^(`{3,}|:{3,})\{solution-start\}.*?^(`{3,}|:{3,})\{solution-end\}\s*?^\2 *$"
    r"|^(`{3,}|:{3,})\{solution\}.*?^\3 *$",
    re.MULTILINE | re.DOTALL,
)


def without_solutions(text: str, name: str) -> str:
    """Remove every solution from a chapter. Refuse if their markers do not pair up."""
    markers = re.findall(r"\{solution-(start|end)\}", text)
    stripped = _SOLUTION.sub("", text)
    if markers != ["start", "end"] * (len(markers) // 2) or "{solution" in stripped:
        raise ValueError(
            f"{name}: give each solution-start its solution-end, both unindented, so that the "
            "solutions can be removed"
        )
    return stripped


def copy_sources(target: Path) -> None:
    """Write a buildable copy of the book into the new folder `target`."""
    for folder in ("book", "icefish"):  # the site's wheel is built from the second
        ignore = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(ROOT / folder, target / folder, ignore=ignore)
    for name in ("_toc.yml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, target)
    config = (ROOT / "_config.yml").read_text(encoding="utf-8")
    config = re.sub(r"^title: (.*)", r"title: \1 (student edition)", config, flags=re.MULTILINE)
    (target / "_config.yml").write_text(config, encoding="utf-8")
    for chapter in (target / "book").rglob("*.md"):
        try:
            text = without_solutions(chapter.read_text(encoding="utf-8-sig"), chapter.name)
        except UnicodeDecodeError:
            raise ValueError(f"{chapter.name} is not UTF-8; save it in that encoding") from None
        chapter.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    copy_sources(Path(sys.argv[1]))
