"""Every page by keyboard, on a phone and in either theme, as axe-core and a ruler see it."""

import os
import shutil

import pytest
from press.notebooks.wheels import from_npm

#: All of axe-core's rules, with one that it leaves off by default; or else only the colours.
AXE = """async (all) => {
  const options = all ? {rules: {'label-content-name-mismatch': {enabled: true}}}
    : {runOnly: ['color-contrast', 'link-in-text-block']};
  const {violations} = await axe.run({...options, resultTypes: ['violations']});
  return violations.flatMap(rule => rule.nodes.map(node =>
    `${rule.id}: ${node.html.slice(0, 150)} ${node.failureSummary.replace(/\\s+/g, ' ')}`)) }"""

#: Whatever sticks out of the screen, or out of a box that neither grows nor scrolls.
CUT_OFF = """() => [...document.querySelectorAll('.bd-article-container *')].filter(element => {
    if (!element.checkVisibility({visibilityProperty: true, opacityProperty: true})
      || element.closest('mjx-math *, mjx-assistive-mml, .toggle-hidden, .icefish-wave svg'))
      return false;
    const {left, right, width} = element.getBoundingClientRect();
    for (let box = element.parentElement; box; box = box.parentElement) {
      const {overflowX} = getComputedStyle(box), room = box.getBoundingClientRect();
      if (overflowX == 'auto' || overflowX == 'scroll') {
        if (box.matches('.bd-article-container')) break;
        return false;
      }
      if (overflowX != 'visible' && width && (left < room.left - 1 || right > room.right + 1))
        return true;
    }
    const page = document.querySelector('.bd-article-container').getBoundingClientRect();
    return width && (left < page.left - 1 || right > page.right + 1);
  }).map(element => element.outerHTML.slice(0, 120))"""

#: Words that leave their figure, in both layouts and in every frame of a slider.
CUT_LABELS = """async () => {
  const cut = [], stage = document.body.appendChild(document.createElement('div'));
  for (const image of document.querySelectorAll('picture > :is([src$=svg], [srcset$=svg])')) {
    stage.innerHTML = await (await fetch(image.src || image.srcset)).text();
    const room = stage.querySelector('svg').getBoundingClientRect();
    for (const text of stage.querySelectorAll('g[id^=text_]')) {
      const box = text.getBoundingClientRect();
      const sides = [room.left - box.left, box.right - room.right,
                     room.top - box.top, box.bottom - room.bottom];
      if (Math.max(...sides) > 1)
        cut.push(`${text.childNodes[1].textContent} in ${image.parentNode.lastChild.alt}`);
    }
  }
  return cut }"""


@pytest.fixture(scope="session")
def axe():
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install npm, to fetch axe-core")
    return from_npm("axe-core@4.14.1", "axe.min.js").decode()


def visit(page, address, width, axe):
    page.emulate_media(color_scheme="light", reduced_motion="reduce")
    page.set_viewport_size({"width": width, "height": 850})
    page.goto(address)
    page.wait_for_selector("html[data-icefish=ready][data-theme=light]")
    page.add_style_tag(content="* { transition: none !important }")  # so that nothing is mid-fade
    for fold in page.locator(".solution > .admonition-title").all():
        fold.dispatch_event("click")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.evaluate(axe)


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
