"""Any page prints whole from the browser, as the reader left it."""

import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
from fixtures import lacking
from measures import PRINT_FAULTS
from playwright.sync_api import Page

#: A4 is narrower than Letter. This is its width within the margins, in pixels.
A4_WIDTH = 680

#: While the page loads, since each fold that opens later has the whole page measured again.
OPEN_EVERY_FOLD = """addEventListener('DOMContentLoaded', () => {
  document.querySelectorAll('.toggle').forEach(fold => fold.classList.remove('toggle-hidden'));
  document.querySelectorAll('details').forEach(fold => fold.open = true) })"""

#: What a reader could notice of the page on screen.
ON_SCREEN = """() => ({
  theme: {...document.documentElement.dataset},
  stored: {...localStorage},
  height: document.documentElement.scrollHeight,
  text: document.querySelector('article').innerText,
  folds: [...document.querySelectorAll('details, .toggle')].map(f => f.open ?? f.className),
})"""


def open_in_the_dark(page: Page, address: str) -> None:
    """As a reader who chose the dark theme. One that only follows the system's is printed light."""
    page.add_init_script("localStorage.setItem('mode', 'dark')")
    page.emulate_media(reduced_motion="reduce")
    page.goto(address)
    page.wait_for_selector("html[data-icefish=ready][data-theme=dark]")


def letters(text: str) -> str:
    """Text as it can be compared, however its lines were broken."""
    return re.sub(r"[^a-z0-9=]", "", unicodedata.normalize("NFKC", text).lower())


def test_a_page_fits_the_paper_in_dark_ink(page: Page, base: str, name: str) -> None:
    page.set_viewport_size({"width": A4_WIDTH, "height": 1000})
    page.add_init_script(OPEN_EVERY_FOLD)
    open_in_the_dark(page, f"{base}book/{name}.html")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which emulation does not send
    page.emulate_media(media="print")
    faults = page.evaluate(PRINT_FAULTS)
    assert not faults, "\n".join(faults[:20])


@pytest.mark.parametrize("asked_for", [set()], ids=["offline"])
def test_a_chapter_is_printed_as_the_reader_left_it(
    page: Page, base: str, site: Path, tmp_path: Path
) -> None:
    if not shutil.which("pdftotext"):
        lacking("install poppler-utils, to read a PDF")
    if not (site / "book/disc.html").exists():
        pytest.skip("this book lacks the chapter on the disc")
    open_in_the_dark(page, f"{base}book/disc.html")
    shut, *solutions = page.locator(".solution.dropdown").all()
    for solution in solutions:
        solution.locator("> .admonition-title").dispatch_event("click")
    slider = page.locator(".icefish-frames:visible").first
    slider.get_by_role("slider").press("End")
    slider.locator("img:visible").evaluate("image => image.decode()")
    before = page.evaluate(ON_SCREEN)

    page.pdf(path=tmp_path / "page.pdf", format="Letter")
    command = ["pdftotext", "-raw", str(tmp_path / "page.pdf"), "-"]
    printed = letters(subprocess.check_output(command, encoding="utf-8"))

    assert page.evaluate(ON_SCREEN) == before
    code = "\n".join(page.locator("article pre:visible").all_inner_texts())
    assert not [line for line in code.splitlines() if letters(line) not in printed]
    kept_shut = shut.locator("p:not(.admonition-title)").evaluate_all(
        "all => all.flatMap(p => [...p.childNodes].map(node => node.nodeValue ?? ''))"
    )
    assert letters(max(kept_shut, key=len)) not in printed
    label, value = slider.locator("label").inner_text(), slider.locator("b").inner_text()
    assert letters(f"{label} = {value}") in printed
    for words in ["Show code cell", "Click to", "scroll sideways", "Run in your browser"]:
        assert letters(words) not in printed
