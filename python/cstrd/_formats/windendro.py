"""WinDENDRO's text files: a row for each path and each kind of measurement, with tabs between the cells.

The `RINGWIDTH` rows are read, which may start at the pith or at the bark. A series has its tree's name, or
`tree-path` where a tree has several paths. A last year of 0 means undated.
"""

import csv
import math
import re
from collections import Counter

import numpy as np

from .._measure.series import Series
from .dos import Lines
from .reading import Found, Reading, decimal, whole

NAME, PATH, LAST_YEAR, COUNT, KIND = 0, 1, 3, 9, 10
# Where line 1 states a setting, the one that we read, and what the others mean.
_SETTINGS = (
    (2, "R", "has its series in columns, not in rows"),
    (5, "I", "holds cumulative widths"),
    (6, "N", "includes the bark"),
)


def _separator(lines: Lines) -> str | None:
    """A spreadsheet may have saved the file with another than the tab."""
    starts = (re.match(r' *"?WINDENDRO"? *([\t,;])', line, re.IGNORECASE) for _, line in lines[:5])
    return next((start[1] for start in starts if start), None)


def fits(lines: Lines) -> bool:
    return _separator(lines) is not None


def loads(lines: Lines, reading: Reading) -> Found:
    rows: list[tuple[int, list[str], tuple[int, bool]]] = []
    layout, separator = None, _separator(lines) or "\t"
    for number, line in lines:
        try:
            quoted = line.split("\t") if separator == "\t" else next(csv.reader([line], delimiter=separator))
        except csv.Error as error:
            raise reading.error(number, str(error)) from None
        cells = [cell.strip().strip('"') for cell in quoted]
        cells += [""] * (KIND + 1 - len(cells))
        kind = cells[KIND].upper()
        # The first two lines come again where files were joined.
        if cells[0].upper() == "WINDENDRO":
            layout = _layout(number, cells, reading)
        elif layout and kind == "RINGWIDTH":
            rows.append((number, cells, layout))
        elif kind != "DATATYPE" and not (layout and not rows and whole(cells[LAST_YEAR]) is None and kind):
            reading.note(number, "this is no row of ring widths, and is passed over")
    paths = Counter(name for name, _ in {(cells[NAME], cells[PATH]) for _, cells, _ in rows})
    for count, (number, cells, (first, from_bark)) in enumerate(rows, 1):
        name = f"{cells[NAME]}-{cells[PATH]}" if paths[cells[NAME]] > 1 and cells[PATH] else cells[NAME]
        name = reading.named(name, number, count)
        with reading.one_series(name, number):
            widths = _widths(number, cells, first, reading)
            if (last_year := whole(cells[LAST_YEAR] or "0")) is None:
                raise reading.error(number, f"expected a last year, not {cells[LAST_YEAR]!r:.40}")
            if widths:
                yield number, Series(name, np.array(widths[::-1] if from_bark else widths), last_year or None)
            else:
                reading.note(number, f"{name} has no widths, and is passed over")


def _layout(number: int, cells: list[str], reading: Reading) -> tuple[int, bool]:
    """Return the position of a row's first value, and whether that is at the bark."""
    for place, wanted, otherwise in _SETTINGS:
        if cells[place].upper() != wanted:
            cause = f"{cells[place]!r:.20} in place of {wanted} says that the file {otherwise}"
            raise reading.error(number, f"{cause}; save it from WinDENDRO with that setting changed")
    column, direction = whole(cells[3]), cells[4].upper()
    if column is None or column <= KIND + 1 or direction not in ("P", "B"):
        raise reading.error(number, f"expected the first value's column, then P or B: {cells[3:5]!r:.60}")
    return column - 1, direction == "B"


def _widths(number: int, cells: list[str], first: int, reading: Reading) -> list[float]:
    count = whole(cells[COUNT])
    if count is None or count < 0:
        raise reading.error(number, f"expected a number of rings, not {cells[COUNT]!r:.40}")
    widths = [width for width in map(decimal, cells[first : first + count]) if width is not None]
    if len(widths) < count:
        raise reading.error(
            number, f"expected {count} widths from column {first + 1}, but found {len(widths)}"
        )
    if any(decimal(cell) is not None for cell in cells[first + count : first + count + 1]):
        reading.note(number, "numbers after the counted widths are passed over")
    if any(width < 0 for width in widths):
        reading.note(number, "a negative value is read as an unknown width")
    return [math.nan if width < 0 else width for width in widths]
