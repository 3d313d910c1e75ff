"""Tucson decadal files: widths (.rwl), which we write in units of 0.001 mm, and chronologies (.crn)."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from .._base.errors import ParameterError
from .._measure.series import Series, trimmed
from .dos import Lines, at_line, dos_text
from .entries import Entry

# This end mark also declares the unit. With the other one, 999 for 0.01 mm, a ring of 9.99 mm is lost.
END_MARK = -9999
# An earlier year would run into the series name.
FIRST_YEAR = -999
# Each end mark, and how many of its units make a millimetre.
UNITS: dict[float, float] = {END_MARK: 1000, 999: 100}
NO_INDEX = "9990"

_WHOLE = re.compile(r"-?[0-9]{1,6}")
_CELL = re.compile(r" *-?[0-9]+| +")
# The three lines that open a file, which also stand where files were joined.
_HEADER = re.compile(r".{6} ?[123] +[^\d\s-]")
_MEANT_AS_DATA = re.compile(r"\S.{7}[ \d-]{3}\d +\S*\d|\S+\s+-?\d{3,4}(\s+\S+)?\s+\d+\s+\d+")


def dumps(entries: list[Entry]) -> bytes:
    """A series with unknown widths is written in parts, each with an end mark."""
    lines = []
    for one in entries:
        for years, widths in one.runs():
            if years.start < FIRST_YEAR or years.stop > 9999:
                raise ParameterError(
                    f"a .rwl file holds the years {FIRST_YEAR} to 9998 only; use .fh or .csv"
                )
            dated = enumerate([*widths, END_MARK], years.start)
            for _, decade in groupby(dated, key=lambda entry: entry[0] // 10):
                starts, values = zip(*decade, strict=True)
                lines.append(f"{one.code:<8}{starts[0]:>4}" + "".join(f"{value:>6}" for value in values))
    return dos_text(lines)


def notes(entries: list[Entry]) -> list[str]:
    """Say what some readers of this format will stumble over."""
    found = (
        f"{one.source.name} {trouble}."
        for one in entries
        for years, widths in one.runs()
        for trouble, applies in {
            "has a ring of 100 mm or more, which readers that split at spaces misread": max(widths)
            >= 100_000,
            "has a ring of 0.999 mm, which CDendro and older readers may take for the end mark 999": 999
            in widths,
            "has three absent rings in a row, where COFECHA ends the series": any(
                not width and len(list(run)) >= 3 for width, run in groupby(widths)
            ),
            "ends in a future year, which some readers refuse": years[-1] > datetime.date.today().year,
        }.items()
        if applies
    )
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class _Row:
    line: int
    name: str
    year: int
    values: list[float]

    @property
    def next_year(self) -> int:
        return self.year + len(self.values)


def loads(lines: Lines, path: Path) -> Iterator[Series]:
    """Yield each unbroken run of years. Its end mark gives its unit."""
    runs = list(_runs(_rows(lines, path), path))
    marked = [_without_mark([value for row in run for value in row.values]) for run in runs]
    units = {unit for _, unit in marked if unit}
    # A run that a gap cuts short has the unit of the run that carries its name on.
    own_unit: dict[str, float] = {}
    series = []
    for run, (values, unit) in zip(reversed(runs), reversed(marked), strict=True):
        name, last = run[0].name, run[-1].line
        if unit is None and run is runs[-1]:
            raise at_line(path, last, f"{name} has no end mark, 999 or -9999; the file may be cut short")
        if unit is None and name not in own_unit and len(units) > 1:
            raise at_line(path, last, f"{name} has no end mark, 999 or -9999, so its unit is unknown")
        own_unit[name] = unit or own_unit.get(name) or min(units)
        if END_MARK in values:
            raise at_line(path, last, f"{name} goes on after its end mark")
        widths = np.array(values) / own_unit[name]
        # Laboratories mark an unknown width with any negative number.
        widths[widths < 0] = np.nan
        series.append(Series(name, widths, run[0].year + len(values) - 1))
    return (one for one in reversed(series) if len(one.widths))


def _without_mark(values: list[float]) -> tuple[list[float], float | None]:
    """Return the widths, and how many of their units make a millimetre. Zeros may pad the last line."""
    end = max((i for i, value in enumerate(values) if value), default=0)
    unit = UNITS.get(values[end])
    return (values[:end], unit) if unit else (values, None)


def _runs(rows: list[_Row], path: Path) -> Iterator[list[_Row]]:
    run: list[_Row] = []
    for row in rows:
        if run and (row.name, row.year) != (run[-1].name, run[-1].next_year):
            before = run[-1]
            # Whole decades may be left out. Anything else is a value too many or too few, at no known year.
            skips = row.year > before.next_year and before.next_year % 10 == 0
            if row.name == before.name and not skips and not _without_mark(before.values)[1]:
                raise at_line(
                    path,
                    row.line,
                    f"{row.name} goes on at {row.year}, but the line before ends at {before.next_year - 1}",
                )
            yield run
            run = []
        run.append(row)
        # At the end of a decade, 999 may be a width. The next line tells.
        unit = _without_mark(row.values)[1]
        if unit == UNITS[END_MARK] or (unit and row.next_year % 10):
            yield run
            run = []
    if run:
        yield run


def _rows(lines: Lines, path: Path) -> list[_Row]:
    rows: list[_Row] = []
    for number, line in lines:
        if line.lstrip().startswith("#"):
            continue
        if row := _row(number, line):
            rows.append(row)
        elif not _HEADER.match(line) and (rows or _MEANT_AS_DATA.match(line)):
            raise at_line(path, number, f"expected a name, a year and up to ten whole numbers: {line!r:.90}")
    # A year before -999 puts its sign in the name's last column. Then the bare numbers count down.
    early = {a.name for a, b in pairwise(rows) if a.name == b.name and a.year - b.year == len(a.values)}
    early |= {a.name for a, b in pairwise(rows) if a.name.rstrip("- ") == b.name and b.year < 0}
    return [
        replace(row, name=row.name[:7].strip(), year=-row.year)
        if row.name in early and row.name[7:] == "-"
        else row
        for row in rows
    ]


def _row(number: int, line: str) -> _Row | None:
    """Read a line by its columns, since values may touch, or else by its spaces."""
    cells = [line[start : start + 6] for start in range(12, min(len(line), 72), 6)]
    while cells and cells[-1].isspace():
        cells.pop()
    in_columns = cells and all(len(cell) == 6 and _CELL.fullmatch(cell) for cell in cells)
    # The columns after the 72nd may name the site.
    if in_columns and re.fullmatch(r" *-?[0-9]+", line[8:12]) and not _CELL.fullmatch(line[72:] or "x"):
        name, year = line[:8], line[8:12]
    else:
        name, year, *cells = (*line.split(), "")[: max(len(line.split()), 2)]
        if len(name) > 8 and (touching := re.fullmatch(r"(.{8})(-?[0-9]{3,4})", name)):
            name, year, cells = touching[1], touching[2], [year, *cells]
        if not 0 < len(cells) <= 11 or not all(_WHOLE.fullmatch(cell) for cell in (year, *cells)):
            return None
    values = [math.nan if cell.isspace() else int(cell) for cell in cells]
    return _Row(number, name.strip(), int(year), values)


def loads_chronology(lines: Lines, path: Path) -> Iterator[Series]:
    """Each line has a decade of indices in thousandths, each with its number of samples."""
    runs: list[list[_Row]] = []
    for number, line in lines:
        pairs = [line[start : start + 7] for start in range(10, min(len(line), 80), 7)]
        if not re.match(r".{6}[ \-0-9]{3}[0-9][ 0-9]{3}[0-9][ 0-9]{2}[0-9]", line):
            continue
        if not all(re.fullmatch(r"(?=.{7}$)(?=...[0-9]) *[0-9]+ *[0-9]+", pair) for pair in pairs) or not (
            _WHOLE.fullmatch(line[6:10].strip())
        ):
            raise at_line(path, number, f"expected a name, a year and ten indices with counts: {line!r:.90}")
        year = int(line[6:10])
        values = [math.nan if pair[:4] == NO_INDEX else int(pair[:4]) / 1000 for pair in pairs]
        # A full line starts at its decade, whichever year it names.
        row = _Row(number, line[:6].strip(), year - year % 10 * (len(values) > 10 - year % 10), values)
        before = runs[-1][-1] if runs else None
        if not before or row.name != before.name or row.year <= runs[-1][0].year:
            runs.append([])
        elif row.year != before.next_year:
            raise at_line(path, number, f"{row.name} goes on at {row.year}, not at {before.next_year}")
        runs[-1].append(row)
    for run in runs:
        yield from trimmed(run[0].name, [value for row in run for value in row.values], run[-1].next_year - 1)
