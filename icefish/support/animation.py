"""A section through the hole in motion, with Matplotlib."""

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
from matplotlib.figure import Figure

from ..tables import data_url
from .checks import Array

WATER, ICE, SURFACE, MARK = "#d6ebf8", "#8a939b", "#0072B2", "#D55E00"
_FRAMES_PER_SECOND = 12.5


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


class Wave(FuncAnimation):
    """A Matplotlib animation that also plays in a notebook, as a GIF that needs no script.

    Frame i shows the section's shapes with ``weights[i]``, under ``titles[i]``. A dot rides on the
    surface at x = ±`mark`, on the side that is up. If both are down it goes, unless it is to be
    shown `always`. Set `alt` to describe the wave to a reader who cannot see it.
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
        heights, places = scale * heights, section.particles + scale * weights @ section.moves
        self.alt = "A section through the hole. The surface swings, and the water moves with it."

        bottom, top, side, x = section.bottom, 1.4 * section.height, section.half_width, section.x
        size = 17 if ax is None else None  # a title that can be read on a phone
        if ax is None:
            inches = 0.4 + 1.6 * (top - bottom)  # with room for the title
            ax = plt.figure(figsize=(6.4, inches)).add_axes((0, 0, 1, 1 - 0.4 / inches))
        self.figure = cast(Figure, ax.figure.figure)  # the whole, if that is a subfigure
        ax.set(xlim=(-side, side), ylim=(bottom, top), aspect="equal")
        ax.set_axis_off()
        tank = [(1, 0), (side, 0), (side, bottom), (-side, bottom)]
        tank += [(-side, 0), (-1, 0)]
        (water,) = ax.fill([0], [0], color=WATER, linewidth=0)
        for rim in (-1, 1):
            underside = max(-section.draft, bottom)
            ax.fill_between([rim, side * rim], underside, 0.04, color=ICE, linewidth=0)
            # The ice's edge, on which the surface slides, is stretched as the wave's height is.
            lip = 1.15 * section.height
            ax.fill_between([rim, 1.03 * rim], -lip, lip, color=ICE, linewidth=0)
        for path in ax.plot(places.real, places.imag, color="#9cc9e6", linewidth=1):
            path.set_clip_path(water)
        (particles,) = ax.plot([], [], "o", color="#1b4965", markersize=3)
        (surface,) = ax.plot([], [], color=SURFACE, linewidth=2.5)
        (dot,) = ax.plot([], [], "o", color=MARK, markersize=9)

        def draw(frame: int) -> list[Artist]:
            water.set_xy(np.vstack([np.c_[x, heights[frame]], tank]))
            particles.set_data(places[frame].real, places[frame].imag)
            surface.set_data(x, heights[frame])
            right, left = np.interp([mark, -mark], x, heights[frame])
            dot.set_data([-mark if left > right + 1e-9 else mark], [max(left, right)])
            dot.set_visible(always or max(left, right) > -1e-9)
            return [
                water,
                particles,
                surface,
                dot,
                ax.set_title(titles[frame], loc="left", size=size),
            ]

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
