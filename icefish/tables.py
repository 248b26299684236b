"""Tables that read well in a terminal, in Jupyter and in print, and download as CSV."""

import base64
import csv
import html
import io
from collections.abc import Iterable, Sequence
from typing import Any

__all__ = ["Table"]


def data_url(content: bytes, mime: str) -> str:
    """Embed a file in a URL, so that a notebook's output needs no file beside it."""
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"


def download_link(content: bytes, mime: str, filename: str) -> str:
    """An HTML link that saves `content` as `filename`."""
    name = html.escape(filename)
    href = data_url(content, mime)
    return f'<a class="icefish-download" download="{name}" href="{href}">Download {name}</a>'


class Table:
    """Rows of values under a header.

    Parameters
    ----------
    header : sequence of str
        The column titles.
    rows : iterable of iterables
        The values. Strings and ints show as they are, and None as a dash.
    formats : str or sequence of str
        How to show floats: one format for the table, or one for each column.
    title : str
        A caption.
    name : str
        If given, the HTML form links to ``name.csv``, which has the values at full precision.

    Examples
    --------
    >>> Table(["Bo", "λ"], [(1, 12.42451), (10, 3.77583)], ".2f")
    Bo      λ
     1  12.42
    10   3.78
    """

    def __init__(
        self,
        header: Sequence[str],
        rows: Iterable[Iterable[Any]],
        formats: str | Sequence[str] = ".6g",
        title: str = "",
        name: str = "",
    ) -> None:
        self.header, self.rows = list(header), [list(row) for row in rows]
        self.formats = [formats] * len(header) if isinstance(formats, str) else list(formats)
        self.title, self.name = title, name
        if any(len(row) != len(header) for row in [*self.rows, self.formats]):
            raise ValueError(f"rows and formats must have {len(header)} entries, as header has")

    def _cells(self) -> list[list[str]]:
        def text(value: Any, spec: str) -> str:
            if isinstance(value, float | complex):
                return format(value, spec)
            return "–" if value is None else str(value)

        return [self.header, *(list(map(text, row, self.formats)) for row in self.rows)]

    def csv(self) -> str:
        """The table as CSV, with every digit of every value."""
        stream = io.StringIO()
        csv.writer(stream).writerows([self.header, *self.rows])
        return stream.getvalue()

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([self.title, *lines] if self.title else lines)

    def _repr_markdown_(self) -> str:
        head, *body = ([cell.replace("|", r"\|") for cell in row] for row in self._cells())
        lines = ["|" + "|".join(row) + "|" for row in [head, ["--:"] * len(head), *body]]
        return "\n".join([self.title.replace("*", r"\*"), "", *lines])

    def _repr_html_(self) -> str:
        def line(tag: str, row: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in row) + "</tr>"

        head, *body = self._cells()
        title = f'<p class="icefish-title">{html.escape(self.title)}</p>' if self.title else ""
        # The byte-order mark makes spreadsheets read the Greek letters as UTF-8.
        content = self.csv().encode("utf-8-sig")
        link = download_link(content, "text/csv", f"{self.name}.csv") if self.name else ""
        return (
            f'{title}<div class="icefish-table" style="overflow-x:auto"><table>'
            f"<thead>{line('th', head)}</thead>"
            f"<tbody>{''.join(line('td', row) for row in body)}</tbody></table></div>{link}"
        )


class Tabular:
    """A result that shows itself as its `table`."""

    def table(self) -> Table:
        """The result as rows and columns."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()
