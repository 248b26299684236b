"""A figure's rows are its true points, and a warning names whatever has none."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from mpl_toolkits.axes_grid1.inset_locator import mark_inset

from icefish.support.curves import points

pytestmark = pytest.mark.filterwarnings("error:the figure's CSV")
GRID = np.arange(9.0).reshape(3, 3)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def curves(ax):
    """The points of each curve, by its name."""
    found = {}
    for _, name, x, y, _, _ in points(ax.figure):
        found.setdefault(name, []).append((x, y))
    return found


def test_lines_and_rules_keep_their_names_whatever_else_is_drawn(ax):
    ax.set(title="(a) $T$", xlabel="$x$", ylabel="ξ")
    ax.scatter([9], [9], label="$j=1$")
    ax.plot([], [])
    ax.plot([0.1, 0.2], [1, 2], label="$j=1$")
    ax.axhline(5, label="_limit")
    ax.axvline(7)
    ax.plot(1, 2, label="short", gid="in full")
    assert list(points(ax.figure)) == [
        ["(a) T", "j=1", 0.1, 1.0, "x", "ξ"],
        ["(a) T", "j=1", 0.2, 2.0, "x", "ξ"],
        ["(a) T", "limit", None, 5.0, "x", "ξ"],
        ["(a) T", "curve 2", 7.0, None, "x", "ξ"],
        ["(a) T", "in full", 1.0, 2.0, "x", "ξ"],
        ["(a) T", "j=1 2", 9.0, 9.0, "x", "ξ"],
    ]


def test_scatter_points_are_those_that_are_drawn(ax):
    ax.scatter([1, 2, 3], [4, np.nan, 6], label="measured")
    ax.scatter(7, 8)
    ax.set(xscale="log")
    assert curves(ax) == {"measured": [(1, 4), (3, 6)], "points 1": [(7, 8)]}


def test_the_colours_and_sizes_of_scatter_points_are_named_as_missing(ax):
    ax.figure.colorbar(ax.scatter([1, 2], [3, 4], s=[5, 6], c=[7, 8], label="runs"))
    with pytest.warns(UserWarning, match='values that colour "runs".*sizes of "runs"'):
        assert curves(ax) == {"runs": [(1, 3), (2, 4)]}


def test_a_bar_gives_its_end_and_any_base_that_is_not_zero(ax):
    ax.bar([1, 2], [3, -4], width=0.5, label="lower")
    ax.bar([1, 2], [1, 1], width=0.5, bottom=[3, 0], label="upper")
    ax.barh([5], [6], height=0.5)
    ax.bar([7, 8], [1, 2], width=0.5, label=["a", "b"])
    ax.bar([9], [1])[0].remove()
    assert curves(ax) == {
        "lower": [(1, 3), (2, -4)],
        "upper": [(1, 4), (2, 1)],
        "upper, base": [(1, 3), (2, 0)],
        "bars 1": [(6, 5)],
        "a": [(7, 1)],
        "b": [(8, 2)],
    }


def test_bars_over_categories_give_their_words(ax):
    ax.bar(["strip", "disc"], [2, 3])
    assert curves(ax) == {"bars 1": [("strip", 2), ("disc", 3)]}


def test_a_histogram_gives_the_count_at_the_middle_of_each_bin(ax):
    ax.hist([0.2, 0.4, 1.5], bins=[0, 1, 2], label="errors")
    assert curves(ax) == {"errors": [(0.5, 2), (1.5, 1)]}


def test_a_filled_polygon_gives_its_vertices(ax):
    ax.fill([0, 2, 1], [0, 0, 3], label="_ice")
    assert curves(ax) == {"ice": [(0, 0), (2, 0), (1, 3)]}


def test_error_bars_give_their_points_and_their_ends(ax):
    ax.errorbar([1, 2], [3, 4], yerr=[0.5, 1], capsize=3, label="a")
    ax.errorbar([1], [3], xerr=0.25, yerr=1, fmt="none")
    assert curves(ax) == {
        "a": [(1, 3), (2, 4)],
        "a, y error bar 1": [(1, 2.5), (1, 3.5)],
        "a, y error bar 2": [(2, 3), (2, 5)],
        "points 1, x error bar 1": [(0.75, 3), (1.25, 3)],
        "points 1, y error bar 1": [(1, 2), (1, 4)],
    }


def test_hlines_and_vlines_give_each_segment(ax):
    ax.hlines([1, 2], 3, 4, label="levels")
    ax.vlines([5], 0, 1, transform=ax.get_xaxis_transform())
    assert curves(ax) == {
        "levels, segment 1": [(3, 1), (4, 1)],
        "levels, segment 2": [(3, 2), (4, 2)],
        "lines 1, segment 1": [(5, None)],
    }


@pytest.mark.parametrize(
    "settings, name",
    [({"title": "rim", "label": "b"}, "rim"), ({"label": "b"}, "b"), ({}, "(a), inset")],
)
def test_an_inset_is_a_panel_of_its_own(ax, settings, name):
    ax.set(title="(a)", xlabel="r")
    ax.secondary_xaxis("top")
    inset = ax.inset_axes([0.5, 0.5, 0.4, 0.4])
    inset.set(xlabel="near", **settings)
    inset.plot(1, 2)
    ax.indicate_inset_zoom(inset)
    mark_inset(ax, inset, 1, 2)
    assert list(points(ax.figure)) == [[name, "curve 1", 1, 2, "near", ""]]


def test_several_insets_are_told_apart(ax):
    first, second = ax.inset_axes([0, 0, 0.4, 0.4]), ax.inset_axes([0.5, 0.5, 0.4, 0.4])
    for panel in (first, second, second.inset_axes([0, 0, 0.5, 0.5])):
        panel.plot(1, 2)
    names = [row[0] for row in points(ax.figure)]
    assert names == ["panel 1, inset 1", "panel 1, inset 2", "panel 1, inset 2, inset"]


def test_decoration_and_proxies_give_no_rows_and_no_warning(ax):
    ax.plot([], [], label="a proxy")
    ax.plot([], [], transform=ax.get_yaxis_transform())
    ax.fill_between([], [], [])
    ax.fill([], [])
    dots = ax.scatter([], [], c=[])
    ax.text(0, 0, "text")
    ax.annotate("here", (0, 0), (1, 1), arrowprops={"arrowstyle": "->"})
    ax.add_artist(ax.legend())
    ax.figure.legend()
    ax.figure.suptitle("A title")
    ax.figure.colorbar(dots)
    ax.figure.colorbar(dots, cax=ax.inset_axes([0, 0, 0.1, 1]))
    ax.figure.colorbar(dots, cax=ax.figure.add_axes([0, 0, 0.1, 1]))
    assert curves(ax) == {}


@pytest.mark.parametrize("is_drawn", [False, True])
@pytest.mark.parametrize(
    "draw, words",
    [
        (lambda ax: ax.axline((2, 3), slope=4, label="fit"), 'an axline, "fit"'),
        (lambda ax: ax.imshow(GRID), "an image"),
        (lambda ax: ax.contour(GRID), "contours"),
        (lambda ax: ax.contourf(GRID), "contours"),
        (lambda ax: ax.pcolormesh(GRID), "a mesh"),
        (lambda ax: ax.quiver(GRID, GRID), "quiver"),
        (lambda ax: ax.fill_between([0, 1], [1, 2]), "fill_between"),
        (lambda ax: ax.axhspan(1, 2), "shaded band"),
        (lambda ax: ax.arrow(0, 0, 1, 1), "an arrow"),
        (lambda ax: ax.stairs([1, 2]), "stairs"),
        (lambda ax: ax.add_patch(Circle((0, 0))), "Circle"),
        (lambda ax: ax.plot([0, 1], [0, 1], transform=ax.transAxes), "a line that is not"),
        (lambda ax: ax.plot([0, 1], [2, 3], transform=ax.get_yaxis_transform()), "a line that"),
        (lambda ax: ax.scatter([0], [1], transform=ax.transAxes), "scatter points that"),
        (lambda ax: ax.bar([0], [1], transform=ax.transAxes), "bars that"),
        (lambda ax: ax.fill([0, 1, 1], [0, 0, 1], transform=ax.transAxes), "a polygon that"),
        (lambda ax: ax.add_collection(LineCollection([GRID[:, :2]], offsets=(1, 1))), "offsets"),
        (lambda ax: ax.figure.add_artist(Line2D([0, 1], [0, 1])), "outside the panels"),
        (lambda ax: ax.figure.add_subplot(projection="3d").plot(*GRID), "3-D"),
        (lambda ax: ax.figure.add_subplot(projection="3d").scatter(*GRID), "3-D"),
        (lambda ax: ax.figure.add_subplot(projection="3d").plot_surface(GRID, GRID, GRID), "3-D"),
    ],
)
def test_what_has_no_rows_is_named(ax, draw, words, is_drawn):
    draw(ax)
    ax.plot(1, 2, label="kept")
    if is_drawn:
        ax.figure.draw_without_rendering()
    with pytest.warns(UserWarning, match=words):
        assert curves(ax) == {"kept": [(1, 2)]}


def test_there_is_one_warning_for_a_figure_and_it_points_at_the_caller(ax):
    ax.imshow(GRID)
    ax.axline((0, 0), slope=1)
    ax.axline((0, 0), slope=2)
    with pytest.warns(UserWarning) as caught:
        points(ax.figure)
    assert [str(warning.message) for warning in caught] == [
        "the figure's CSV leaves out an axline (in panel 1); an image (in panel 1)"
    ]
    assert caught[0].filename == __file__
