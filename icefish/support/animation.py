"""A section through the hole in motion, with Matplotlib. The book's wave.js draws the same.

The water is drawn to scale, so its top is flat. The surface's height is a graph above it.
"""

import html
import io
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from ..tables import data_url
from .checks import Array
from .extras import only_files

WATER, ICE, SURFACE, MARK = "#d6ebf8", "#8a939b", "#0072B2", "#D55E00"
_PATH, _PARTICLE, _INK = "#8bbfe0", "#1b4965", "#48525b"
_FRAMES_PER_SECOND = 12.5
#: The particles have this share of the graph's magnification, which keeps them under the flat top.
SWING = 0.5
# Lengths are in radii.
#: The ice stands this far above the water: enough to see thin ice, and too little to be a wall.
_SHEET = 0.03
#: The height of the graph's zero, which keeps its troughs clear of the ice, and of the view's top.
_ZERO, _TOP = 0.4, 0.68
#: The graph's axis stands away from the rim, so as not to be taken for a part of the ice.
_AXIS, _TICK = -1.12, 0.03
#: The largest letters with which the axis's label fits beside it.
_LETTERS = 0.12


class Section(Protocol):
    """The arrays to draw. `icefish.method.section.Section` makes them, and says what they are."""

    x: Array
    heights: Array
    particles: Array
    moves: Array
    draft: float
    bottom: float
    half_width: float
    height: float


def _label(ax: Axes, words: str, x: float, z: float, colour: str = _INK) -> None:
    """Centre `words` on a point. Unlike text, they shrink with the picture, so they always fit."""
    letters = TextPath((0, 0), words, size=_LETTERS)
    width = np.asarray(letters.vertices)[:, 0].max()
    place = Affine2D().translate(x - width / 2, z - _LETTERS / 3) + ax.transData
    ax.add_artist(PathPatch(letters, color=colour, linewidth=0, transform=place, zorder=3))


def _draw_lake(ax: Axes, section: Section) -> None:
    """The water and the ice, to scale."""
    side, bottom = section.half_width, section.bottom
    ax.fill_between([-side, side], bottom, 0, color=WATER, linewidth=0, gid="water")
    ax.plot([-1, 1], [0, 0], color=_PATH, linewidth=1, solid_capstyle="butt")
    underside = max(-section.draft, bottom)
    for rim in (-1, 1):
        ax.fill_between([rim, side * rim], underside, _SHEET, color=ICE, linewidth=0, gid="ice")
    _label(ax, "ice", (1 + side) / 2, _SHEET + 0.7 * _LETTERS)
    # The word goes between the two lowest rows of particles, under the ice if there is room.
    lowest_rows = np.unique(section.particles.imag)[:2]
    across = (1 + side) / 2 if lowest_rows[1] < underside else 0
    _label(ax, "water", across, lowest_rows.mean(), _PARTICLE)


def _draw_axis(ax: Axes, section: Section) -> None:
    """The graph's axis and zero line, and a dotted guide from each of its ends down to the rim."""
    ticks = _ZERO + section.height * np.array([-1, 0, 1])
    ax.vlines(_AXIS, ticks[0], ticks[-1], color=_INK, linewidth=0.8)
    ax.hlines(ticks, _AXIS, _AXIS + _TICK, color=_INK, linewidth=0.8)
    ax.hlines(_ZERO, _AXIS, 1, color=ICE, linewidth=0.8)
    ax.vlines([-1, 1], 2 * _SHEET, ticks[-1], color=ICE, linewidth=0.8, linestyle=(0, (1, 3)))
    for sign, tick in zip("−0+", ticks):
        _label(ax, sign, _AXIS - 0.7 * _LETTERS, tick)
    middle = (_AXIS - _LETTERS - section.half_width) / 2
    _label(ax, "height,", middle, _ZERO + 0.6 * _LETTERS)
    _label(ax, "magnified", middle, _ZERO - 0.6 * _LETTERS)


class Wave(FuncAnimation):
    """A Matplotlib animation that also plays in a notebook, as a GIF that needs no script.

    Frame i shows the section's shapes with ``weights[i]``, under ``titles[i]``: the water to scale,
    and above it a graph of the surface's height. A dot rides on the graph at x = ±`mark`, on the
    side that is up. If both are down it goes, unless it is to be shown `always`. Set `alt` to
    describe the wave to a reader who cannot see it.
    """

    def __init__(
        self,
        section: Section,
        weights: Array,
        mark: float,
        titles: Sequence[str],
        ax: Axes | None = None,
        always: bool = False,
    ) -> None:
        heights = weights @ section.heights
        scale = section.height / (np.abs(heights).max() or 1)
        heights, moves = scale * heights, SWING * scale * weights @ section.moves
        places = section.particles + moves
        self.alt = (
            "A section through the hole, under a graph of the surface's height. "
            "The surface swings, and the water moves with it."
        )

        bottom, side, x = section.bottom, section.half_width, section.x
        size = 17 if ax is None else None  # a title that can be read on a phone
        if ax is None:
            inches = 0.4 + 1.6 * (_TOP - bottom)  # with room for the title
            ax = plt.figure(figsize=(6.4, inches)).add_axes((0, 0, 1, 1 - 0.4 / inches))
        self.figure = cast(Figure, ax.figure.figure)  # the whole, if that is a subfigure
        ax.set(xlim=(-side, side), ylim=(bottom, _TOP), aspect="equal")
        ax.set_axis_off()
        _draw_lake(ax, section)
        _draw_axis(ax, section)
        tracks = np.stack([places.real.T, places.imag.T], axis=-1)
        ax.add_collection(LineCollection(list(tracks), color=_PATH, linewidth=1, gid="paths"))
        (particles,) = ax.plot([], [], "o", color=_PARTICLE, markersize=3)
        graph = Affine2D().translate(0, _ZERO) + ax.transData
        (surface,) = ax.plot([], [], color=SURFACE, linewidth=2.5, transform=graph)
        (dot,) = ax.plot([], [], "o", color=MARK, markersize=9, transform=graph)

        def draw(frame: int) -> list[Artist]:
            particles.set_data(places[frame].real, places[frame].imag)
            surface.set_data(x, heights[frame])
            right, left = np.interp([mark, -mark], x, heights[frame])
            dot.set_data([-mark if left > right + 1e-9 else mark], [max(left, right)])
            dot.set_visible(always or max(left, right) > -1e-9)
            return [particles, surface, dot, ax.set_title(titles[frame], loc="left", size=size)]

        self.draw, self.artists = draw, {"surface": surface, "particles": particles, "dot": dot}
        super().__init__(self.figure, draw, len(weights), interval=1000 / _FRAMES_PER_SECOND)
        draw(0)

    def stand_still(self, frame: int = 0) -> None:
        """Show one frame, as a figure that does not move."""
        self.figure.canvas.draw()  # which starts the animation, as it must before it can be paused
        self.pause()
        self.draw(frame)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        plt.close(self.figure)  # or a notebook would show it once more, standing still
        if only_files():
            return {"text/plain": self.alt}
        with tempfile.TemporaryDirectory() as folder:
            self.save(file := Path(folder, "wave.gif"), PillowWriter(_FRAMES_PER_SECOND))  # type: ignore[arg-type]
            moving = data_url(file.read_bytes(), "image/gif")
        self.draw(0)
        self.figure.savefig(stream := io.BytesIO(), format="png")
        still = data_url(stream.getvalue(), "image/png")
        markup = (
            "<details open><summary>Animation (click to hide)</summary><picture>"
            f'<source media="(prefers-reduced-motion: reduce)" srcset="{still}">'
            f'<img class="icefish-figure" style="max-width:100%" alt="{html.escape(self.alt)}" '
            f'src="{moving}"></picture></details>'
        )
        return {"text/html": markup, "image/png": still.partition(",")[2], "text/plain": self.alt}
