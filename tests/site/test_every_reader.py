"""Every page by keyboard, on a phone and in either theme, as axe-core and a ruler see it."""

from measures import AXE, CUT_LABELS, CUT_OFF, visit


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
