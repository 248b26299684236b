"""A search leads to the section that it names, and quotes what the reader will find there."""

from pathlib import Path

import pytest
from playwright.sync_api import Page, expect


@pytest.fixture
def asked_for() -> set[str]:
    return set()


@pytest.mark.parametrize(
    ("query", "stem", "heading"),
    [
        ("Bond number", "introduction", "The Bond number"),
        ("bond numbers", "introduction", "The Bond number"),
        ("Hocking's law", "contact-line", "Hocking’s law"),
        ("energy balance", "contact-line", "The energy balance"),
    ],
)
def test_a_search_finds_a_section_first(
    page: Page, base: str, site: Path, query: str, stem: str, heading: str
) -> None:
    if not (site / f"book/{stem}.html").exists():
        pytest.skip("this book lacks that chapter")
    page.goto(f"{base}search.html?q={query}")
    first = page.locator("ul.search > li > a").first
    assert first.inner_text().endswith(f"> {heading}")
    assert f"book/{stem}.html#" in first.evaluate("link => link.href")


def test_a_result_quotes_only_the_article(page: Page, base: str, site: Path) -> None:
    if not (site / "book/model.html").exists():
        pytest.skip("this book lacks the chapter on the model")
    page.goto(f"{base}search.html?q=Hocking")  # in a heading, and so in a list of contents
    expect(page.locator(".search-summary")).to_contain_text("Search finished", timeout=30_000)
    quotes = page.locator("ul.search p.context")
    pages = page.locator("ul.search > li:not(:has(> span))")  # the rest are names in the API
    expect(quotes).to_have_count(pages.count(), timeout=30_000)
    for quote in quotes.all_text_contents():
        assert "Contents" not in quote and "Show code cell" not in quote

    # Whatever the query, a quotation is cut from this text.
    html = (site / "book/model.html").read_text(encoding="utf-8")
    text = page.evaluate("html => Search.htmlToText(html)", html)
    assert text.split()[:3] == ["2.", "The", "model"] and "Contents" not in text
