"""The paper's items, as a reader of the site finds them."""

import pytest
from fixtures import ROOT
from press.pages.contents import listed
from press.paper import items

PAGES = {item: page for page in listed(ROOT) for item in items.cells_of_items(page)}


@pytest.fixture
def asked_for():
    return set()


@pytest.mark.parametrize("item", sorted(PAGES))
def test_a_search_finds_an_item_first(page, base, item):
    page.goto(f"{base}search.html?q={items.title(item)}")
    first = page.locator("ul.search > li > a").first
    address = first.evaluate("link => link.href")
    assert address.endswith(f"/{PAGES[item].path.stem}.html#paper-{item}")


def test_an_appendix_numbers_its_figures_with_its_letter(page, base):
    if "figure-8" not in PAGES:
        pytest.skip("this book lacks the paper's Figure 8")
    page.goto(f"{base}book/appendix-c.html")
    assert page.locator("#fig-zeros .caption-number").inner_text().strip() == "Fig. C.1"
