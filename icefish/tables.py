"""Tables that read well in a terminal, in Jupyter and in print, and download as CSV."""

import base64
import csv
import html
import io
import math
import numbers
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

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
#: A spreadsheet takes a cell that starts with one of these for a formula, unless it is a number.
_FORMULA_SIGNS = ("=", "+", "-", "@")
_SIGNED_NUMBER = re.compile(r"[+-]((\d[\d,]*\.?\d*|\.\d+)(e[+-]?\d+)?%?|inf)", re.IGNORECASE)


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
    >>> scientific(math.inf)
    '∞'
    """
    written = f"{value:.{digits - 1}e}"
    if "e" not in written:  # infinity and NaN have no exponent
        return str(float(value)).replace("inf", "∞")
    mantissa, exponent = written.split("e")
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


def _columns(header: list[Any], names: list[Any]) -> list[int]:
    """Which of the columns called `names` goes under each title of the `header`."""
    if header == names:  # even if a name is repeated
        return list(range(len(names)))
    if all(title in names for title in header):
        return [names.index(title) for title in header]
    # Otherwise the header renames the columns, and a title that it keeps must stay in its place.
    is_moved = any(title in names and title != name for title, name in zip(header, names))
    if len(header) != len(names) or is_moved:
        raise ValueError(
            f"header must choose among the columns {names!r:.200}, or give a title to each in "
            f"that order; got {header!r:.200}"
        )
    return list(range(len(names)))


def _rows_of_columns(header: list[Any], columns: Mapping[Any, Any]) -> list[list[object]]:
    """The rows of a dict that has a column for each title."""
    chosen: list[Any] = []
    for title in header:
        column = columns.get(title)
        if isinstance(column, str) or not np.iterable(column):
            raise ValueError(
                f"rows must have a list of values for each title if it is a dict, and has none for "
                f"{title!r}; for a row of each key and its value, give rows.items()"
            )
        chosen.append(column)
    if chosen and all(isinstance(column, Mapping) for column in chosen):  # DataFrame.to_dict()
        keys = dict.fromkeys(key for column in chosen for key in column)
        return [[column.get(key) for column in chosen] for key in keys]
    chosen = [list(column) for column in chosen]
    if len({len(column) for column in chosen}) > 1:
        raise ValueError("rows must have columns of one length if it is a dict")
    return [list(row) for row in zip(*chosen)]


def _has_rows_as_keys(rows: Mapping[Any, Any], header: list[Any]) -> bool:
    """Whether a dict is keyed by whole rows, as a Counter of pairs is, or of single letters."""
    if any(key in header for key in rows):
        return False
    for key in rows:
        if not np.iterable(key) or (isinstance(key, str) and len(key) > 1):
            return False
    return True


def _read_rows(header: list[Any], rows: Any) -> list[list[object]]:
    """The values, in the header's order. A loop over a data frame or a dict gives only names."""
    if hasattr(rows, "columns") and hasattr(rows, "itertuples"):  # a data frame of pandas
        columns = _columns(header, list(rows.columns))
        return [[row[i] for i in columns] for row in rows.itertuples(index=False, name=None)]
    if isinstance(rows, Mapping) and not _has_rows_as_keys(rows, header):
        return _rows_of_columns(header, rows)

    values: list[list[object]] = []
    keys: list[Any] = []
    for row in rows:
        if not isinstance(row, Mapping):
            values.append(list(row))
            continue
        if not keys:  # the first dict settles the order for all
            names = list(row)
            keys = [names[i] for i in _columns(header, names)]
        if missing := [key for key in keys if key not in row]:
            raise ValueError(f"rows must have the same keys; row {len(values) + 1} lacks {missing}")
        values.append([row[key] for key in keys])
    return values


def _shown(value: object, spec: str) -> str:
    """The text of one cell. The format `spec` applies only to floats, real or complex."""
    if type(value) is np.ndarray and value.ndim == 0:
        value = value[()]
    if isinstance(value, float | np.floating) and value == math.inf:
        return "∞"
    if isinstance(value, float | complex):
        return format(value, spec)
    if isinstance(value, np.inexact) and spec:  # float32 and the like
        try:
            return format(value, spec)
        except ValueError:  # the column's format is one for ints or text
            return str(value)
    return "–" if value is None else str(value)


def _for_spreadsheet(value: object) -> object:
    """`value`, after an apostrophe if it is text that a spreadsheet would take for a formula."""
    if isinstance(value, numbers.Number):
        return value
    text = str(value).strip()
    is_lone_sign = len(text) == 1
    if text.startswith(_FORMULA_SIGNS) and not is_lone_sign and not _SIGNED_NUMBER.fullmatch(text):
        return f"'{value}"
    return value


class Table:
    """Rows of values under a header.

    Parameters
    ----------
    header : sequence
        The column titles.
    rows : iterable of iterables
        The values. Strings and ints show as they are, and None as a dash. A pandas ``DataFrame``
        (without its index), a list of dicts or a `Sweep` will do too. Then `header` either chooses
        columns by name, or gives a title to each in order. From a dict of columns it chooses.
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
        header: Iterable[object],
        rows: Iterable[Iterable[object]] | Mapping[Any, Iterable[object]],
        formats: str | Sequence[str] = ".6g",
        title: str = "",
        name: str = "",
    ) -> None:
        self.header: list[Any] = list(header)
        self.rows = _read_rows(self.header, rows)
        width = len(self.header)
        self.formats = [formats] * width if isinstance(formats, str) else list(formats)
        self.title, self.name = title, name
        if {len(self.formats), *map(len, self.rows)} != {width}:
            raise ValueError(f"rows and formats must have {width} entries, as header has")

    def _cells(self) -> list[list[str]]:
        titles = [_shown(title, "") for title in self.header]
        return [titles, *(list(map(_shown, row, self.formats)) for row in self.rows)]

    def csv(self) -> str:
        """The table as CSV, with every digit of every value.

        Text that a spreadsheet would take for a formula, such as ``=A1`` or ``-ve mode``, is
        written after an apostrophe, which keeps it text.
        """
        stream = io.StringIO()
        writer = csv.writer(stream)
        for row in [self.header, *self.rows]:
            writer.writerow([_for_spreadsheet(value) for value in row])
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
