"""From HTML back to Markdown, for the PDF and for the notebooks."""

import html
from typing import Any

from bs4 import Tag
from markdownify import MarkdownConverter

#: Carries a cell's place through the HTML. It is followed by what stands there, and by its index.
MARK = "icefishcell"


class _Converter(MarkdownConverter):
    def convert_img(self, element: Tag, *context: object, **more: object) -> str:
        """Markdown has no way to give an image's size, so an image stays HTML."""
        return str(element)

    def convert_details(self, element: Tag, text: str, **more: object) -> str:
        """Nor can it fold. The blank lines let Jupyter read what is inside as Markdown."""
        return f"\n\n<details>\n{text.strip()}\n\n</details>\n\n"

    def convert_summary(self, element: Tag, text: str, **more: object) -> str:
        return f"<summary><b>{html.escape(' '.join(element.text.split()))}</b></summary>\n\n"


def html_to_markdown(markup: str, escape: bool = True) -> str:
    """Without `escape`, a * or _ in the text is left to be read as Markdown or in a formula."""
    options: dict[str, Any] = dict(heading_style="ATX", bullets="-", table_infer_header=True)
    return _Converter(**options, escape_asterisks=escape, escape_underscores=escape).convert(markup)
