"""Telling the widths of a series from its end marks, gaps and filler."""

import math
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest

import numpy as np

from ..._base.types import Floats
from ..._geometry.rays import runs_of
from ..._measure.series import MAX_YEARS, trimmed
from ..dos import Lines
from ..reading import Found, Reading
from .rows import COARSE_MARK, FINE_MARK, PAD, Damaged, Row, ending, is_filler, rows_of
from .stacks import Stack, carries_on, stacks_of

# How many units make a millimetre, by the mark.
UNITS: dict[float | None, int] = {FINE_MARK: 1000, COARSE_MARK: 100, PAD: 100}
# A ring is hardly ever this many times as wide as all its neighbours, nor a stretch as the one before.
# A wrong unit makes it ten times.
LARGEST_STEP = 3
NEIGHBOURS = 5


@dataclass(frozen=True)
class _Conventions:
    """What the file as a whole shows of the program that wrote it."""

    units: set[int]
    pads_with_9990: bool
    pads_with_blanks: bool
    last_line: int


@dataclass
class _Part:
    """The values up to an end mark, each with its line."""

    year: int
    values: list[float]
    lines: list[int]


def loads(lines: Lines, reading: Reading) -> Found:
    found = list(rows_of(lines, reading))
    rows = [row for row in found if isinstance(row, Row)]
    damaged = {row.name: row for row in reversed(found) if isinstance(row, Damaged)}
    stacks = stacks_of(rows, reading)
    reading.check_size(len(stacks) + len(damaged), 0)
    ends = [stack.rows[-1] for stack in stacks if stack.rows[-1].ending[1]]
    conventions = _Conventions(
        {UNITS[row.ending[1]] for row in ends},
        any(row.ending[1] == PAD for row in ends),
        any(row.blanks for row in ends),
        found[-1].line if found else 0,
    )
    stacks += [Stack(name) for name in sorted(damaged.keys() - {stack.name for stack in stacks})]
    for count, stack in enumerate(stacks, 1):
        line = min(row.line for row in stack.rows) if stack.rows else damaged[stack.name].line
        name = reading.named(stack.name, line, count)
        with reading.one_series(name, line):
            if bad := damaged.get(stack.name):
                cause = f"expected a name, a year and up to ten whole numbers: {bad.text.rstrip()!r:.90}"
                raise reading.error(bad.line, cause)
            widths, last_year = _SeriesReader(name, conventions, reading).read(stack.rows)
            if np.isnan(widths).all():
                reading.note(line, f"{name} has no widths, and is passed over")
            yield from ((line, series) for series in trimmed(name, widths, last_year))


@dataclass(frozen=True)
class _SeriesReader:
    name: str
    conventions: _Conventions
    reading: Reading

    def read(self, rows: list[Row]) -> tuple[Floats, int]:
        """Return the widths in mm, and the year of the last."""
        if rows[-1].year - rows[0].year > MAX_YEARS:
            raise self.reading.error(rows[-1].line, f"{self.name} spans more than {MAX_YEARS} years")
        if not any(row.values for row in rows):
            return np.empty(0), 0
        self._check_years(rows)
        first, padded = self._from_its_decade(rows[0], rows[1] if rows[1:] else None)
        parts = self._parts([first, *rows[1:]])
        marks = [ending(part.values) for part in parts]
        own = {UNITS[mark] for _, mark in marks if mark} or ({UNITS[PAD]} if padded else set())
        if len(own) > 1:
            self.reading.note(parts[1].lines[0], f"each part of {self.name} has the unit of its own end mark")
        stop = max(part.year + len(part.values) for part in parts)
        widths = np.full(stop - first.year, np.nan)
        for part, (end, mark) in zip(parts, marks, strict=True):
            unit = UNITS[mark] if mark else self._borrowed_unit(part, own, padded)
            if mark == PAD:
                self.reading.note(part.lines[end], "9990 is read as padding, and the unit as 0.01 mm")
            elif any(value and not math.isnan(value) for value in part.values[end + 1 :]):
                self.reading.note(part.lines[end], "filler after the end mark is passed over")
            start = part.year - first.year
            widths[start : start + end] = self._known(part, end, unit) / unit
        return widths, stop - 1

    def _check_years(self, rows: list[Row]) -> None:
        """A row that stands in the place of a missing decade has a mistyped year, or is another series'."""
        years, in_file = {row.year for row in rows}, sorted(rows, key=lambda row: row.line)
        for before, row, after in zip(in_file, in_file[1:], in_file[2:], strict=False):
            due = before.next_decade
            if after.year == due + 10 and due not in years and not before.ending[1] and not row.ending[1]:
                raise self.reading.error(row.line, f"{self.name} has {row.year} where {due} is due")

    def _from_its_decade(self, row: Row, after: Row | None) -> tuple[Row, bool]:
        """A first row that filler makes full starts at its decade, whichever year it names."""
        count = row.year % 10
        skipped, last = row.values[:count], row.values[10 - count :]
        if len(row.values) == 10 and skipped and all(map(is_filler, skipped)):
            is_padded = all(value == PAD or math.isnan(value) for value in skipped)
            # Other filler may as well be the widths of a row that does not stop at its decade.
            if is_padded or (after and after.year == row.next_decade and any(value > 0 for value in last)):
                self.reading.note(row.line, "filler before the first year is passed over")
                return replace(row, values=row.values[count:]), PAD in skipped
        return row, self.conventions.pads_with_9990 and row.values[:1] == (PAD,)

    def _parts(self, rows: list[Row]) -> list[_Part]:
        parts = [_Part(rows[0].year, [], [])]
        for row, after in zip_longest(rows, rows[1:]):
            end, mark = row.ending
            closes = not after or (mark and not carries_on(row, after) and after.year >= row.year + end)
            values = list(row.values) if closes or not after else self._up_to(row, after)
            parts[-1].values += values
            parts[-1].lines += [row.line] * len(values)
            # A gap of one year at the end of a decade looks just so when it is written in parts.
            ends_part = mark == FINE_MARK == rows[-1].ending[1] and end == len(values) - 1
            if after and (closes or (ends_part and after.ending[0])):
                parts.append(_Part(after.year, [], []))
        kept = parts[:1]
        for part in parts[1:]:
            if ending(part.values)[1] or any(value > 0 for value in part.values):
                kept.append(part)
            elif part.values:
                self.reading.note(part.lines[0], "filler after the end mark is passed over")
        return kept

    def _up_to(self, row: Row, after: Row) -> list[float]:
        """Return a value for each year from this row to the next."""
        room, values = after.year - row.year, list(row.values)
        if room and len(values) > room and all(not value > 0 or value == PAD for value in values[room:]):
            self.reading.note(row.line, "filler past the end of a decade is passed over")
            return values[:room]
        if len(values) == room or (len(values) < room and self._gap_follows(row, after)):
            return values + [math.nan] * (room - len(values))
        raise self.reading.error(
            after.line,
            f"{self.name} goes on at {after.year}, but the line before ends at {row.next_year - 1}",
        )

    def _gap_follows(self, row: Row, after: Row) -> bool:
        """A row that is merely short has lost a value at no known year."""
        return (
            after.year != row.next_decade
            or not row.values
            or not after.values
            or math.isnan(after.values[0])
            or (row.next_year + row.blanks >= after.year and not self.conventions.pads_with_blanks)
        )

    def _borrowed_unit(self, part: _Part, own: set[int], padded: bool) -> int:
        line, lacks = part.lines[-1], f"{self.name} has no end mark, 999 or -9999"
        # A series that fills its last decade leaves no room for padding.
        if (padded or self.conventions.pads_with_9990) and (part.year + len(part.values)) % 10 == 0:
            own = own or {UNITS[PAD]}
        elif line == self.conventions.last_line:
            raise self.reading.error(line, f"{lacks}; the file may be cut short")
        units = own or self.conventions.units
        if len(units) != 1:
            raise self.reading.error(line, f"{lacks}, so its unit is unknown")
        self.reading.note(line, f"{lacks}, and is read in {1 / min(units):g} mm like the rest")
        return min(units)

    def _known(self, part: _Part, end: int, unit: int) -> Floats:
        """Return the values before the end mark, with NaN for each that stands for an unknown width."""
        written = np.array(part.values[:end], float)
        # Laboratories mark an unknown width with any negative number.
        values = np.where(written < 0, np.nan, written)
        if unit == UNITS[COARSE_MARK]:
            values[np.isin(values, (COARSE_MARK, PAD, 9999))] = np.nan
            for start, stop in runs_of(written == FINE_MARK):
                if not _in_one_unit(values[max(start - 10, 0) : start], values[stop : stop + 10]):
                    cause = f"{self.name} goes on after its end mark -9999, perhaps in another unit"
                    raise self.reading.error(part.lines[start], cause)
            for start, stop in runs_of(written == COARSE_MARK):
                near = values[max(start - NEIGHBOURS, 0) : stop + NEIGHBOURS]
                if stop - start == 1 and (near * LARGEST_STEP >= COARSE_MARK).any():
                    values[start] = COARSE_MARK
                    self.reading.note(part.lines[start], "999 among wide rings is read as 9.99 mm")
        gaps = [(part.year + start, part.year + stop - 1, start) for start, stop in runs_of(np.isnan(values))]
        for line, group in groupby(gaps, lambda gap: part.lines[gap[2]]):
            years = ", ".join(str(a) if a == b else f"{a} to {b}" for a, b, _ in group)
            self.reading.note(line, f"{self.name} has no width for {years}")
        return values


def _in_one_unit(before: Floats, after: Floats) -> bool:
    sides = [side[side > 0] for side in (before, after)]
    if min(map(len, sides)) < 3:
        return False
    narrow, wide = sorted(float(np.median(side)) for side in sides)
    return wide < LARGEST_STEP * narrow
