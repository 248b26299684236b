"""Leave words where a link's target or an image is missing. Sphinx has already warned of it."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

logger = logging.getLogger(__name__)
#: The kinds of image that XeLaTeX can set.
_PRINTABLE = (".pdf", ".png", ".jpg", ".jpeg")


class Unlink(SphinxPostTransform):
    """Replace each dead link by its text, and each missing image by its description."""

    default_priority = 300  # after references are resolved, and images converted

    def run(self, **options: Any) -> None:
        self._replace_links()
        self._replace_images()

    def _replace_links(self) -> None:
        ids = set()
        for node in self.document.findall(nodes.Element):
            ids.update(node["ids"])
        for link in list(self.document.findall(nodes.reference)):
            if "refid" in link and not link.get("internal") and link["refid"] not in ids:
                link.parent.replace(link, link.children)

    def _replace_images(self) -> None:
        in_print = self.app.builder.format == "latex"
        for image in list(self.document.findall(nodes.image)):
            if self._can_show(image, in_print):
                continue
            if in_print:
                logger.warning("The PDF lacks an image, and has its description.", location=image)
            words = nodes.emphasis("", f"[{image.get('alt') or 'An image'}]")
            if isinstance(image.parent, nodes.TextElement):
                image.parent.replace(image, words)
            else:
                image.parent.replace(image, nodes.paragraph("", "", words))

    def _can_show(self, image: nodes.image, in_print: bool) -> bool:
        if "?" in image["candidates"]:  # Sphinx's mark for an address, which a browser can load
            return not in_print
        for name in image["candidates"].values():
            file = Path(self.env.srcdir, name)
            if file.is_file() and (not in_print or file.suffix.lower() in _PRINTABLE):
                return True
        return False
