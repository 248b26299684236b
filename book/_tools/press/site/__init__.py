"""What Sphinx makes of a page, on the site and in the PDF."""
