"""Reading a CSV table as a spreadsheet saved it, whatever its encoding, separator and decimal mark.

It may be in UTF-8, UTF-16, or a Windows or Mac code page; have commas, semicolons, tabs or bars between the
cells; have decimal points or commas; and have a title above the header.
"""

import codecs
import contextlib
import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from .._base.errors import InputError
from .._base.types import PathLike
from .dos import at_line

SEPARATORS = ",;\t|"
# A file does not say which code page it is in. It is read in the first; `Table.spellings` offers the rest.
CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")
WIDE_CODE_PAGES = ("cp932", "gbk", "cp949", "cp950")
BLANKS = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "none"})
MAX_BYTES = 64 << 20
# A short row is filled up to the header, so a small file could stand for any number of cells.
MAX_CELLS = 100_000_000
ZIP_START = b"PK\x03\x04"

# Thousands and decimals look alike in 1,204 and in 1.204.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NUMBER_WITH_DECIMAL = {
    mark: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{mark}]\d*)?([eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Row:
    """One line below the header: as many trimmed cells as the header has."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The header and the rows that are not empty. Columns are addressed by position."""

    path: Path
    header: list[str]
    rows: list[Row]
    decimal_mark: str | None
    in_code_page: bool
    line: int
    """Where the header stands."""

    def column(self, *names: str) -> int | None:
        """Return the position of the column with the first of these names that the header has.

        Case, spaces and punctuation do not count: `Pith X` is `pith_x`.
        """
        keys = [column_key(title) for title in self.header]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                raise InputError(f"{self.path} has two columns named {self.header[keys.index(key)]!r}")
            if key in keys:
                return keys.index(key)
        return None

    def number(self, row: Row, column: int | None) -> float | None:
        """Return the number in a cell; None if the cell is blank or the column is None."""
        if column is None or row.cells[column].casefold() in BLANKS:
            return None
        text = _plain_digits(row.cells[column])
        cell = f"{self.header[column]} {row.cells[column]!r:.40}"
        marks = _possible_marks(text)
        if not marks:
            raise self.error(row, f"{cell} is not a number")
        mark = self.decimal_mark if _TWO_READINGS.fullmatch(text) else marks[0]
        if mark is None:
            raise self.error(
                row, f"{cell} may hold thousands or decimals; remove the separator, or add a fourth decimal"
            )
        return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))

    def spellings(self, row: Row, column: int) -> Iterator[str]:
        """Yield a cell's text, then what else it may have meant if the file is in an old code page."""
        yield row.cells[column]
        if self.in_code_page and not row.cells[column].isascii():
            raw = row.cells[column].encode(CODE_PAGES[0], "surrogateescape")
            # One stray byte is enough to make a UTF-8 file look like an old one.
            for code_page in ("utf-8", *CODE_PAGES[1:], *WIDE_CODE_PAGES):
                with contextlib.suppress(UnicodeDecodeError):
                    yield raw.decode(code_page)

    def error(self, row: Row, cause: str) -> InputError:
        """Return an error that names the file and the line."""
        return at_line(self.path, row.line, cause)


def read_table(path: PathLike, *, known: Collection[str]) -> Table:
    """Read a table whose header is the first line with several cells and one of the `known` column names."""
    text, in_code_page = decoded(read_bytes(Path(path)), Path(path))
    return replace(table_in_text(Path(path), text, known), in_code_page=in_code_page)


def table_in_text(path: Path, text: str, known: Collection[str]) -> Table:
    return _table(path, {mark: _split(text, mark) for mark in SEPARATORS}, known)


def table_in_rows(path: Path, rows: list[Row], known: Collection[str]) -> Table:
    """Find the table in cells that are split already, as a workbook's are."""
    return _table(path, {"": iter(rows)}, known)


def _table(path: Path, splits: dict[str, Iterator[Row]], known: Collection[str]) -> Table:
    keys = {column_key(name) for name in known}
    headers = {mark: row for mark, lines in splits.items() if (row := _header(lines, keys))}
    if not headers:
        names = ", ".join(list(known)[:3])
        raise InputError(f"{path} is not a table whose header has several columns, one named like {names}")
    # A title above the table may hold a known name too, but fewer of them and fewer cells.
    separator = max(headers, key=lambda mark: _likeness(headers[mark].cells, keys))
    header = headers[separator].cells
    rows: list[Row] = []
    try:
        for row in splits[separator]:
            if any(row.cells[len(header) :]):
                advice = f"; put quotes around a value that holds {separator!r}" if separator else ""
                raise at_line(path, row.line, f"more cells than the header has{advice}")
            if len(rows) * len(header) > MAX_CELLS:
                raise InputError(f"{path} has more than {MAX_CELLS} cells")
            if any(row.cells) and row.cells[: len(header)] != header:
                rows.append(Row(row.line, (row.cells + [""] * len(header))[: len(header)]))
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV table: {error}") from error
    return Table(path, header, rows, _decimal_mark(rows, separator), False, headers[separator].line)


def column_key(title: str) -> str:
    """Reduce a column's title to its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", title).casefold()))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES >> 20} MB")
    return raw


def decoded(raw: bytes, path: Path) -> tuple[str, bool]:
    """Return the text, and whether it is in an old code page."""
    if raw.startswith((ZIP_START, b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook; save it as CSV")
    encoding = _unicode_encoding(raw)
    try:
        return raw.decode(encoding).rstrip("\x1a\0"), False
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{path} is damaged or not text: {error.reason}") from error
        return raw.decode(CODE_PAGES[0], "surrogateescape").rstrip("\x1a\0"), True


def _unicode_encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if raw.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"


def _header(lines: Iterator[Row], keys: set[str]) -> Row | None:
    """Take lines up to the header."""
    with contextlib.suppress(csv.Error):
        for row in lines:
            titled = [place for place, cell in enumerate(row.cells) if cell]
            # An untitled first column counts, if that is what is sought.
            if len(titled) + ("" in keys and 0 not in titled) > 1 and _likeness(row.cells, keys)[0]:
                return Row(row.line, row.cells[: titled[-1] + 1])
    return None


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        # An unclosed quote would swallow the rows below it without a word.
        if any(cell.count("\n") > 0 and cell.count(separator) >= len(cells) for cell in cells[-1:]):
            raise csv.Error(f"a quote above line {reader.line_num} is not closed")
        yield Row(reader.line_num, [cell.strip().strip("\ufeff\u200b") for cell in cells])


def _likeness(cells: list[str], keys: set[str]) -> tuple[int, int]:
    return sum(column_key(cell) in keys for cell in cells), len(cells)


def _plain_digits(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'").lstrip("'")


def _possible_marks(text: str) -> list[str]:
    if not re.match(r"[+-]?[.,]?\d", text):
        return []
    return [mark for mark, pattern in _NUMBER_WITH_DECIMAL.items() if pattern.fullmatch(text)]


def _decimal_mark(rows: list[Row], separator: str) -> str | None:
    """Return the mark that the numbers with only one reading use, if they agree."""
    numbers = [_plain_digits(cell) for row in rows for cell in row.cells if "." in cell or "," in cell]
    seen = {marks[0] for marks in map(_possible_marks, numbers) if len(marks) == 1}
    doubtful = {match[1] for match in map(_TWO_READINGS.fullmatch, numbers) if match}
    if not seen and separator == "," and doubtful == {"."}:
        return "."
    return seen.pop() if len(seen) == 1 else None
