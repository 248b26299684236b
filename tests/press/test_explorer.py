"""The explorer's choice of m, and the controls after Back, after a reload and in print."""

import json
import os
import re
import shutil
import time

import numpy as np
import pytest
from measures import AXE, CUT_OFF, visit
from playwright.sync_api import expect

from icefish import Disc, solve

#: The last row of the paper's Table 4, and the two m for which its theorem gives no Bo*.
TABLE_4 = {1: 4.6346167, 2: 7.1588910, 3: 7.8137311, 4: 6.6328760, 5: 3.6171218, 6: None, 7: None}
BONDS = np.geomspace(0.1, 1000, 41)

WORDS_AT_EVERY_STOP = """(slider) => Array.from({length: Number(slider.max) + 1}, (_, i) => {
  slider.value = i;
  slider.dispatchEvent(new Event('input'));
  return document.getElementById('readout').textContent })"""


@pytest.fixture
def explorer(page, base):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{base}book/explorer.html")
    return page


def test_the_words_and_the_marks_follow_table_4_and_the_solver(explorer):
    for m, star in TABLE_4.items():
        explorer.select_option("#order", str(m))
        readouts = explorer.locator("#bond").evaluate(WORDS_AT_EVERY_STOP)
        for bond, words in zip(BONDS, readouts, strict=True):
            mode = solve(Disc(m), bond, 1)[0]
            assert f"m = {m}, Bo = {float(f'{bond:.3g}'):g}: ω = {mode.frequency:.4f}." in words
            assert (f"Bo* = {star:.3f}" if star else "no Bo*") in words
            if star and bond < star:
                assert "is on the edge" in words
            else:  # however near the rim, it must not be rounded onto it
                spot = float(re.search(r"inside, at r = (0\.\d+)", words)[1])
                assert 1 - spot == pytest.approx(1 - mode.high_spot(), rel=0.05)
                assert spot == pytest.approx(mode.high_spot(), abs=5.1e-5)

        expect(explorer.locator("#criticals .chosen")).to_have_text(
            f"{star:.2f}" if star else "none"
        )
        for plot in ("#spots", "#frequencies"):
            mark = explorer.locator(f"{plot} .critical")
            assert mark.count() == (1 if star else 0)
            curve = explorer.locator(f"{plot} .curve").get_attribute("d")
            points = np.array(re.findall(r"[ML]([^,]+),([^h]+)h0", curve), dtype=float)
            assert np.isfinite(points).all() and len(points) == len(BONDS)
            if star:
                x = float(mark.get_attribute("d")[1:].split(",")[0])
                assert x == pytest.approx(np.interp(np.log(star), np.log(BONDS), points[:, 0]))


def test_what_is_not_offered_is_disabled_and_says_why(explorer):
    others = {"#hole": ("strip", "disc"), "#law": ("pinned", "free"), "#draft": ("0.1", "0")}
    for control, (other, papers) in others.items():
        explorer.select_option(control, other)
        expect(explorer.locator("#order")).to_be_disabled()
        expect(explorer.locator("#order")).to_have_accessible_description(re.compile("To change m"))
        expect(explorer.locator("#readout")).to_contain_text(
            "no m" if other == "strip" else "m = 1"
        )
        expect(explorer.locator("#criticals")).to_be_hidden()
        explorer.select_option(control, papers)
    explorer.select_option("#order", "2")
    for control in others:
        expect(explorer.locator(control)).to_be_disabled()
    expect(explorer.locator("#offered")).to_contain_text("for m = 1 only")


@pytest.mark.parametrize("width", [390, 1280])
def test_the_explorer_is_legible_with_controls_disabled(page, base, axe, width):
    visit(page, f"{base}book/explorer.html", width, axe)
    page.select_option("#order", "6")
    assert not page.evaluate(AXE, True) and not page.evaluate(CUT_OFF)
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert not page.evaluate(AXE, False)


@pytest.mark.parametrize("name", ["index", "explorer"])
def test_a_still_is_printed_in_the_place_of_the_wave(page, base, name):
    page.goto(f"{base}book/{name}.html")
    wave, still = page.locator(".icefish-wave"), page.locator(".tag_still img")
    expect(wave).to_be_visible()
    expect(still).to_be_hidden()
    page.emulate_media(media="print")
    expect(still).to_be_visible()
    expect(wave).to_be_hidden()
    assert still.evaluate("image => image.naturalWidth") > 0


@pytest.fixture(scope="module")
def caching_browser(browser):
    """A browser with its back-forward cache, which Playwright usually turns off."""
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    caching = browser.browser_type.launch(
        executable_path=next(filter(None, map(shutil.which, names))),
        args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        ignore_default_args=["--disable-back-forward-cache"],
    )
    yield caching
    caching.close()


#: Notes each arrival at a page, and whether it came from the cache.
ARRIVALS = """addEventListener('pageshow', (event) =>
  setTimeout(() => { window.arrival = event.persisted ? 'cached' : 'loaded' }))"""

#: What the page shows, and what it shows once each control has reported its present value.
SHOWN_AND_MEANT = """(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const controls = all('article :is(select, input[type=range])');
  const state = () => [
    ...controls.map((control) => [control.value, control.disabled, control.ariaValueText]),
    ...all('#readout, #offered, .icefish-frames b').map((words) => words.textContent),
    ...all('.icefish-wave .paths, .icefish-plots .curve').map((path) => path.getAttribute('d')),
    ...all('.icefish-frames img').map((frame) => frame.checkVisibility())];
  const shown = state();
  controls.forEach((control) => control.dispatchEvent(new Event('input')));
  return [shown, state()] })()"""


class Tab:
    """Moves through a page's history. Playwright itself loses a page that comes from the cache."""

    def __init__(self, page):
        self.page, self.protocol = page, page.context.new_cdp_session(page)

    def evaluate(self, script):
        answer = self.protocol.send(
            "Runtime.evaluate", {"expression": script, "returnByValue": True}
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def go(self, script):
        """Runs a script that leaves the page. Returns how the next came: "cached" or "loaded"."""
        # Wait for the next page, since a question put to one that is leaving may get no answer.
        with self.page.expect_event("framenavigated"):
            self.evaluate(f"window.arrival = null; setTimeout(() => {script}, 100)")
        deadline = time.monotonic() + 60
        while not (arrival := self.evaluate("window.arrival")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return arrival


@pytest.mark.parametrize("cache", [False, True], ids=["no cache", "cache"])
@pytest.mark.parametrize(
    "name, choices, motion",
    [
        pytest.param("explorer", {"#hole": "strip", "#law": "pinned"}, "reduce", id="strip"),
        pytest.param("explorer", {"#order": "6"}, "no-preference", id="m, moving"),
        pytest.param("index", {}, "reduce", id="front"),
        pytest.param("index", {}, "no-preference", id="front, moving"),
        pytest.param("lab", {}, "reduce", id="figure"),
    ],
)
def test_the_controls_agree_with_the_page_after_back_forward_and_reload(
    browser, caching_browser, base, name, choices, motion, cache
):
    chosen = caching_browser if cache else browser
    small = {"width": 390, "height": 300}  # so that there is little to paint
    with chosen.new_context(reduced_motion=motion, viewport=small) as context:
        context.add_init_script(ARRIVALS)
        page = context.new_page()
        elsewhere = f"{base}_static/icefish.css"  # any other address will do, and this one is quick
        page.goto(elsewhere)
        page.goto(f"{base}book/{name}.html")
        for control, value in choices.items():
            page.select_option(control, value)
        page.locator("article input[type=range]").first.fill("1")

        tab = Tab(page)
        for away, back in [
            (f"location.assign({json.dumps(elsewhere)})", "history.back()"),
            ("history.back()", "history.forward()"),
        ]:
            tab.go(away)
            assert tab.go(back) == ("cached" if cache else "loaded")
            shown, meant = tab.evaluate(SHOWN_AND_MEANT)
            assert shown == meant
        tab.go("location.reload()")
        shown, meant = tab.evaluate(SHOWN_AND_MEANT)
        assert shown == meant
