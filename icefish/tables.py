"""Tables that read well in a terminal, in Jupyter and in print, and download as CSV."""

import base64
import csv
import html
import io
import math
import sys
from collections.abc import Iterable, Sequence

__all__ = ["Table", "scientific"]

_SPELLED = str.maketrans(
    {
        "λ": "lambda",
        "ω": "omega",
        "α": "alpha",
        "ξ": "xi",
        "Γ": "Gamma",
        "∞": "inf",
        "₁": "1",
        "⋮": ":",
    }
)


def printable(text: str) -> str:
    """`text`, with its symbols spelled out if standard output cannot encode them."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:  # a legacy code page, as when output is redirected on Windows
        return text.translate(_SPELLED).encode(encoding, "backslashreplace").decode(encoding)
    return text


def scientific(value: float, digits: int = 1) -> str:
    """A number for prose, to so many significant `digits`.

    >>> scientific(2.3e-5)
    '2×10⁻⁵'
    """
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10" + str(int(exponent)).translate(
        str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    )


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
        rows: Iterable[Iterable[object]],
        formats: str | Sequence[str] = ".6g",
        title: str = "",
        name: str = "",
    ) -> None:
        self.header, self.rows = list(header), [list(row) for row in rows]
        self.formats = [formats] * len(header) if isinstance(formats, str) else list(formats)
        self.title, self.name = title, name
        if {len(self.formats), *map(len, self.rows)} != {len(header)}:
            raise ValueError(f"rows and formats must have {len(header)} entries, as header has")

    def _cells(self) -> list[list[str]]:
        def text(value: object, spec: str) -> str:
            if isinstance(value, float) and value == math.inf:
                return "∞"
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
        cells = [list(map(printable, row)) for row in self._cells()]
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([printable(self.title), *lines] if self.title else lines)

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
