"""The cells of an Excel workbook.

A formula counts with its saved result. The limit on a file's size also holds for it unpacked.
"""

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from .._base.errors import InputError
from .reading import MAX_WIDTHS, Reading
from .table import MAX_BYTES, Row

# As many as Excel has.
MAX_ROWS = 1 << 20
# How many are searched for a table.
MAX_SHEETS = 10


def sheets_of(raw: bytes, reading: Reading) -> tuple[Iterator[tuple[str, list[Row]]], int]:
    """Return each sheet's title and rows, the visible sheets first; and how many sheets there are.

    Empty rows are left out, each cell is text, and a row's line is its number in the sheet.
    """
    with _guarded(reading):
        archive = _unpacked(raw, reading)
        sheets = _opened(archive, formulas=False)
        # A formula that no spreadsheet has worked out yet would pass for an empty cell.
        unworked = re.search(rb"</(\w+:)?f>\s*(<(\w+:)?v\s*/>|<(\w+:)?v></|</)", archive)
        sources = _opened(archive, formulas=True) if unworked else []
    both = itertools.islice(itertools.zip_longest(sheets, sources), MAX_SHEETS)
    return ((sheet.title, _rows(sheet, source, reading)) for sheet, source in both), len(sheets)


@contextlib.contextmanager
def _guarded(reading: Reading) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose in saving.
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except DefusedXmlException:
        raise InputError(f"{reading.path} declares XML entities, which are not expanded") from None
    except Exception as error:
        # A damaged part fails in openpyxl with whatever exception its parsing happens to meet.
        cause = " ".join(str(error).split())
        raise InputError(f"{reading.path} is damaged, or is no .xlsx workbook: {cause:.100}") from error


def _unpacked(raw: bytes, reading: Reading) -> bytes:
    """Return the archive without compression, so that its size is known whatever it claims."""
    plain, room = io.BytesIO(), MAX_BYTES
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(plain, "w") as copy:
        for member in archive.infolist():
            # Python unpacks the other methods without a bound.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("it is not packed as Excel packs")
            with archive.open(member) as file:
                content = file.read(room + 1)
            if (room := room - len(content)) < 0:
                raise InputError(f"{reading.path} is larger than {MAX_BYTES >> 20} MB when unpacked")
            with contextlib.suppress(ParseError, StopIteration):
                next(iterparse(io.BytesIO(content), ("start",), forbid_dtd=True))
            copy.writestr(member.filename, content)
    return plain.getvalue()


def _opened(archive: bytes, *, formulas: bool) -> list[Any]:
    book = openpyxl.load_workbook(
        io.BytesIO(archive), read_only=True, data_only=not formulas, keep_links=False
    )
    sheets: list[Any] = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    for sheet in sheets:
        # Some programs state a wrong size.
        sheet.reset_dimensions()
    return sheets


def _rows(sheet: Any, formulas: Any, reading: Reading) -> list[Row]:
    rows, count, length = [], 0, 0
    with _guarded(reading):
        written = formulas.values if formulas else itertools.repeat(())
        for number, (cells, sources) in enumerate(zip(sheet.values, written, strict=False), 1):
            if any(cell is None and source is not None for cell, source in zip(cells, sources, strict=False)):
                reading.note(number, "a formula with no saved result is read as an empty cell")
            texts = ["" if cell is None else str(cell) for cell in cells]
            # Any number of cells may share one long text.
            count, length = count + len(texts), length + sum(map(len, texts))
            if count > MAX_WIDTHS or number > MAX_ROWS or length > MAX_BYTES:
                raise InputError(
                    f"{reading.path} has too many rows or cells, or more than {MAX_BYTES >> 20} MB in them"
                )
            if any(texts := [text.strip() for text in texts]):
                rows.append(Row(number, texts))
    return rows
