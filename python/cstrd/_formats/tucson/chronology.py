"""Chronologies (.crn). Each line has a decade of indices in thousandths, each with its number of samples.

9990 is no value, and a full line starts at its decade.
"""

import math
import re
from dataclasses import replace

from ..._measure.series import trimmed
from ..dos import Lines
from ..reading import Found, Reading
from .rows import PAD, Row, chosen, with_early_year

_START = re.compile(r".{6}[ \-0-9]{3}[0-9][ \-0-9]{3}[0-9][ 0-9]{2}[0-9]")
_PAIR = re.compile(r"(?=.{7}$)(?=...[0-9]) *-?[0-9]+ *[0-9]+")
_FULL_LINE = re.compile(r".{6}[ \-0-9]{3}[0-9]([ 0-9]{3}[0-9][ 0-9]{2}[0-9]){10}")


def fits(lines: Lines) -> bool:
    return 2 * sum(bool(_FULL_LINE.match(line)) for _, line in lines[:20]) > len(lines[:20])


def loads(lines: Lines, reading: Reading) -> Found:
    ways: list[list[Row]] = []
    damaged = {}
    for index, (number, line) in enumerate(lines):
        if not _START.match(line):
            if not re.match(r".{6} ?[123] ", line) and (
                index >= 3 or ways or not re.search("[A-Za-z]", line[6:])
            ):
                reading.note(number, "this is no row of indices, and is passed over")
        elif row := _row(number, line.rstrip()):
            ways.append(with_early_year(row, line[:6]))
        else:
            cause = f"expected a name, a year and ten indices with counts: {line!r:.90}"
            damaged[line[:6].strip().rstrip(" -")] = reading.error(number, cause)
    runs = _runs([_from_its_decade(row) for row in chosen(ways, reading) if row], reading)
    for name, error in damaged.items():
        with reading.one_series(name, 1):
            raise error
    for count, run in enumerate(runs, 1):
        if run[0].name.rstrip(" -") in damaged:
            continue
        name = reading.named(run[0].name, run[0].line, count)
        with reading.one_series(name, run[0].line):
            values: list[float] = []
            for row in run:
                if row.year != (due := run[0].year + len(values)):
                    raise reading.error(row.line, f"{name} goes on at {row.year}, not at {due}")
                values += row.values
            yield from ((run[0].line, one) for one in trimmed(name, values, run[-1].next_year - 1))


def _row(number: int, line: str) -> Row | None:
    pairs = [line[start : start + 7] for start in range(10, min(len(line), 80), 7)]
    if not all(map(_PAIR.fullmatch, pairs)) or not re.fullmatch(r" *-?[0-9]+", line[6:10]):
        return None
    if not all(re.fullmatch(r" *-?[0-9]+", pair[:4]) for pair in pairs):
        return None
    indices = (int(pair[:4]) for pair in pairs)
    values = tuple(math.nan if index == PAD or index < 0 else index / 1000 for index in indices)
    return Row(number, line[:6].strip(), int(line[6:10]), values)


def _from_its_decade(row: Row) -> Row:
    """A full line starts at its decade, whichever year it names."""
    return replace(row, year=row.next_decade - 10) if row.next_year > row.next_decade else row


def _runs(rows: list[Row], reading: Reading) -> list[list[Row]]:
    """A file may hold several chronologies of one name, such as the standard and the residual one."""
    runs: list[list[Row]] = []
    years: dict[int, Row] = {}
    for row in rows:
        before = runs[-1][-1] if runs else None
        if before and (before.name, before.year, before.values) == (row.name, row.year, row.values):
            reading.note(row.line, f"a second copy of a row of {row.name} is passed over")
            continue
        ended = before and math.isnan(before.values[-1]) and row.year != before.next_year
        if not before or row.name != before.name or row.year in years or ended:
            runs.append([])
            years.clear()
        elif row.year < before.year:
            reading.note(row.line, f"the rows of {row.name} are out of order, and go by their years")
        runs[-1].append(years.setdefault(row.year, row))
    return [sorted(run, key=lambda row: row.year) for run in runs]
