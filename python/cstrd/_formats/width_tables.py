"""Tables of widths: a row a year and a column a series, as in dplR and at NOAA, or the table of `measure`.

Widths are in mm, unless a row of units below the header says otherwise. Columns of remarks, a chronology's
sample depth, rows of remarks and a last row of totals are passed over. In NOAA's tables, the `#` lines give
the units and the code for no value, and names lose `_raw`.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from itertools import groupby, islice, pairwise

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats
from .._measure.series import MAX_YEARS, Series, trimmed
from .dos import Lines
from .reading import MAX_WIDTHS, Found, Reading, decimal, per_millimetre, split_lines, whole
from .spreadsheet import DEPTH_TITLES, YEAR_TITLES, unescaped
from .table import BLANKS, SEPARATORS, Row, Table, column_key, table_in_rows, table_in_text

# What programs write for no value, where a cell must hold a number.
MISSING_CODES = (-9.99, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999)
# Hardly any tree keeps up rings this wide, in mm.
MAX_USUAL_WIDTH = 50
TOTAL_TITLES = ("total", "sum", "mean", "average", "median", "summe", "mittel", "mittelwert", "media")
_YEAR_KEYS = frozenset(map(column_key, YEAR_TITLES))
_DEPTH_KEYS = frozenset(map(column_key, DEPTH_TITLES))


def fits(lines: Lines) -> bool:
    """Tell whether a line near the top, comments aside, is our header, or has the years at an end."""
    top = list(islice((line for _, line in lines if not _is_comment(line)), 10))
    titles = ([column_key(cell) for cell in re.split(f"[{SEPARATORS}]", line)] for line in top)
    return any(
        keys[1:] and (_YEAR_KEYS & {keys[0], keys[-1]} or "widthmm" in keys) for keys in titles
    ) or any(re.match(r'""[,;\t]', line) for line in top[:1])


def loads(text: str, reading: Reading) -> Found:
    lines = split_lines(text)
    top = _opening_comments(lines)
    body = "\n".join([""] * top + lines[top:])
    table = _table(partial(table_in_text, reading.path, body))
    start = table.line - 1 - "".join(table.header).count("\n")
    above = (n for n, line in enumerate(lines[top:start], top + 1) if line.strip(SEPARATORS + ' "'))
    return _series(table, above, "\n".join(lines[:top]), reading)


def loads_workbook(sheets: Iterable[tuple[str, list[Row]]], count: int, reading: Reading) -> Found:
    """Read the first sheet that has a column of years."""
    for title, rows in sheets:
        # A table need not start in the first column.
        margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
        lines = ["\t".join(row.cells) for row in rows]
        top = _opening_comments(lines)
        try:
            table = _table(partial(table_in_rows, reading.path, rows[top:]))
        except InputError:
            if count == 1 or fits(list(enumerate(lines))):
                raise
            reading.notes.clear()
            continue
        if count > 1:
            reading.note(table.line, f"only the sheet {title!r:.40} is read, of {count}")
        above = (row.line for row in rows[top:] if row.line < table.line)
        return _series(table, above, "\n".join(lines[:top]), reading)
    raise InputError(f"{reading.path} has no sheet with a column of years")


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith("#")


def _opening_comments(lines: list[str]) -> int:
    """Count the comments above the header. They may hold a title too, and NOAA's do."""
    count = next(
        (i for i, line in enumerate(lines) if line.strip(SEPARATORS + " ") and not _is_comment(line)), 0
    )
    # numpy writes the header itself as a comment.
    return count - 1 if count and re.match(r"\W*\d[^A-Za-z]", lines[count]) else count


def _table(find: Callable[[Collection[str]], Table]) -> Table:
    try:
        return find((*YEAR_TITLES, "width_mm", "width_px"))
    except InputError as error:
        # R leaves the column of its row names untitled.
        try:
            table = find(("",))
        except InputError:
            raise error from None
        if table.header[0]:
            raise
        return table


def _series(table: Table, above: Iterable[int], comments: str, reading: Reading) -> Found:
    for line in above:
        reading.note(line, "what stands above the header is passed over")
    # A title may be wrapped in its cell.
    table = replace(table, header=[_one_line(title) for title in table.header])
    keys = set(map(column_key, table.header))
    if "ring" in keys and keys & {"disc", "widthmm", "widthpx"}:
        return _long(table, reading)
    return _wide(table, comments, reading)


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _body(table: Table, column: int, reading: Reading) -> tuple[list[Row], list[float]]:
    """Return the rows without remarks and totals, and how many of each column's unit make a millimetre."""
    numbered = [index for index, row in enumerate(table.rows) if re.search(r"\d", row.cells[column])]
    rows, units = [], [1.0] * len(table.header)
    for index, row in enumerate(table.rows):
        is_below = bool(numbered) and index >= numbered[-1]
        is_total = is_below and any(column_key(cell) in TOTAL_TITLES for cell in row.cells[:1])
        is_remark = all(decimal(cell) is None for cell in row.cells) and not re.search(
            r"\d", row.cells[column]
        )
        if not (is_total or is_remark or (row.cells[0].startswith("# ") and not any(row.cells[1:]))):
            rows.append(row)
            continue
        stated = [per_millimetre(cell.strip("()[]")) for cell in row.cells]
        if any(stated) and not rows:
            units = [unit or 1.0 for unit in stated]
        else:
            reading.note(row.line, "this is no row of widths, and is passed over")
    return rows, units


def _wide(table: Table, comments: str, reading: Reading) -> Found:
    years_at = table.column(*YEAR_TITLES) or 0
    body, row_units = _body(table, years_at, reading)
    rows = _by_number(table, body, years_at, reading)
    if rows and (max(rows) - min(rows) + 1) * (len(table.header) - 1) > 20 * MAX_WIDTHS:
        raise InputError(f"{table.path} has too many years and series")
    # NOAA describes each column in a comment, whose fourth field is the unit.
    units = dict(re.findall(r"^## *(\S+)\s(?:[^,\n]*,){3}([^,\n]*)", comments, re.MULTILINE))
    missing = re.search(r"Missing[ _]Values?: *(\S+)", comments, re.IGNORECASE)
    is_noaa = bool(units) or column_key(table.header[years_at]).startswith("age")
    for column, title in enumerate(table.header):
        if column == years_at or not (title or column):
            continue
        name = unescaped(re.sub("(?i)[_ ]raw$", "", title) if is_noaa else title) or f"column {column + 1}"
        # A column of remarks has no cell that starts like a number.
        is_numeric = any(re.match(r"\W*\d", row.cells[column]) for row in rows.values())
        if not is_numeric or column_key(title) in _DEPTH_KEYS or column_key(title) in ("year", "years"):
            if title or any(row.cells[column] for row in rows.values()):
                reading.note(table.line, f"the column {name!r:.60} holds no widths, and is passed over")
            continue
        with reading.one_series(name, table.line):
            widths = _widths(table, rows, column, missing[1] if missing else "", reading)
            widths /= per_millimetre(units.get(title, "")) or row_units[column]
            for series in trimmed(name, widths, max(rows)):
                if np.nanmedian(series.widths) > MAX_USUAL_WIDTH:
                    reading.note(
                        table.line, "the values are read as millimetres, but look like a smaller unit"
                    )
                yield table.line, series


def _long(table: Table, reading: Reading) -> Found:
    if (column := table.column("width_mm")) is None:
        raise InputError(f"{table.path} has no column width_mm; measure the discs with a scale")
    years_at, names_at, rings_at = table.column("year"), table.column("disc"), table.column("ring") or 0
    body, units = _body(table, rings_at, reading)
    for count, (title, own) in enumerate(_by_name(body, names_at, rings_at, reading), 1):
        name = reading.named(unescaped(_one_line(title)), own[0].line, count)
        with reading.one_series(name, own[0].line):
            rows = _by_number(table, own, rings_at, reading)
            last_years = {
                None if years_at is None or _is_blank(row, years_at) else _whole(table, row, years_at) - ring
                for ring, row in rows.items()
            } - {None}
            if len(last_years) > 1:
                raise table.error(own[0], f"the years of {name} do not follow its rings")
            offset = last_years.pop() if last_years else None
            widths = _widths(table, rows, column, "", reading) / units[column]
            yield own[0].line, Series(name, widths, None if offset is None else offset + max(rows))


def _by_name(
    rows: list[Row], names_at: int | None, rings_at: int, reading: Reading
) -> list[tuple[str, list[Row]]]:
    """A name that changes only its case or punctuation, while the rings count on, is the same."""
    groups: list[tuple[str, list[Row]]] = []
    for title, group in groupby(rows, lambda row: "" if names_at is None else row.cells[names_at]):
        own = list(group)
        last = whole(groups[-1][1][-1].cells[rings_at]) if groups else None
        if (
            last
            and whole(own[0].cells[rings_at]) == last + 1
            and column_key(title) == column_key(groups[-1][0])
        ):
            reading.note(own[0].line, f"{groups[-1][0]!r:.60} goes on as {title!r:.60}, and takes that name")
            own = groups.pop()[1] + own
        groups.append((title, own))
    return groups


def _is_blank(row: Row, column: int) -> bool:
    return row.cells[column].casefold() in BLANKS


def _whole(table: Table, row: Row, column: int) -> int:
    # A year has no decimals, so 1,990 has thousands.
    number = replace(table, decimal_mark="." if "," in row.cells[column] else ",").number(row, column)
    if number is None or not number.is_integer() or abs(number) > MAX_YEARS:
        raise table.error(row, f"expected a year, not {row.cells[column]!r:.40}")
    return int(number)


def _by_number(table: Table, rows: Iterable[Row], column: int, reading: Reading) -> dict[int, Row]:
    numbered: dict[int, Row] = {}
    for row in rows:
        number = _whole(table, row, column)
        if numbered.setdefault(number, row) is not row:
            raise table.error(row, f"{number} is also on line {numbered[number].line}")
    for before, after in pairwise(sorted(numbered)):
        if after > before + 1:
            span = f"{before + 1} to {after - 1}" if after > before + 2 else before + 1
            reading.note(numbered[after].line, f"there is no row for {span}, so those widths are unknown")
    return numbered


def _widths(table: Table, rows: dict[int, Row], column: int, missing: str, reading: Reading) -> Floats:
    first, declared = min(rows), decimal(missing)
    widths = np.full(max(rows) - first + 1, np.nan)
    # No ring is a metre wide, so 1,204 has decimals.
    with_comma, with_point = (replace(table, decimal_mark=mark) for mark in ",.")
    for number, row in rows.items():
        if (cell := row.cells[column]) in ("", ".", missing):
            continue
        width = (with_comma if "," in cell else with_point).number(row, column)
        if width is None or width == declared:
            continue
        if width in MISSING_CODES:
            reading.note(row.line, f"{width:g} is read as an unknown width")
        elif 0 <= width < math.inf:
            widths[number - first] = width
        else:
            raise table.error(row, f"{table.header[column]} has a width of {width:g}")
    return widths
