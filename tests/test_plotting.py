import pytest

from icefish.plotting import _restack, panels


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
