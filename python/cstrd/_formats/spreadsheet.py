"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from .._base.types import Table

FORMULA_STARTS = ("=", "+", "-", "@")
DECIMALS = 4


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Return a UTF-8 table in which None and NaN are blank, and text never runs as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in (header, *rows))
    content = text.getvalue()
    # Excel needs the byte-order mark to read anything but ASCII; R keeps it in the first column's name.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def table_bytes(table: Table) -> bytes:
    """Return the table of `measure` as CSV, rounded to well below a pixel."""
    columns = [[_rounded(name, value) for value in column.tolist()] for name, column in table.items()]
    return csv_bytes(list(table), zip(*columns, strict=True))


def _rounded(column: str, value: object) -> object:
    if not isinstance(value, float) or math.isnan(value):
        return value
    return int(value) if column == "year" else round(value, DECIMALS)


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, str) and (
        value.lstrip().startswith(FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return "'" + value
    return value
