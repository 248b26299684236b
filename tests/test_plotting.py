import base64
import itertools
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup

from icefish import Disc, Ellipse, plotting, ring_down, solve, solve_damped, sweep
from icefish.plotting import _restack, panels, slider


def boxes(figure):
    figure.draw_without_rendering()
    return [ax.get_position() for ax in figure.axes]


def test_on_a_phone_twin_axes_stay_together():
    figure, (left, right) = panels(2)
    left.twinx()
    _restack(figure)
    first, second, twin = boxes(figure)
    assert twin.bounds == pytest.approx(first.bounds) and second.y1 < first.y0


def test_on_a_phone_a_colour_bar_stays_beside_its_panel():
    figure, (left, right) = panels(2)
    figure.colorbar(right.pcolormesh([[0, 1], [2, 3]]), ax=right)
    _restack(figure)
    first, second, bar = boxes(figure)
    assert second.y1 < first.y0 and second.x1 < bar.x0 < bar.x1 < 1
    assert (bar.y0, bar.y1) == pytest.approx((second.y0, second.y1), abs=0.01)


def frames_of(picture):
    soup = BeautifulSoup(picture._repr_mimebundle_()["text/html"], "html.parser")
    return soup, soup.select("picture")


def test_a_slider_draws_each_value_and_leaves_other_figures_alone():
    mine = plt.subplots()[1]

    def draw(k):  # as one would write it for a widget
        plt.plot([0, k])
        plt.title(f"frame {k}")
        plt.show()

    soup, frames = frames_of(slider(draw, (k for k in [1, 2.0001, 2.0002, np.inf]), start=2.0002))
    assert [frame["data-value"] for frame in frames] == ["1", "2.0001", "2.0002", "∞"]
    assert [frame.has_attr("hidden") for frame in frames] == [True, True, False, True]
    assert b"frame 2.0001" in base64.b64decode(frames[1].img["src"].partition(",")[2])
    assert soup.label.text == "k" and (soup.input["value"], soup.input["max"]) == ("2", "3")
    assert plt.gca() is mine and not mine.lines


def test_a_sliders_words_are_text_and_print_gets_one_still(monkeypatch):
    def draw(value):
        drawn.append(value)
        figure, axes = panels(2)
        axes[0].plot([value])
        return figure

    drawn = []
    soup, frames = frames_of(slider(draw, {'<a "b">': 1, "c": 2}, "x < y", 'Say "it".'))
    assert soup.b.text == frames[0]["data-value"] == '<a "b">' and soup.label.text == "x < y"
    assert frames[1].source["srcset"] and frames[1].img["alt"] == 'Say "it". (x < y = c)'
    monkeypatch.setenv("ICEFISH_PRINT", "1")
    assert "application/pdf" in slider(draw, [3, 4], start=4)._repr_mimebundle_()
    assert drawn == [1, 2, 4]


@pytest.mark.parametrize(
    "arguments, said",
    [
        ({"values": itertools.count()}, "2 to 60"),
        ({"values": [1]}, "2 to 60"),
        ({"values": 5}, "values must be a list"),
        ({"start": 7}, "start must be one of"),
        ({"draw": None}, "draw must be a function"),
        ({"draw": lambda k: None}, "left no figure"),
    ],
)
def test_a_silly_slider_is_refused(arguments, said):
    with pytest.raises((TypeError, ValueError), match=said):
        slider(**{"draw": lambda k: plt.plot([k]), "values": [1, 2]} | arguments)
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    "values, start, words, first",
    [
        (np.linspace(1000, 1050, 3), 1025, "1000 1025 1050", 1),
        (np.arange(-0.3, 0.11, 0.1), 0, "-0.3 -0.2 -0.1 0 0.1", 3),
        (np.geomspace(1, 1000, 3), 31.6, "1 31.6 1000", 1),
        ({"small": 1, "large": 9}, "large", "small large", 1),
    ],
)
def test_a_slider_shows_its_true_values_and_starts_at_any_that_it_shows(
    values, start, words, first
):
    soup, frames = frames_of(slider(lambda k: plt.plot([k]), values, start=start))
    assert [frame["data-value"] for frame in frames] == words.split()
    assert soup.input["value"] == str(first)


def test_a_figure_made_outside_is_refused():
    figure, ax = plt.subplots()
    for draw in (lambda k: ax.plot([k]) and figure, lambda k: ax.plot([k]) and plt.title(k)):
        with pytest.raises(ValueError, match="make a new one each time"):
            slider(draw, [1, 2])


def test_frames_that_are_too_heavy_are_refused(monkeypatch):
    monkeypatch.setattr(plotting, "MAX_MEGABYTES", 0.001)
    with pytest.raises(ValueError, match="first 1 frames take over"):
        slider(lambda k: plt.plot([k]), [1, 2])


def test_a_figures_csv_has_every_point_by_panel_and_label():
    figure, (left, right) = panels(2)
    left.set(title="(a) $T$", xlabel="$x$", ylabel="ξ")
    left.plot([0.1, 1 / 3], [1e-17, 2], label="$j=1$")
    left.axhline(5, label="_limit")
    right.axvline(7)
    right.plot(1, 2)
    html = plotting.show(figure, "f", "Lines.", also=["csv"])._repr_mimebundle_()["text/html"]
    address = BeautifulSoup(html, "html.parser").select_one('a[download="f.csv"]')["href"]
    assert base64.b64decode(address.partition(",")[2]).decode("utf-8-sig").splitlines() == [
        "panel,curve,x,y,x axis,y axis",
        "(a) T,j=1,0.1,1e-17,x,ξ",
        f"(a) T,j=1,{1 / 3!r},2.0,x,ξ",
        "(a) T,limit,,5.0,x,ξ",
        "panel 2,curve 1,7.0,,,",
        "panel 2,curve 2,1.0,2.0,,",
    ]


@pytest.mark.parametrize(
    "draw",
    [
        lambda b: solve(Disc(1), b).plot(),
        lambda b: solve(Disc(1), b)[0].plot(),
        lambda b: solve_damped(Disc(1), b, 1, 1).plot(),
        lambda b: sweep(Disc(1), [b, 5], 1).plot(),
        lambda b: ring_down(Disc(1), b, [0, 1], mobility=1, tolerance=0.1).plot(),
        lambda b: solve(Ellipse(2, 1), b, 2, tolerance=0.1).plot(),
        lambda b: solve(Ellipse(2, 1), b, 1, tolerance=0.1)[0].plot(),
        lambda b: plt.subplots()[1].plot(range(b - 1)),  # the first frame is empty
        lambda b: [plt.plot([0, k]) for k in range(b - 1)],
        lambda b: plt.figimage(np.eye(b + 1)),
    ],
)
def test_a_slider_takes_every_plot_of_ours_and_an_empty_frame(draw):
    assert len(frames_of(slider(draw, [1, 2]))[1]) == 2


@pytest.mark.parametrize(
    "values, words",
    [
        ([-1.0, 1.0, 1e15], ["-1", "1", "1e+15"]),
        ([-1e15, 1.0, 1e15], ["-1e+15", "1", "1e+15"]),
        ([-0.1, 0.1 + 0.2 - 0.3, 0.1], ["-0.1", "0", "0.1"]),
        (np.sin(np.linspace(0, 2 * np.pi, 5)), ["0", "1", "0", "-1", "0"]),
        ([-1e-20, 1e-20, 2e-20], ["-1e-20", "1e-20", "2e-20"]),
    ],
)
def test_only_rounding_is_shown_as_zero(values, words):
    assert [f["data-value"] for f in frames_of(slider(lambda v: plt.plot(v), values))[1]] == words


def test_a_named_start_is_the_only_frame_that_an_untrusted_notebook_shows():
    _, frames = frames_of(
        slider(lambda v: plt.plot(v), {"small": 1.0, "large": 9.0}, start="large")
    )
    # JupyterLab's sanitiser drops <picture> and `hidden`, and keeps an image's style.
    assert ["display:none" in frame.img["style"] for frame in frames] == [True, False]


@pytest.mark.parametrize(
    "call, name",
    [
        (lambda: panels(0), "count"),
        (lambda: panels(2, columns=0), "columns"),
        (lambda: panels(height="tall"), "height"),
        (lambda: plotting.show(None, "a", "b"), "figure"),
        (lambda: plotting.show(plt.figure(), "a", None), "alt"),
        (lambda: plotting.show(plt.figure(), "a", "b", also="csv"), "also"),
        (lambda: slider(plt.plot, [1, 2], label=3), "label"),
    ],
)
def test_bad_input_is_named(call, name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        call()


@pytest.mark.parametrize("mode", ["", "ICEFISH_PRINT", "ICEFISH_ONLY_FILES"])
def test_a_script_can_save_what_show_has_made(tmp_path, monkeypatch, caplog, mode):
    if mode:
        monkeypatch.setenv(mode, "1")
    plt.rcdefaults()  # and so Type 3 fonts, as for a figure that `panels` did not make
    figure, ax = plt.subplots()
    ax.plot([1, 2], [3, 4], label="mine")
    ax.set_title(r"$\mathcal{D}$")
    paths = plotting.show(figure, "mine", "A line.", also=["pdf", "csv"]).save(tmp_path / "new")
    assert paths == [tmp_path / "new" / f"mine.{kind}" for kind in ("svg", "pdf", "csv")]
    svg, pdf, numbers = (path.read_bytes() for path in paths)
    assert b"<svg" in svg and b"mine,2.0,4.0" in numbers
    assert b"/CIDFontType2" in pdf and b"/Type3" not in pdf and not caplog.records


def test_save_names_what_is_wrong():
    with pytest.raises(TypeError, match="^folder must"):
        plotting.show(plt.figure(), "a", "b").save(3)
    with pytest.raises(ValueError, match="a slider has no files"):
        slider(lambda k: plt.plot([k]), [1, 2]).save()


def test_no_frame_is_drawn_where_only_files_are_wanted(monkeypatch):
    monkeypatch.setenv("ICEFISH_ONLY_FILES", "1")
    drawn = []
    assert repr(slider(drawn.append, [1, 2], "k", "Nothing.")) == "Nothing. (k = 1)" and not drawn


def test_a_figures_name_may_be_a_path(tmp_path):
    saved = plotting.show(plt.figure(), Path("figures/a"), "Blank.").save(tmp_path)
    assert saved == [tmp_path / "figures/a.svg"]


def test_a_slider_without_alt_text_gets_the_default():
    said = repr(slider(lambda k: plt.plot([k]), [1, 2], alt=None))
    assert said == "A figure that changes with its slider. (k = 1)"


def test_columns_to_spare_make_one_row():
    _, axes = panels(3, columns=1000)
    assert axes[0].get_gridspec().get_geometry() == (1, 3)
