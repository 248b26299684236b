"""What the site does for a reader who uses the keyboard, or asks for less motion."""

from pathlib import Path

import pytest
from measures import FORMULAS
from playwright.sync_api import Page


@pytest.mark.parametrize("asked_for", [set()], ids=["offline"])
def test_a_formula_is_a_tab_stop_only_while_it_scrolls(page: Page, base: str, site: Path) -> None:
    if not (site / "book/model.html").exists():
        pytest.skip("this book lacks the chapter on the model")
    page.set_viewport_size({"width": 390, "height": 850})
    page.goto(f"{base}book/model.html")
    page.wait_for_selector("html[data-icefish=ready]")
    on_a_phone = page.evaluate(FORMULAS)
    assert on_a_phone["stops"] == on_a_phone["scrolling"] != []

    page.set_viewport_size({"width": 1280, "height": 850})
    page.evaluate("new Promise(requestAnimationFrame)")  # by when the page has heard of it
    on_a_desk = page.evaluate(FORMULAS)
    assert on_a_desk["stops"] == on_a_desk["scrolling"] != on_a_phone["scrolling"]


@pytest.mark.parametrize("asked_for", [set()], ids=["offline"])
@pytest.mark.parametrize(("motion", "fades"), [("reduce", False), ("no-preference", True)])
def test_a_fold_fades_in_unless_the_reader_asks_for_less_motion(page, base, site, motion, fades):
    if not (site / "book/model.html").exists():
        pytest.skip("this book lacks the chapter on the model")
    page.emulate_media(reduced_motion=motion)
    page.goto(f"{base}book/model.html")
    animations = page.locator("details.hide").first.evaluate(
        "fold => { fold.open = true; return fold.getAnimations({subtree: true}).length }"
    )
    assert bool(animations) == fades
