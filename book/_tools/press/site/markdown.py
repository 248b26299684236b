"""From HTML back to Markdown, for the PDF and for the notebooks."""

import html
from typing import Any

from bs4 import Tag
from markdownify import MarkdownConverter

#: Carries a cell's place through the HTML. It is followed by what stands there, and by its index.
MARK = "icefishcell"
#: Markdown as the chapters write it.
_STYLE: dict[str, Any] = {"heading_style": "ATX", "bullets": "-", "table_infer_header": True}


class _Converter(MarkdownConverter):
    def convert_img(self, element: Tag, *context: object, **more: object) -> str:
        """Markdown has no way to give an image's size, so an image stays HTML."""
        return str(element)

    def convert_details(self, element: Tag, text: str, **more: object) -> str:
        """Nor can it fold. The blank lines let Jupyter read what is inside as Markdown."""
        return f"\n\n<details>\n{text.strip()}\n\n</details>\n\n"

    def convert_summary(self, element: Tag, text: str, **more: object) -> str:
        return f"<summary><b>{html.escape(' '.join(element.text.split()))}</b></summary>\n\n"


class _PrintConverter(_Converter):
    """Paper cannot fold, so it shows a summary in bold, and then all that is under it."""

    def convert_details(self, element: Tag, text: str, **more: object) -> str:
        return f"\n\n{text.strip()}\n\n"

    def convert_summary(self, element: Tag, text: str, **more: object) -> str:
        words = " ".join(element.text.split())
        return f"\n\n<b>{words}</b>\n\n" if words else ""


def html_to_markdown(markup: str) -> str:
    """Markdown for a notebook."""
    return _Converter(**_STYLE, escape_asterisks=True, escape_underscores=True).convert(markup)


def html_for_print(markup: str) -> str:
    """Markdown for the PDF. A * or _ in the text is left to be read as Markdown or in a formula."""
    converter = _PrintConverter(**_STYLE, escape_asterisks=False, escape_underscores=False)
    return converter.convert(markup)
