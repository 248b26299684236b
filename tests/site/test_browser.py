"""The site in a real browser, served on loopback under a sub-path."""

import re
import threading
from functools import cache
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

PREFIX = "/some/course/"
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
  images: [...document.images]
    .filter(i => !i.alt.trim() || i.alt.includes('_images/') || !i.naturalWidth)
    .map(i => i.src),
  links: [...document.querySelectorAll('a[href]')].map(a => a.href),
  prose: [...document.querySelectorAll('article p')].map(p => p.innerText).join(' '),
})"""


@pytest.fixture(scope="session")
def base(chromium, site):
    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            path = unquote(urlsplit(path).path)
            return str(site / (path.removeprefix(PREFIX) if path.startswith(PREFIX) else "absent"))

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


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
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    found = page.evaluate(AUDIT)
    assert found["overflow"] <= 0
    assert not found["unrendered"] and not found["images"] and not found["clipped"]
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


def test_search(page, base):
    page.goto(f"{base}search.html?q=Gershgorin")
    expect(page.locator("#search-results")).to_contain_text("Digits that are proved")
