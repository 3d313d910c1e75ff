"""Splitting lines into rows. Where a line can be split in several ways, its neighbours decide."""

import datetime
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..dos import Lines
from ..reading import Reading
from ..table import column_key

# The marks that end a series also give its unit: 0.01 mm and 0.001 mm.
COARSE_MARK, FINE_MARK = 999, -9999
# What a chronology has for no value. Some programs pad widths with it too.
PAD = 9990
CELL, YEAR_ENDS, ROW_ENDS = 6, 12, 72
# No row is as long, even with a second one run into it.
MAX_LENGTH = 400

_VALUE = r"-?[0-9]{1,6}|(?i:nan|na)|\."
_IS_VALUE = re.compile(_VALUE).fullmatch
_IS_CELL = re.compile(rf" *(?:{_VALUE})| +").fullmatch
_IS_YEAR = re.compile(r" *-?[0-9]{1,5}").fullmatch
# The three lines that open a file, which also stand where files were joined.
_HEADER = re.compile(r".{6} ?[123]( +[^\d\s.-]| {20}| *$)")
_MEANT_AS_DATA = re.compile(r".{8}[ \d-]{3}\d +\S*\d|\s*\S+\s+-?\d{3,4}(\s+\S+)?\s+\d+\s+\d+")
_REMARK = re.compile(r"(?:(?<= 999)|(?<=-9999))\s+(?!(?i:nan|na)\b)(?=[^\W\d])|(?<=[0-9])\s+(?=#)")


@dataclass(frozen=True)
class Row:
    line: int
    name: str
    year: int
    values: tuple[float, ...]
    """As written, with NaN for a blank or a word that stands for no value."""
    in_columns: bool = True
    blanks: int = 0
    """How many blank cells follow the last value."""
    remark: str = ""
    is_likely: bool = True
    """False for a way to split the line that only its neighbours can justify."""

    @property
    def next_year(self) -> int:
        return self.year + len(self.values)

    @property
    def next_decade(self) -> int:
        return self.year - self.year % 10 + 10

    @cached_property
    def ending(self) -> tuple[int, float | None]:
        return ending(self.values)

    def leads_to(self, other: "Row") -> bool:
        return alike(self.name, other.name) and other.year in (self.next_year, self.next_decade)


@dataclass(frozen=True)
class Damaged:
    """A line that was meant as a row of the named series."""

    line: int
    name: str
    text: str


def is_filler(value: float) -> bool:
    return not value > 0 or value in (COARSE_MARK, PAD)


def ending(values: Sequence[float]) -> tuple[int, float | None]:
    """Return the place and the kind of the mark that only filler follows; the length and None without one."""
    start = len(values)
    while start and is_filler(values[start - 1]):
        start -= 1
    tail = list(values[start:])
    # Before this mark, 999 and 9990 are widths.
    if FINE_MARK in tail:
        return len(values) - 1 - tail[::-1].index(FINE_MARK), FINE_MARK
    mark = next((mark for mark in (COARSE_MARK, PAD) if mark in tail), None)
    return (start + tail.index(mark), mark) if mark else (len(values), None)


def alike(first: str, second: str) -> bool:
    """Tell whether two names differ in no more than case, spaces and punctuation."""
    return first == second or column_key(first) == column_key(second)


def chosen(ways: list[list[Row]], reading: Reading) -> Iterator[Row | None]:
    """Yield for each line the row that fits its neighbours best; of equals, the first."""
    this_year = datetime.date.today().year
    before: list[Row] = []
    ahead = (options for options in ways if options)
    next(ahead, None)
    for options in ways:
        if not options:
            yield None
            continue
        after = next(ahead, [])
        fits = [
            (
                any(other.leads_to(row) for other in before) + any(map(row.leads_to, after)),
                row.is_likely,
                row.year <= this_year,
                any(other.name == row.name and other.year != row.year for other in (*before, *after)),
                row.year + row.ending[0] <= row.next_decade,
            )
            for row in (options if len(options) > 1 else ())
        ] or [(0, True, True, True, True)]
        best = max(fits)
        row = options[fits.index(best)]
        if fits.count(best) > 1 and not best[0]:
            reading.note(
                row.line, f"this could be split in several ways; it is read as {row.name}, {row.year}"
            )
        before = [row]
        yield row


def with_early_year(row: Row, name_columns: str) -> list[Row]:
    """A year before -999 takes the end of the name's columns, unless the name itself ends in a dash."""
    early = re.fullmatch(r"(.*)-([12]?)", name_columns)
    if not early or row.year < 0 or (row.year < 1000 and not early[2]):
        return [row]
    # Names such as AB-1 are common, and years before -9999 are not.
    year = -row.year - 10_000 * int(early[2] or 0)
    other = replace(row, name=early[1].strip(), year=year, is_likely=not early[2])
    return [other] if early[1].endswith(" ") and not early[2] else [row, other]


def rows_of(lines: Lines, reading: Reading) -> Iterator[Row | Damaged]:
    """Yield the rows, and pass over headers and remarks."""
    lines = [(number, part) for number, line in lines for part in _unjoined(number, line, reading)]
    labelled = 2 * sum(bool(line[ROW_ENDS:].strip()) for _, line in lines) > max(len(lines), 2)
    ways = [_in_columns(number, line, labelled) for number, line in lines]
    columnar = 2 * sum(map(bool, ways)) >= len(ways)
    ways = [options or _by_spaces(*line, columnar) for options, line in zip(ways, lines, strict=True)]
    rows = list(chosen(ways, reading))
    has_columns = any(row and row.in_columns for row in rows)
    before: Row | None = None
    ahead = filter(None, rows)
    after = next(ahead, None)
    for index, ((number, line), row) in enumerate(zip(lines, rows, strict=True)):
        after = next(ahead, None) if row else after
        names = [other.name for other in (before, after) if other]
        # Any title with two numbers in it can be split into a row.
        if row and (row.in_columns or row.ending[1] or any(alike(row.name, name) for name in names)):
            if has_columns and not row.in_columns:
                reading.note(number, "the values have left their columns, and are split at the spaces")
            if row.remark:
                reading.note(number, "what follows the values is passed over")
            yield (before := row)
        elif (owner := _owner(line, before, after)) is not None:
            yield Damaged(number, owner, line)
        elif not _HEADER.match(line) and (before or index >= 3 or not re.search(r"[^\W\d]{2}", line[8:])):
            reading.note(number, "this is no row of widths, and is passed over")


def _owner(line: str, before: Row | None, after: Row | None) -> str | None:
    """Return the name of the series that a line which is no row belongs to; None if it is a remark."""
    words = line.split()
    if _is_comment(line) or _HEADER.match(line):
        return None
    inside = before and after and before.name == after.name and not before.ending[1]
    if before and inside and all(word.isdigit() for word in words):
        return before.name
    with_digits = sum(any(map(str.isdigit, word)) for word in words[1:])
    if not _MEANT_AS_DATA.match(line) or 2 * with_digits < len(words):
        return None
    named = [row.name for row in (before, after) if row and row.name in (words[0], line[:8].strip())]
    return named[0] if named else before.name if before and inside else line[:8].strip()


def _is_comment(line: str) -> bool:
    return bool(re.match(r"\s*#|.{0,14}##", line))


def _unjoined(number: int, line: str, reading: Reading) -> list[str]:
    """Split a line where a line break was lost, as when files are joined."""
    if len(line) <= MAX_LENGTH and (line[ROW_ENDS + 8 :].strip() or re.search(r"999 ?[^\W\d]", line)):
        for end in (*range(YEAR_ENDS + CELL, ROW_ENDS + 1, CELL), 80):
            first, second = _in_columns(number, line[:end], False), _in_columns(number, line[end:], False)
            if first and second and second[0].name and not line[end].isspace() and second[0].values:
                reading.note(number, "two rows on one line are read apart")
                return [line[:end], line[end:]]
    return [line]


def _in_columns(number: int, line: str, labelled: bool) -> list[Row]:
    """Read a line that keeps to the columns, where values may touch or be blank.

    The columns after the last value may name the site. A number there is an eleventh value, unless most
    lines are `labelled` so.
    """
    if not _IS_YEAR(line[8:YEAR_ENDS]) or len(line) < YEAR_ENDS or "\t" in line[:YEAR_ENDS]:
        return []
    # A name and a year with one space between them may fill the name's columns by chance.
    if " " in line[:8].strip() and "  " not in line.rstrip():
        return []
    tail, remark = line[ROW_ENDS:].strip(), ""
    if tail and line[ROW_ENDS].isdigit():
        return []
    numeric = all(map(_IS_VALUE, tail.split()))
    body = line[YEAR_ENDS:]
    if tail and (not numeric or (labelled and tail not in (str(COARSE_MARK), str(FINE_MARK)))):
        body, remark = line[YEAR_ENDS:ROW_ENDS], tail if numeric or len(tail) > 8 else ""
    filled = body.rstrip()
    cells = [filled[start : start + CELL] for start in range(0, len(filled), CELL)]
    if len(filled) % CELL or len(line) > MAX_LENGTH or not all(map(_IS_CELL, cells)):
        return []
    # A blank row stands at a decade. Any other lone number is a stray.
    if not cells and line[YEAR_ENDS - 1] != "0":
        return []
    blanks = (len(body) - len(filled)) // CELL
    row = Row(number, line[:8].strip(), int(line[8:YEAR_ENDS]), _values(cells), True, blanks, remark)
    # A sign put in front of a row shifts its columns, so this one is part of a name.
    if line.lstrip().startswith("#") and not (cells and re.match(r"#\w", line)):
        return []
    return with_early_year(row, line[:8])


def _by_spaces(number: int, line: str, columnar: bool) -> list[Row]:
    """Return each way to read a line whose values are set apart by spaces, the likeliest first."""
    if _is_comment(line) or _HEADER.match(line) or len(line) > MAX_LENGTH:
        return []
    line, *remark = _REMARK.split(line, maxsplit=1)
    rows = []
    for split in (_at_columns, _at_spaces, _in_a_word) if columnar else (_at_spaces, _at_columns, _in_a_word):
        for name, year, rest in split(line):
            cells = re.sub(r"(?<=[0-9])-", " -", rest).split()
            if 0 < len(cells) <= 11 and all(map(_IS_VALUE, cells)):
                # A number as the second word is rather the year, unless a wider space follows it.
                is_likely = not re.fullmatch(r"\s*\S+ -?[0-9]+ ?", name) or "  " in line[: len(name) + 2]
                # A year that starts late and runs on has rather been shifted.
                is_likely &= not (year[0] == " " and rest[0].isdigit())
                row = Row(
                    number, name.strip(), int(year), _values(cells), False, 0, "".join(remark), is_likely
                )
                rows += with_early_year(row, name) if split is _at_columns else [row]
    return list({(row.name, row.year): row for row in rows}.values())


def _at_columns(line: str) -> Iterator[tuple[str, str, str]]:
    """The name and the year may keep their columns when the values have left theirs."""
    year, rest = line[8:YEAR_ENDS], line[YEAR_ENDS:]
    if _IS_YEAR(year) and "\t" not in line[:8]:
        yield line[:8], year, rest


def _at_spaces(line: str) -> Iterator[tuple[str, str, str]]:
    """The name is the first word, or two words, or is left blank."""
    for name in (r"(\s*\S+)\s+", r"(\s*\S+ \S+)\s+", r"(\s{4,}|\t)"):
        if fits := re.match(name + r"(-?[0-9]{1,5})\s(.*)", line):
            yield fits[1], fits[2], fits[3]


def _in_a_word(line: str) -> Iterator[tuple[str, str, str]]:
    """A name of another length than eight may touch the year."""
    for year in (r"[0-9]{4}", r"-[0-9]{3,4}"):
        if fits := re.match(rf"(\s*\S{{5,}})({year})\s(.*)", line):
            yield fits[1], fits[2], fits[3]


def _values(cells: list[str]) -> tuple[float, ...]:
    return tuple(int(cell) if cell[-1].isdigit() else math.nan for cell in cells)
