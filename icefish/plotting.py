"""The book's figures: their style, and how a notebook shows them. No solver imports this."""

import html
import inspect
import io
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, Protocol
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from .support import checks, curves
from .support.animation import Wave
from .support.checks import Array
from .tables import Table, data_url, download_link

__all__ = ["COLOURS", "Wave", "panels", "show", "slider"]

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
_SVG = "image/svg+xml"
_MIME = {"svg": _SVG, "pdf": "application/pdf", "csv": "text/csv"}
#: More panels than this could not be read, and are likely a slip.
MAX_PANELS = 400
#: A slider's frames are all drawn in advance, and all stored in the notebook or with the page.
MAX_FRAMES, MAX_MEGABYTES = 60, 20
_NO_FIGURE = (
    "draw left no figure of its own. It must make a new one each time, draw on it, and not close "
    "it or pass it to show"
)
#: The script that every slider shares. It shows the chosen frame, and that frame's value.
_ON_INPUT = (
    "const box = this.closest('.icefish-frames'), frames = box.querySelectorAll('picture');"
    "frames.forEach((frame, i) => { frame.hidden = i != this.value;"
    "frame.lastChild.style.display = frame.hidden ? 'none' : '' });"
    "this.ariaValueText = box.querySelector('b').textContent = frames[this.value].dataset.value"
)


def panels(
    count: int = 1, height: float = 3.0, columns: int = 3, **options: Any
) -> tuple[Figure, Any]:
    """Switch Matplotlib to the book's style, and return a figure and its axes.

    The axes are one ``Axes`` if `count` is 1, and otherwise a list, as from ``plt.subplots``.
    `height` is that of one row, in inches. `options` go to ``add_subplot``.
    """
    count, height = checks.integer("count", count, 1, MAX_PANELS), checks.positive("height", height)
    columns = min(count, checks.integer("columns", columns, 1, MAX_PANELS))
    rcParams.update(_STYLE)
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
    undated = {"Date" if kind == "svg" else "CreationDate": None}  # so the same each time
    figure.savefig(stream, format=kind, dpi=dpi, metadata=undated)
    return stream.getvalue()


def _base64(content: bytes) -> str:
    return data_url(content, "").partition(",")[2]


def _restack(figure: Figure) -> bool:
    """Lay the panels out again for a phone: in one column, or two for a gallery.

    Twin axes share a panel, and a colour bar follows its own. A layout that its author has
    arranged in any other way is left alone, and shrinks as a whole. Then this returns False.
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
        return False
    height = figure.get_figheight() / grids.pop().nrows
    columns = 2 if len(panels) > 4 else 1
    grid = figure.add_gridspec(math.ceil(len(panels) / columns), columns)
    for i, axes in enumerate(panels.values()):
        for ax in axes:
            ax.set_subplotspec(grid[i])
    figure.set_size_inches(_NARROW, grid.nrows * min(height, 3.0))
    if any(ax.get_aspect() != "auto" for ax in figure.axes):
        figure.draw_without_rendering()  # their labels find room only at the second layout
    return True


def _picture(figure: Figure, wide: bytes, alt: str, attributes: str = "", style: str = "") -> str:
    """HTML for a figure that has been saved as `wide`, with another layout for phones."""
    narrow = ""
    if _restack(figure):
        source = data_url(_saved(figure, "svg"), _SVG)
        narrow = f'<source media="(max-width: 600px)" srcset="{source}">'
    return (
        f'<picture{attributes}>{narrow}<img class="icefish-figure" style="max-width:100%{style}" '
        f'alt="{html.escape(alt)}" src="{data_url(wide, _SVG)}"></picture>'
    )


def _check_text(**given: object) -> None:
    for name, value in given.items():
        if not isinstance(value, str):
            raise TypeError(f"{name} must be text, in quotes; got {value!r:.60}")


def show(figure: Figure, name: str, alt: str, *, also: Sequence[str] = ()) -> Picture:
    """Close `figure` and return it for display, with alt text and a link to ``name.svg``.

    `also` may list "pdf", and "csv" for the points of every line, by panel and label. A label that
    starts with _ names its line there, and stays out of the legend.

    Narrow screens get the panels stacked. If the environment variable ``ICEFISH_PRINT`` is set,
    as it is for the book's PDF, the result is a PDF image instead.
    """
    if not isinstance(figure, Figure):
        raise TypeError(f"figure must be a Figure, such as ax.figure; got {figure!r:.60}")
    _check_text(name=name, alt=alt)
    if not (isinstance(also, list | tuple) and all(kind in ("pdf", "csv") for kind in also)):
        raise ValueError(f'also must be a list of "pdf", "csv" or both; got {also!r:.60}')
    plt.close(figure)
    if os.environ.get("ICEFISH_PRINT"):
        return Picture({"application/pdf": _base64(_saved(figure, "pdf")), "text/plain": alt})
    files = {kind: _saved(figure, kind) for kind in ("svg", *also) if kind != "csv"}
    if "csv" in also:
        files["csv"] = Table(curves.HEADER, curves.points(figure)).csv().encode("utf-8-sig")
    links = [download_link(files[kind], _MIME[kind], f"{name}.{kind}") for kind in files]
    wide = files["svg"]
    markup = f"{_picture(figure, wide, alt)}<br>{' '.join(links)}"
    return Picture({"text/html": markup, _SVG: wide.decode(), "text/plain": alt})


def slider(
    draw: Callable[[Any], object],
    values: Iterable[Any],
    label: str | None = None,
    alt: str = "A figure that changes with its slider.",
    *,
    start: object = None,
) -> Picture:
    """A figure that the reader moves. End a cell with it.

    Every frame is drawn now, so the slider needs no kernel and no network. The PDF gets a still.

    Parameters
    ----------
    draw : function
        Draws a new Matplotlib figure for one value. It need not return anything. Fix the limits of
        the axes, so that only the picture moves.
    values : list, or dict
        From 2 to 60 values, in the slider's order. To name them, give a dict such as
        ``{"small": 1, "large": 100}``. The frames may take 20 MB in all.
    label : str, optional
        The slider's name, in plain text. By default it is that of `draw`'s argument.
    alt : str
        What a reader who cannot see the figure should be told.
    start : optional
        The value to show first, and in the still, or its name. By default it is the first one.

    Examples
    --------
    >>> def draw(k):
    ...     plt.plot(np.sin(k * np.linspace(0, np.pi)))
    >>> slider(draw, [1, 2, 3], alt="A sine with k arches.")
    A sine with k arches. (k = 1)
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function, given without brackets; got {draw!r:.60}")
    _check_text(label=label or "", alt=alt)
    words, values = _named(values)
    label = label or next(iter(inspect.signature(draw).parameters), "value")
    first = 0 if start is None else _position(start, values, words)
    described = [f"{alt} ({label} = {word})" for word in words]
    if os.environ.get("ICEFISH_PRINT"):
        return show(_drawn(draw, values[first]), "", described[first])

    frames, is_blank = [], True
    for i, value in enumerate(values):
        figure = _drawn(draw, value)
        is_blank &= not _has_content(figure)
        attributes = f' data-value="{html.escape(words[i])}"' + " hidden" * (i != first)
        style = ";display:none" * (i != first)  # all that an untrusted notebook keeps of it
        wide = _saved(figure, "svg")
        frames.append(_picture(figure, wide, described[i], attributes, style))
        if i == first:
            still = wide.decode()
        if sum(map(len, frames)) > 1e6 * MAX_MEGABYTES:
            raise ValueError(
                f"the first {i + 1} frames take over {MAX_MEGABYTES} MB; give fewer values, or "
                "draw what has many points with rasterized=True"
            )
    if is_blank:  # one frame may well be empty, but not all
        raise ValueError(_NO_FIGURE)
    # Without data-lm-suppress-shortcuts, JupyterLab would take the arrow keys for itself.
    shown = html.escape(words[first])
    markup = (
        f'<div class="icefish-frames">{"".join(frames)}'
        '<div style="display:flex; gap:0.7em; align-items:center; max-width:48em; margin-top:6px">'
        '<label style="display:flex; gap:0.7em; align-items:center; flex:1; margin:0">'
        f'{html.escape(label)}<input type="range" min="0" max="{len(frames) - 1}" value="{first}" '
        f'aria-valuetext="{shown}" autocomplete="off" oninput="{_ON_INPUT}" '
        'data-lm-suppress-shortcuts="true" style="flex:1; min-width:5em; min-height:2em"></label>'
        f'<b style="width:{max(map(len, words)) + 1}ch; text-align:left">{shown}</b></div></div>'
    )
    return Picture({"text/html": markup, _SVG: still, "text/plain": described[first]})


def _named(values: Iterable[Any]) -> tuple[list[str], list[Any]]:
    """The words for each value, and the values."""
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"values must be a list, such as [1, 2, 5]; got {values!r:.60}")
    items = list(islice(values, MAX_FRAMES + 1))
    if not 2 <= len(items) <= MAX_FRAMES:
        raise ValueError(
            f"values must have 2 to {MAX_FRAMES} entries, since each is drawn in advance; a dozen "
            "is usually enough"
        )
    if isinstance(values, Mapping):
        return list(map(str, items)), list(values.values())
    shown = items
    if all(isinstance(item, float) for item in items) and min(items) < 0 < max(items) < math.inf:
        # A range that should pass through 0 may miss it by rounding, as with 5e-17.
        least, next_least = sorted(map(abs, items))[:2]
        is_noise = least < 1e-12 * min(next_least, 1)
        shown = [0.0 if is_noise and abs(item) == least else item for item in items]
    for digits in range(3, 18):  # as few as tell them apart
        words = [_in_words(item, digits) for item in shown]
        if len(set(words)) == len(set(map(str, items))):
            break
    return words, items


def _in_words(value: object, digits: int) -> str:
    if not isinstance(value, float | np.floating):
        return str(value)
    if 100 < (size := abs(float(value))) < 1e6:  # 1025 must not become 1020
        digits = max(digits, len(str(int(size))))
    return f"{float(f'{value:.{digits}g}'):.15g}".replace("inf", "∞")


def _position(start: Any, values: list[Any], words: list[str]) -> int:
    for i, value in enumerate(values):
        comparable = isinstance(value, str) == isinstance(start, str)  # or NumPy 2.0 may crash
        if (comparable and np.array_equal(value, start)) or _in_words(value, 12) == _in_words(
            start, 12
        ):
            return i
    if _in_words(start, 12) in words:
        return words.index(_in_words(start, 12))
    raise ValueError(f"start must be one of the values, {', '.join(words):.200}; got {start!r:.60}")


def _has_content(figure: Figure) -> bool:
    parts = [ax.has_data() or ax.texts or ax.tables or ax.child_axes for ax in figure.axes]
    return any([*parts, figure.images, figure.lines, figure.patches, figure.artists, figure.texts])


def _drawn(draw: Callable[[Any], object], value: object) -> Figure:
    """The figure that `draw` makes. It is closed, so that a notebook does not show it again."""
    before = set(plt.get_fignums())
    plt.figure()  # for a function that starts with plt.plot
    try:
        with mock.patch.object(plt, "show"):  # a habit that would show every frame
            made = draw(value)
        figure = made if isinstance(made, Figure) else plt.gcf()
        if getattr(figure.canvas.manager, "num", None) in before:
            raise ValueError(_NO_FIGURE)
        return figure
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def convergence(ns: Sequence[int], errors: dict[float, Array]) -> Figure:
    """The paper's Figures 3 and 5. ``errors[bond]`` is indexed by n, quantity (λ, ξ) and mode."""
    figure, axes = panels(2, height=3.3)
    for colour, (bond, error) in zip(COLOURS, errors.items()):
        for ax, values in zip(axes, np.moveaxis(np.maximum(error, 1e-16), 1, 0)):
            name = f"Bo = {bond}"
            ax.loglog(ns, values[:, 0], "-", color=colour, label=name, gid=f"{name}, first mode")
            ax.loglog(ns, values[:, 1], "--", color=colour, gid=f"{name}, second mode")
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
