"""The small book in a real browser, served on loopback under a sub-path."""

import re

import numpy as np
import pytest
from measures import AXE, CUT_LABELS, CUT_OFF, dead_links, visit
from playwright.sync_api import expect

from icefish import COLD_WATER, Disc, Strip, critical_bond, solve, solve_damped
from icefish.support.animation import SWING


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
    rest = rest[(rest.imag > -0.65 - draft) & ((rest.real < 1) | (rest.imag < -draft - 0.07))]
    x, z = rest.real, rest.imag
    lift = 1j * omega if mode.edge == "hocking" else omega
    u = (mode.potential(x + h, z) - mode.potential(x - h, z)) / (2 * h * lift)
    w = (mode.potential(x, z + h) - mode.potential(x, z - h)) / (2 * h * lift)
    move = SWING * ((size * u).real + 1j * (size * w).real)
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


@pytest.mark.parametrize("m, stop, bond", [(2, 30, 100), (3, 10, 1), (6, 0, 0.1), (7, 40, 1000)])
def test_the_section_is_symmetric_for_even_m_and_antisymmetric_for_odd(page, base, m, stop, bond):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/explorer.html")
    page.select_option("#order", str(m))
    page.locator("#bond").fill(str(stop))
    mode, parity = solve(Disc(m), bond, 1)[0], (-1) ** m
    spot = mode.high_spot()

    # The particles on the right, at rest, and the gradient of the potential there.
    x, z = np.meshgrid(np.arange(0.125, 2, 0.25), [-0.125, -0.375, -0.625], indexing="ij")
    x, z, h = x.ravel(), z.ravel(), 1e-3
    u = (mode.potential(x + h, z) - mode.potential(x - h, z)) / (2 * h)
    w = (mode.potential(x, z + h) - mode.potential(x, z - h)) / (2 * h)
    rest = x + 1j * z

    def assert_drawn():
        phase, surface, particles, dots = drawn(page)
        crest = 0.2 * np.cos(phase)
        size = crest / mode.profile(spot)
        sides = np.where(surface.real < 0, parity, 1)
        assert surface.imag == pytest.approx(
            size * sides * mode.profile(abs(surface.real)), abs=5e-4
        )
        if parity == 1:
            assert dots == pytest.approx(np.array([-spot, spot]) + 1j * crest, abs=1e-4)
        else:
            assert dots == pytest.approx([np.sign(crest) * (spot + 1j * crest)], abs=1e-4)
        move = SWING * size * (u + 1j * w) / mode.frequency
        both_sides = np.r_[rest + move, -(rest + parity * move).conj()]
        assert particles == pytest.approx(both_sides, abs=5e-4)

    assert_drawn()
    play_on_from(page, 0)
    assert_drawn()


BOXES = """(parts) => parts.map((part) => { const box = part.getBoundingClientRect();
  const inverse = part.ownerSVGElement.getScreenCTM().inverse();
  return [box.top, box.bottom].map((y) => -new DOMPoint(0, y).matrixTransform(inverse).y) })"""


@pytest.mark.parametrize("draft", [0, 0.3])
def test_nothing_in_the_picture_is_a_wall_but_the_draft(page, base, draft):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/explorer.html")
    page.select_option("#draft", str(draft))

    def reach(parts):
        """The lowest and the highest z at which `parts` are on the screen."""
        heights = page.locator(f".icefish-wave > svg :is({parts})").evaluate_all(BOXES)
        return np.min(heights), np.max(heights)

    underside, top = reach(".ice")
    assert underside == pytest.approx(-draft, abs=1e-3) and 0 < top < 0.05
    assert reach(".paths, .particles")[1] < reach(".water")[1] == pytest.approx(0, abs=1e-3)
    assert reach(".guide")[0] > top and reach(".graph")[0] > top + 0.05


def test_a_click_on_its_title_opens_a_solution(page, base):
    page.goto(f"{base}book/lab.html")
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
    expect(page.locator("#search-results")).to_contain_text("Intervals")
    expect(page.locator("#search-results .context").first).to_contain_text("Gershgorin")
    assert "\\" not in page.locator("#search-results").inner_text()


def test_those_measures_can_fail(page, base, axe):
    visit(page, f"{base}book/index.html", 390, axe)
    page.evaluate(
        """async () => {
          document.querySelector('article').insertAdjacentHTML('afterbegin',
            '<p style="color: #bbb; width: 500px">Pale and wide</p>');
          const image = document.querySelector('picture img');
          const svg = await (await fetch(image.src)).text();
          image.src = URL.createObjectURL(new Blob(
            [svg.replace('viewBox="0 0', 'viewBox="60 0')], {type: 'image/svg+xml'})) + '#.svg' }"""
    )
    assert any("Pale and wide" in found for found in page.evaluate(AXE, False))
    assert any("Pale and wide" in found for found in page.evaluate(CUT_OFF))
    assert any("Bo = 1000" in found for found in page.evaluate(CUT_LABELS))


def test_a_dead_link_is_found(tmp_path):
    links = ["#here", "#gone", "a.html", "b.html", "../a.html", "https://example.org"]
    (tmp_path / "a.html").write_text("".join(f'<a id="here" href="{a}">a</a>' for a in links))
    assert dead_links(tmp_path, tmp_path / "a.html") == ["#gone", "b.html", "../a.html"]
