"""Every page in a real browser, served on loopback under a sub-path."""

import re
from pathlib import Path

import pytest
from measures import AUDIT, AXE, CUT_LABELS, CUT_OFF, dead_links, open_page, prepare_for_axe
from playwright.sync_api import Page


def test_a_page_on_a_desk_in_either_theme(page, base, axe, source, name):
    """One test asks everything of one visit, since a long chapter is slow to typeset."""
    open_page(page, f"{base}book/{name}.html", 1280)
    assert_all_is_shown(page, source)
    prepare_for_axe(page, axe)
    found = page.evaluate(AXE, True)
    page.emulate_media(color_scheme="dark")
    page.wait_for_selector("html[data-theme=dark]")
    found += page.evaluate(AXE, False)
    assert not found, "\n".join(found)
    assert_each_slider_moves_by_keyboard(page)


def test_a_page_on_a_phone(page, base, axe, source, name):
    open_page(page, f"{base}book/{name}.html", 390)
    assert_all_is_shown(page, source)
    prepare_for_axe(page, axe)
    found = page.evaluate(AXE, True) + page.evaluate(CUT_OFF) + page.evaluate(CUT_LABELS)
    assert not found, "\n".join(found)
    assert_each_slider_moves_by_keyboard(page)


def assert_all_is_shown(page, source):
    """Ask this before motion is reduced, or a still would be weighed in place of its animation."""
    found = page.evaluate(AUDIT)
    assert found["overflow"] <= 0
    assert not found["unrendered"] and not found["images"] and not found["clipped"]
    assert not found["hidden"] and found["bytes"] < 4e6
    assert not re.search(r"\{(eval|ref|eq)\}|np\.float", found["prose"])
    assert found["prose"].count("$") <= source.path.read_text(encoding="utf-8").count("\\$")


def assert_each_slider_moves_by_keyboard(page):
    for figure in page.locator(".icefish-frames:visible").all():
        slider, shown = figure.get_by_role("slider"), figure.locator("img:visible")
        frames, seen = figure.locator("picture").count(), []
        for key in ["Home", *["ArrowRight"] * (frames - 1)]:
            slider.press(key)
            value = figure.locator("b").inner_text()
            assert slider.get_attribute("aria-valuetext") == value
            assert shown.get_attribute("alt").endswith(f"= {value})")
            seen.append(shown.evaluate("async image => (await image.decode(), image.currentSrc)"))
        assert len(set(seen)) > 1


@pytest.mark.parametrize("edition", ["site", "student_site"])
def test_no_link_is_dead(request, edition):
    site = request.getfixturevalue(edition)
    pages = list(site.glob("book/**/*.html"))
    assert pages and not {page.name: dead for page in pages if (dead := dead_links(site, page))}


@pytest.mark.parametrize("asked_for", [set()], ids=["offline"])
def test_source_code_leads_back_to_its_description(page: Page, base: str, site: Path) -> None:
    sources = sorted(site.glob("_modules/**/*.html"))
    if not sources:
        pytest.skip("this book describes no code")
    for path in sources:  # which are too long for `dead_links` to parse quickly
        code = path.read_text(encoding="utf-8")
        for target, anchor in re.findall(r'class="viewcode-back" href="([^"#]*)#([^"]*)"', code):
            is_there = f'id="{anchor}"' in (path.parent / target).read_text(encoding="utf-8")
            assert is_there, f"{path.name} links to {target}#{anchor}"

    # This file's names are offered by more than one module.
    page.goto(f"{base}_modules/icefish/shapes/plane_mode.html")
    page.locator("#HighSpot > a.viewcode-back").click()
    assert "plane_mode.html#HighSpot" in page.locator("dt:target").inner_html()
