"""One reading of a page: its prose, its code and its files."""
