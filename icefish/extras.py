"""Importing optional dependencies, with the install command if one is missing."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import `module`, which the extra ``icefish[extra]`` provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}, from the extra icefish[{extra}]. In your copy of the "
            f'project, run: pip install ".[{extra}]"'
        ) from error
