"""The cells of an Excel workbook's first sheet."""

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator

import openpyxl
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from .._base.errors import InputError
from .reading import MAX_WIDTHS, Reading
from .table import MAX_BYTES, Row

# As many as Excel has.
MAX_ROWS = 1 << 20


def first_sheet(raw: bytes, reading: Reading) -> list[Row]:
    """Return the rows that are not empty, with each cell as text. A row's line is its number in the sheet."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose in saving.
            warnings.simplefilter("ignore")
            return _rows(_unpacked(raw, reading), reading)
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


def _rows(archive: bytes, reading: Reading) -> list[Row]:
    values = _cells(archive, reading, formulas=False)
    # A formula that no spreadsheet has worked out yet would pass for an empty cell.
    unworked = re.search(rb"</(\w+:)?f>\s*(<(\w+:)?v\s*/>|<(\w+:)?v></|</)", archive)
    written = _cells(archive, reading, formulas=True) if unworked else itertools.repeat(())
    rows, size = [], 0
    for number, (cells, sources) in enumerate(zip(values, written, strict=False), 1):
        if (size := size + len(cells)) > MAX_WIDTHS or number > MAX_ROWS:
            raise InputError(f"{reading.path} has more than {MAX_WIDTHS} cells, or {MAX_ROWS} rows")
        if any(cell is None and source is not None for cell, source in zip(cells, sources, strict=False)):
            reading.note(number, "a formula with no saved result is read as an empty cell")
        texts = ["" if cell is None else str(cell).strip() for cell in cells]
        if any(texts):
            rows.append(Row(number, texts))
    return rows


def _cells(archive: bytes, reading: Reading, *, formulas: bool) -> Iterator[tuple[object, ...]]:
    book = openpyxl.load_workbook(
        io.BytesIO(archive), read_only=True, data_only=not formulas, keep_links=False
    )
    sheet, *others = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    if others:
        reading.note(1, f"only the sheet {sheet.title!r:.40} is read, of {len(others) + 1}")
    # Some programs state a wrong size.
    sheet.reset_dimensions()
    yield from sheet.iter_rows(values_only=True)
