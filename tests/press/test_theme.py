"""The theme's headings, and its buttons for repositories and launch services."""

from unittest.mock import Mock

import pytest
from bs4 import BeautifulSoup
from jupyter_book.config import get_final_config
from press import notes
from press.site.theme import set_buttons
from sphinx.config import Config

REPOSITORY = "https://github.com/teacher/course"
LAUNCH = {"binderhub_url": "https://mybinder.org", "colab_url": "https://colab.research.google.com"}
KERNEL = "---\nkernelspec: {display_name: Python 3, language: python, name: python3}\n---\n"
HEADINGS = "\n\n".join(f"{'#' * level} Level {level}" for level in range(1, 7))
OPTIONS = f"""\
    html_theme_options:
      repository_url: {REPOSITORY}
      launch_buttons: {LAUNCH | {"thebe": True}}
      use_repository_button: true
      use_issues_button: true
      use_edit_page_button: true
      use_source_button: true
      github_url: {REPOSITORY}
      icon_links: [{{name: Code, url: "{REPOSITORY}", icon: fa-brands fa-github}}]
"""


def with_every_button(book):
    book.edit("_config.yml", "    html_theme_options:\n", OPTIONS)
    book.write("book/levels.md", f"{KERNEL}{HEADINGS}\n\n```{{code-cell}}\nx = 1\n```\n")
    book.contents("levels")
    return [book.built("preview"), book.built("student")]


@pytest.fixture(scope="module")
def book(once):
    return once(with_every_button)


@pytest.mark.parametrize("width", [375, 1400])
def test_no_heading_is_larger_than_one_of_a_higher_level(book, browser, serve, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto(f"{serve(book.root / '_build/html')}book/levels.html")
    size = "heading => parseFloat(getComputedStyle(heading).fontSize)"
    sizes = [page.locator(f".bd-article section > h{n}").evaluate(size) for n in range(1, 7)]
    page.close()
    assert sizes == sorted(sizes, reverse=True) and sizes[2] > sizes[3]


def test_the_full_edition_launches_the_teachers_repository_and_has_no_thebe(book):
    page = BeautifulSoup(book.page("levels"), "html.parser")
    links = {link["href"] for link in page.select("a[href]")}
    assert "https://mybinder.org/v2/gh/teacher/course/master?urlpath=tree/book/levels.md" in links
    assert REPOSITORY in links and not page.select("[onclick*=Thebe]")
    assert "`launch_buttons: thebe`" in book.log[0] and "Run in your browser" in book.log[0]


def test_the_student_edition_leads_to_no_repository(book):
    page = book.page("levels", "student")
    for words in ("teacher/course", "executablebooks/jupyter-book", "mybinder", "colab", "Thebe"):
        assert words not in page
    for setting in ("launch_buttons", "use_issues_button", "use_source_button", "icon_links"):
        assert f"`{setting}`" in book.log[1]


def final(settings, student=False):
    """Sphinx's configuration for a _config.yml, once the buttons are set, and the notes on it."""
    values, _ = get_final_config(user_yaml=settings, cli_config={"latex_individualpages": False})
    config = Config(values)
    for name in ("html_theme_options", "comments_config"):
        config.add(name, {}, "html", ())
    config.add("icefish_student", student, "env", ())
    set_buttons(None, config)
    assert all(note.file == "_config.yml" for note in notes.notes)
    return config, " ".join(note.text for note in notes.notes)


@pytest.mark.parametrize("student", [False, True])
def test_a_book_that_asks_for_no_button_gets_no_note(student):
    config, said = final({"title": "Plain"}, student)
    assert not said and "executablebooks" not in str(config.html_theme_options)


@pytest.mark.parametrize(
    "settings",
    [
        {"launch_buttons": LAUNCH},
        {"launch_buttons": LAUNCH, "repository": {"url": ""}},
        {"sphinx": {"config": {"html_theme_options": {"use_issues_button": True}}}},
    ],
)
def test_without_a_repository_the_buttons_go_with_a_note(settings):
    config, said = final(settings)
    options = config.html_theme_options
    assert not options.get("launch_buttons") and not options.get("use_issues_button")
    assert "`repository`" in said


def test_students_get_none_of_jupyter_books_own_settings_for_a_repository():
    html = {"use_repository_button": True, "comments": {"utterances": {"repo": "teacher/course"}}}
    settings = {"repository": {"url": REPOSITORY}, "launch_buttons": LAUNCH, "html": html}
    config, said = final(settings, student=True)
    assert "teacher/course" not in f"{config.html_theme_options} {config.comments_config}"
    for setting in ("launch_buttons", "use_repository_button", "utterances"):
        assert f"`{setting}`" in said


@pytest.mark.parametrize(
    "settings, student, address",
    [
        ({"launch_buttons": LAUNCH}, False, "https://github.com/publisher/book"),
        ({"repository": {"url": REPOSITORY}}, False, REPOSITORY),
        ({}, True, None),
    ],
)
def test_the_publishers_repository_serves_if_none_is_given(monkeypatch, settings, student, address):
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    monkeypatch.setenv("GITHUB_REPOSITORY", "publisher/book")
    config, said = final(settings, student)
    assert config.html_theme_options.get("repository_url") == address and not said


def test_a_repository_of_an_unknown_kind_loses_its_buttons_and_stops_nothing():
    options = {"repository_url": "https://example.org/our/course", "use_issues_button": True}
    set_buttons(None, Mock(html_theme_options=options, icefish_student=False))
    assert not options and "`use_issues_button` is ignored" in str(notes.notes)
