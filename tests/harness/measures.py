"""Ways to find fault with a page, a site or a notebook, whatever it says."""

import html
import json
import re
import sys
import zipfile
from functools import cache
from importlib.metadata import PathDistribution
from urllib.parse import unquote, urljoin, urlsplit

from bs4 import BeautifulSoup
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename
from press.notebooks.wheels import wheel_name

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
    .filter(i => !i.alt.trim() || i.alt.includes('_images/')
      || (!i.naturalWidth && i.src.startsWith(location.origin)))
    .map(i => i.src),
  prose: [...document.querySelectorAll('article p')].map(p => [...p.querySelectorAll('code')]
    .reduce((text, code) => text.replace(code.innerText, ''), p.innerText)).join(' '),
})"""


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

#: Words that leave their figure, in both layouts and in every frame of a slider. They are measured
#: in an iframe, since an SVG's style sheet would have the whole page laid out again.
CUT_LABELS = """async () => {
  const cut = [], frame = document.body.appendChild(document.createElement('iframe'));
  const stage = frame.contentDocument.body;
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
  frame.remove();
  return cut }"""

#: The formulas at which the Tab key stops, and those that scroll, each by its place on the page.
FORMULAS = """() => {
  const boxes = [...document.querySelectorAll('article :is(span.math, mjx-container)')];
  const those = test => boxes.flatMap((box, place) => test(box) ? [place] : []);
  return {
    stops: those(box => box.tabIndex >= 0),
    scrolling: those(box => box.scrollWidth > box.clientWidth
      && getComputedStyle(box).overflowX == 'auto'),
  } }"""

#: What would spoil a page that is laid out for print.
PRINT_FAULTS = """() => {
  const faults = [], edge = document.documentElement.clientWidth;
  const all = selector => [...document.querySelectorAll(selector)]
    .filter(element => element.checkVisibility({visibilityProperty: true}));
  const fault = (kind, element) => faults.push(`${kind}: ${element.outerHTML.slice(0, 150)}`);
  const brightness = colour => {
    const [red, green, blue] = colour.match(/[\\d.]+/g);
    return (0.3 * red + 0.59 * green + 0.11 * blue) / 255 };

  for (const element of all('article :is(p, pre, pre span, td, mjx-math)')) {
    const style = getComputedStyle(element);
    if (element.textContent.trim() && brightness(style.color) > 0.6) fault('pale', element);
    if (parseFloat(style.fontSize) < 7) fault('too small to read', element);
  }
  for (const image of all('article img'))
    if (getComputedStyle(image).filter != 'none') fault('not in its own colours', image);
  for (const element of all('article :is(p, dt, pre, table, img, mjx-math)')) {
    const box = element.getBoundingClientRect();
    const holder = element.closest('div.math mjx-container, div').getBoundingClientRect();
    if (box.left < -1 || box.right > Math.min(edge, holder.right) + 1) fault('sticks out', element);
    if (element.matches('p, dt, pre') && element.scrollWidth > element.clientWidth + 2)
      fault('not wrapped', element);
  }
  const controls = 'button, .icefish-frames input, details.hide > summary, .icefish-cue, '
    + '.icefish-run, .icefish-download';
  all(controls).forEach(control => fault('a control', control));
  return faults }"""


def open_page(page, address, width):
    """Open a page in the light theme, with its hints, proofs and solutions unfolded."""
    page.emulate_media(color_scheme="light")
    page.set_viewport_size({"width": width, "height": 850})
    page.goto(address)
    page.wait_for_selector("html[data-icefish=ready][data-theme=light]")
    titles = page.locator(".dropdown > .admonition-title")
    titles.evaluate_all("titles => titles.forEach(title => title.click())")


def prepare_for_axe(page, axe):
    """Unfold the cells too, with reduced motion so that nothing is seen mid-fade."""
    page.emulate_media(reduced_motion="reduce")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.evaluate(axe)


def visit(page, address, width, axe):
    """Open a page and all its folds, as a reader who asks for reduced motion from the start."""
    page.emulate_media(reduced_motion="reduce")
    open_page(page, address, width)
    prepare_for_axe(page, axe)


@cache
def _anchors(path, stamp):
    return set(re.findall(r'\b(?:id|name)="([^"]*)"', path.read_text(encoding="utf-8")))


def dead_links(site, page):
    """The addresses on a page that lead to no file of the site, or to no place in one."""
    dead, here = [], page.as_uri()
    for tag in BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").select(
        "a, img, source, audio"
    ):
        address = tag.get("href") or tag.get("src") or ""
        target = urlsplit(urljoin(here, address))
        if address and target.scheme == "file":
            file = type(site)(unquote(target.path))
            if not (file.is_file() and file.is_relative_to(site)):
                dead.append(address)
            elif target.fragment and unquote(target.fragment) not in _anchors(
                file, file.stat().st_mtime
            ):
                dead.append(address)
    return dead


def readable(folder):
    """The text of every page, source and notebook, with no markup and no spaces."""
    paths = [p for p in folder.rglob("*") if p.suffix in {".html", ".md", ".ipynb", ".csv"}]
    texts = []
    for path in paths:
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            text = "".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        elif path.suffix == ".html":
            text = html.unescape(re.sub(r"<[^>]*>", "", text))
        texts.append(text)
    return re.sub(r"\s", "", "".join(texts))


def search_terms(folder):
    index = (folder / "searchindex.js").read_text(encoding="utf-8")
    return set(json.loads(index[index.index("(") + 1 : -1])["terms"])


def missing(requirements, modules, lock, wheels):
    """What a browser could not install of `requirements`, or then import of `modules`."""
    python, abi = lock["info"]["python"], lock["info"]["abi_version"]
    machine = {"sys_platform": "emscripten", "platform_system": "Emscripten"}
    machine |= {"python_full_version": python, "python_version": python.rpartition(".")[0]}
    fits = {("py3", "any"), ("cp" + "".join(python.split(".")[:2]), f"pyemscripten_{abi}_wasm32")}
    listed = {canonicalize_name(name): entry for name, entry in lock["packages"].items()}
    supplied = {}
    for wheel in wheels:
        name, _, _, tags = parse_wheel_filename(wheel.name)
        if any((tag.interpreter, tag.platform) in fits for tag in tags):
            supplied[name] = zipfile.Path(wheel)

    # Pyodide loads a library of its own list as soon as a cell imports it.
    importable = {module for entry in listed.values() for module in entry["imports"]}
    importable |= {"js", "piplite", "pyodide", *sys.stdlib_module_names}
    absent, wanted = [], list(map(Requirement, requirements))
    for requirement in wanted:  # which grows
        name, version = canonicalize_name(requirement.name), None
        if name in listed:
            version = listed[name]["version"]
        elif name in supplied:
            parts = list(supplied[name].iterdir())
            importable |= {part.name.removesuffix(".py") for part in parts}
            found = PathDistribution(next(p for p in parts if p.name.endswith(".dist-info")))
            version, extras = found.version, requirement.extras or {""}
            for need in map(Requirement, found.requires or []):
                if not need.marker or any(
                    need.marker.evaluate(machine | {"extra": e}) for e in extras
                ):
                    if need not in wanted:
                        wanted.append(need)
        if version is None or version not in requirement.specifier:
            absent.append(name)
    return absent + sorted(set(modules) - importable)


def wheels_of(site):
    libraries = [path for path in site.glob("lite/pypi/*.whl") if "icefish" not in path.name]
    return [*libraries, site / "lite/pypi" / wheel_name()]
