"""The numbers behind a figure."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.container import BarContainer, Container, ErrorbarContainer
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike

from . import checks

HEADER = ["panel", "curve", "x", "y", "x axis", "y axis"]

# Classes are given by name here, since not every version of Matplotlib has them all.
#: What only explains the data. The last four mark the region that an inset enlarges.
_DECORATION = {
    "Text",
    "Legend",
    "OffsetBox",
    "AnnotationBbox",
    "QuiverKey",
    "InsetIndicator",
    "ConnectionPatch",
    "BboxPatch",
    "BboxConnector",
}
#: How the warning speaks of what has no rows.
_IN_WORDS = {
    "AxLine": "an axline",
    "Line2D": "a line that is not in data coordinates",
    "LineCollection": "lines that are not in data coordinates",
    "PathCollection": "scatter points that are not in data coordinates",
    "Polygon": "a polygon that is not in data coordinates",
    "AxesImage": "an image",
    "ContourSet": "contours",
    "QuadMesh": "a mesh",
    "PolyQuadMesh": "a mesh",
    "TriMesh": "a mesh",
    "Quiver": "a quiver's arrows",
    "Barbs": "barbs",
    "PolyCollection": "filled areas, as from fill_between",
    "FancyArrow": "an arrow",
    "FancyArrowPatch": "an arrow",
    "StepPatch": "stairs",
    "Rectangle": "a rectangle or a shaded band",
}
#: The labels that Matplotlib gives when the user gives none.
_AUTOMATIC_LABELS = ("_child", "_container", "_nolegend_")


def points(figure: Figure) -> Iterator[list[object]]:
    """A row under `HEADER` for each point of each curve, named by its panel's title and its label.

    A label that starts with _ names a curve and stays out of the legend. A ``gid`` gives a fuller
    name than the legend has room for. A rule across a whole panel has only one coordinate.

    Lines, scatter points and polygons give their points. A bar gives the middle of its end, and
    of its base too if that is not at zero. An error bar gives its two ends. An inset is a panel of
    its own. Text, legends, annotations and colour bars are passed over, and one warning names
    anything else that has no rows.
    """
    rows: list[list[object]] = []
    left_out = []
    for name, ax in _panels(figure):
        panel = _Panel(name, ax)
        rows += panel.rows
        left_out += [f"{what} (in {name})" for what in panel.left_out]
    for artist in _outside_panels(figure):
        left_out.append(f"a {type(artist).__name__} (outside the panels)")
    if left_out:
        listed = "; ".join(dict.fromkeys(left_out)).replace("$", "")
        checks.warn(f"the figure's CSV leaves out {listed}", UserWarning)
    return iter(rows)


def _panels(figure: Figure) -> Iterator[tuple[str, Axes]]:
    """Each panel with its name, followed by its insets."""
    for number, ax in enumerate(figure.axes, 1):
        if not _is_colour_bar(ax):
            yield from _with_insets(_title(ax) or f"panel {number}", ax)


def _with_insets(name: str, ax: Axes) -> Iterator[tuple[str, Axes]]:
    yield name, ax
    # A secondary axis is a child too, but is no Axes.
    children = [child for child in ax.child_axes if isinstance(child, Axes)]
    insets = [child for child in children if not _is_colour_bar(child)]
    for number, inset in enumerate(insets, 1):
        label = str(inset.get_label())
        if label in ("", "inset_axes"):  # the second is Matplotlib's default
            label = f"{name}, inset" if len(insets) == 1 else f"{name}, inset {number}"
        yield from _with_insets(_title(inset) or label, inset)


def _title(ax: Axes) -> str:
    return ax.get_title("left") or ax.get_title()


def _is_colour_bar(ax: Axes) -> bool:
    # One that is drawn on the user's own axes, with cax=, lacks the label.
    return ax.get_label() == "<colorbar>" or hasattr(ax, "_colorbar")


def _outside_panels(figure: FigureBase) -> Iterator[Artist]:
    """What is drawn on the figure itself, other than decoration."""
    for artist in [*figure.lines, *figure.patches, *figure.images, *figure.artists]:
        if _shows_data(artist):
            yield artist
    for part in figure.subfigs:
        yield from _outside_panels(part)


def _class_names(artist: Artist) -> list[str]:
    """The names of its class and of those that it inherits from, the nearest first."""
    return [kind.__name__ for kind in type(artist).__mro__]


def _shows_data(artist: Artist) -> bool:
    """False for decoration, and for what is hidden or empty, as a legend's proxy is."""
    if not artist.get_visible() or _DECORATION.intersection(_class_names(artist)):
        return False
    if artist.get_label() == "_indicate_inset":  # before Matplotlib 3.10, a plain rectangle
        return False
    if isinstance(artist, Line2D):
        return np.size(artist.get_xydata()) > 0
    if isinstance(artist, Collection) and not hasattr(artist, "do_3d_projection"):
        # A quiver makes its paths only when it is drawn.
        return "Quiver" in _class_names(artist) or len(artist.get_paths()) > 0
    return True


def _in_words(artist: Artist) -> str:
    for name in _class_names(artist):
        if name in _IN_WORDS:
            return _IN_WORDS[name]
    return f"a shape of the kind {type(artist).__name__}"


def _given_name(item: Artist | Container) -> str:
    """The name that the user gave, or "" if there is none."""
    gid = item.get_gid() if isinstance(item, Artist) else None
    label = str(gid or item.get_label() or "")
    return "" if label.startswith(_AUTOMATIC_LABELS) else label.lstrip("_")


def _place(axis: Axis, position: float) -> object:
    """Where a bar stands: at a number, or at a word on an axis of categories."""
    formatter = axis.get_major_formatter()
    if isinstance(formatter, StrCategoryFormatter):
        return formatter(position) or position
    return position


class _Panel:
    """The `rows` of one panel, and words for what is `left_out` of them."""

    def __init__(self, name: str, ax: Axes) -> None:
        self.name, self.ax = name, ax
        self.rows: list[list[object]] = []
        self.left_out: list[str] = []
        self._seen: Counter[str] = Counter()
        self._unread: dict[Artist, None] = dict.fromkeys(
            [*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.artists]
        )
        if ax.name == "3d":
            if any(_shows_data(artist) for artist in self._unread):
                self.left_out.append("everything drawn in 3-D")
            return

        # Lines are named first, so that their numbers do not depend on what else is drawn.
        line_names = {line: self._line_name(line) for line in ax.lines}
        for container in ax.containers:
            if isinstance(container, BarContainer):
                self._read_bars(container)
            elif isinstance(container, ErrorbarContainer):
                self._read_error_bars(container)
        for artist in self._unread:
            if isinstance(artist, Line2D):
                self._read_line(artist, line_names[artist])
            elif isinstance(artist, PathCollection):
                self._read_scatter(artist)
            elif isinstance(artist, LineCollection):
                self._read_segments(artist, f"{self._name(_given_name(artist), 'lines')}, segment")
            elif type(artist) is Polygon:  # not an arrow, whose outline is no data
                self._read_polygon(artist)
            else:
                self._leave_out(artist)

    def _name(self, given: str, default: str) -> str:
        """A curve's name, with a number if it is the `default` or a repeat."""
        name = given or default
        self._seen[name] += 1
        if name == default or self._seen[name] > 1:
            return f"{name} {self._seen[name]}"
        return name

    def _line_name(self, line: Line2D) -> str:
        label = str(line.get_gid() or line.get_label())
        return self._name("" if label.startswith("_child") else label.lstrip("_"), "curve")

    def _take(self, artist: Artist | None) -> bool:
        """Mark a part of a container as read. False if it is not in the panel."""
        if artist is None or artist not in self._unread:
            return False
        del self._unread[artist]
        return True

    def _leave_out(self, artist: Artist) -> None:
        if _shows_data(artist):
            name = _given_name(artist)
            self.left_out.append(f'{_in_words(artist)}, "{name}"' if name else _in_words(artist))

    def _add_rows(self, name: str, pairs: list[list[Any]]) -> None:
        texts = (self.name, name, self.ax.get_xlabel(), self.ax.get_ylabel())
        panel, curve, x_axis, y_axis = (text.replace("$", "") for text in texts)
        self.rows += [[panel, curve, x, y, x_axis, y_axis] for x, y in pairs]

    def _add_curve(self, artist: Artist, name: str, xy: ArrayLike, transform: Transform) -> None:
        """Add the points `xy`, if their `transform` shows that they are values on the axes."""
        pairs = np.asarray(xy).tolist()
        if not pairs:
            return
        x, y = np.transpose(pairs)
        is_line = isinstance(artist, Line2D | LineCollection)
        if transform is self.ax.transData:
            self._add_rows(name, pairs)
        elif is_line and transform is self.ax.get_yaxis_transform() and _is_constant(y):
            self._add_rows(name, [[None, pairs[0][1]]])
        elif is_line and transform is self.ax.get_xaxis_transform() and _is_constant(x):
            self._add_rows(name, [[pairs[0][0], None]])
        else:
            self._leave_out(artist)

    def _read_line(self, line: Line2D, name: str) -> None:
        if isinstance(line, AxLine):  # its own points are (0, 0) and (1, 1), wherever it lies
            self._leave_out(line)
        else:
            self._add_curve(line, name, line.get_xydata(), line.get_transform())

    def _read_scatter(self, scatter: PathCollection) -> None:
        name = self._name(_given_name(scatter), "points")
        drawn = np.ma.compress_rows(np.ma.asarray(scatter.get_offsets()))
        self._add_curve(scatter, name, drawn, scatter.get_offset_transform())
        if len(drawn) > 0 and scatter.get_array() is not None:
            self.left_out.append(f'the values that colour "{name}"')
        if not _is_constant(scatter.get_sizes()):
            self.left_out.append(f'the sizes of "{name}"')

    def _read_segments(self, lines: LineCollection, name: str) -> None:
        """Each segment is a curve of its own, as it is not joined to the next."""
        if np.any(lines.get_offsets()):
            self.left_out.append("lines that are drawn with offsets")
            return
        for number, path in enumerate(lines.get_paths(), 1):
            self._add_curve(lines, f"{name} {number}", path.vertices, lines.get_transform())
        if lines.get_array() is not None:
            self.left_out.append("the values that colour a collection of lines")

    def _read_polygon(self, polygon: Polygon) -> None:
        vertices = polygon.get_xy()
        if polygon.get_closed() and len(vertices) > 1:
            vertices = vertices[:-1]  # the last repeats the first
        name = self._name(_given_name(polygon), "polygon")
        self._add_curve(polygon, name, vertices, polygon.get_data_transform())

    def _read_error_bars(self, container: ErrorbarContainer) -> None:
        line, caps, bars = container.lines
        name = self._name(_given_name(container), "points")
        if self._take(line):
            self._read_line(line, _given_name(line) or name)
        for cap in caps:  # they only mark the ends of the bars
            self._take(cap)
        directions = ["x", "y"] if container.has_xerr else ["y"]
        for direction, lines in zip(directions, bars):
            if self._take(lines):
                self._read_segments(lines, f"{name}, {direction} error bar")

    def _read_bars(self, container: BarContainer) -> None:
        bars = [bar for bar in container if self._take(bar)]
        names = [_given_name(bar) for bar in bars]
        if len(set(names) - {""}) > 1:  # each bar has a name of its own
            for bar, name in zip(bars, names):
                self._add_bars([bar], name, container.orientation)
        elif bars:  # a histogram's label is on its first bar
            self._add_bars(bars, names[0] or _given_name(container), container.orientation)

    def _add_bars(self, bars: list[Any], given_name: str, orientation: str | None) -> None:
        name = self._name(given_name, "bars")
        if bars[0].get_data_transform() is not self.ax.transData:
            self.left_out.append("bars that are not in data coordinates")
            return
        ends, bases, start_at_zero = [], [], True
        for bar in bars:
            x, y, width, height = map(float, [*bar.get_xy(), bar.get_width(), bar.get_height()])
            if orientation == "horizontal":
                base, place = x, _place(self.ax.yaxis, y + height / 2)
                ends.append([base + width, place])
                bases.append([base, place])
            else:
                base, place = y, _place(self.ax.xaxis, x + width / 2)
                ends.append([place, base + height])
                bases.append([place, base])
            if base != 0:
                start_at_zero = False
        self._add_rows(name, ends)
        if not start_at_zero:
            self._add_rows(f"{name}, base", bases)


def _is_constant(values: ArrayLike) -> bool:
    return len(np.unique(values)) <= 1
