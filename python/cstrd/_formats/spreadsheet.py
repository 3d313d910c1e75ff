"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from .._base.types import Table
from .._measure.series import Series
from .._measure.table import degrees_name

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


def by_year_bytes(series: list[Series]) -> bytes:
    """Return a row for each year and a column of millimetres for each series, as dplR and dplPy read it."""
    years = range(min(one.years.start for one in series), max(one.years.stop for one in series))
    columns = [dict(zip(one.years, one.widths.round(DECIMALS).tolist(), strict=True)) for one in series]
    names = [one.disc.name + ("" if one.angle is None else f"_{degrees_name(one.angle)}") for one in series]
    return csv_bytes(["Year", *names], ([year, *(column.get(year) for column in columns)] for year in years))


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
