"""The book's figures: their style, and how a notebook shows them. No solver imports this."""

import html
import inspect
import io
import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, Protocol
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import LogLocator

from .support import checks, curves
from .support.animation import Wave
from .support.checks import ROUNDING, Array
from .support.extras import only_files
from .tables import Table, data_url, download_link

__all__ = ["COLOURS", "Wave", "panels", "show", "slider"]

#: Okabe and Ito's palette, which survives colour blindness: blue, orange, green, red, purple.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"]
#: TrueType fonts. Matplotlib's own choice is Type 3, which publishers' checks reject.
_FONTS: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
_STYLE: dict[Any, Any] = {
    **_FONTS,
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
#: More panels than this would take minutes and gigabytes to make, and can only be a slip.
MAX_PANELS = 10_000
#: A slider's frames are all drawn in advance, and all stored in the notebook or with the page.
MAX_FRAMES, MAX_MEGABYTES = 60, 20
#: A slider's value is 0 but for rounding if it is below _TINY, and below _GAP times the next one.
#: The first keeps a true 1 beside 1e15, and the second keeps values that are all small.
_TINY, _GAP = 1e-6, 1e-12
_SLIDER_ALT = "A figure that changes with its slider."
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

# Embedding Matplotlib's own fonts for mathematics makes fontTools remark that their dates are odd.
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)


def panels(
    count: int = 1, height: float = 3.0, columns: int = 3, **options: Any
) -> tuple[Figure, Any]:
    """Switch Matplotlib to the book's style, and return a figure and its axes.

    The axes are one ``Axes`` if `count` is 1, and otherwise a list, as from ``plt.subplots``.
    `height` is that of one row, in inches. `options` go to ``add_subplot``.
    """
    count = checks.integer("count", _number("count", count), 1, MAX_PANELS)
    columns = checks.integer("columns", min(_number("columns", columns), count), 1, count)
    height = _number("height", height)
    if not 0 <= height < math.inf:
        raise ValueError(f"height must be a finite number of inches, not negative; got {height}")
    rcParams.update(_STYLE)
    rows = math.ceil(count / columns)
    figure = plt.figure(figsize=(_WIDE if count > 1 else 6.4, rows * height), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subplot(grid[i], **options) for i in range(count)]
    return figure, axes if count > 1 else axes[0]


def _number(name: str, value: object) -> float:
    """One real number. True counts as 1, as it does for Matplotlib."""
    return float(value) if isinstance(value, bool | np.bool_) else checks.real(name, value)


class Picture:
    """What `show` and `slider` return: something for a notebook to display, in several formats."""

    def __init__(self, formats: dict[str, str], files: dict[str, bytes] | None = None) -> None:
        self._formats = formats
        self._files = files or {}

    def save(self, folder: str | os.PathLike[str] = ".") -> list[Path]:
        """Write the files that `show` made into `folder`, and return their paths.

        The folder is made if need be, and files of the same names are replaced.
        """
        if not isinstance(folder, str | os.PathLike):
            raise TypeError(f'folder must be a path, such as "figures"; got {folder!r:.60}')
        if not self._files:
            raise ValueError("a slider has no files; draw one of its frames, and pass that to show")
        paths = []
        for name, content in self._files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            paths.append(path)
        return paths

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return self._formats

    def __repr__(self) -> str:
        return self._formats["text/plain"]


def _saved(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    dpi = 200  # which applies only to rasterised parts
    undated = {"Date" if kind == "svg" else "CreationDate": None}  # so the same each time
    with rc_context(_FONTS):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=undated)
    return stream.getvalue()


@contextmanager
def _same_layout(figure: Figure) -> Iterator[None]:
    """Keep the panels where the last drawing put them. Placing them again takes half of a save."""
    engine = figure.get_layout_engine()
    with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def _base64(content: bytes) -> str:
    return data_url(content, "").partition(",")[2]


def _settle(figure: Figure) -> None:
    """The labels of axes with a fixed aspect find room only at the second layout, so do a first."""
    if any(ax.get_aspect() != "auto" for ax in figure.axes):
        figure.draw_without_rendering()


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
    _settle(figure)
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


def _check_text(name: str, value: object) -> None:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be text, in quotes; got {value!r:.60}")


def show(
    figure: Figure, name: str | os.PathLike[str], alt: str, *, also: Sequence[str] = ()
) -> Picture:
    """Close `figure` and return it for display, with alt text and a link to ``name.svg``.

    `also` may list "pdf", and "csv" for the points of every line, scatter, bar, error bar and
    polygon, by panel and label. A warning names anything else, which the CSV file leaves out. A
    label that starts with _ names its curve there, and stays out of the legend.

    In a script, ``show(...).save(folder)`` writes the files, and returns their paths.

    Narrow screens get the panels stacked. If the environment variable ``ICEFISH_PRINT`` is set,
    as it is for the book's PDF, the result is a PDF image instead.
    """
    if not isinstance(figure, Figure):
        raise TypeError(f"figure must be a Figure, such as ax.figure; got {figure!r:.60}")
    _check_text("alt", alt)
    if not (isinstance(also, list | tuple) and all(kind in ("pdf", "csv") for kind in also)):
        raise ValueError(f'also must be a list of "pdf", "csv" or both; got {also!r:.60}')
    plt.close(figure)
    if only_files() and not also:
        return Picture({"text/plain": alt})

    _settle(figure)
    contents = {"svg": _saved(figure, "svg")}
    if "pdf" in also:
        with _same_layout(figure):
            contents["pdf"] = _saved(figure, "pdf")
    if "csv" in also:
        contents["csv"] = Table(curves.HEADER, curves.points(figure)).csv().encode("utf-8-sig")
    files = {f"{name}.{kind}": content for kind, content in contents.items()}
    links = " ".join(
        download_link(content, _MIME[kind], f"{name}.{kind}") for kind, content in contents.items()
    )

    if os.environ.get("ICEFISH_PRINT"):
        image = contents.get("pdf") or _saved(figure, "pdf")
        formats = {"application/pdf": _base64(image), "text/html": links}
    elif only_files():
        formats = {"text/html": links}
    else:
        wide = contents["svg"]
        formats = {"text/html": f"{_picture(figure, wide, alt)}<br>{links}", _SVG: wide.decode()}
    return Picture(formats | {"text/plain": alt}, files)


def slider(
    draw: Callable[[Any], object],
    values: Iterable[Any],
    label: str | None = None,
    alt: str | None = _SLIDER_ALT,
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
    alt : str, optional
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
    _check_text("label", label or "")
    if alt is None:
        alt = _SLIDER_ALT
    words, values = _named(values)
    label = label or next(iter(inspect.signature(draw).parameters), "value")
    first = 0 if start is None else _position(start, values, words)
    described = [f"{alt} ({label} = {word})" for word in words]
    if os.environ.get("ICEFISH_PRINT"):
        return show(_drawn(draw, values[first]), "", described[first])
    if only_files():
        return Picture({"text/plain": described[first]})

    frames, is_blank = [], True
    for i, value in enumerate(values):
        figure = _drawn(draw, value)
        is_blank &= not _has_content(figure)
        attributes, style = f' data-value="{html.escape(words[i])}"', ""
        if i != first:
            attributes += " hidden"
            style = ";display:none"  # all that an untrusted notebook keeps of it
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
        shown = _without_noise(items)
    for digits in range(3, 18):  # as few as tell them apart
        words = [_in_words(item, digits) for item in shown]
        if len(set(words)) == len(set(map(str, shown))):
            break
    return words, items


def _without_noise(values: list[float]) -> list[float]:
    """Values that should pass through 0 may miss it by rounding, as with 5e-17. Make those 0."""
    noise = 0.0
    for size, next_size in pairwise(sorted(map(abs, values))):
        if size < min(_TINY, _GAP * next_size):
            noise = size
    return [0.0 if abs(value) <= noise else value for value in values]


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
    for names in (words, [_in_words(value, 3) for value in values]):
        if _in_words(start, 12) in names:
            return names.index(_in_words(start, 12))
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


def convergence(ns: Sequence[int], errors: dict[float, Array], hole: str = "") -> Figure:
    """The paper's Figures 3 and 5, under the title `hole`.

    ``errors[bond]`` is indexed by n, quantity (λ, ξ) and mode.
    """
    figure, axes = panels(2, height=3.9)
    for colour, (bond, error) in zip(COLOURS, errors.items()):
        visible = np.maximum(error, 1e-16)  # a logarithmic axis has no place for 0
        name = f"Bo = {bond}"
        for quantity, ax in enumerate(axes):
            first, second = visible[:, quantity, 0], visible[:, quantity, 1]
            ax.loglog(ns, first, "-", color=colour, label=name, gid=f"{name}, first mode")
            ax.loglog(ns, second, "--", color=colour, gid=f"{name}, second mode")
    for ax in axes:
        ax.plot([], [], "k-", label="$j=1$")
        ax.plot([], [], "k--", label="$j=2$")
        ax.axhline(ROUNDING, color="0.4", linestyle=":", linewidth=1, label="rounding level")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_locator(LogLocator(numticks=5))
        ax.minorticks_off()
    axes[0].set(title="(a) eigenvalues", xlabel="$n$", ylabel=r"relative error in $\lambda_j$")
    axes[1].set(title="(b) profiles", xlabel="$n$", ylabel=r"relative $L^2$ error in $\xi_j$")
    if hole:
        figure.suptitle(hole, size="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


class _Animated(Protocol):
    def animate(self, frames: int) -> Wave: ...


def animate_disc(mode: _Animated, alt: str, frames: int = 20) -> Wave:
    """``mode.animate(frames)``, with `alt` text."""
    wave = mode.animate(min(max(frames, 4), 200))
    wave.alt = alt
    return wave
