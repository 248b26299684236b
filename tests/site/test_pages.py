"""Every page in a real browser, served on loopback under a sub-path."""

import re
from pathlib import Path

import pytest
from measures import AUDIT, dead_links
from playwright.sync_api import Page


@pytest.mark.parametrize("width", [1280, 390])
def test_page(page, base, source, name, width):
    page.set_viewport_size({"width": width, "height": 850})
    page.goto(f"{base}book/{name}.html")
    page.wait_for_selector("html[data-icefish=ready]")
    for fold in page.locator(".dropdown > .admonition-title").all():
        fold.dispatch_event("click")
    found = page.evaluate(AUDIT)
    assert found["overflow"] <= 0
    assert not found["unrendered"] and not found["images"] and not found["clipped"]
    assert not found["hidden"] and found["bytes"] < 4e6
    assert not re.search(r"\{(eval|ref|eq)\}|np\.float", found["prose"])
    assert found["prose"].count("$") <= source.path.read_text(encoding="utf-8").count("\\$")

    for figure in page.locator(".icefish-frames:visible").all():  # each moves by keyboard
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
