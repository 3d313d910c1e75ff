"""CSV that a spreadsheet opens as it was meant.

It has commas, decimal points, four decimals, and blanks for what is unknown. It is UTF-8, with a byte-order
mark only if it is not plain ASCII. Text that starts with `=`, `+`, `-` or `@` gets a leading `'`, so that no
spreadsheet runs it. In a table by year, `#` and `'` in a title become `_`, since dplR fails on them, and a
repeated title gets a number.
"""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence

from .._base.types import Table
from .._measure.series import span_of
from .._measure.table import degrees_name
from .entries import Entry
from .table import column_key

YEAR_TITLES = (
    *("year", "years", "yr", "age_CE", "age_AD", "year_CE", "year_AD", "calendar_year"),
    *("Jahr", "Jahre", "año", "años", "ano", "anos", "anno", "année", "années", "annee", "jaar", "rok", "år"),
    *("vuosi", "год"),
)
# How many series a chronology has in each year, as dplR, dplPy and NOAA title it.
DEPTH_TITLES = ("samp.depth", "sample_depth", "numsamp", "num_samples", "n_samples")
FORMULA_STARTS = ("=", "+", "-", "@")
DECIMALS = 4


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Return a UTF-8 table in which None and NaN are blank, and text never runs as a formula."""
    text = io.StringIO()
    titles = [_cell(title) for title in header]
    # R reads the ' that keeps a title from running only within double quotes.
    csv.writer(text, quoting=csv.QUOTE_MINIMAL if titles == list(header) else csv.QUOTE_ALL).writerow(titles)
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    content = text.getvalue()
    # Excel needs the byte-order mark to read anything but ASCII; R keeps it in the first column's name.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def table_bytes(table: Table) -> bytes:
    """Return the table of `measure` as CSV, rounded to well below a pixel."""
    columns = [[_rounded(name, value) for value in column.tolist()] for name, column in table.items()]
    return csv_bytes(list(table), zip(*columns, strict=True))


def by_year_bytes(entries: list[Entry], titles: list[str]) -> bytes:
    """Return a row for each year and a column of millimetres for each series, as dplR and dplPy read it."""
    spans = [span_of(one.series) for one in entries]
    years = range(min(span.start for span in spans), max(span.stop for span in spans))
    columns = [
        dict(zip(span, one.series.widths.round(DECIMALS).tolist(), strict=True))
        for span, one in zip(spans, entries, strict=True)
    ]
    return csv_bytes(["Year", *titles], ([year, *(column.get(year) for column in columns)] for year in years))


def full_name(entry: Entry) -> str:
    angle = "" if entry.angle is None else f"_{degrees_name(entry.angle)}"
    return entry.source.name + angle + (entry.part and f"_{entry.part}")


def column_titles(names: list[str]) -> list[str]:
    """Return a distinct title for each name, that dplR reads: R takes # for a comment and ' for a quote."""
    cleaned = [re.sub(r"""[#'"\x00-\x1f]""", "_", name.strip()) or "_" for name in names]
    reserved = {column_key(title) for title in (*YEAR_TITLES, *DEPTH_TITLES, "ring")}
    # A name that needs no change has the first claim to itself.
    owners = {name: index for index, name in reversed(list(enumerate(names))) if name == cleaned[index]}
    titles, taken, count = [], set(owners), itertools.count(2)
    for index, title in enumerate(cleaned):
        if (title in taken and owners.get(title) != index) or column_key(title) in reserved:
            title = next(other for n in count if (other := f"{cleaned[index]}_{n}") not in taken)
        taken.add(title)
        titles.append(title)
    return titles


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


def unescaped(name: str) -> str:
    """Undo what keeps a cell from running as a formula."""
    return name[1:] if _cell(name[1:]) == name else name
