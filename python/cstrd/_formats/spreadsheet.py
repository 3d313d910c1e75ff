"""CSV that a spreadsheet opens as it was meant, and tables of widths as a spreadsheet saved them."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats, Table
from .._measure.series import MAX_YEARS, Series, span_of, trimmed
from .._measure.table import degrees_name
from .entries import Entry
from .table import Row, read_table
from .table import Table as Sheet

YEAR_TITLES = ("year", "years", "yr", "age_CE")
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


def by_year_bytes(entries: list[Entry]) -> bytes:
    """Return a row for each year and a column of millimetres for each series, as dplR and dplPy read it."""
    spans = [span_of(one.series) for one in entries]
    years = range(min(span.start for span in spans), max(span.stop for span in spans))
    columns = [
        dict(zip(span, one.series.widths.round(DECIMALS).tolist(), strict=True))
        for span, one in zip(spans, entries, strict=True)
    ]
    names = [
        one.source.name
        + ("" if one.angle is None else f"_{degrees_name(one.angle)}")
        + (one.part and f"_{one.part}")
        for one in entries
    ]
    return csv_bytes(["Year", *names], ([year, *(column.get(year) for column in columns)] for year in years))


def _rounded(column: str, value: object) -> object:
    if not isinstance(value, float) or math.isnan(value):
        return value
    return int(value) if column in ("year", "years_to_pith") else round(value, DECIMALS)


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, str) and (
        value.lstrip().startswith(FORMULA_STARTS) or value.startswith(("\t", "\r"))
    ):
        return "'" + value
    return value


def read_widths(path: Path) -> Iterator[Series]:
    """Read a column a series, or the table of `measure`."""
    try:
        table = read_table(path, known=(*YEAR_TITLES, "width_mm", "width_px"))
    except InputError as error:
        # R leaves the column of its row names untitled.
        try:
            table = read_table(path, known=("",))
        except InputError:
            raise error from None
        if table.header[0]:
            raise
    # No ring is a metre wide, so 1,204 has decimals.
    commas = any("," in cell for row in table.rows for cell in row.cells)
    table = replace(table, decimal_mark=table.decimal_mark or ("," if commas else "."))
    return _long(table) if {"disc", "ring"} <= set(table.header) else _wide(table)


def _wide(table: Sheet) -> Iterator[Series]:
    years_at = table.column(*YEAR_TITLES) or 0
    rows = _by_number(table, table.rows, years_at)
    for column, title in enumerate(table.header):
        # A column of remarks has no cell that starts like a number.
        numeric = any(re.match(r"\W*\d", row.cells[column]) for row in rows.values())
        if column != years_at and (title or column) and numeric:
            widths = _widths(table, rows, column)
            yield from trimmed(_unescaped(title) or f"column {column + 1}", widths, max(rows))


def _long(table: Sheet) -> Iterator[Series]:
    if (column := table.column("width_mm")) is None:
        raise InputError(f"{table.path} has no column width_mm; measure the discs with a scale")
    for name, group in groupby(table.rows, lambda row: row.cells[table.header.index("disc")]):
        rows = _by_number(table, group, table.header.index("ring"))
        year = table.number(rows[max(rows)], table.column("year"))
        yield Series(_unescaped(name), _widths(table, rows, column), None if year is None else round(year))


def _by_number(table: Sheet, rows: Iterable[Row], column: int) -> dict[int, Row]:
    numbered: dict[int, Row] = {}
    for row in rows:
        number = table.number(row, column)
        if number is None or not number.is_integer() or abs(number) > MAX_YEARS:
            raise table.error(row, f"expected a year, not {row.cells[column]!r:.40}")
        if numbered.setdefault(int(number), row) is not row:
            raise table.error(row, f"{number:.0f} is also on line {numbered[int(number)].line}")
    return numbered


def _widths(table: Sheet, rows: dict[int, Row], column: int) -> Floats:
    first = min(rows)
    widths = np.full(max(rows) - first + 1, np.nan)
    for number, row in rows.items():
        if row.cells[column] and (width := table.number(row, column)) is not None:
            if not 0 <= width < math.inf:
                raise table.error(row, f"{table.header[column]} has a width of {width:g}")
            widths[number - first] = width
    return widths


def _unescaped(name: str) -> str:
    text = name.encode(errors="replace").decode()
    return text[1:] if _cell(text[1:]) == text else text
