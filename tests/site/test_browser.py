"""The site in a real browser, served on loopback under a sub-path."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from icefish import COLD_WATER, Disc, Strip, critical_bond, solve, solve_damped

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
  prose: [...document.querySelectorAll('article p')].map(p => [...p.querySelectorAll('code')]
    .reduce((text, code) => text.replace(code.innerText, ''), p.innerText)).join(' '),
})"""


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


DRAWN = """() => { const picture = document.querySelector('.icefish-wave > svg');
  const points = (name) => picture.querySelector(name).getAttribute('d').slice(1).split(/[ML]/)
    .map((pair) => pair.replace('h0', '').split(',').map(Number));
  return [Number(picture.dataset.phase), ...['.surface', '.particles', '.spot'].map(points)] }"""


def drawn(page):
    """The phase, and the surface, the particles and the dot as x + iz."""
    phase, *parts = page.evaluate(DRAWN)
    return phase, *(np.array(points) @ [1, -1j] for points in parts)


def assert_drawn_as(mode, page):
    phase, surface, particles, (dot,) = drawn(page)
    omega, spot = mode.frequency, mode.high_spot()
    size = 0.2 * np.exp(1j * phase * omega / omega.real) / mode.profile(spot)
    expected = (size * np.sign(surface.real) * mode.profile(abs(surface.real))).real
    assert abs(surface.imag - expected).max() < 5e-4
    crest = (size * mode.profile(spot)).real  # the dot is on the side that is up
    assert abs(dot - np.sign(crest) * (spot + 1j * crest)) < 5e-4

    # Each particle belongs at the middle of a square, and moves with the potential's gradient.
    rest = np.array([(x + 0.5, -z - 0.5) for x in range(8) for z in range(8)]) @ [0.25, 0.25j]
    draft, h = mode._water.draft, 1e-3
    rest = rest[(rest.imag > -1 - draft) & ((rest.real < 1) | (rest.imag < -draft - 0.07))]
    x, z = rest.real, rest.imag
    lift = 1j * omega if mode.edge == "hocking" else omega
    u = (mode.potential(x + h, z) - mode.potential(x - h, z)) / (2 * h * lift)
    w = (mode.potential(x, z + h) - mode.potential(x, z - h)) / (2 * h * lift)
    move = (size * u).real + 1j * (size * w).real
    assert abs(particles - np.r_[rest + move, -rest.conj() + move.conj()]).max() < 5e-4
    return phase, abs(move).max()


def play_on_from(page, phase):
    page.get_by_role("button", name="Play").press("Enter")
    page.wait_for_function(
        f"document.querySelector('.icefish-wave > svg').dataset.phase > {phase + 2}"
    )
    page.get_by_role("button", name="Pause").press("Space")


def test_the_front_pages_wave_is_the_packages_and_stops_on_request(page, base, site):
    assert (site / "_static/icefish-front.js").stat().st_size < 100_000
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/index.html")
    page.wait_for_timeout(400)
    assert drawn(page)[0] == 0 and not page.locator(".tag_still").is_visible()
    for key, bond, place in [("Home", 1, "on the rim"), ("End", 1000, "inside")]:
        page.locator("#bond").press(key)
        expect(page.locator("#readout")).to_contain_text(place)
        first, moved = assert_drawn_as(solve(Disc(1), bond)[0], page)
        play_on_from(page, first)
        second, later = assert_drawn_as(solve(Disc(1), bond)[0], page)
        page.wait_for_timeout(400)
        assert drawn(page)[0] == second > first and max(moved, later) > 0.02


def test_the_front_pages_words_and_mark_are_true_at_every_position(page, base):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/index.html")
    slider, star = page.locator("#bond"), critical_bond(Disc(1))
    last, track = int(slider.get_attribute("max")), slider.bounding_box()
    mark = page.locator(".icefish-mark").bounding_box()["x"]
    for i in range(last + 1):
        slider.fill(str(i))
        words = page.locator("#readout").inner_text()
        bond, radius, *spot = map(float, re.findall(r"\d+(?:\.\d+)?", words))
        assert COLD_WATER.bond(radius / 1000) == pytest.approx(bond, rel=0.1)  # from two digits
        thumb = track["x"] + 8 + i / last * (track["width"] - 16)
        assert ("on the rim" in words) == (bond < star) == (thumb < mark)
        assert not spot or abs(spot[0] - solve(Disc(1), bond)[0].high_spot()) < 0.006


@pytest.mark.parametrize("width", [1280, 390])
@pytest.mark.parametrize("page_name", ["introduction", "model", "strip", "disc", "high-spot"])
def test_each_chapters_figure_moves_by_keyboard(page, base, page_name, width):
    page.set_viewport_size({"width": width, "height": 850})
    page.goto(f"{base}book/{page_name}.html")
    figure = page.locator(".icefish-frames")
    slider, shown = figure.get_by_role("slider"), figure.locator("img:visible")
    frames, seen = figure.locator("picture").count(), set()
    for key in ["Home", *["ArrowRight"] * (frames - 1)]:
        slider.press(key)
        value = figure.locator("b").inner_text()
        assert slider.get_attribute("aria-valuetext") == value
        assert shown.get_attribute("alt").endswith(f"= {value})")
        seen.add(shown.evaluate("async image => (await image.decode(), image.currentSrc)"))
    assert len(seen) == frames > 4


def test_left_alone_the_front_page_shows_the_result_within_ten_seconds(page, base):
    page.clock.install()
    page.goto(f"{base}book/index.html")
    expect(page.locator("#readout")).to_contain_text("inside")
    page.clock.run_for(7000)
    expect(page.locator("#readout")).to_contain_text("on the rim")


def test_a_damped_wave_in_a_well_decays_as_the_packages_does(page, base):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/explorer.html")
    for control, value in {"#hole": "strip", "#law": "hocking", "#draft": "0.3"}.items():
        page.select_option(control, value)
    page.locator("#bond").fill("20")
    mode = solve_damped(Strip(0.3), 10, 1)[0]
    play_on_from(page, assert_drawn_as(mode, page)[0])
    assert assert_drawn_as(mode, page)[0] > 2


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
