"""The site in a real browser, served on loopback under a sub-path."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

AUDIT = """() => ({
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  unrendered: [...document.querySelectorAll('article .math')]
    .filter(m => !m.querySelector('mjx-container')
      || m.querySelector('mjx-merror, [style*="color: red"]'))
    .map(m => m.textContent),
  clipped: [...document.querySelectorAll(
      'article :is(div.math, figure img, .icefish-table, .admonition, div.proof)')]
    .filter(e => e.getBoundingClientRect().right > innerWidth + 1)
    .map(e => e.outerHTML.slice(0, 80)),
  hidden: [...document.querySelectorAll('article .math')].filter(m => {
      const box = m.matches('div') ? m.querySelector('mjx-container') : m;
      const shown = m.closest('p, li, div').getBoundingClientRect().right;
      const ink = m.querySelector('mjx-math').getBoundingClientRect().right;
      const cut = ink > Math.min(shown, box.getBoundingClientRect().right, innerWidth) + 3;
      const scrolls = getComputedStyle(box).overflowX == 'auto';
      return cut && !m.closest('table') && !(scrolls && m.nextSibling?.className == 'icefish-cue');
    }).map(m => m.textContent),
  bytes: performance.getEntriesByType('resource').reduce((sum, r) => sum + r.decodedBodySize, 0),
  images: [...document.images]
    .filter(i => !i.alt.trim() || i.alt.includes('_images/') || !i.naturalWidth)
    .map(i => i.src),
  links: [...document.querySelectorAll('a[href]')].map(a => a.href),
  prose: [...document.querySelectorAll('article p')].map(p => p.innerText).join(' '),
})"""


@pytest.fixture
def page(base, browser):
    """A page that fails its test on any console error or request beyond the site."""
    page, problems = browser.new_page(), []

    def block(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(base), block)
    page.on(
        "console",
        lambda message: (
            message.type == "error" and problems.append(str(message.location) + message.text)
        ),
    )
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    page.close()
    assert not problems


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]*)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("width", [1280, 390])
def test_page(page, base, site, name, width):
    page.set_viewport_size({"width": width, "height": 850})
    page.goto(f"{base}book/{name}.html")
    page.wait_for_selector("html[data-icefish=ready]")
    for fold in page.locator(".solution > .admonition-title").all():
        fold.dispatch_event("click")
    found = page.evaluate(AUDIT)
    assert found["overflow"] <= 0
    assert not found["unrendered"] and not found["images"] and not found["clipped"]
    assert not found["hidden"] and found["bytes"] < 4e6
    assert not re.search(r"\$|\{(eval|ref|eq)\}|np\.float", found["prose"])
    for link in set(found["links"]):
        if urlsplit(link).hostname == "127.0.0.1":
            assert link.startswith(base)
            target = urlsplit(link.removeprefix(base))
            assert (site / unquote(target.path)).is_file(), link
            assert not target.fragment or target.fragment in anchors(site / target.path), link


@pytest.mark.parametrize("hole", ["disc", "strip"])
def test_the_slider_moves_the_high_spot_off_the_edge(page, base, hole):
    page.goto(f"{base}book/explorer.html")
    page.select_option("#hole", hole)
    dot = page.locator("#profile .point")
    expect(page.locator("#readout")).to_contain_text("on the edge")
    expect(page.locator("#spots")).to_contain_text(
        "Bo* = 4.635" if hole == "disc" else "Bo* = 8.984"
    )
    before = dot.bounding_box()["x"]
    page.locator("#bond").press("End")
    expect(page.locator("#readout")).to_contain_text("inside")
    assert dot.bounding_box()["x"] < before - 50
    page.select_option("#law", "hocking")
    expect(page.locator("#readout")).to_contain_text("decay rate")
    # The high spot jumps onto the rim and off it again, and the curve is broken there.
    assert page.locator("#spots .curve").get_attribute("d").count("M") == 3
    page.select_option("#law", "free")
    page.select_option("#draft", "0.3")
    expect(page.locator("#readout")).to_contain_text("on the edge")


def test_a_click_on_its_title_opens_a_solution(page, base):
    page.goto(f"{base}book/strip.html")
    solution = page.locator(".solution").first
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    solution.locator(".admonition-title").click(position={"x": 170, "y": 12})
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    assert "#" not in page.url


def test_the_appendices_equations_have_their_letter(site):
    assert '"eqno">(A.2)' in (site / "book/appendix-a.html").read_text(encoding="utf-8")
    assert ">(A.2)</a>" in (site / "book/appendix-b.html").read_text(encoding="utf-8")


def test_search(page, base):
    page.goto(f"{base}search.html?q=Gershgorin")
    expect(page.locator("#search-results")).to_contain_text("Digits that are proved")
    expect(page.locator("#search-results .context").first).to_contain_text("Gershgorin")
    assert "\\" not in page.locator("#search-results").inner_text()
