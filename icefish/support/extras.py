"""What is loaded or drawn only when it is needed, because it is optional or slow."""

import importlib
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None") -> "Axes":
    """`ax`, or else the axes of a new figure."""
    import matplotlib.pyplot as plt

    return ax or plt.subplots(layout="constrained")[1]


class LazyModule:
    """Stands in for `module`, which the project's extra `extra` provides.

    With it, ``import icefish`` works without any extra, and costs nothing for those not used.
    """

    def __init__(self, module: str, extra: str) -> None:
        self._module, self._extra = module, extra

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # doctest and copy probe for these, and must not import
            raise AttributeError(name)
        try:
            module = importlib.import_module(self._module)
        except ImportError as error:
            raise ImportError(
                f"this needs {self._module}, from the extra '{self._extra}'. In your copy of the "
                f'project, run: pip install ".[{self._extra}]". With a wheel, put its file name '
                "in place of the dot"
            ) from error
        return getattr(module, name)


def only_files() -> bool:
    """Whether nobody will see the outputs, as in `make figures`, which wants only their files."""
    return bool(os.environ.get("ICEFISH_ONLY_FILES"))
