"""Reading a file of series, in whichever format it is."""

import itertools
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._base.checks import check_file_path
from .._base.errors import InputError, ParameterError, ReadingNote
from .._base.types import PathLike
from .._measure.series import Series, span_of
from . import heidelberg, spreadsheet, tucson
from .reading import Reading
from .table import read_text

# Files with these suffixes hold series. Those with the general ones may hold anything else as well.
SUFFIXES = (".rwl", ".raw", ".tuc", ".dec", ".crn", ".fh")
GENERAL_SUFFIXES = (".csv", ".tsv", ".txt")
MAX_SERIES = 20_000
# With gaps, a short file could stand for any number of years.
MAX_WIDTHS = 20_000_000
_TABLE_HEADER = re.compile(r'\s*"?years?"?\s*[,;\t|]', re.IGNORECASE)


def read_series(path: PathLike, *, skip_faulty: bool = False) -> list[Series]:
    """Read ring widths from a Tucson (.rwl, .crn), Heidelberg (.fh) or year-by-series CSV file.

    Args:
        path: The file.
        skip_faulty: Leave out a series that cannot be read, and name it in a warning.

    Returns:
        Each series in the file's order, in mm. A chronology's values are its indices, around 1.

    Raises:
        InputError: The file cannot be read, or could be misread. The message has the line and the cause.
    """
    file = check_file_path(path)
    reading = Reading(file, skip_faulty)
    text, _ = read_text(file)
    text = text.encode(errors="replace").decode()
    lines = [(number, line.rstrip()) for number, line in enumerate(re.split(r"\r*\n|\r", text), 1)]
    lines = [(number, line.lstrip("\ufeff")) for number, line in lines if line.strip("\ufeff\x1a")]
    try:
        if any(heidelberg.starts_block(line) for _, line in lines):
            found = heidelberg.loads(lines, reading)
        elif file.suffix.lower() in (".csv", ".tsv") or _TABLE_HEADER.match(text):
            found = spreadsheet.read_widths(file)
        else:
            found = (tucson.loads_chronology if file.suffix.lower() == ".crn" else tucson.loads)(lines, file)
        series = _with_distinct_names(list(itertools.islice(found, MAX_SERIES + 1)), file)
    except ParameterError as error:
        raise InputError(f"{file}: {error}") from None
    if not series:
        raise InputError(f"{file} holds no ring widths in Tucson, Heidelberg or year-by-series CSV form")
    for note in reading.notes:
        warnings.warn(note, ReadingNote, stacklevel=2)
    return series


def _with_distinct_names(parts: list[Series], file: Path) -> list[Series]:
    """Parts of one name are one series with gaps. One that overlaps the first is numbered, unless a copy."""
    too_large = InputError(f"{file} has more than {MAX_SERIES} series, or {MAX_WIDTHS} widths")
    if len(parts) > MAX_SERIES:
        raise too_large
    named: dict[str, Series] = {}
    taken, copies, size = {part.name for part in parts}, itertools.count(2), 0
    for part in parts:
        first = named.get(part.name)
        if first is None:
            named[part.name] = part
        elif joined := _joined(first, part):
            named[part.name], size = joined, size + len(joined.widths) - len(first.widths)
        elif first.last_year != part.last_year or not np.array_equal(first.widths, part.widths, True):
            name = next(name for n in copies if (name := f"{part.name} ({n})") not in taken)
            named[name] = replace(part, name=name)
        if (size := size + len(part.widths)) > MAX_WIDTHS:
            raise too_large
    return list(named.values())


def _joined(*parts: Series) -> Series | None:
    older, newer = sorted(parts, key=lambda part: span_of(part).start)
    gap = span_of(newer).start - span_of(older).stop
    if gap < 0 or older.last_year is None or newer.last_year is None:
        return None
    return replace(newer, widths=np.r_[older.widths, np.full(gap, np.nan), newer.widths])
