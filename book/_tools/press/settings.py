"""The project's folder, and its _config.yml."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml
from myst_parser.config.main import MdParserConfig

#: The top folder of the project.
ROOT = Path(__file__).resolve().parents[3]


@cache
def config() -> dict[str, Any]:
    """_config.yml."""
    return dict(yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8")))


@cache
def markdown() -> MdParserConfig:
    """All that it says to MyST."""
    given = config()["parse"] | config()["sphinx"]["config"]
    return MdParserConfig(**{key[5:]: given[key] for key in given if key.startswith("myst_")})
