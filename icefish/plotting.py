"""The book's figure style. Nothing else in the package imports this file."""

import html
import io
import math
import os
from collections.abc import Sequence
from typing import Any, Protocol

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from .support.animation import Wave
from .support.checks import Array
from .tables import data_url, download_link

__all__ = ["COLOURS", "Wave", "panels", "show"]

#: Okabe and Ito's palette, which survives colour blindness: blue, orange, green, red, purple.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"]
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "grid.color": "#e6e6e6",
    "legend.fontsize": "small",
    "legend.edgecolor": "none",
    "svg.hashsalt": "icefish",
}
_WIDE, _NARROW = 8.0, 3.9  # inches


def panels(
    count: int = 1, height: float = 3.0, columns: int = 3, **options: Any
) -> tuple[Figure, Any]:
    """Switch Matplotlib to the book's style, and return a figure and its axes.

    The axes are one ``Axes`` if `count` is 1, and otherwise a list, as from ``plt.subplots``.
    `height` is that of one row, in inches. `options` go to ``add_subplot``.
    """
    rcParams.update(_STYLE)
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = plt.figure(figsize=(_WIDE if count > 1 else 6.4, rows * height), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subplot(grid[i], **options) for i in range(count)]
    return figure, axes if count > 1 else axes[0]


class Picture:
    """Something for a notebook to display, in several formats."""

    def __init__(self, formats: dict[str, str]) -> None:
        self._formats = formats

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return self._formats

    def __repr__(self) -> str:
        return self._formats["text/plain"]


def _saved(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    dpi = 200  # which applies only to rasterised parts
    figure.savefig(stream, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return stream.getvalue()


def _base64(content: bytes) -> str:
    return data_url(content, "").partition(",")[2]


def _restack(figure: Figure) -> None:
    """Lay the panels out again for a phone: in one column, or two for a gallery.

    Twin axes share a panel, and a colour bar follows its own. A layout that its author has
    arranged in any other way is left alone, and shrinks as a whole.
    """
    panels: dict[SubplotSpec, list[Axes]] = {}
    for ax in figure.axes:
        if place := ax.get_subplotspec():
            panels.setdefault(place, []).append(ax)
    grids = {place.get_gridspec() for place in panels}
    loose = [
        ax for ax in figure.axes if not ax.get_subplotspec() and ax.get_label() != "<colorbar>"
    ]
    spans = any(place.num1 != place.num2 for place in panels)
    if len(grids) != 1 or loose or spans or figure.subfigs or not figure.get_constrained_layout():
        return
    height = figure.get_figheight() / grids.pop().nrows
    columns = 2 if len(panels) > 4 else 1
    grid = figure.add_gridspec(math.ceil(len(panels) / columns), columns)
    for i, axes in enumerate(panels.values()):
        for ax in axes:
            ax.set_subplotspec(grid[i])
    figure.set_size_inches(_NARROW, grid.nrows * min(height, 3.0))


def show(figure: Figure, name: str, alt: str) -> Picture:
    """Close `figure` and return it for display, with alt text and a link to ``name.svg``.

    Narrow screens get the panels stacked. If the environment variable ``ICEFISH_PRINT`` is set,
    as it is for the book's PDF, the result is a PDF image instead.
    """
    plt.close(figure)
    if os.environ.get("ICEFISH_PRINT"):
        return Picture({"application/pdf": _base64(_saved(figure, "pdf")), "text/plain": alt})
    mime, wide = "image/svg+xml", _saved(figure, "svg")
    _restack(figure)
    markup = (
        f'<picture><source media="(max-width: 600px)" '
        f'srcset="{data_url(_saved(figure, "svg"), mime)}">'
        f'<img class="icefish-figure" style="max-width:100%" alt="{html.escape(alt)}" '
        f'src="{data_url(wide, mime)}"></picture><br>{download_link(wide, mime, f"{name}.svg")}'
    )
    return Picture({"text/html": markup, mime: wide.decode(), "text/plain": alt})


def convergence(ns: Sequence[int], errors: dict[float, Array]) -> Figure:
    """The paper's Figures 3 and 5. ``errors[bond]`` is indexed by n, quantity (λ, ξ) and mode."""
    figure, axes = panels(2, height=3.3)
    for colour, (bond, error) in zip(COLOURS, errors.items()):
        for ax, values in zip(axes, np.moveaxis(np.maximum(error, 1e-16), 1, 0)):
            ax.loglog(ns, values[:, 0], "-", color=colour, label=f"Bo = {bond}")
            ax.loglog(ns, values[:, 1], "--", color=colour)
    axes[0].set(title="(a) eigenvalues", xlabel="$n$", ylabel=r"relative error in $\lambda_j$")
    axes[1].set(title="(b) profiles", xlabel="$n$", ylabel=r"relative $L^2$ error in $\xi_j$")
    axes[0].legend()
    return figure


class _Animated(Protocol):
    def animate(self, frames: int) -> Wave: ...


def animate_disc(mode: _Animated, alt: str, frames: int = 20) -> Wave:
    """``mode.animate(frames)``, with `alt` text."""
    wave = mode.animate(min(max(frames, 4), 200))
    wave.alt = alt
    return wave
