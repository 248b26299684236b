"""Every page by keyboard, on a phone and in either theme, as axe-core and a ruler see it."""

from pathlib import Path

import pytest
from measures import AXE, CUT_LABELS, CUT_OFF, FORMULAS, visit
from playwright.sync_api import Page


def test_axe_finds_nothing_in_either_theme(page, base, axe, name):
    visit(page, f"{base}book/{name}.html", 1280, axe)
    found = page.evaluate(AXE, True)
    page.emulate_media(color_scheme="dark")
    page.wait_for_selector("html[data-theme=dark]")
    found += page.evaluate(AXE, False)
    assert not found, "\n".join(found)


def test_nothing_is_clipped_or_out_of_reach_on_a_phone(page, base, axe, name):
    visit(page, f"{base}book/{name}.html", 390, axe)
    found = page.evaluate(AXE, True) + page.evaluate(CUT_OFF) + page.evaluate(CUT_LABELS)
    assert not found, "\n".join(found)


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
